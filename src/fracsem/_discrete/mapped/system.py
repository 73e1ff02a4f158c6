"""What the two discretisations on mapped elements have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ..._model import positions
from ..._model.mapped import Mapped
from ..._model.piecewise import Piecewise, as_coefficients
from ..._model.scheme import Scheme
from ..._reference.unit_rules import chebyshev
from ..._sampling.resolved import Resolved
from ..._types import Positions, Reals, Values
from ..form import Form, Part

_WITHIN = 1 - 1e-15  # a point on the far node still belongs to its own side of a jump
_MARGIN = 1e-8


class MappedSystem(ABC):
    """``matrix @ state = load(f) - lift(ends)``, with ``scheme.dofs`` rows and columns.

    Lengths are in units of the domain's. Coefficients are read from their resolved forms.
    """

    solver = "dense"
    matrix: Values
    exponents: Reals
    """Of the weight on each element, as in ``Mapped``."""

    def __init__(self, form: Form, scheme: Scheme, coefficients: Mapping[int, Resolved]) -> None:
        self.form, self.scheme, self._coefficients = form, scheme, coefficients
        assert scheme.mesh._maps is not None
        self._maps: Reals = scheme.mesh._maps
        self._widths: list[float] = (scheme.mesh.widths / form.length).tolist()
        self._degrees: list[int] = scheme.degrees.tolist()

    @property
    @abstractmethod
    def mass(self) -> Values:
        """The matrix of ``u -> weight * u``."""

    @property
    @abstractmethod
    def places(self) -> Reals:
        """Where ``rows`` takes a load's values, as shares of the domain from its left end."""

    @abstractmethod
    def rows(self, values: Values) -> Values:
        """The right-hand sides for loads that are given at ``places``, one per column."""

    @abstractmethod
    def lift(self, ends: Values) -> Values:
        """The rows that the end values ``(2, columns)`` add."""

    @abstractmethod
    def mass_lift(self, ends: Values) -> Values:
        """The same for ``mass``."""

    @property
    @abstractmethod
    def norms(self) -> Reals:
        """About the L2 norm of what each entry of a state stands for."""

    @abstractmethod
    def series(self, states: Values, ends: Values) -> Values:
        """The coefficients of ``Mapped`` functions, ``(columns, elements, points + 1)``."""

    @abstractmethod
    def magnitudes(self, states: Values) -> Reals:
        """The size of the terms that cancel in ``matrix @ states``, which sets its rounding."""

    @abstractmethod
    def _shares(self) -> list[tuple[int, Reals]]:
        """For ``places``, in turn: an element, and distances from its tip over its width."""

    def load(self, data: Resolved) -> Values:
        """The right-hand side, as one column."""
        return self.rows((self.sampled(data.function) + np.zeros(self.places.size))[:, None])

    def sampled(self, data: Piecewise) -> Values:
        """Data at ``places``; a constant stays a single value."""
        if data.coefficients.size == 1:
            return np.asarray(data.coefficients[0])
        if len(data.coefficients) == 1:
            return data.on_pieces(np.zeros(1, np.intp), 2 * self.places[None] - 1).ravel()
        return data(self._positions)

    def sizes(self, series: Values) -> Reals:
        """About the largest value of each function, outside the margins."""
        t = chebyshev(series.shape[-1] - 1)
        weights = t ** self.exponents[:, None] * (t ** abs(self._maps)[:, None] > _MARGIN)
        return np.asarray(abs(series[..., :1] + series[..., 1:] * weights).max(axis=(1, 2)))

    def function(self, series: Values) -> Mapped:
        nodes = self.scheme.mesh._positions
        return Mapped(nodes, as_coefficients(series), self._maps, self.exponents)

    @cached_property
    def _positions(self) -> Positions:
        return self._at(self._shares())

    def _at(self, shares: list[tuple[int, Reals]]) -> Positions:
        mesh, maps = self.scheme.mesh, self._maps
        tips = [np.full(own.size, mesh._positions[e + int(maps[e] < 0)]) for e, own in shares]
        offsets = [
            own * (mesh.widths[e] * (_WITHIN if maps[e] > 0 else -_WITHIN)) for e, own in shares
        ]
        return positions.shifted(np.concatenate(tips), np.concatenate(offsets))

    def _coefficient(self, part: Part, points: Positions | None = None) -> complex | Values:
        """At ``places`` unless ``points`` are given, as a column, and scaled to the unit length."""
        value: complex | Values = part.scale * self.form.length**-part.order
        for function in part.functions:
            data = self._coefficients[id(function)].function
            value = value * (self.sampled(data) if points is None else data(points))[:, None]
        return value
