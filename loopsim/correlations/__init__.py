"""Published formulas as pure SI functions that take floats, arrays and symbols alike."""
