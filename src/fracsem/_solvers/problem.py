"""A boundary value problem with its arguments checked and its data resolved."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._discrete.data import Data, resolve
from .._discrete.form import SIDES, Form
from .._discrete.panels import Accuracy
from .._model import checks
from .._types import Array
from .features import Features
from .plan import Plan

MAX_BREAKPOINTS = 1000


@dataclass(frozen=True, eq=False)
class Problem:
    form: Form
    load: Data
    ends: Array  # (2, 1)
    breakpoints: Array

    @classmethod
    def of(cls, form: Form, f: Any, bc: Any, breakpoints: Iterable[float], tol: float) -> Problem:
        ends = [checks.number("each value of bc", value) for value in checks.pair("bc", bc)]
        for side, value in zip(SIDES, ends, strict=True):
            if value:
                form.check_end_value(side)
        inside = checked_breakpoints(breakpoints, form.domain)
        load = resolve(f, "f", form.domain, inside, Accuracy(tol, form.reach))
        return cls(form, load, np.array(ends)[:, None], inside)

    def first_plan(self, tol: float) -> Plan:
        form, load = self.form, self.load
        plan = operator_plan(form, [load], self.breakpoints, tol)

        def response(wavenumbers: Array) -> Array:
            return np.asarray(np.minimum(1, (wavenumbers * form.reach) ** -form.order) / load.mean)

        return plan.resolving(load, response, tol) if load.mean else plan


def operator_plan(
    form: Form,
    data: Sequence[Data],
    breakpoints: Array,
    tol: float,
    widest: float = np.inf,
    **expected: Any,
) -> Plan:
    """A first plan that is graded for the operator and the data, and resolves the coefficients.

    Coefficients are sampled element by element, so a narrow feature would otherwise go unseen.
    """
    functions = {id(f): f for part in form.parts for f in part.functions}.values()
    accuracy = Accuracy(tol, form.reach)
    coefficients = [
        resolve(f, "a coefficient", form.domain, breakpoints, accuracy) for f in functions
    ]
    for coefficient in coefficients:
        check_bounded(coefficient, form)
    plan = Plan.start(Features.of(form, [*data, *coefficients], **expected), tol, widest)
    for c in coefficients:
        if c.mean:
            plan = plan.resolving(
                c, lambda k, c=c: np.minimum(1, 1 / (k * form.reach)) / c.mean, tol
            )  # type: ignore[misc]
    return plan


def check_bounded(coefficient: Data, form: Form) -> None:
    """Quadrature would miss the mass of a coefficient's pole alike on every mesh."""
    for item in coefficient.rough:
        if item.exponent < -1e-3 and item.point not in form.domain:
            raise ValueError(
                f"a coefficient is unbounded at {item.point!r}; coefficients must be bounded "
                "inside the domain, so multiply the equation by a factor that vanishes there"
            )


def checked_breakpoints(breakpoints: Iterable[float], domain: tuple[float, float]) -> Array:
    points = np.unique(checks.reals("breakpoints", breakpoints))
    outside = points[(points < domain[0]) | (points > domain[1])]
    if outside.size:
        raise ValueError(f"breakpoints must lie in the domain {domain}, got {outside[0]}")
    if points.size > MAX_BREAKPOINTS:
        raise ValueError(
            f"breakpoints may hold at most {MAX_BREAKPOINTS:,} points, got {points.size:,}; "
            "give tabulated data as Samples"
        )
    return points


def suitable_tests(form: Form) -> tuple[str, ...]:
    """The test spaces to try, in order."""
    if len(form.sides) > 1:
        return ("continuous",)
    plain = sum(part.kernel is not None for part in form.parts) == 1 and form.constant
    return ("local",) if plain else ("local", "continuous")
