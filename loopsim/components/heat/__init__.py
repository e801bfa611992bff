"""Parts that store, carry and reject heat."""
