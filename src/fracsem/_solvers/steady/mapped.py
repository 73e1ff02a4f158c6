"""A boundary value problem on mapped elements."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._discrete.inverse import EPSILON
from ..._discrete.mapped.system import MappedSystem
from ..._linalg.direct import DenseLU
from ..._model.mapped import Mapped
from ..._reference.polynomials import frozen
from ..._types import Reals
from .problem import Problem
from .regularity import PROBE, require_regular, singular

_DRAWS = 3  # of rounding errors; one alone can miss the mode of a nearby eigenvalue


class MappedSolution(NamedTuple):
    function: Mapped
    probe: Mapped
    """The answer to a load without symmetry, which every eigenfunction feels."""
    rounding: float
    """The absolute rounding error of ``function``."""


class MappedSolver:
    def __init__(self, system: MappedSystem) -> None:
        self.system = system
        try:
            self._factors = DenseLU(system.matrix)
        except np.linalg.LinAlgError:
            raise singular(system.scheme) from None

    def solve(self, problem: Problem) -> MappedSolution:
        system, places = self.system, self.system.places
        values = np.empty((places.size, 2), problem.load.function.coefficients.dtype)
        values[:, 0] = system.sampled(problem.load.function)
        values[:, 1] = (PROBE[2] * places + PROBE[1]) * places + PROBE[0]
        rows = system.rows(values)
        ends = np.zeros((2, 2 + 2 * _DRAWS), problem.ends.dtype)
        if problem.nonzero_ends:
            ends[:, :1] = problem.ends
            rows = rows - system.lift(ends[:, :2])
        states = self._factors.solve(rows)
        magnitudes = np.abs(system.matrix) @ np.abs(states) + np.abs(rows)
        noise = (magnitudes[:, :, None] * _patterns(len(rows))).reshape(len(rows), -1)
        series = system.series(np.concatenate([states, self._factors.solve(noise)], axis=1), ends)
        sizes = system.sizes(series).tolist()
        own, probes = np.hypot.reduce(np.reshape(sizes[2:], (2, -1)), axis=1).tolist()
        require_regular(probes / sizes[1], system.scheme)
        rounding = own + EPSILON * (sizes[0] + system.cancellation(states[:, 0]))
        return MappedSolution(system.function(series[0]), system.function(series[1]), rounding)


@lru_cache(maxsize=64)
def _patterns(rows: int) -> Reals:
    """Partly alike from row to row, and partly at random."""
    draws = 1 + 2 * np.random.default_rng(0).standard_normal((rows, 1, _DRAWS))
    return frozen(np.asarray(EPSILON / _DRAWS**0.5 * draws))
