"""The user's ``nonlinear(x, u)``: its values, its derivatives, and what it asks of a mesh."""

from __future__ import annotations

from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from .._discrete.form import Form
from .._discrete.parts import Part
from .._discrete.quadrature import points_within
from .._discrete.symbol import damping_sign
from .._model.mapped import BESIDE, LINE, Mapped, Series, grid_weights, points_on
from .._model.operators import Function, Operator
from .._model.piecewise import as_coefficients
from .._reference.intervals import Interval, is_interval
from .._reference.polynomials import gauss, interpolation
from .._reference.unit_rules import Nodes, chebyshev
from .._sampling.calls import StateFunction
from .._sampling.detail import detail_along, first_cells, slowdown
from .._sampling.resolved import Resolved
from .._sampling.samples import Samples
from .._sampling.signatures import Role, in_order
from .._sampling.survey import origins_in, places_for
from .._types import Reals, Values
from .coefficients import resolve_coefficient

_NAME = "nonlinear"
_STEP = 1e-7  # of u in a difference quotient, which leaves the slope about as many digits
_LEAST = 1e-3  # of the median value: where u is smaller, steps refer to this
_ANALYTIC = 1e-4  # a derivative in conj(u) below this share is the quotients' own error
_SAME = 1e-9
_JUMP = 1e-3  # of the term's size: the change over such a step, if that behind it is as much less
_LEVELS = 16.0 ** np.arange(-40, 20)  # of u, among which the least step is sought
_CLEAR = 6  # so many levels above the first that shows in the term, a quotient has 7 digits
WAY = Nodes(np.linspace(0, 1, 9))
"""The shares of the way from one value of ``u`` to another at which the term is sampled."""

_GENERIC = 0.6180339887  # times a typical u: a value at which a term is unlikely to vanish


class Slopes(NamedTuple):
    """A change ``d`` in ``u`` changes the term by ``plain d + conjugate conj(d)``."""

    plain: Values
    conjugate: Values | None = None

    def times(self, changes: Values) -> Values:
        plain = self.plain * changes
        return plain if self.conjugate is None else plain + self.conjugate * changes.conj()

    @property
    def growth(self) -> float:
        """The highest rate at which the term alone lets a change grow."""
        extra = 0 if self.conjugate is None else np.abs(self.conjugate)
        return float((self.plain.real + extra).max())


