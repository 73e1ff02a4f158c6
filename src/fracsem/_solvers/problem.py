"""A boundary value problem with its arguments checked and its data resolved."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._discrete.data import Data, resolve
from .._discrete.form import SIDES, Form
from .._discrete.panels import Accuracy
from .._model import checks
from .._types import Array
from .features import Features
from .plan import Plan
from .solution import Solution

MAX_BREAKPOINTS = 1000
_CAUTION = 10  # a first plan this much finer than expected usually spares a second round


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
        load = resolve_in_space(f, "f", form.domain, inside, Accuracy(tol, form.reach))
        return cls(form, load, np.array(ends)[:, None], inside)

    def first_plans(self, tol: float) -> Iterator[Plan]:
        response = partial(smoothing, self.form.reach, self.form.order, self.load.mean)
        for plan in first_plans(self.form, [self.load], self.breakpoints, tol):
            yield plan.resolving(self.load, response, tol) if self.load.mean else plan


def resolve_in_space(
    given: Any, name: str, domain: tuple[float, float], breakpoints: Array, accuracy: Accuracy
) -> Data:
    """As ``resolve``; a solution on the same domain is a piecewise polynomial already."""
    if isinstance(given, Solution) and given.domain == domain:
        function = given._function
        sizes = abs(function.coefficients[:, :4]).max(axis=1)
        return Data(function, float(np.average(sizes, weights=function.widths)))
    return resolve(given, name, domain, breakpoints, accuracy)


def smoothing(reach: float, order: float, size: float, wavenumbers: Array) -> Array:
    """The relative effect on ``u`` of a wave in data of the given size."""
    return np.asarray(np.minimum(1, (wavenumbers * reach) ** -order) / size)


def first_plans(
    form: Form,
    data: Sequence[Data],
    breakpoints: Array,
    tol: float,
    widest: float = np.inf,
    preferred: tuple[str, ...] = (),
    **expected: Any,
) -> Iterator[Plan]:
    """For each suitable test space, a plan that is graded and resolves the coefficients.

    Coefficients are sampled element by element, so a narrow feature would otherwise go unseen.
    """
    functions = {id(f): f for part in form.parts for f in part.functions}.values()
    accuracy = Accuracy(tol, form.reach)
    coefficients = [
        resolve(f, "a coefficient", form.domain, breakpoints, accuracy) for f in functions
    ]
    for coefficient in coefficients:
        check_bounded(coefficient, form)
    features = Features.of(form, [*data, *coefficients], **expected)
    for test in dict.fromkeys(preferred + features.suitable_tests(tol)):
        plan = Plan.start(replace(features, test=test), tol / _CAUTION, widest)
        for c in coefficients:
            if c.mean:
                plan = plan.resolving(c, partial(smoothing, form.reach, 1, c.mean), tol)
        yield plan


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
