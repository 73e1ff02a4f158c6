"""The eigenvalues nearest an origin on one scheme, as the largest of ``(A - pole M)^-1 M``.

The huge values that thin elements bring then fall near zero, and do no harm. The origin is zero, or
on an infinite domain the bottom of the spectrum.
"""

from typing import NamedTuple

import numpy as np

from ..._errors import FracsemError
from ..._linalg.arnoldi import Ritz, ritz_pairs
from ..._model.mapped import Series
from ..._model.scheme import Scheme
from ..._types import Indices, Reals, Values
from .bottom import Bottom
from .continuum import Continuum
from .inverses import Inverse, inverse_on
from .problem import SpectrumProblem

SPARE = 2  # more values than asked for, so that the last one's rivals are seen
_CONVERGED, _SPARE_CONVERGED = 1e-15, 1e-5  # relative residuals
_CLUSTER_MARGIN = 3  # a cluster that k cuts is followed this many of its widths further
_FIRST_BLOCK = 3  # sees a double value and that there is no third
_SAME = 1e-7  # values this close may hide further copies from a block that they fill
_LEAST_COLUMNS, _MOST_COLUMNS = 30, 900  # of the basis, besides three for each value
# A value this much nearer the pole than the values' spacing drowns the others. The pole then
# moves by an odd share of that spacing, so many times at most.
_DROWNS, _MOVE, _MOVES = 1e-2, 0.37, 5
_PROBE_GAP = 0.1  # relative to a value: where the response shows how far from symmetric op is


class Pairs(NamedTuple):
    """At least ``k`` of each, nearest the origin first, and all close to the last of those."""

    values: Values
    modes: list[Series]
    solver: str


class Search:
    """Keeps the pole and the size of the block from one scheme to the next."""

    def __init__(self, problem: SpectrumProblem, bottom: Bottom | None = None) -> None:
        self._problem, self._block = problem, _FIRST_BLOCK
        self._forecast = self._bottom = bottom
        self._pole = self.origin
        # Whether a search could miss a deep value, or never tell a shallow one from a continuum.
        is_near = bool(problem.continuum and problem.continuum.is_near)
        self._needs_whole_matrix = is_near or bool(bottom and not bottom.is_floor)

    @property
    def origin(self) -> complex:
        """That from which the last scheme's values were counted."""
        return self._bottom.origin if self._bottom else 0.0

    def pairs(self, scheme: Scheme) -> Pairs:
        for _ in range(_MOVES):
            try:
                inverse = inverse_on(self._problem, scheme, self._pole)
                found = self._converged(inverse)
            except np.linalg.LinAlgError:
                found = self._problem.unit
            if isinstance(found, Pairs):
                return found
            self._pole -= _MOVE * found
        raise FracsemError("the operator is singular at every shift; check its leading coefficient")

    def resonance(self, scheme: Scheme, value: complex) -> float:
        """The response near a value, which is about 1 if the operator is symmetric."""
        try:
            inverse = inverse_on(self._problem, scheme, (1 - _PROBE_GAP) * value)
        except np.linalg.LinAlgError:
            return np.inf
        response = np.abs(inverse(np.ones((inverse.size, 1)))).max()
        return float(response * _PROBE_GAP * abs(value) / self._problem.unit)

    def _converged(self, inverse: Inverse) -> Pairs | float:
        """The pairs, or else the spacing by which the pole has to move."""
        problem = self._problem
        columns = range(_LEAST_COLUMNS + 3 * problem.k + 2 * self._block, _MOST_COLUMNS)
        if self._needs_whole_matrix and inverse.size <= 2 * _MOST_COLUMNS:
            columns = range(_MOST_COLUMNS, _MOST_COLUMNS)
        for ritz in ritz_pairs(inverse, inverse.size, inverse.dtype, self._block, columns):
            distances = problem.unit / np.abs(ritz.values)
            last = min(problem.k + SPARE, distances.size)
            spacing = max(float(distances[last - 1]) / last**2, problem.unit)
            if distances[0] < _DROWNS * min(spacing, float(distances[last - 1])):
                return spacing
            values = self._pole + problem.unit / ritz.values
            if self._forecast and not ritz.residuals.any():
                self._bottom = self._forecast.under(values, problem.unit)
            if problem.continuum:
                needed = self._bound(problem.continuum, ritz, values, distances)
            else:
                needed = self._needed(values, distances)
            if needed.size and _has_converged(ritz, needed, spares=not problem.continuum):
                if ritz.residuals.any() and self._fills_block(values[needed]):
                    self._block *= 2
                    return self._converged(inverse)
                ranks = np.abs(values[needed] - self.origin)
                order = needed[np.lexsort((-values[needed].imag, ranks))]
                return Pairs(values[order], inverse.modes(ritz.vectors(order)), inverse.solver)
        raise FracsemError(
            "the eigenvalues lie too close together to be told apart; subtract a constant near "
            "them from op, and add it back to the values"
        )

    def _needed(self, values: Values, distances: Reals) -> Indices:
        """All within the circle about the pole that holds the first ``k`` and their clusters."""
        problem = self._problem
        last = values[np.argsort(np.abs(values - self.origin))[: problem.k][-1]]
        margin = _CLUSTER_MARGIN * problem.mixing * max(abs(last), problem.unit)
        radius = abs(last - self.origin) + abs(self._pole - self.origin)
        return np.flatnonzero(distances <= radius * (1 + _SAME) + margin)

    def _bound(self, continuum: Continuum, ritz: Ritz, values: Values, distances: Reals) -> Indices:
        """As ``_needed``, among the bound states; none while a search may have missed some."""
        problem, is_whole = self._problem, not ritz.residuals.any()
        assert self._forecast
        is_sane = self._forecast.holds(values, problem.unit)
        bound = np.flatnonzero(continuum.binds(values, problem.unit) & is_sane)
        if bound.size < problem.k:
            if is_whole:
                raise continuum.too_few(bound.size, problem.k)
            return bound[:0]
        needed = bound[self._needed(values[bound], distances[bound])]
        is_sure = needed[-1] == needed.size - 1  # no value of the continuum comes before
        return needed if is_whole or is_sure else bound[:0]

    def _fills_block(self, values: Values) -> bool:
        same = np.abs(values[:, None] - values) <= _SAME * self._problem.scales(values)
        return bool(same.sum(axis=0).max() >= self._block)


def _has_converged(ritz: Ritz, needed: Indices, *, spares: bool) -> bool:
    """Spare values that belong to a continuum would never settle."""
    residuals = ritz.residuals
    if not residuals.any():
        return True
    spare = residuals[needed.size : needed.size + SPARE]
    enough = not spares or (spare.size == SPARE and spare.max() <= _SPARE_CONVERGED)
    return bool(enough and residuals[needed].max() <= _CONVERGED)
