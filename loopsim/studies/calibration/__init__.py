"""Fit a scenario's values to a test."""
