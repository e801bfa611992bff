"""Pumps, and what they share."""
