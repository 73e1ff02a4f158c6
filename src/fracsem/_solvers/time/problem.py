"""A problem in time with its arguments checked and its data resolved."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..._discrete.form import Form
from ..._discrete.symbol import damping, damping_sign, wave_factors
from ..._errors import ToleranceError
from ..._model import checks
from ..._model.conditions import Condition
from ..._model.extent import BOUNDED
from ..._refinement.explanation import require_resolved
from ..._refinement.remedies import stated
from ..._results.solution import Solution
from ..._sampling.panels import Accuracy
from ..._sampling.resolved import Resolved
from ..._types import Reals
from ..arguments import Given, Outside, resolve_in_space
from ..coefficients import resolve_coefficients
from ..nonlinear_term import NonlinearTerm
from .drives import Drive
from .forcing import Forcing
from .injection import as_pulse
from .poles import Poles
from .time_operator import TimeOperator

MAX_TIMES = 100_000
# If waves turn by more than so many radians, a mesh serves times within this ratio. Else it serves
# the widest: past that, one Krylov space and one contour cost more than two.
_MANY_TURNS, _WINDOW_RATIO, _WIDEST = 40, 8, 1e4
_SMALLEST = 1e-280  # a solution below it has underflowed, for all that errors can tell
_LEAST_DAMPING = 0.01  # of the leading coefficient: waves that never die still spread
_LEAST_SPREAD = 1e-10  # of the domain, well within the margin that tol leaves out
_WAVES = np.geomspace(1, 1 / _LEAST_SPREAD, 100)  # wavenumbers, per domain length


class TimeProblem:
    """Both sides of the equation are divided by the leading coefficient in time."""

    def __init__(
        self,
        form: Form,
        time: TimeOperator,
        starts: tuple[Given, Given],
        times: Reals,
        source: Given,
        conditions: tuple[Condition, Condition],
        exterior: Outside,
        marked: Reals,
        tol: float,
        least_size: float,
        term: NonlinearTerm | None = None,
    ) -> None:
        """``starts`` holds ``u`` and its velocity at 0, and ``marked`` the time breakpoints."""
        form = replace(form, flux_unit=damping_sign(form))
        if time.scale != 1:
            form = form.divided(time.scale)
        self.form, self.time, self.times, self.tol = form, time, times, tol
        self.term = term.divided(time.scale) if term else None
        self.least_size = max(least_size, _SMALLEST)
        """Errors are relative to this where the solution is smaller."""
        self.duration = float(self.times[-1])
        self.is_damped = time.damping_angle(form) > 0
        """Whether the leading terms damp short waves."""
        self.first = float(self.times[self.times > 0].min(initial=np.inf))
        self.rate = max(float(damping(form).mean()), _LEAST_DAMPING * form.strength)
        self.spread = self.spread_after(self.first)
        self._accuracy = Accuracy(tol, min(self.spread, form.reach), local=term is not None)
        self.initial, self.velocity = map(self._in_space, starts, ("u0", "velocity"))
        self.given = self.initial
        """``u0`` as it is reported at time 0."""
        self.given_poles = BOUNDED.poles
        if isinstance(u0 := starts[0], Solution) and u0.domain == form.domain:
            self.given_poles = u0._extent.poles
        if self.velocity.mean and time.order <= 1:
            raise ValueError(
                f"velocity needs a time_operator of an order above 1, and its order is "
                f"{time.order:g}, for which u0 alone sets the start; leave velocity out"
            )
        self.forcing = Forcing(
            form, source, conditions, exterior, self.times, marked, tol, self._in_space
        )
        self.uncertainty = max(d.uncertainty for d in (self.initial, self.velocity, self.forcing))
        self.coefficients = resolve_coefficients(form, tol, nonzero_ends=self.forcing.nonzero_ends)
        self.poles = Poles.of(form, time, self.coefficients.values())
        if self.duration:
            self._check_solvable()

    @property
    def drives(self) -> list[Drive]:
        starts = [(1, self.initial), (2, self.velocity)]
        drives = [Drive((data,), start=k) for k, data in starts if data.mean]
        for drive in self.forcing.drives:
            mixing = tuple(share / self.time.scale for share in drive.mixing)
            is_source = drive.end is None and drive.outside is None
            drives.append(replace(drive, mixing=mixing) if is_source else drive)
        return drives

    def windows(self) -> Iterator[TimeProblem]:
        """The same problem at runs of its times, each for a mesh of its own.

        Where waves travel, every decade needs many unknowns, in places of its own.
        """
        if self.term:  # each window would have to march from 0
            yield self
            return
        times, turns = self.times, self.poles.turns(np.array([self.duration]), self.tol)[0]
        ratio = _WINDOW_RATIO if turns > _MANY_TURNS and self.forcing.is_separated else _WIDEST
        starts = [times.size]
        while starts[-1]:
            start = int(times.searchsorted(times[starts[-1] - 1] / ratio))
            starts.append(start if times[:start].any() else 0)
        for start, stop in pairwise(starts[::-1]):
            window = copy(self)
            window.times, window.duration = times[start:stop], float(times[stop - 1])
            window.first = float(window.times[window.times > 0][0])
            window.spread = self.spread_after(window.first)
            if self.time.is_first_derivative and self.is_damped and self._damps_as_it_spreads:
                window.initial = as_pulse(self.initial, self.form, window.spread, self.tol)
            yield window

    @property
    def _damps_as_it_spreads(self) -> bool:
        """Whether ``spread`` is sure not to be too wide: no lower term feeds waves."""
        rates = self.poles.factors.real
        return bool(
            np.isclose(self.rate, damping(self.form).min(), atol=0)
            and np.all(np.diff(rates, axis=0) <= 0)
        )

    def spread_after(self, lag: float) -> float:
        """About how far the leading terms smooth the data in this time."""
        length, p = self.form.length, float(self.time.symbol(1 / lag)) if lag < np.inf else 0.0
        share = min(self.rate / length**self.form.order / p, 1.0) if p else 1.0
        share **= 1 / self.form.order
        if self.form.tempering and p:  # then long waves die far more slowly than that
            rates = wave_factors(self.form, np.append(0, _WAVES) / length).real
            foldings = (rates[0] - rates[1:]).min(axis=(1, 2)) / p
            shares = np.abs(foldings) ** (1 / self.form.order) / _WAVES
            share = shares[foldings >= 1].min(initial=share)
        return float(length * max(share, _LEAST_SPREAD))

    def _in_space(self, given: Given, name: str) -> Resolved:
        data = resolve_in_space(given, name, self.form, self._accuracy)
        if self.duration:
            require_resolved(data, name, self.tol)
        return data

    def _check_solvable(self) -> None:
        first_order = self.time.is_first_derivative
        lasting = [*self.forcing.shapes, *(() if first_order else (self.initial, self.velocity))]
        if self.form.order <= 1 and any(data.point_mass for data in lasting):
            raise ValueError(
                f"op has the order {self.form.order:g}; up to order 1 the solution is unbounded "
                "at a PointMass that is a source, or that starts a fractional time_operator"
            )
        if self.term and (self.initial.point_mass or self.velocity.point_mass):
            raise ValueError(
                "a nonlinear term has no value at a PointMass; start from a narrow pulse of the "
                "width that the mass really has"
            )
        if self.term:
            x = self.form.places
            self.term.finite(x, values := self.initial.function(x)[:, None], "u0")
            self.term.require_pointwise(
                x, values * (1 + (x[:, None] - x[0]) / (100 * self.form.length))
            )
        if not self.is_damped and self.poles.outlast(self.first) and self._starts_with_a_jump():
            raise ToleranceError(
                f"{stated(self.tol)} is out of reach: u0 has a jump or a point mass, or differs "
                "from an end value, and this equation does not damp short waves, so the solution "
                "stays discontinuous"
            )

    def _starts_with_a_jump(self) -> bool:
        initial, ends = self.initial, self.forcing.ends
        jumps = [item.size for item in initial.rough if not item.side and item.exponent <= 0]
        values = initial.function(np.array(self.form.domain))
        jumps += [
            abs(u - g)
            for u, g, end in zip(values, ends, self.form.ends, strict=True)
            if end.is_held and isinstance(g, float | complex)
        ]
        return bool(initial.point_mass) or max(jumps, default=0) > self.tol * max(
            initial.peak, self.least_size
        )


def checked_times(times: ArrayLike) -> Reals:
    values = checks.reals("times", times)
    if not 0 < values.size <= MAX_TIMES:
        raise ValueError(f"times must hold from 1 to {MAX_TIMES:,} values, got {values.size:,}")
    if values[0] < 0:
        raise ValueError(f"times must not be negative, got {values[0]}; u0 is the state at t = 0")
    checks.increasing("times", values)
    return values
