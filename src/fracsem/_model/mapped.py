"""Functions on mapped elements.

An element's *tip* is the node toward which it is mapped. At distance ``d`` from the tip its
coordinate is ``t = (d / width)^(1 / power)``. ``maps`` holds each element's power, negated if the
tip is its right node. With power 1 an element is plain.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from .._reference.polynomials import gauss, interpolation
from .._reference.unit_rules import (
    at_rule,
    barycentric,
    chebyshev,
    chebyshev_euler,
    chebyshev_nodes,
    resampling,
    tanh_sinh,
)
from .._types import Coefficients, Indices, Positions, Reals, Values
from . import positions
from .piecewise import Piecewise, as_coefficients

_BATCH = 1 << 10  # points at a time: their weights then stay in cache
_WITHIN = 1 - 1e-15  # a point on the far node still belongs to its own side of a jump
_BESIDE = 1e-60  # of a width: the same for a point on the tip
# As layers, a tip is cut by this ratio down to this share of its width. A power then leaves only
# rounding beyond so many degrees.
_LAYER_RATIO, _DEEPEST, _LAYER_DEGREE = 4.0, 1e-24, 30
_ROUNDING = 1e-14  # of the function's size: smaller modes of a layer are noise
# Of a width: nearer a tip whose weight is not the function's own, the map magnifies errors in the
# slope beyond its change.
_NEAREST_SLOPE = 1e-9


def points_on(nodes: Positions, maps: Reals, t: Reals) -> Positions:
    """The positions ``(elements, points)`` of coordinates ``t``, strictly inside each element."""
    widths = np.copysign(positions.widths(nodes), maps)[:, None]
    shares = np.maximum(t ** abs(maps)[:, None] * _WITHIN, _BESIDE)
    return positions.shifted(np.where(maps > 0, nodes[:-1], nodes[1:])[:, None], widths * shares)


def layer_nodes(nodes: Positions, maps: Reals, deepest: Reals) -> Positions:
    """The nodes, with layers in place of each map, down to ``deepest`` times its width."""
    shares = _LAYER_RATIO ** -np.arange(1, -np.log(deepest.min()) / np.log(_LAYER_RATIO))
    wanted = (abs(maps) > 1)[:, None] & (shares > deepest[:, None])
    return np.union1d(nodes, points_on(nodes, np.sign(maps), shares)[wanted])


@dataclass(frozen=True, eq=False)
class Mapped:
    """On each element, ``value at the tip + t^exponent p(t)`` with a polynomial ``p``.

    A row of ``coefficients`` holds that value, and then ``p`` at Chebyshev points.
    """

    nodes: Positions
    coefficients: Coefficients
    maps: Reals
    exponents: Reals

    @cached_property
    def widths(self) -> Reals:
        return positions.widths(self.nodes)

    @property
    def degree(self) -> int:
        return int(self.coefficients.shape[1]) - 1

    def __call__(self, points: Reals | Positions) -> Values:
        """Values at a one-dimensional array of floats or positions."""
        pieces, t = self._located(points)
        polynomial = _interpolated(self.coefficients[:, 1:], pieces, t)
        return np.asarray(self.coefficients[pieces, 0] + t ** self.exponents[pieces] * polynomial)

    def slope(self, points: Reals | Positions) -> Values:
        """At a tip it may be infinite, and is that of a point very near."""
        pieces, t = self._located(points)
        values, powers = self.coefficients[:, 1:], abs(self.maps[pieces])
        weighted = (self.exponents > 0) & (self.coefficients[:, 0] == 0) | (abs(self.maps) == 1)
        t = np.maximum(t, np.where(weighted, _DEEPEST, _NEAREST_SLOPE)[pieces] ** (1 / powers))
        rates = self.exponents[:, None] * values + values @ chebyshev_euler(self.degree)
        factors = t ** (self.exponents[pieces] - powers)
        scales = (self.maps * self.widths)[pieces]
        return np.asarray(_interpolated(rates, pieces, t) * factors / scales)

    def integral(self) -> complex:
        total: complex = (self.at_rule() * self.rule[1]).sum().item()
        return total

    @cached_property
    def rule(self) -> tuple[Reals, Reals]:
        """Coordinates, and weights ``(elements, points)`` that integrate a product of two."""
        rule, powers = tanh_sinh(2 * self.degree), abs(self.maps)[:, None]
        return rule.points, self.widths[:, None] * powers * np.exp(
            powers * rule.logs
        ) * rule.weights

    def at_rule(self) -> Values:
        count = self.degree
        weights = np.exp(np.outer(self.exponents, tanh_sinh(2 * count).logs))
        polynomials = _product(
            self.coefficients[:, 1:], at_rule(chebyshev_nodes(count), 2 * count).T
        )
        return np.asarray(self.coefficients[:, :1] + weights * polynomials)

    def on_grid(self, count: int, exponents: Reals | None = None) -> Values:
        """Values at ``count`` Chebyshev points of each element, perhaps with other weights."""
        weights = chebyshev(count) ** (self.exponents if exponents is None else exponents)[:, None]
        polynomials = _product(self.coefficients[:, 1:], resampling(self.degree, count))
        return np.asarray(self.coefficients[:, :1] + weights * polynomials)

    def layered(self) -> Piecewise:
        """The same function to rounding, outside the innermost layers."""
        nodes = layer_nodes(self.nodes, self.maps, np.full(self.maps.size, _DEEPEST))
        count = max(self.degree, _LAYER_DEGREE) + 1
        offsets = np.outer(positions.widths(nodes), (1 + gauss(count)[0]) / 2)
        values = self(positions.shifted(nodes[:-1, None], offsets).ravel()).reshape(offsets.shape)
        series = (values - values[:, :1]) @ interpolation(count)
        series[:, 0] += values[:, 0]
        used = np.flatnonzero(abs(series).max(axis=0) > _ROUNDING * np.abs(values).max())
        return Piecewise(nodes, as_coefficients(series[:, : used.max(initial=0) + 1]))

    def _located(self, points: Reals | Positions) -> tuple[Indices, Reals]:
        pieces = self.nodes[1:-1].searchsorted(points, side="right")
        maps = self.maps[pieces]
        distances = positions.distance(self.nodes[pieces + (maps < 0)], points)
        shares = distances / np.copysign(self.widths[pieces], maps)
        return pieces, np.maximum(shares, 0) ** (1 / abs(maps))


Series: TypeAlias = Piecewise | Mapped
"""A solution on either kind of element."""


def _product(values: Values, matrix: Reals) -> Values:
    """``values @ matrix``, without a complex copy of the matrix."""
    if values.dtype.kind != "c":
        return np.asarray(values @ matrix)
    parts = np.concatenate([values.real, values.imag]) @ matrix
    return np.asarray(parts[: len(values)] + 1j * parts[len(values) :])


def _interpolated(values: Values, pieces: Indices, t: Reals) -> Values:
    result = np.empty(t.size, values.dtype)
    for start in range(0, t.size, _BATCH):
        part = slice(start, start + _BATCH)
        shares = barycentric(values.shape[1], t[part])
        shares /= shares.sum(axis=1, keepdims=True)
        result[part] = np.einsum("ij,ij->i", shares, values[pieces[part]])
    return result
