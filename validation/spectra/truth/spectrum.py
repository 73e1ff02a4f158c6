"""True values with their modes, and the distances by which others are held to them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

GRACE = 2  # a solver cannot tell on which side of the threshold of mixing a gap lies


@dataclass(frozen=True, eq=False)
class Spectrum:
    """``modes[i]`` belongs to ``values[i]``, and holds any multiple of it at some points."""

    values: NDArray
    modes: NDArray

    def __getitem__(self, chosen: NDArray | slice) -> Spectrum:
        return Spectrum(self.values[chosen], self.modes[chosen])

    def by_size(self) -> Spectrum:
        return self[np.lexsort((-self.values.imag, abs(self.values)))]

    def scales(self, unit: float) -> NDArray:
        """What each value's error is relative to."""
        return np.maximum(abs(self.values), unit)

    def cluster(self, i: int, tol: float, unit: float) -> NDArray:
        """The values whose modes rounding may mix with mode ``i``, and ``i`` itself."""
        mixing = GRACE * min(max(tol, 1e-13 / tol), 1e-3)
        return np.flatnonzero(abs(self.values - self.values[i]) <= mixing * self.scales(unit)[i])


class Source(Protocol):
    def spectrum(self, count: int, x: NDArray) -> list[Spectrum]:
        """At least the ``count`` values nearest zero, with none left out among them.

        A source that is exact to rounding gives one spectrum. One that discretises adds a
        second from a coarser grid, whose distance from the first measures the error.
        """


def distance(mode: NDArray, shapes: NDArray, rounds: int = 1) -> float:
    """``max|mode - c @ shapes|`` for the best ``c`` found.

    The first round is least squares. Further ones reweight it by the residual, which is Lawson's
    iteration toward the least maximum.
    """
    basis = (shapes / abs(shapes).max(axis=1, keepdims=True)).T
    residual, weights, least = mode, np.ones(mode.size), np.inf
    for _ in range(rounds):
        root = np.sqrt(weights)
        residual = residual - basis @ np.linalg.lstsq(root[:, None] * basis, root * residual)[0]
        least = min(least, float(abs(residual).max()))
        weights = weights * abs(residual)
        if not weights.any():
            break
        weights /= weights.max()
    return least


def discrepancy(fine: Spectrum, coarse: Spectrum, tol: float, unit: float) -> float:
    """The largest error of ``coarse`` in a value or a shape, if ``fine`` is right."""
    errors = []
    for value, mode, scale in zip(fine.values, fine.modes, fine.scales(unit), strict=True):
        nearest = int(np.argmin(abs(coarse.values - value)))
        shapes = coarse.modes[coarse.cluster(nearest, tol, unit)]
        errors += [abs(coarse.values[nearest] - value) / scale]
        errors += [distance(mode, shapes) / abs(mode).max()]
    return float(np.max(errors))
