"""The transient run, the steady state, stop conditions and the result."""