def fault_in(x: Reals, u: Values, values: Values) -> str:
    """A clause that names a value of the term which is not finite, if there is one."""
    if (is_finite := np.isfinite(values)).all():
        return ""
    i = int(is_finite.argmin())
    place = x[i // (u.size // x.size)]
    return f"nonlinear returned {values.flat[i]} at x = {place:.6g} and u = {u.flat[i]:.6g}"


class NonlinearTerm:
    """Arrays of ``u`` have a row for each ``x``. Where the term is undefined it is NaN."""

    def __init__(self, function: StateFunction, less: complex = 0.0) -> None:
        """It is the function, ``less`` this times ``u``."""
        self.function, self._less = function, less
        self._divisor: complex = 1.0
        self._least_step = 0.0

    @classmethod
    def of(cls, given: object, role: Role) -> NonlinearTerm:
        if not callable(given) or isinstance(given, Operator | Samples):
            raise TypeError(
                f"nonlinear must be a function of (x, u), such as lambda x, u: u**2, got "
                f"{given!r:.80}"
            )
        return cls(StateFunction(in_order(given, _NAME, role), _NAME, role.variables))

    def __call__(self, x: Reals, u: Values) -> Values:
        copies = 1 + (u.size == 1)  # a function of arrays need not take single numbers
        values = self.function(x.repeat(copies * u.size // x.size), u.repeat(copies))
        values = values[: u.size].reshape(u.shape)
        values = values - self._less * u if self._less else values
        return values if self._divisor == 1 else values / self._divisor

    def without_far_slope(self, far: float) -> tuple[NonlinearTerm, complex]:
        """Toward an infinite end ``u`` is small, and what is linear in it belongs to op."""
        x = np.array([far])
        steps = self._least_step_at(x) * np.array([[0, 1, 1 / 2]])
        values = self(x, steps)[0]
        slope, check = ((values[1:] - values[0]) / steps[0, 1:]).tolist()
        slope = slope if abs(slope - check) < abs(slope) / 10 else 0.0
        return NonlinearTerm(self.function, slope), slope

    def at_zero(self, x: Reals) -> Values:
        """The part of it that acts as a load."""
        return self._at_level(0.0, x)

    def unevenness(self, far: float) -> Function:
        """Along ``x``, how its first change from ``u = 0`` differs from that far out."""
        level = self._least_step_at(np.array([far]))

        def change(x: Reals) -> Values:
            return self._at_level(level, x) - self.at_zero(x)

        return lambda x: change(x) - change(np.array([far]))[0]

    def slopes(self, x: Reals, u: Values, values: Values) -> Slopes:
        """At ``u``, where the term has these ``values``."""
        self._least_step = self._least_step or self._least_step_at(
            x[x.size // 6 :: 1 + x.size // 3]
        )
        sizes = np.abs(u)
        usual = np.partition(sizes, sizes.size // 2, axis=None)[sizes.size // 2] or sizes.max()
        steps = np.maximum(_STEP * sizes, max(_STEP * _LEAST * usual, self._least_step))
        along = self._quotient(x, u, values, steps)
        if not (np.iscomplexobj(u) and u.imag.any()):
            return Slopes(along)
        across = self._quotient(x, u, values, 1j * steps)
        if np.abs(along - across).max() <= _ANALYTIC * np.abs(along).max():
            return Slopes(along)
        return Slopes((along + across) / 2, (along - across) / 2)

    def finite(self, x: Reals, u: Values, what: str) -> Values:
        """The values, or else an error that names ``what`` the argument ``u`` is."""
        values = self(x, u)
        if fault := fault_in(x, u, values):
            raise ValueError(f"{fault}, the value of {what} there; it must be finite at {what}")
        return values

    def require_pointwise(self, x: Reals, u: Values) -> None:
        """A function that looks at all of ``u`` would see only a scheme's own points."""
        pair = np.argsort(np.abs(u[:, 0]))[[x.size // 3, x.size // 2]]
        whole = self(x, u)
        gap = np.abs(whole[pair] - self(x[pair], u[pair])).max()
        # A term that vanishes along u is all rounding there, so its size is taken beside u too.
        if gap and gap > _SAME * np.nanmax(np.abs([whole, self(x, _GENERIC * u)])):
            raise ValueError(
                "nonlinear must be a function of x and of the value of u at that x alone, but its "
                "result at a point changes with the other points; sums, maxima and derivatives of "
                "u are not supported in it, nor is noise"
            )

    def in_bands(self, x: Reals, starts: Values, stops: Values) -> tuple[Reals, float]:
        """Give what samples at ``WAY`` miss of the term, as ``u`` runs from a start to its stop.

        That is the mean over the way of the distance from their interpolant, counted within the
        bands of ``u`` that lie between two samples. All arrays have an entry for each ``x``. The
        number is the largest factor by which the term dips in such a band, or zero.
        """
        if self._is_smooth or starts.imag.any() or stops.imag.any():
            return np.zeros(x.size), 0.0
        low, high = np.sort([starts.real, stops.real], axis=0)
        edges = first_cells((low.min(), high.max()))
        detail = detail_along(self.function, 1, edges, (x.min(), x.max()))
        levels, widths, lengths = detail.middles, np.diff(detail.cells)[:, 0], high - low
        is_passed = (levels > low[:, None]) & (levels < high[:, None])
        ways, bands = np.nonzero(is_passed & (widths < lengths[:, None] * WAY.points[1]))
        if not ways.size:
            return np.zeros(x.size), 0.0
        seen = self(x, low[:, None] + np.outer(lengths, WAY.points))[ways]
        expected = (seen * WAY.lagrange((levels[bands] - low[ways]) / lengths[ways])).sum(axis=1)
        within = self(x[ways], levels[bands])
        misfits = np.nan_to_num(np.abs(within - expected), posinf=0)
        means = np.bincount(ways, misfits * widths[bands] / lengths[ways], x.size)
        return np.asarray(means, float), slowdown(seen, within[:, None])

    @cached_property
    def _is_smooth(self) -> bool:
        """Whether it has no band of ``u`` anywhere, as a polynomial has none."""
        return bool(self.function.is_smooth(Interval.of(-np.inf, np.inf), ()))

    def composed(self, u: Series) -> Series:
        """The term along ``u``, interpolated on the elements of ``u``."""
        if isinstance(u, Mapped):
            t, poles = chebyshev(u.degree), np.minimum(u.exponents, 0)
            points = points_on(u.nodes, u.maps, t, u.tails).ravel()
            values = self(points.real, u(points)).reshape(-1, t.size) / grid_weights(
                u.maps, poles, t, BESIDE
            )
            series = np.pad(np.nan_to_num(values, posinf=0, neginf=0), ((0, 0), (LINE, 0)))
            return replace(u, coefficients=as_coefficients(series), exponents=poles)
        z = gauss(u.degree + 1)[0]
        values = u.on_pieces(np.arange(u.widths.size), np.tile(z, (u.widths.size, 1)))
        values = self(points_within(u.nodes[:-1], u.nodes[1:], z).ravel(), values.ravel())
        return replace(
            u, coefficients=as_coefficients(values.reshape(-1, z.size) @ interpolation(z.size))
        )

    def divided(self, scale: complex) -> NonlinearTerm:
        other = copy(self)
        other._divisor = scale
        return other

    def typical(self, x: Reals, u: Values) -> tuple[complex, complex]:
        """A large value of ``u``, and a slope of the mean size and the mean's phase."""
        slopes = self.slopes(x, u, self(x, u)).plain
        phase = np.sign(slopes.mean()).item() or 1.0
        return u.flat[np.abs(u).argmax()].item(), phase * float(np.abs(slopes).mean())

    def as_part(
        self, form: Form, size: complex, slope: complex, tol: float
    ) -> tuple[Form, dict[int, Resolved]]:
        """For planning only: the form with a linear term of this slope, as rough as this one.

        The term is probed along ``x`` at a constant ``u`` of about the given ``size``.
        """
        probe = partial(self._at_level, _GENERIC * (size or self._unit(form.places)))
        if form.core:  # the slope is that of the core, and must not undo the decay far out
            slope = -damping_sign(form) * abs(slope)
        plain = form.shifted(-slope)
        if form.core:  # where coefficients are faded out, so that none is constant
            x = places_for([probe], form.domain, origins_in(form.domain, form.marked))
            values = probe(np.append(x, form.places))
            if (values == values[0]).all():
                return plain, {}
        with suppress(ValueError):  # that u may lie outside the term's domain
            resolved = resolve_coefficient(plain, probe, _NAME, tol)
            if resolved.function.coefficients.size > 1 and resolved.mean:
                part = Part(None, slope / resolved.mean, (probe,), name=_NAME)
                return replace(form, parts=(*form.parts, part)), {id(probe): resolved}
        return plain, {}

    def _unit(self, x: Reals) -> float:
        """A size of ``u`` that the term feels and can take, where nothing else tells one."""
        if self._least_step == _LEVELS[0] and np.isfinite(self._at_level(1.0, x)).all():
            return 1.0
        return self._least_step / _STEP

    def _least_step_at(self, x: Reals) -> float:
        """Nothing tells the unit of a ``u`` near zero, but ``exp(u)`` loses a small step."""
        levels = np.concatenate([[0], _LEVELS, _LEVELS * (1 + _STEP)])
        values = self(x, np.tile(levels, (x.size, 1)))
        least = _LEVELS[0]
        for changes, beside in (
            np.split(row[1:] - row[0], 2) for row in values[np.isfinite(values[:, 0])]
        ):
            first = int(np.argmax(changes != 0))
            if changes[first] and changes[first] == beside[first] and first + _CLEAR < changes.size:
                chosen = [first + _CLEAR // 2, first + _CLEAR]
                near, far = (changes[i].item() / _LEVELS[i].item() for i in chosen)
                least = max(
                    least, _LEVELS[chosen[1] if abs(far - near) < abs(near) / 10 else first]
                )
        return float(least)

    def _at_level(self, level: complex, x: Reals) -> Values:
        if is_interval(x):
            value = self.function.invoke(x, np.asarray(level)[()])
            return (value - self._less * level) / self._divisor  # type: ignore[no-any-return]
        places = np.ravel(x)
        return self(places, np.full(places.size, level)).reshape(np.shape(x))

    def _quotient(self, x: Reals, u: Values, values: Values, steps: Values) -> Values:
        changes = self(x, u + steps) - values
        slopes = changes / steps
        # A step may have crossed a jump, or the edge of the term's domain.
        if (crosses := ~(np.abs(changes) <= _JUMP * np.abs(values).max())).any():
            backward = np.nan_to_num((values - self(x, u - steps)) / steps, posinf=0, neginf=0)
            crosses &= ~(_JUMP * np.abs(slopes) <= np.abs(backward))
            slopes = np.where(crosses, backward, slopes)
        return np.asarray(slopes)
