"""What each pump asks of its drive over all cases, and which motors can give it."""
