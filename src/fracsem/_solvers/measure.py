"""The measure of ``tol``: the largest value outside the margins of ends and rough points."""

import numpy as np

from .._model import positions
from .._model.piecewise import Piecewise
from .._types import Array
from .features import Features


class Measure:
    """Chebyshev points on the part of each element that lies outside the margins."""

    def __init__(self, nodes: Array, degree: int, features: Features) -> None:
        anchors, widths = positions.at(features.anchors), positions.widths(nodes)
        behind = anchors[np.searchsorted(anchors, nodes[:-1], side="right") - 1]
        ahead = anchors[np.searchsorted(anchors, nodes[1:])]
        room = positions.distance(behind, nodes[:-1]), positions.distance(nodes[1:], ahead)
        low, high = (np.maximum(features.margin - gap, 0) / widths for gap in room)
        self.weights = features.weight(np.minimum(*room) + widths)
        self.pieces = np.flatnonzero(low + high < 1)
        shares = np.sin(np.linspace(0, np.pi / 2, 2 * degree + 3)) ** 2
        self.local = (
            2 * (low[self.pieces, None] + np.outer((1 - low - high)[self.pieces], shares)) - 1
        )
        self._nodes, self._features = nodes, features

    def values(self, function: Piecewise) -> Array:
        """Of a function on the same nodes."""
        return function.on_pieces(self.pieces, self.local)

    def largest(self, function: Piecewise) -> float:
        return float(abs(self.values(function)).max())

    def bound(self, function: Piecewise) -> float:
        """A quick upper bound on ``largest``."""
        return float(abs(function.coefficients[self.pieces]).sum(axis=1).max())

    def points(self) -> Array:
        """The positions, for functions on other nodes; these may ignore the rough points."""
        widths = positions.widths(self._nodes)[self.pieces, None]
        x = positions.shifted(self._nodes[self.pieces, None], widths * (1 + self.local) / 2).ravel()
        anchors = self._features.anchors
        after = np.clip(np.searchsorted(anchors, x.real), 1, anchors.size - 1)
        clear = np.minimum(
            positions.distance(anchors[after - 1], x), positions.distance(x, anchors[after])
        )
        return np.asarray(x[clear >= 0.999 * self._features.margin])


def relative(difference: float, size: float) -> float:
    if difference == 0:
        return 0.0
    return difference / size if size and np.isfinite(difference + size) else np.inf
