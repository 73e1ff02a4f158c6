"""What the user states: immutable values that know nothing of matrices."""
