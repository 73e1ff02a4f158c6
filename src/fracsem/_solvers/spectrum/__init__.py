"""``op u = value * u``: eigenvalues and modes."""
