"""A problem in time with its arguments checked and its data resolved."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..._discrete.form import SIDES, Form
from ..._discrete.symbol import damping
from ..._discrete.system import System
from ..._model import checks
from ..._model.operators import Function
from ..._refinement.explanation import require_resolved
from ..._refinement.plan import Plan
from ..._refinement.shared_errors import from_ripples, smoothing
from ..._refinement.singularities import Singularities
from ..._refinement.task import Demand, Outline
from ..._results.solution import Solution
from ..._sampling.calls import evaluate
from ..._sampling.panels import Accuracy
from ..._sampling.resolution import resolve
from ..._sampling.resolved import Resolved
from ..._sampling.samples import Samples
from ..._types import Reals, Values
from ..arguments import Given, checked_breakpoints, resolve_in_space
from ..coefficients import resolve_coefficients
from .signals import Signals, horizons
from .source import at_time, depends_on_time, signal

MAX_TIMES = 100_000
_SMALLEST = 1e-280  # a solution below it has underflowed, for all that errors can tell
_LEAST_DAMPING = 0.01  # of the leading coefficient: waves that never die still spread
_LEAST_SPREAD = 1e-10  # of the domain, well within the margin that tol leaves out
_EVEN_DAMPING = 4  # where damping is this much below its mean, rough data stay rough
_NEAR_ENDS = (0.002, 0.02, 0.1)  # of the domain: the first state there sizes the end terms
_LOCAL_UP_TO = 1.25  # the order up to which continuous tests zigzag more than local ones err
_FIRST_ELEMENTS = 4  # a plume needs a few to move through
_SIGNAL_TOL = 1e-2  # a source's signal only has to show when it acts
# The source is looked at in this many even parts of the run and about this many of the stretches
# between its switches. Further stretches count, up to a limit, if it acts somewhere new.
_EVEN_LOOKS, _LOOKS, _MOST_STRETCHES, _MOST_NEW = 3, 8, 64, 16


class TimeProblem:
    def __init__(
        self,
        form: Form,
        u0: Given,
        times: ArrayLike,
        source: Given,
        bc: object,
        time_breakpoints: Iterable[float],
        tol: float,
        least_size: float,
    ) -> None:
        self.form, self.times, self.tol = form, _checked_times(times), tol
        self.least_size = max(least_size, _SMALLEST)
        """Errors are relative to this where the solution is smaller."""
        self.duration = float(self.times[-1])
        marked = checked_breakpoints(time_breakpoints, (0, np.inf), "time_breakpoints")
        first = float(self.times[self.times > 0].min(initial=np.inf))
        rates = damping(form)
        rate = max(float(rates.mean()), _LEAST_DAMPING * form.strength)
        spread = min((rate * first) ** (1 / form.order), form.length)
        self.spread = max(spread, _LEAST_SPREAD * form.length)
        """About how far the leading terms smooth the data by the first time asked for."""
        self._smooths = form.order >= 1 and rates.min() > rate / _EVEN_DAMPING
        self._accuracy = Accuracy(tol, min(self.spread, form.reach))
        self.initial = self._in_space(u0, "u0")
        self._ends = [_checked_end(value) for value in checks.pair("bc", bc)]
        self._varying = source if callable(source) and self._varies(source) else None
        self._steady = None if self._varying else self._in_space(source, "source")
        self.uncertainty, self._latest_source = self.initial.uncertainty, self._steady
        self._nonzero_ends: tuple[str, ...] = ()
        marked = marked[marked <= self.duration]
        self.signals = Signals(
            self._signals(marked) if self.duration else [], self.duration, marked
        )

    def forcing(self, system: System, steady: Values | None, times: Reals) -> tuple[Values, Values]:
        """The source's rows and the end values, with a column for each time."""
        ends = [
            evaluate(g, times, "bc", variable="t") if callable(g) else np.full(times.size, g)
            for g in self._ends
        ]
        if steady is not None:
            return steady, np.array(ends)
        sources = [self._source_at(t) for t in times.tolist()]
        self.uncertainty = max(self.uncertainty, *(source.uncertainty for source in sources))
        self._latest_source = sources[-1]
        return np.hstack([system.load(source.function) for source in sources]), np.array(ends)

    def source_ripples(self, plan: Plan, t: float) -> Reals:
        """By element, the absolute error from what the latest step's source holds out of sight."""
        form = self.form
        assert self._latest_source is not None
        return from_ripples(
            plan, self._latest_source, lambda k: np.minimum(t, k**-form.order / form.strength)
        )

    def delivered(self, now: float, goal: float) -> float:
        """About the solution's size at ``now`` over its largest by ``goal``, if it starts from 0.

        A pulse that rises smoothly from nothing need not be followed through all its decades.
        """
        constant = [self.initial.mean, self._steady and self._steady.mean]
        if any(constant) or any(g for g in self._ends if not callable(g)):
            return 1.0
        return self.signals.delivered(now, goal)

    def steady_load(self, system: System) -> Values | None:
        return None if self._steady is None else system.load(self._steady.function)

    def outline(self) -> Outline:
        form, initial = self.form, self.initial
        sources = [s for s in ([self._steady] if self._steady else self._looks()) if s.mean]
        near_ends = np.array(form.domain) + np.outer(_NEAR_ENDS, [1, -1]) * form.length
        # A narrow pulse is far lower by the first time asked for.
        peak = max(min(initial.peak, initial.mean * form.length / self.spread), self.least_size)
        sizes = np.abs(initial.function(near_ends.ravel())).reshape(-1, 2).max(axis=0) / peak
        driven = [bool(sources) or g != 0 for g in self._ends]
        preferred = self._preferred_tests()
        singularities = Singularities.of(
            form,
            sources if self._smooths and preferred else [initial, *sources],
            resolve_coefficients(form, self.tol, nonzero_ends=self._nonzero_ends),
            reach=self._accuracy.reach,
            end_sizes=np.where(driven, 1.0, np.minimum(sizes, 1)),
        )
        demands = (
            Demand(initial, lambda k: self._survival(k) / peak, is_first_state=True),
            *(Demand(s, partial(smoothing, self.spread, form.order, s.peak)) for s in sources),
        )
        return Outline(singularities, demands, form.length / _FIRST_ELEMENTS, preferred)

    def _preferred_tests(self) -> tuple[str, ...]:
        """The paper's test functions can have growing modes under drift, and they lose mass."""
        form, initial = self.form, self.initial
        drift = any(0 < part.order < form.order for part in form.parts)
        rough = initial.knots.size or any(r.point not in form.domain for r in initial.rough)
        return ("continuous",) if drift or rough or form.order > _LOCAL_UP_TO else ()

    def _survival(self, wavenumbers: Reals) -> Reals:
        """About what is left of a wave in the initial state at the first time asked for."""
        return np.asarray(np.exp(-((wavenumbers * self.spread / 2) ** self.form.order)))

    def _varies(self, source: Function) -> bool:
        if isinstance(source, Samples | Solution):
            return False
        return depends_on_time(source, float(self.form.places[0]), self.duration / 2**0.5)

    def _in_space(self, given: Given, name: str) -> Resolved:
        data = resolve_in_space(given, name, self.form.domain, self.form.marked, self._accuracy)
        if self.duration:
            require_resolved(data, name, self.tol)
        return data

    def _source_at(self, t: float) -> Resolved:
        assert self._varying is not None
        return self._in_space(at_time(self._varying, t), f"source at t = {t:g}")

    def _looks(self) -> list[Resolved]:
        """The source at times that show where it acts."""
        switches = self.signals.switches()
        even = np.linspace(0, self.duration, _EVEN_LOOKS + 1)
        edges = np.union1d(switches[:: 1 + switches.size // _LOOKS], even)
        looks = [self._source_at(t) for t in [*_middles(edges), *self.signals.strongest()]]
        if _LOOKS <= switches.size <= _MOST_STRETCHES:
            seen, most = {r.point for look in looks for r in look.rough}, len(looks) + _MOST_NEW
            for look in map(self._source_at, _middles(switches)):
                points = {r.point for r in look.rough if r.size}
                if len(looks) < most and not points <= seen:
                    looks.append(look)
                    seen |= points
        return looks

    def _signals(self, marked: Reals) -> list[Resolved]:
        span, early = (0.0, self.duration), horizons(self.times)
        accuracy, signals = Accuracy(self.tol, self.duration, horizons=early), []
        for side, value in zip(SIDES, self._ends, strict=True):
            end = resolve(value, "bc", span, marked, accuracy, "t")
            require_resolved(end, "bc")
            if end.mean:
                self.form.check_end_value(side)
                self._nonzero_ends += (side,)
                signals += [end] if callable(value) else []
        if self._varying is not None:
            self._source_at(self.duration / 2**0.5)  # a bad source fails here, and quickly
            accuracy = Accuracy(_SIGNAL_TOL, self.duration, horizons=early)
            mean = resolve(signal(self._varying, self.form), "source", span, marked, accuracy, "t")
            signals += [mean] if mean.mean else []
        return signals


def _middles(edges: Reals) -> list[float]:
    return [float(t) for t in (edges[:-1] + edges[1:]) / 2]


def _checked_times(times: ArrayLike) -> Reals:
    values = checks.reals("times", times)
    if not 0 < values.size <= MAX_TIMES:
        raise ValueError(f"times must hold from 1 to {MAX_TIMES:,} values, got {values.size:,}")
    if values[0] < 0:
        raise ValueError(f"times must not be negative, got {values[0]}; u0 is the state at t = 0")
    checks.increasing("times", values)
    return values


def _checked_end(value: Given) -> Given:
    return value if callable(value) else checks.number("each value of bc", value)
