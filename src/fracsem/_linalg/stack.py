"""One matrix per chunk, held whole or without its zeros."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .._types import Values


@dataclass(frozen=True)
class Stack:
    """About half of a chunk's numbers are zero: history has one direction, and fast states die
    within an element or two. Packing them away costs a copy at each use."""

    values: Values
    shape: tuple[int, ...]
    nonzero_bits: NDArray[np.uint8] | None = None
    is_transposed: bool = False

    @classmethod
    def of(cls, matrices: Values, *, packed: bool) -> Stack:
        if not packed:
            return cls(matrices, matrices.shape)
        nonzero = matrices != 0
        return cls(matrices[nonzero], matrices.shape, np.packbits(nonzero))

    @property
    def packed(self) -> bool:
        return self.nonzero_bits is not None

    @property
    def mT(self) -> Stack:
        return replace(self, is_transposed=not self.is_transposed)

    def whole(self) -> Values:
        matrices = self.values
        if self.nonzero_bits is not None:
            nonzero = np.unpackbits(self.nonzero_bits, count=math.prod(self.shape)).view(bool)
            matrices = np.zeros(self.shape, self.values.dtype)
            matrices.ravel()[nonzero] = self.values
        return matrices.mT if self.is_transposed else matrices
