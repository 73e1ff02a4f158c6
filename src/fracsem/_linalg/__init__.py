"""Layer 4: linear algebra. Factor once, solve many times."""
