"""A scenario as a model for other programs: an FMU."""
