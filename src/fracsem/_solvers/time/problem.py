"""An initial value problem with its arguments checked, and what its data do over time."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from ..._discrete.form import SIDES, Form
from ..._discrete.quadrature import moments
from ..._discrete.system import System
from ..._model import checks, positions
from ..._refinement.operator_symbol import damping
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
from ..._types import Positions, Reals, Values
from ..arguments import checked_breakpoints, resolve_coefficients, resolve_in_space

MAX_TIMES = 100_000
_PROBES = 1100  # places at which a source is watched over time
_MAX_SWITCHES = 200  # more rough times than this are a moving edge, not switches


class Transient:
    def __init__(
        self,
        form: Form,
        u0: Any,
        times: Any,
        source: Any,
        bc: Any,
        breakpoints: Iterable[float],
        tol: float,
        least_size: float,
    ) -> None:
        self.form, self.times, self.tol = form, _checked_times(times), tol
        self.least_size = max(least_size, 1e-280)
        """Errors are relative to this where the solution is smaller."""
        self.duration = float(self.times[-1])
        self.breakpoints = checked_breakpoints(breakpoints, form.domain)
        first = float(self.times[self.times > 0].min(initial=np.inf))
        rates = damping(form)
        rate = max(float(rates.mean()), 0.01 * form.strength)
        self.spread = min((rate * first) ** (1 / form.order), form.length)
        """About how far the leading terms smooth the data by the first time asked for."""
        self.spread = max(self.spread, 1e-10 * form.length)
        self._smooths = form.order >= 1 and rates.min() > rate / 4
        self._accuracy = Accuracy(tol, min(self.spread, form.reach))
        self.initial = self._in_space(u0, "u0")
        self._ends = [_checked_end(value) for value in checks.pair("bc", bc)]
        steady = isinstance(source, Samples | Solution) or not callable(source)
        self._source, self._steady = source, self._in_space(source, "source") if steady else None
        self.uncertainty, self._latest_source = self.initial.uncertainty, self._steady
        self.signals = self._signals() if self.duration else []
        """The end values and a mean of the source, as functions of time."""

    def intervals(self) -> Reals:
        """Times from 0 to the last, cut wherever the data switch."""
        cuts: list[Any] = [[0.0, self.duration], *(signal.knots for signal in self.signals)]
        cuts += [[r.point for r in s.rough] for s in self.signals if len(s.rough) < _MAX_SWITCHES]
        return np.unique(np.concatenate(cuts))

    def missed(self, step: Positions, times: Reals, weights: Reals) -> float:
        """The share of the data that a rule on one step misses, as when it skips a pulse."""
        worst, size = 0.0, positions.widths(step)[0]
        for signal in self.signals:
            values = signal.function(times)
            gap = abs(moments(signal.function, step, 0)[0, 0] - size * (weights @ values))
            worst = max(worst, gap / (signal.mean * self.duration))
        return worst

    def forcing(self, system: System, steady: Values | None, times: Reals) -> tuple[Values, Values]:
        ends = [
            evaluate(g, times, "bc") if callable(g) else np.full(times.size, g) for g in self._ends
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

    def steady_load(self, system: System) -> Values | None:
        return None if self._steady is None else system.load(self._steady.function)

    def outline(self) -> Outline:
        form, initial, reach = self.form, self.initial, self._accuracy.reach
        sources = (
            [self._steady] if self._steady else [self._source_at(t) for t in self._busy_times()]
        )
        sources = [source for source in sources if source.mean]
        near_ends = np.array(form.domain) + np.outer([0.002, 0.02, 0.1], [1, -1]) * form.length
        # A narrow pulse is far lower by the first time asked for.
        peak = max(min(initial.peak, initial.mean * form.length / self.spread), self.least_size)
        sizes = np.abs(initial.function(near_ends.ravel())).reshape(3, 2).max(axis=0) / peak
        driven = [bool(sources) or g != 0 for g in self._ends]
        # The paper's test functions can have growing modes under drift, and they lose mass.
        drift = any(0 < part.order < form.order for part in form.parts)
        rough = initial.knots.size or any(r.point not in form.domain for r in initial.rough)
        preferred = ("continuous",) if drift or rough or form.order > 1.25 else ()
        lasting = sources if self._smooths and preferred else [initial, *sources]
        singularities = Singularities.of(
            form,
            lasting,
            resolve_coefficients(form, self.breakpoints, self.tol),
            reach=reach,
            end_sizes=np.where(driven, 1.0, np.minimum(sizes, 1)),
        )
        demands = (
            Demand(initial, lambda k: self._survival(k) / peak, is_first_state=True),
            *(Demand(s, partial(smoothing, self.spread, form.order, s.peak)) for s in sources),
        )
        return Outline(singularities, demands, form.length / 4, preferred)

    def _survival(self, wavenumbers: Reals) -> Reals:
        """About what is left of a wave in the initial state at the first time asked for."""
        return np.asarray(np.exp(-((wavenumbers * self.spread / 2) ** self.form.order)))

    def _in_space(self, given: Any, name: str) -> Resolved:
        return resolve_in_space(given, name, self.form.domain, self.breakpoints, self._accuracy)

    def _source_at(self, t: float) -> Resolved:
        return self._in_space(lambda x: self._source(x, t), f"source at t = {t:g}")

    def _busy_times(self) -> list[float]:
        """A time in each of a few stretches, and the one at which the source is strongest."""
        edges = self.intervals()
        edges = np.union1d(edges[:: 1 + edges.size // 8], np.linspace(0, self.duration, 4))
        strongest = [
            s.function.nodes.real[
                np.argmax(abs(s.function.coefficients[:, 0])) + np.arange(2)
            ].mean()
            for s in self.signals
        ]
        return [*((edges[:-1] + edges[1:]) / 2).tolist(), *strongest]

    def _signals(self) -> list[Resolved]:
        span, none = (0.0, self.duration), np.empty(0)
        accuracy = Accuracy(self.tol, self.duration)
        signals = []
        for side, value in zip(SIDES, self._ends, strict=True):
            signal = resolve(value, "bc", span, none, accuracy)
            if signal.mean:
                self.form.check_end_value(side)
            if signal.mean and callable(value):
                signals.append(signal)
        if self._steady is None:
            self._source_at(self.duration / 2**0.5)  # a bad source fails here, and quickly
            x = self.form.domain[0] + self.form.length * (np.arange(_PROBES) + 0.5**0.5) / _PROBES
            weights = np.random.default_rng(0).uniform(0.5, 1.5, _PROBES)

            def mean(times: Reals) -> Values:
                profiles = (
                    evaluate(lambda y, t=t: self._source(y, t), x, "source")
                    for t in np.ravel(times).tolist()
                )
                return np.array([weights @ profile for profile in profiles])

            signal = resolve(mean, "source", span, none, Accuracy(1e-2, self.duration))
            signals += [signal] if signal.mean else []
        return signals


def _checked_times(times: Any) -> Reals:
    values = checks.reals("times", times)
    if not 0 < values.size <= MAX_TIMES:
        raise ValueError(f"times must hold from 1 to {MAX_TIMES:,} values, got {values.size:,}")
    if values[0] < 0:
        raise ValueError(f"times must not be negative, got {values[0]}; u0 is the state at t = 0")
    checks.increasing("times", values)
    return values


def _checked_end(value: Any) -> Any:
    return value if callable(value) else checks.number("each value of bc", value)
