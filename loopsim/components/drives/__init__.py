"""Motors and their supply."""
