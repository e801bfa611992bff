"""Questions that take many runs, or a part by itself, to answer."""
