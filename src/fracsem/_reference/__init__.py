"""Layer 1: the reference element. Pure functions on [-1, 1]."""
