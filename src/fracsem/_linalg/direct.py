"""LU factorisations of dense and of banded matrices, with their rows equilibrated."""

from typing import Any, Protocol

import numpy as np
from scipy import sparse
from scipy.linalg import get_lapack_funcs
from scipy.linalg.lapack import dgetrf, dgetrs, zgetrf, zgetrs

from .._types import Reals, Values
from .limits import require_memory
from .real import in_real_arithmetic


class Factors(Protocol):
    def solve(self, rhs: Values) -> Values:
        """The solutions for right-hand sides ``(size, count)``, real or complex."""


def row_scales(largest: Reals) -> Reals:
    if not 0 < largest.min(initial=1) <= largest.max(initial=1) < np.inf:
        raise np.linalg.LinAlgError("a row is zero or not finite")
    return 1 / largest


class DenseLU:
    def __init__(self, matrix: Values) -> None:
        self._scales = row_scales(np.abs(matrix).max(axis=1, initial=0))[:, None]
        self._lu = np.multiply(matrix, self._scales, order="F")
        if matrix.size:
            getrf = zgetrf if self._lu.dtype.kind == "c" else dgetrf
            self._lu, self._pivots, info = getrf(self._lu, overwrite_a=True)
            if info:
                raise np.linalg.LinAlgError("a pivot is zero")

    def solve(self, rhs: Values) -> Values:
        if rhs.dtype.kind == "c" != self._lu.dtype.kind:
            return in_real_arithmetic(self.solve, rhs)
        return self._substitute(rhs * self._scales) if rhs.size else rhs

    def _substitute(self, rhs: Values) -> Values:
        getrs = zgetrs if self._lu.dtype.kind == "c" else dgetrs
        # The wrapper renumbers the pivots in place, so threads must not share them.
        return np.asarray(getrs(self._lu, self._pivots.copy(), rhs)[0])


class BandedLU(DenseLU):
    def __init__(self, matrix: Any) -> None:
        entries = sparse.coo_array(matrix)
        size, below = entries.shape[0], entries.row - entries.col
        self._band = int(below.max(initial=0)), -int(below.min(initial=0))
        height = 2 * self._band[0] + self._band[1] + 1
        require_memory(size * height * entries.dtype.itemsize, "the band", "fade more blocks")
        largest = np.zeros(size)
        np.maximum.at(largest, entries.row, abs(entries.data))
        self._scales = row_scales(largest)[:, None]
        self._lu = np.zeros((height, size), entries.dtype, order="F")
        self._lu[sum(self._band) + below, entries.col] = entries.data * self._scales[entries.row, 0]
        if size:
            (gbtrf,) = get_lapack_funcs(("gbtrf",), (self._lu,))
            self._lu, self._pivots, info = gbtrf(self._lu, *self._band, overwrite_ab=True)
            if info:
                raise np.linalg.LinAlgError("a pivot is zero")

    def _substitute(self, rhs: Values) -> Values:
        (gbtrs,) = get_lapack_funcs(("gbtrs",), (self._lu,))
        return np.asarray(gbtrs(self._lu, *self._band, rhs, self._pivots.copy())[0])
