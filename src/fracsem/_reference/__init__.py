"""The reference element: pure functions on [-1, 1]."""
