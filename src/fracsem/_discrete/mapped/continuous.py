"""Continuous functions on mapped elements.

An element's *coordinates* are its value at the tip and then ``p`` at its nodes, for the function
``value + t^exponent p(t)``. Rows and columns run element by element: bubbles, then right node.
"""

from typing import NamedTuple

import numpy as np

from ..._reference.unit_rules import Nodes, at_rule, tanh_sinh
from ..._types import Reals, Values


class Density(NamedTuple):
    """The measure ``t^(exponent-1) p(t) dt``, where ``matrix`` takes coordinates to ``p``."""

    exponent: float
    matrix: Reals


class Element(NamedTuple):
    rows: slice
    """Of its ``p`` among all coordinates. The value at the tip comes just before."""
    nodes: Nodes
    width: float
    power: float
    sign: int
    """1 if the tip is the left node, and else -1."""
    trial: float
    test: float
    """The exponents of the two kinds of function."""

    @property
    def coordinates(self) -> slice:
        return slice(self.rows.start - 1, self.rows.stop)

    @property
    def edges(self) -> tuple[int, ...]:
        """The coordinates at the left and the right node."""
        return (self.rows.start - 1, self.rows.stop - 1)[:: self.sign]

    def slope(self, exponent: float) -> Density:
        """``u' dx``."""
        matrix = np.zeros((self.nodes.count, self.nodes.count + 1))
        matrix[:, 1:] = self.sign * self.nodes.euler
        matrix.ravel()[1 :: self.nodes.count + 2] += self.sign * exponent
        return Density(exponent, matrix)

    def test_values(self) -> list[Density]:
        """The two terms of ``v dx``."""
        count, scale = self.nodes.count, self.width * self.power
        constant = np.zeros((count, count + 1))
        constant[:, 0] = scale
        weighted = scale * np.eye(count, count + 1, 1)
        return [Density(self.power, constant), Density(self.power + self.test, weighted)]

    def masses(self, density: Density, degree: int) -> Reals:
        """From coordinates to the masses at the points of ``tanh_sinh(degree)``."""
        rule = tanh_sinh(degree)
        weights = np.exp(density.exponent * rule.logs) * rule.weights
        return np.asarray(weights[:, None] * (at_rule(self.nodes, degree) @ density.matrix))

    def values(self, exponent: float) -> Reals:
        """From coordinates to values at the points of ``tanh_sinh(2 * count)``."""
        count = 2 * self.nodes.count
        weights = np.exp(exponent * tanh_sinh(count).logs)[:, None]
        values = np.ones((weights.size, self.nodes.count + 1))
        np.multiply(weights, at_rule(self.nodes, count), out=values[:, 1:])
        return values

    def to_edges(self) -> tuple[Reals, ...]:
        """From the points of ``tanh_sinh(count)`` to the left and the right node."""
        logs = self.power * tanh_sinh(self.nodes.count).logs
        return (self.width * np.exp(logs), -self.width * np.expm1(logs))[:: self.sign]


class Joining:
    """Between coordinates and unknowns, which are the bubbles and the inner nodes' values."""

    def __init__(self, elements: list[Element]) -> None:
        hats = np.zeros((elements[-1].rows.stop, len(elements) + 1))
        for i, element in enumerate(elements):
            rows, (tip, far) = element.rows, (i, i + 1)[:: element.sign]
            hats[rows.start - 1, tip], hats[rows, tip], hats[rows, far] = 1, -1, 1
        self._hats, self.ends = hats[:, 1:-1], hats[:, [0, -1]]
        own = [np.arange(e.rows.start, e.rows.stop) for e in elements]
        self._sources = np.concatenate(own)[:-1]
        self._nodes = [e.rows.stop - i - 2 for i, e in enumerate(elements[:-1])]

    def spread(self, states: Values) -> Values:
        bubbles = states.copy()
        bubbles[self._nodes] = 0
        coordinates = self._hats @ states[self._nodes]
        coordinates[self._sources] += bubbles
        return np.asarray(coordinates)

    def collect(self, rows: Values, *, signs: bool = True) -> Values:
        collected = rows[self._sources]
        collected[self._nodes] = (self._hats if signs else abs(self._hats)).T @ rows
        return np.asarray(collected)

    def fold(self, matrix: Values) -> Values:
        return self.collect(self.collect(matrix).T).T
