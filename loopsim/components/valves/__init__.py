"""Valves."""
