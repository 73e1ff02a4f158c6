"""The solution of the higher degree, which follows the leader and is compared with it."""

from __future__ import annotations

import numpy as np

from ..._model.extent import Extent
from ..._model.mapped import LINE
from ..._model.mesh import Mesh
from ..._model.piecewise import as_coefficients
from ..._model.scheme import Scheme
from ..._reference.unit_rules import at_chebyshev
from ..._results.solution import Solution
from ..._types import Reals, Values
from .cancellation import ZERO
from .element import between, element
from .leader import Step
from .local_error import LocalError
from .newton import Failure, Guess, Root, solved
from .problem import Problem
from .rounding import TINY
from .track import Posed, Track

_NEWTON = 0.03  # of the leader's accuracy
_CIRCLING = (1, 30, 300, 3000)  # times the leader's accuracy, where Newton's method gets no nearer
# An element thinner than this share of the time since a tip lies at a singular point of y, where a
# slight delay makes a large gap.
_SINGULAR = 1e-8
_ROUNDING = 2e-15
# In rounding the higher degree is no better, and the gap is one draw of the noise. So it counts the
# first factor more, but adds no more than the second figure, or the last share of tol.
_DRAWS, _NOISY, _NOISY_SHARE = 10, 1e-12, 0.2
_IN_TIME = Extent(variable="t")


