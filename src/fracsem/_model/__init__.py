"""Layer 2: what the user states. Immutable values that know nothing of matrices."""
