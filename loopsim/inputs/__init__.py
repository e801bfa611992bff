"""Quantities with units, tables, schedules, and reading users' files into them."""
