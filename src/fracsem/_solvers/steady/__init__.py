"""``op u = f``, to a tolerance or on a fixed scheme."""
