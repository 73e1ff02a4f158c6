"""The measure of ``tol``: the largest value outside the margins of ends and rough points."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._discrete.form import Form
from .._model import positions
from .._model.mapped import Series
from .._model.piecewise import Piecewise
from .._reference.polynomials import gauss, jacobi
from .._types import Indices, Positions, Reals, Values
from .plan import Plan
from .singularities import Singularities

_ON_THE_MARGIN = 0.999  # a point placed on the margin may come out just within it
_ROUNDING = 4e-15  # of an element's value: smaller modes are the projection's own noise


class Yardstick(NamedTuple):
    """What the errors of one function are relative to."""

    size: float
    """Its largest value, or with a wall its mean size."""
    weights: Reals | float = 1.0
    """By point: with a wall, an error counts for less where the function exceeds its mean."""

    @classmethod
    def of(cls, form: Form, function: Series, x: Reals, values: Values, least: float) -> Yardstick:
        """From its ``values`` at the increasing places ``x``, which only a wall needs."""
        sizes = np.abs(values)
        if not form.has_wall:
            return cls(max(float(sizes.max()), least))
        # The margins may hold much of the mass, and the rule overrates a pole between its points.
        total = float(np.minimum(sizes[1:], sizes[:-1]) @ np.diff(x))
        mean = max(max(abs(function.integral()), total) / form.length, least)
        return cls(mean, mean / np.maximum(sizes, mean) if mean else 1.0)

    def largest(self, errors: Values) -> float:
        return float((np.abs(errors) * self.weights).max())


class ErrorNorm:
    """Chebyshev ``points`` on the part of each element that lies outside the margins."""

    def __init__(
        self, nodes: Positions, degrees: Indices | int, singularities: Singularities
    ) -> None:
        widths, self._form = positions.widths(nodes), singularities.form
        room = singularities.room(nodes[:-1], nodes[1:])
        low, high = (np.maximum(singularities.margin - gap, 0) / widths for gap in room)
        self._pieces = kept = np.flatnonzero(low + high < 1)
        counts = 2 * np.broadcast_to(degrees, widths.shape)[kept] + 3
        owners = np.repeat(kept, counts)
        steps = np.arange(owners.size) - np.repeat(np.cumsum(counts) - counts, counts)
        shares = np.sin(steps / np.repeat(counts - 1, counts) * (np.pi / 2)) ** 2
        offsets = widths[owners] * (low[owners] + (1 - low - high)[owners] * shares)
        points = positions.shifted(nodes[owners], offsets)
        # A fixed scheme's elements may hold a rough point inside.
        self.points = points[
            np.minimum(*singularities.room(points, points)) >= _ON_THE_MARGIN * singularities.margin
        ]

    @property
    def x(self) -> Reals:
        """The floats nearest the points."""
        return self.points.real

    def values(self, function: Series) -> Values:
        """From left to right."""
        return function(self.points)

    def yardstick(self, function: Series, values: Values, least: float = 0.0) -> Yardstick:
        return Yardstick.of(self._form, function, self.x, values, least)

    def largest(self, function: Series) -> float:
        return float(np.abs(self.values(function)).max())

    def bound(self, function: Piecewise) -> float:
        """A quick upper bound on ``largest``, for a function on the same nodes."""
        return float(abs(function.coefficients[self._pieces]).sum(axis=1).max())


class Comparison(ErrorNorm):
    """Between the solutions of a plan's two schemes."""

    def __init__(self, plan: Plan) -> None:
        nodes, degree = plan.schemes[1].mesh._positions, int(plan.richer.max())
        super().__init__(nodes, plan.schemes[1].degrees, plan.singularities)
        self._first_parts = np.searchsorted(nodes, plan.nodes[:-1])
        self._cut = np.flatnonzero(np.diff(self._first_parts, append=nodes.size - 1) > 1)
        z, weights = gauss(degree + 1)
        offsets = plan.widths[self._cut, None] * (1 + z) / 2
        self._in_cut = positions.shifted(plan.nodes[self._cut, None], offsets).ravel()
        k = np.arange(degree + 1)
        self._projection = (jacobi(degree, 0.0, z) * weights).T * (k + 0.5)
        self._in_sight = k <= plan.richer[self._cut, None]

    def difference(
        self, coarse: Piecewise, fine: Piecewise, least_size: float = 0.0
    ) -> tuple[float, float]:
        """The relative difference, and the size it is relative to."""
        values = fine(self.points)
        stick = self.yardstick(fine, values, least_size)
        return relative(stick.largest(values - coarse(self.points)), stick.size), stick.size

    def profile(self, fine: Series, size: float) -> Reals:
        """The relative sizes of the finer solution's modes on the plan's own elements."""
        modes = fine.coefficients[self._first_parts]
        means = abs(modes[:, :1])
        values = fine(self._in_cut).reshape(self._in_sight.shape)
        cut = (values - values[:, :1]) @ self._projection * self._in_sight
        modes[self._cut] = cut * (np.abs(cut) > _ROUNDING * np.abs(values[:, :1]))
        sizes = np.maximum(self._form.has_wall * means, size or 1)
        return np.asarray(np.nan_to_num(abs(modes) / sizes))


def relative(difference: float, size: float) -> float:
    if difference == 0:
        return 0.0
    return difference / size if size and np.isfinite(difference + size) else np.inf