class Run:
    """Lists hold one entry for each element, with one value for each component."""

    def __init__(self, problem: Problem, start: Values, count: int) -> None:
        self._problem, self._errors = problem, LocalError(problem)
        self._track = Track(problem.equation, start, problem.span, count)
        self._starts: list[complex] = []
        self._widths: list[float] = []
        self._powers: list[float] = []
        self._series: list[Values] = []
        self._gaps: list[Reals] = []
        self._peaks: list[Reals] = []
        self._gross: list[Reals] = []
        self._lasting: list[Reals] = []
        """The part of each gap that counts for a solution that goes on."""

    def __len__(self) -> int:
        return len(self._starts)

    def follow(self, step: Step) -> float:
        """Add the element, and return the gap to the leader over the largest component's size."""
        track, lead, first = self._track, step.root, self._track.value
        width, power = lead.posed.width, lead.posed.element.power
        posed = track.pose(
            power, width, step.place.times(width * element(track.count, power).shares)
        )
        of_unknowns, of_rises = between(lead.posed.element.count, track.count)
        jacobian = (lead.jacobian.transpose(0, 2, 3, 1) @ of_unknowns).transpose(0, 3, 1, 2)
        guess = Guess(lead.unknowns @ of_unknowns, jacobian, lead.rate)
        root, accuracy = self._solved(posed, guess, step)
        if isinstance(root, Failure):
            return np.inf
        levels = track.levels(posed, root.unknowns)
        other = step.first[:, None] + (lead.y - step.first[:, None]) @ of_rises
        gaps = np.abs(root.y - other).max(axis=1)
        # At a rough point both degrees may err alike.
        doubt = self._errors.of(track, root, levels, step.sizes, step.place.own_stop)
        doubt = (doubt + accuracy) * step.sizes
        lasting = gaps = np.maximum(gaps, doubt) * (not step.in_margin)
        if width < _SINGULAR * step.place.since:
            lasting = np.minimum(doubt, gaps)
        self._starts.append(step.place.position)
        self._widths.append(width)
        self._powers.append(power)
        self._series.append(self._as_series(root, levels, first))
        self._gaps.append(gaps)
        self._peaks.append(np.maximum(np.abs(root.y).max(axis=1), np.abs(first)))
        self._gross.append(step.gross)
        self._lasting.append(lasting)
        if not step.is_last:
            self._errors.note(root, levels)
            track.advance(posed, levels)
        return float(gaps.max() / max(step.sizes.max(), TINY))

    def _solved(self, posed: Posed, guess: Guess, step: Step) -> tuple[Root | Failure, float]:
        """With the error that is left, if the steps circle a jump in ``f``."""
        f, sizes, accuracy = self._problem.f, step.sizes, _NEWTON * step.accuracy
        if isinstance(root := solved(posed, f, guess, sizes, accuracy), Root):
            return root, 0.0
        afresh = Guess(0 * guess.unknowns, is_rough=True)
        for accuracy in (factor * step.accuracy for factor in _CIRCLING):
            if isinstance(root := solved(posed, f, afresh, sizes, accuracy), Root):
                break
        return root, accuracy

    @property
    def peaks(self) -> Reals:
        return np.asarray(np.max(self._peaks, axis=0))

    def starts_as_rounding(self, component: int) -> bool:
        """Tell whether its initial value was not zero, but was zero but for rounding."""
        return bool(0 < abs(self._series[0][component, 0]) <= ZERO * self._gross[-1][component])

    def _least_sizes(self) -> Reals:
        """Return, by element and component, the size that stands in for one that is zero so far."""
        peaks, gross = np.maximum.accumulate(self._peaks), np.array(self._gross)
        largest = peaks.max(axis=1, keepdims=True)
        return np.asarray(np.minimum(gross, largest) * (peaks <= ZERO * gross))

    def estimates(self) -> Reals:
        """``(elements, components)``: that of the solution that ends with each element."""
        gaps, peaks = np.array(self._gaps), np.maximum.accumulate(self._peaks)
        worst = np.maximum(np.maximum.accumulate(self._lasting), gaps)
        worst = worst / np.maximum(np.where(peaks, peaks, 1), self._least_sizes())
        noise = np.minimum(_DRAWS * worst, min(_NOISY, _NOISY_SHARE * self._problem.tol))
        return np.asarray(worst + noise + _ROUNDING * (peaks > 0))

    def end_of(self, count: int) -> float:
        """Of the first ``count`` elements."""
        if count < len(self):
            return self._starts[count].real
        end = self._starts[-1].real + (self._starts[-1].imag + self._widths[-1])
        return min(end, self._problem.domain[1])

    def solutions(self, count: int, end: float, estimates: Reals) -> tuple[Solution, ...]:
        """On the first ``count`` elements."""
        nodes, maps = np.array([*self._starts[:count], end]), np.array(self._powers[:count])
        degrees = np.full(count, self._track.count)
        scheme = Scheme._build(Mesh._build(nodes, maps=maps), degrees, "local")
        series = np.stack(self._series[:count], axis=1)
        is_smooth = self._problem.equation.counts > 1
        exponents = np.outer(is_smooth, maps * (maps > 1))
        return tuple(
            Solution(scheme, as_coefficients(own), estimate, "dense", weights, _IN_TIME, least)
            for own, estimate, weights, least in zip(
                series,
                estimates.tolist(),
                exponents,
                self._least_sizes()[count - 1].tolist(),
                strict=True,
            )
        )

    def _as_series(self, root: Root, levels: Values, first: Values) -> Values:
        """Rows of a ``Mapped``. Above order 1 a tip holds the mean slope, to keep that of y0."""
        own, equation = root.posed.element, self._problem.equation
        rises = np.zeros((equation.size, own.count + 1), first.dtype)
        rises[:, 1:] = root.y - first[:, None]
        if own.power > 1 and (higher := np.flatnonzero(equation.counts > 1)).size:
            slopes = higher, equation.counts[higher] - 1
            rises[higher, 0] = root.posed.width * self._track.state[slopes]
            rises[higher, 1:] = root.posed.width * levels[slopes] @ own.mean.T
        series = np.zeros((equation.size, LINE + own.count + 1), first.dtype)
        series[:, 0], series[:, LINE:] = (
            first,
            rises @ at_chebyshev(own.with_start, own.count + 1).T,
        )
        series[:, LINE] = rises[:, 0]
        return series
