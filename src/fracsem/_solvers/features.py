"""Where a solution is singular, and how strongly, as far as the problem tells beforehand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._discrete.data import Data, Roughness
from .._discrete.form import SIDES, Form
from .._discrete.kernels import LaplacianHalf
from .._types import Array

MARGIN = 1e-8
"""Errors are measured at least this many domain lengths from an end or a rough point."""


@dataclass(frozen=True, eq=False)
class Features:
    """At distance ``d`` from ``points[i]``, ``u / max|u|`` holds ``size (d / reach)^exponent``.

    ``exponents`` and ``sizes`` are ``(points, 2)``: left of the point, then right of it. An
    infinite exponent marks a smooth side.
    """

    points: Array
    exponents: Array
    sizes: Array
    anchors: Array
    """The ends and rough points; the other points are knots of samples."""
    reach: float
    order: float
    fading: float
    """An error on an element of width ``h`` inside the margin counts ``(h / margin)^fading``."""

    @classmethod
    def of(
        cls,
        form: Form,
        data: Sequence[Data],
        *,
        reach: float | None = None,
        end_sizes: Sequence[float] = (1.0, 1.0),
    ) -> Features:
        reach = form.reach if reach is None else reach
        rough = [(item, d.mean) for d in data for item in d.rough if d.mean]
        anchors = np.union1d(form.domain, [item.point for item, _ in rough])
        points = np.unique(np.concatenate([anchors, *(d.knots for d in data)]))
        # Memory based at the left end carries a singularity to the right of it.
        carried = np.array(["right" in form.sides, "left" in form.sides])
        exponents = np.tile(np.where(carried, form.order + 1, np.inf), (points.size, 1))
        sizes = np.zeros((points.size, 2))
        exponents[0, 1], exponents[-1, 0] = (_end_exponent(form, side) for side in SIDES)
        sizes[0, 1], sizes[-1, 0] = end_sizes
        for item, mean in rough:
            i, size = np.searchsorted(points, item.point), _relative(item, mean, reach)
            affected = carried | (np.array([-1, 1]) == item.side)
            exponent = max(form.order + item.exponent, 0.01)
            exponents[i, affected] = np.minimum(exponents[i, affected], exponent)
            sizes[i, affected] = np.maximum(sizes[i, affected], size)
        smoothest = max(form.order - 1, form.order / 2 if len(form.sides) > 1 else 0)
        return cls(points, exponents, sizes, anchors, reach, form.order, 1 - smoothest)

    @property
    def length(self) -> float:
        return float(self.points[-1] - self.points[0])

    @property
    def margin(self) -> float:
        return MARGIN * self.length

    def weight(self, distances: Array) -> Array:
        """How much an error within these distances of an anchor shows outside the margin."""
        return np.asarray(np.minimum(1, distances / self.margin) ** self.fading)


def _relative(item: Roughness, mean: float, reach: float) -> float:
    return float(item.size * reach**item.exponent / mean)


def _end_exponent(form: Form, side: str) -> float:
    if side not in form.sides:
        return np.inf
    order = form.order
    if side in form.slope_sides:
        return order
    if order == 2:
        return 1.0
    leading = [(p, s) for p, s in zip(form.parts, form.sizes, strict=True) if p.order == order]
    if all(isinstance(part.kernel, LaplacianHalf) for part, _ in leading):
        return order / 2
    # From order - 1 where the derivative is based at this end, to 1 where it is based at the other.
    own = sum(size for part, size in leading if part.kernel and part.kernel.side == side)
    return max(1 - (2 - order) * own / (sum(size for _, size in leading) or 1), 0.01)
