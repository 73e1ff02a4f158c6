"""Real linear maps on complex columns."""

from collections.abc import Callable

import numpy as np

from .._types import Values


def in_real_arithmetic(linear: Callable[[Values], Values], columns: Values) -> Values:
    """Each complex column passes as two real ones, which spares a complex copy of the matrix."""
    parts = linear(np.ascontiguousarray(columns).view(float))
    return np.ascontiguousarray(parts).view(complex)
