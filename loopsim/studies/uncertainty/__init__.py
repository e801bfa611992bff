"""How sure a result is, given the tolerances of what went into it."""
