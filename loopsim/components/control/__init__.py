"""Parts that measure a signal and adjust a parameter."""
