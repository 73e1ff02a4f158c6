"""Linear algebra that knows nothing of fractional calculus. Factor once, solve many times."""
