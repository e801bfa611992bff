"""A file or a set of parts in; a checked, runnable model out."""
