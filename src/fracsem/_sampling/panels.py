"""Adaptive piecewise interpolation of a function between points where it may be rough."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from .._model.extent import after_rungs, rungs_until
from .._reference.polynomials import frozen, gauss, interpolation, jacobi, parity
from .._types import Coefficients, Mask, Reals
from .detail import Detail
from .rough_points import Sampler

POINTS = 32
MAX_PANELS = 20_000
_START = 64  # panels; no two points are then further apart than a thousandth of the domain
_PARITY = frozen(parity(POINTS))
_EVEN = frozen(np.arange(1, _START) / _START)
# Close to a point that the user named, narrower features are looked for, and some at the ends.
_CLOSER, _CLOSER_AT_ENDS = frozen(0.125 ** np.arange(1, 9) / _START), 3
_BLIND_WIDTHS = 2**10  # the Gauss points of a panel this many radii wide keep clear of a blind spot
_STEEPEST_RISE, _UNDERFLOW = 1e4, 1e-280
_LAX_BEYOND = 8  # lengths of the core; a tail that oscillates is followed only as tol requires
_TAIL_FADING = 4  # the power of the distance by which a tail counts less in a mean
_SUSPECT = 3e-4  # of the domain: a panel this thin that still fails holds a rough point


@dataclass(frozen=True)
class Accuracy:
    """``tol`` for a solution that averages its data over the length ``reach``."""

    tol: float
    reach: float
    detail: Detail | None = None
    """That of the function, if it has been searched for already."""
    horizons: tuple[float, ...] = ()
    """From the left end up to each of these, probes lie as densely as over the whole domain."""
    causal: bool = False
    """Whether each value counts only beside those to its left, as in a signal in time."""
    local: bool = False
    """Whether small values have to keep their own digits, and not just those of the largest."""
    slack: float = 1.0
    """A single polynomial may be this many roundings off, for a function that rounds as much."""
    core: tuple[float, float] | None = None
    """Of an infinite domain. It sets all lengths, and outside it panels grow geometrically."""
    cuts: tuple[float, ...] = ()
    """Further edges for the first panels."""


def first_edges() -> Reals:
    """Those of (0, 1) without any marked point."""
    steps = _CLOSER[:_CLOSER_AT_ENDS]
    return np.sort(np.concatenate([[0, 1], _EVEN, steps, 1 - steps]))


def mean_on(edges: Reals, widths: Reals, series: Coefficients, core: tuple[float, float]) -> float:
    """About the mean absolute value over the core. Tails count too, in case it is empty."""
    length, sizes = core[1] - core[0], abs(series[:, :4]).max(axis=1)
    outside = np.maximum(np.maximum(core[0] - edges[1:], edges[:-1] - core[1]), 0)
    shares = np.minimum(widths / length, 1) * (length / (length + outside)) ** _TAIL_FADING
    return float(shares @ sizes)


class Panels:
    """Legendre series between ``edges``, split until each is resolved or cannot be."""

    def __init__(
        self,
        sample: Sampler,
        points: Reals,
        hinted: Reals,
        knots: Reals,
        accuracy: Accuracy,
        blind: float,
    ) -> None:
        """``points`` holds the ends and all rough points; none of them is ever sampled.

        Nor is any place within ``blind`` of them, where the function is not defined. The
        ``knots`` of a table within the function become edges too.
        """
        self.blind, self.exhausted = blind, False
        self._sample, self.points, self._accuracy = sample, points, accuracy
        left, right = accuracy.core or (points[0], points[-1])
        self.length = length = float(right - left)
        spans = np.array([length, *(horizon - points[0] for horizon in accuracy.horizons)])
        even = (left + spans[:, None] * _EVEN).ravel()
        steps = length * _CLOSER
        near = np.add.outer(hinted, np.append(steps, -steps)).ravel()
        at_ends = steps[:_CLOSER_AT_ENDS]
        cuts = np.concatenate(
            [even, near, points[0] + at_ends, points[-1] - at_ends, accuracy.cuts]
        )
        if accuracy.core:
            cuts = np.concatenate([cuts, *_in_tails(accuracy.core, points)])
        self.knots = self._clear_of(points, knots)
        fixed = np.union1d(points, self.knots)
        self.edges = np.union1d(fixed, self._clear_of(fixed, cuts))
        self._most = MAX_PANELS + 4 * fixed.size
        self.coefficients, self.tails, self._noise = self._fit(self.edges[:-1], self.edges[1:])
        self._stalled = np.zeros(self.tails.size, dtype=bool)

    @property
    def widths(self) -> Reals:
        return self.edges[1:] - self.edges[:-1]

    @property
    def mean(self) -> float:
        """About the mean absolute value of the function."""
        if core := self._accuracy.core:
            return mean_on(self.edges, self.widths, self.coefficients, core)
        return float(self.widths @ abs(self.coefficients[:, :4]).max(axis=1) / self.length)

    def thinnest(self, x: Reals) -> Reals:
        """Below this width too few floats are left to interpolate at."""
        return np.asarray(
            np.maximum(
                2**12 * np.spacing(abs(x)), max(1e-20 * self.length, _BLIND_WIDTHS * self.blind)
            )
        )

    def refine(self, *, stop_at_suspects: bool) -> tuple[Reals, Reals]:
        """Split until done; returns intervals that seem to hold a rough point not yet known."""
        while True:
            low, high = self.edges[:-1], self.edges[1:]
            width, at_point = high - low, np.zeros(self.edges.size, bool)
            at_point[self.edges.searchsorted(self.points)] = True
            if not (failing := self._failing(at_point)).any():
                return low[:0], high[:0]
            failing &= width > 2 * self.thinnest(np.maximum(-low, high))
            bounded = np.concatenate([[False], failing, [False]])
            first, last = (bounded[1:] != bounded[:-1]).nonzero()[0].reshape(-1, 2).T
            start, stop = 2 * low[first] - high[first], 2 * high[last - 1] - low[last - 1]
            scales = np.maximum(self.length, self._beyond_core(start))
            suspect = stop_at_suspects & (high[last - 1] - low[first] < _SUSPECT * scales)
            suspect &= self.points.searchsorted(start) == self.points.searchsorted(stop, "right")
            failing[failing] = np.repeat(~suspect, last - first)
            self.exhausted = bool(failing.any() and width.size + 3 * failing.sum() > self._most)
            if self.exhausted or not failing.any():
                return start[suspect], stop[suspect]
            self._split(failing, at_point)

    def _failing(self, at_point: Mask) -> Mask:
        """Unresolved panels. A jump too close to an edge to be sampled shows as a mismatch."""
        mismatch = abs(self.coefficients[:-1].sum(axis=1) - self.coefficients[1:] @ _PARITY)
        explained = 50 * np.maximum(self.tails, self._noise)
        hidden = np.where(at_point[1:-1], 0, mismatch - explained[:-1] - explained[1:]) / 100
        self.errors = errors = self.tails.copy()
        np.maximum(errors[:-1], hidden, out=errors[:-1])
        np.maximum(errors[1:], hidden, out=errors[1:])
        weights = np.minimum(1, self.widths / self._accuracy.reach)
        lax = self._stalled | (self._beyond_core(self.edges[1:]) > _LAX_BEYOND * self.length)
        share, sizes = np.where(lax, self._accuracy.tol / 100, 1e-16), self.mean
        failing = (self.errors > self._noise) & (self.errors * weights > share * sizes)
        return np.asarray(failing | self._rising(at_point) if self._accuracy.causal else failing)

    def _beyond_core(self, x: Reals) -> Reals | float:
        core = self._accuracy.core
        return np.maximum(core[0] - x, x - core[1]) if core else 0.0

    def _rising(self, at_point: Mask) -> Mask:
        """Panels that end far above all that came before, and so drown their own first values."""
        sizes = np.maximum.accumulate(abs(self.coefficients).sum(axis=1))
        steep = (sizes[1:] > _STEEPEST_RISE * sizes[:-1]) & (sizes[:-1] > _UNDERFLOW)
        wide = self.widths[1:] > _SUSPECT * self.length  # else it is a jump
        return np.append(False, steep & wide & ~at_point[1:-1])

    def _split(self, failing: Mask, at_point: Mask) -> None:
        """In four, or in geometric steps toward a known point."""
        low, high = self.edges[:-1], self.edges[1:]
        leftward, rightward = at_point[:-1] & ~at_point[1:], at_point[1:] & ~at_point[:-1]
        even = failing & ~leftward & ~rightward
        cuts = [(low[even] + np.outer([0.25, 0.5, 0.75], (high - low)[even])).ravel()]
        for chosen, near, far in (failing & leftward, low, high), (failing & rightward, high, low):
            if chosen.any():
                steps = np.outer(2.5 ** -np.arange(1.0, 9), (far - near)[chosen])
                cuts.append((near[chosen] + steps)[abs(steps) > 0.7 * self.thinnest(near[chosen])])
        edges = np.unique(np.concatenate([self.edges, *cuts]))
        parent = self.edges.searchsorted(edges[:-1], "right") - 1
        new = failing[parent]
        fresh = self._fit(edges[:-1][new], edges[1:][new])
        # Noise is no smaller on any child; a rough point leaves most children smooth.
        improved = np.bincount(parent[new], fresh[1] < self.tails[parent[new]] / 8, failing.size)
        self._stalled = np.where(failing, improved == 0, self._stalled)[parent]
        self.edges, self.coefficients = edges, self.coefficients[parent]
        self.coefficients = self.coefficients.astype(np.result_type(self.coefficients, fresh[0]))
        self.tails, self._noise = self.tails[parent], self._noise[parent]
        self.coefficients[new], self.tails[new], self._noise[new] = fresh

    def _fit(self, low: Reals, high: Reals) -> tuple[Coefficients, Reals, Reals]:
        """Coefficients, the size of their tail, and the tail that rounding alone would give."""
        z, width = gauss(POINTS)[0], (high - low)[:, None]
        x = low[:, None] + width * (1 + z) / 2
        np.maximum(x, np.nextafter(low, high)[:, None], out=x)
        np.minimum(x, np.nextafter(high, low)[:, None], out=x)
        values = self._sample(x)
        middle = values[:, POINTS // 2, None]
        # The function saw rounded points: interpolate at where they really are.
        actual = 2 * (x - low[:, None]) / width - 1
        coefficients = (values - middle) @ interpolation(POINTS)
        coefficients -= ((actual - z) * (coefficients @ _slopes())) @ interpolation(POINTS)
        floats = width[:, 0] / np.spacing(np.maximum(-low, high))
        if (coarse := (floats < 1e10) & (floats > 2000)).any():
            basis = jacobi(POINTS - 1, 0.0, actual[coarse]).transpose(1, 2, 0)
            coefficients[coarse] = np.linalg.solve(basis, (values - middle)[coarse, :, None])[
                ..., 0
            ]
        coefficients[floats <= 2000] = 0
        coefficients[:, :1] += middle
        variation = np.abs(values[:, 1:] - values[:, :-1]).sum(axis=1)
        noise = 4e-15 * np.abs(values).max(axis=1) + 4 * variation / floats
        return coefficients, abs(coefficients[:, -4:]).max(axis=1), noise

    def _clear_of(self, edges: Reals, x: Reals) -> Reals:
        """Keep the places that lie between the ``edges``, and not within a sliver of one."""
        x = x[(x > edges[0]) & (x < edges[-1])]
        after = np.searchsorted(edges, x)
        return np.asarray(
            x[np.minimum(edges[after] - x, x - edges[after - 1]) > 16 * self.thinnest(x)]
        )


def _in_tails(core: tuple[float, float], points: Reals) -> list[Reals]:
    """A panel to a rung, and two to the first."""
    counts = rungs_until(core, points[[0, -1]]) - 0.01
    return [after_rungs(core, side, np.append(0.5, np.arange(counts[side]))) for side in (0, 1)]


@cache
def _slopes() -> Reals:
    """The derivatives of the Legendre polynomials at the Gauss points."""
    derivatives = np.polynomial.legendre.legder(np.eye(POINTS), axis=1)
    return frozen(derivatives @ jacobi(POINTS - 2, 0.0, gauss(POINTS)[0]))
