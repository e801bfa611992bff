"""Each study's page, in a module named after its kind, and the media that show a page."""
