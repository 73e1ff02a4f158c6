"""A load, a coefficient or a first state as a piecewise polynomial with its rough points."""

from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from .._model import positions
from .._model.piecewise import Piecewise, as_coefficients
from .._model.point_mass import PointMass
from .._reference.polynomials import frozen, gauss, jacobi, parity
from .._types import Reals, Values

EXPONENT_ERROR = 1e-6  # of a fitted exponent
_FLAT = 1e-3  # a power this close to zero is a logarithm, or nothing


class Roughness(NamedTuple):
    """Beside ``point`` the data hold a term ``size * distance^exponent``.

    ``side`` is +1 or -1 where that term lies on one side, and 0 for a jump or a kink.
    """

    point: float
    side: int
    exponent: float
    size: float

    @property
    def unbounded(self) -> bool:
        return self.exponent < -_FLAT

    @property
    def integrable(self) -> bool:
        return self.exponent > -1 + EXPONENT_ERROR


@dataclass(frozen=True, eq=False)
class Resolved:
    function: Piecewise
    mean: float
    """About the mean absolute value."""
    rough: tuple[Roughness, ...] = ()
    knots: Reals = field(default_factory=lambda: np.empty(0))
    """Where interpolated samples change their polynomial."""
    doubt: Piecewise | None = None
    """A function of the size and kind of the error in ``function``."""
    exhausted: bool = False
    """Whether probing stopped at its limit, with the function still unresolved."""
    point_mass: PointMass | None = None
    """What ``function`` stands for, if it is one."""
    core: tuple[float, float] | None = None
    """Of an infinite domain. Means are taken over it."""

    @property
    def length(self) -> float:
        """That of the domain, or of its core."""
        return self.core[1] - self.core[0] if self.core else float(self.function.widths.sum())

    @cached_property
    def probes(self) -> tuple[Reals, Reals, Values]:
        """Distances from the left end that determine the function, their weights, its values."""
        function = self.function
        z, weights = gauss(function.degree + 2)
        halves = function.widths[:, None] / 2
        starts = positions.distance(function.nodes[0], function.nodes[:-1, None])
        values = function.coefficients @ _legendre_at_probes(function.degree)
        return (starts + halves * (1 + z)).ravel(), (halves * weights).ravel(), values.ravel()

    @property
    def inner_probes(self) -> tuple[Reals, Reals, Values]:
        """As ``probes``, but of the pieces that meet the core, and from its left edge."""
        if self.core is None:
            return self.probes
        nodes, series = self.function.nodes, self.function.coefficients
        first, stop = (
            nodes[1:].searchsorted(self.core[0], "right"),
            nodes.searchsorted(self.core[1]),
        )
        nodes = np.clip(nodes[first : stop + 1], *positions.at(self.core))
        return Resolved(Piecewise(nodes, as_coefficients(series[first:stop])), self.mean).probes

    @cached_property
    def ends(self) -> Values:
        series = self.function.coefficients
        return np.array([series[0] @ parity(series.shape[1]), series[-1].sum()])

    @cached_property
    def peak(self) -> float:
        """About the largest absolute value."""
        return float(abs(self.function.coefficients).max())

    @property
    def spacings(self) -> Reals:
        """The lengths of the intervals that the knots divide the domain into."""
        ends = self.function.nodes.real[[0, -1]]
        return np.diff(self.knots, prepend=ends[0], append=ends[1])

    def bends(self, length: float | Reals) -> Reals:
        """How far the pieces on either side of each knot are apart, ``length`` beyond it."""
        function, total = self.function, np.zeros(self.knots.size)
        after = function.piece_of(positions.at(self.knots))
        for order in range(1, function.degree + 1):
            function = function.derivative()
            series = function.coefficients
            jumps = series[after] @ parity(series.shape[1]) - series[after - 1].sum(axis=1)
            total += abs(jumps) * length**order
        return total

    @property
    def misfit(self) -> float:
        """About the largest error of ``function`` over its peak, away from rough points."""
        if self.doubt is None or not self.mean:
            return 0.0
        wide = self.doubt.widths > 1e-9 * self.length
        return 16 * float(abs(self.doubt.coefficients[wide]).max()) / self.peak

    @property
    def uncertainty(self) -> float:
        """The mean size of ``doubt``, relative to that of the data."""
        if self.doubt is None or not self.mean:
            return 0.0
        shares = np.minimum(self.doubt.widths / self.length, 1)
        return float(abs(self.doubt.coefficients[:, 0]) @ shares / self.mean)


@cache
def _legendre_at_probes(degree: int) -> Reals:
    return frozen(jacobi(degree, 0.0, gauss(degree + 2)[0]))
