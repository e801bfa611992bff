"""Smooth property functions of a liquid, with their valid range and provenance."""

from loopsim.fluids import builtin as builtin  # importing it registers the built-in liquids
