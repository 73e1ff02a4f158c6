"""An initial value problem, checked, with what is known of it before the march."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._model import checks
from ..._model.operators import Operator, as_operator, is_function
from ..._results.solution import Solution
from ..._sampling.samples import Samples
from ..._sampling.signatures import INITIAL_COEFFICIENT, check
from ..._types import Values
from ..arguments import checked_breakpoints, checked_tolerance
from .equation import Equation
from .right_side import Data, Forcing, RightSide
from .scan import Scan

MAX_COMPONENTS = 2000
_MARGIN, _FLOAT_MARGIN, _WIDEST_MARGIN = 1e-20, 1e-12, 1e-8  # of the span, of t, of the span
_USUAL_POWER, _LEAST_POWER, _STEEPEST_POWER = 4.0, 3.0, 24.0  # of the map at a tip
_LEADING_PROBES, _VANISHING = 1025, 1e-14  # a coefficient so far below the next probe is zero


class Problem:
    def __init__(
        self,
        op: Any,
        f: Any,
        t_span: Any,
        y0: Any,
        derivatives: Any,
        jac: Any,
        breakpoints: Iterable[float],
        tol: float,
    ) -> None:
        self.tol, self.domain = checked_tolerance(tol), checked_span(t_span)
        self.span = self.domain[1] - self.domain[0]
        self.is_scalar = checks.is_number(y0)
        values = _numbers("y0", y0)
        if not 0 < values.size <= MAX_COMPONENTS:
            raise ValueError(f"y0 must hold from 1 to {MAX_COMPONENTS:,} values, got {values.size}")
        self.equation = Equation(_operators(op, values.size))
        for function in self.equation.functions:
            check(function, "a coefficient", INITIAL_COEFFICIENT)
        self.start = _levels(self.equation, values, derivatives)
        self.f = _forcing(f, jac, values.size, self.is_scalar)
        marked = checked_breakpoints(breakpoints, self.domain)
        if isinstance(self.f, RightSide):
            # A first call with one point shows a wrong f, and how it wants a lone component.
            self.f(np.array([self.domain[0] + 1e-9 * self.span]), values[:, None])
        self.scan = Scan(self.equation, self.f, values, self.domain, marked, self.tol)
        self._require_leading_term()

    def margin(self, time: float, is_cusp: bool) -> float:
        """Nearer than this after a rough point, ``tol`` does not hold."""
        if is_cusp:
            return _WIDEST_MARGIN * self.span
        return max(_MARGIN * self.span, min(_FLOAT_MARGIN * abs(time), _WIDEST_MARGIN * self.span))

    def power(self, is_kink: bool) -> float:
        """Of the map at a tip, where ``y`` is a series in ``t`` and in ``t`` to its orders.

        With one order below 1, the map makes that order's powers whole. With several it makes
        them high.
        """
        equation = self.equation
        if not equation.kernels:
            return 1.0
        orders = set(equation.highest[equation.highest < 1].tolist())
        if is_kink or not orders:
            return _USUAL_POWER
        lowest = min(orders)
        mixed = len(equation.kernels) > 1
        whole = _LEAST_POWER if mixed else math.ceil(_LEAST_POWER * lowest)
        return min(max(min(whole, int(_STEEPEST_POWER * lowest)), 1) / lowest, _STEEPEST_POWER)

    def _require_leading_term(self) -> None:
        equation, stops = self.equation, self.scan.stops
        t = np.linspace(
            stops[0].after, stops[-1].before, _LEADING_PROBES * bool(equation.functions)
        )
        leading = (equation.coefficients(t) * equation.leading[..., None]).sum(axis=1)
        vanishes = leading == 0
        if equation.functions:
            sizes = abs(leading)
            vanishes[:, 1:] |= (leading[:, 1:] * leading[:, :-1].conj()).real < 0
            vanishes[:, 1:] &= np.diff(np.searchsorted([stop.time for stop in stops], t)) == 0
            vanishes[:, :-1] |= sizes[:, :-1] <= _VANISHING * sizes[:, 1:]
        if vanishes.any():
            where = f" near t = {t[vanishes.any(axis=0).argmax()]:.6g}" if t.size else ""
            raise ValueError(
                f"the coefficient of the highest derivative vanishes{where}, where the initial "
                "values no longer determine y; choose a t_span on which it keeps its sign"
            )


def checked_span(t_span: Any) -> tuple[float, float]:
    times = checks.reals("t_span", t_span)
    if times.size != 2:
        raise ValueError(
            f"t_span must be a pair (start, end), got {t_span!r:.80}; call the result at the "
            "times that you want"
        )
    start, end = times.tolist()
    if not start < end:
        raise ValueError(f"t_span must be (start, end) with start < end, got {t_span!r}")
    if not 1e-30 <= end - start <= 1e30 or end - start < 1e-9 * abs(end):
        raise ValueError(
            f"t_span must be between 1e-30 and 1e30 long, and at least 1e-9 of its end, got "
            f"{t_span!r}; change the unit or the origin of t"
        )
    return start, end


def _numbers(name: str, given: Any) -> Values:
    if checks.is_number(given):
        return np.array([checks.number(name, given)])
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(f"{name} must be a number or a list of numbers, got {given!r:.80}")
    return np.array([checks.number(f"{name}[{i}]", value) for i, value in enumerate(given)])


def _operators(op: Any, size: int) -> list[Operator]:
    if not isinstance(op, list | tuple | np.ndarray):
        op = [op] * size
    if len(op) != size:
        raise ValueError(
            f"op must be one operator or one for each of the {size} value(s) in y0, got {len(op)}"
        )
    if any(map(checks.is_number, op)):
        raise TypeError(f"op must be an operator, such as Caputo(0.5), got {op[0]!r:.80}")
    return [as_operator(each) for each in op]


def _levels(equation: Equation, y0: Values, derivatives: Any) -> Values:
    """The initial values, as ``Track`` takes them."""
    if checks.is_number(derivatives):
        derivatives = [derivatives]
    if isinstance(derivatives, str) or not isinstance(derivatives, Iterable):
        raise TypeError(f"derivatives must be a list of y', y'', ..., got {derivatives!r:.80}")
    given, counts = list(derivatives), equation.counts
    if len(given) >= counts.max():
        by_component = "; for a system each is a list with a value for each component"
        raise ValueError(
            f"too many initial values: an equation of order {equation.highest.max():g} takes y0 "
            f"and {counts.max() - 1} of its derivatives, but derivatives holds {len(given)}"
            + by_component
            * (y0.size > 1 and counts.max() > 1)
        )
    start = np.zeros((y0.size, equation.deepest + 1), complex)
    start[equation.components, counts] = y0
    for order, entry in enumerate(given, 1):
        name, takes = f"derivatives[{order - 1}]", counts > order
        values = _numbers(name, entry)
        if checks.is_number(entry):
            values = values * takes
        if values.size != y0.size:
            raise ValueError(
                f"{name} must be a number or hold {y0.size} value(s), as y0 does, got {values.size}"
            )
        if (extra := np.flatnonzero((values != 0) & ~takes)).size:
            raise ValueError(
                f"too many initial values: component {extra[0]} has order "
                f"{equation.highest[extra[0]]:g}, so {name}[{extra[0]}] is not free; give 0 there"
            )
        start[takes, counts[takes] - order] = values[takes]
    return start if start.imag.any() or equation.scales.dtype.kind == "c" else start.real.copy()


def _forcing(f: Any, jac: Any, size: int, is_scalar: bool) -> Forcing:
    if is_function(f) and not isinstance(f, Samples | Solution):
        return RightSide(f, jac, size, is_scalar)
    if jac is not None:
        raise ValueError("jac is the derivative of f in y, but this f has no y; leave jac out")
    parts = list(f) if isinstance(f, list | tuple) or getattr(f, "ndim", 0) == 1 else [f] * size
    if len(parts) != size:
        raise ValueError(
            f"f must hold one entry for each of {size} value(s) in y0, got {len(parts)}"
        )
    if not all(checks.is_number(part) or isinstance(part, Samples | Solution) for part in parts):
        raise TypeError(
            "f must be a function of t and y, a number, Samples, or a list of numbers and "
            f"Samples with one for each component, got {f!r:.80}"
        )
    return Data([part if callable(part) else checks.number("f", part) for part in parts])
