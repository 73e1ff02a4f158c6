"""Real linear maps on complex columns."""

from collections.abc import Callable

import numpy as np

from .._types import Array


def in_real_arithmetic(linear: Callable[[Array], Array], columns: Array) -> Array:
    """Each complex column passes as two real ones, which spares a complex copy of the matrix."""
    parts = linear(np.ascontiguousarray(columns).view(float))
    return np.ascontiguousarray(parts).view(complex)
