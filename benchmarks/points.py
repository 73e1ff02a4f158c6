"""Where errors are measured."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_NEAREST = 1e-8  # as in the definition of tol


def graded(count: int, rough: Sequence[float] = ()) -> NDArray:
    """``count`` points over (0, 1), and more that crowd to the ends and the ``rough`` places."""
    offsets = np.geomspace(_NEAREST, 0.1, count // 3)
    near = np.add.outer([0, *rough, 1], np.append(-offsets, offsets))
    x = np.union1d((np.arange(count) + 1 / np.pi) / count, near)
    return x[(x > 0) & (x < 1)]


def thinned(x: NDArray, count: int, rough: Sequence[float] = ()) -> NDArray:
    """Indices of about ``count`` of the sorted ``x``, and of those where errors peak.

    Those are the nearest neighbours of the ends and the ``rough`` places, and ever fewer beyond.
    """
    offsets = np.geomspace(1, len(x), count // 2).astype(int) - 1
    near = np.add.outer(np.searchsorted(x, [0, *rough, 1]), np.append(-offsets, offsets))
    indices = np.union1d(np.linspace(0, len(x) - 1, count).astype(int), near)
    return indices[(indices >= 0) & (indices < len(x))]
