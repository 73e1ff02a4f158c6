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
from .._errors import ToleranceError
from .._model import checks
from .._types import Array
from .features import Features
from .plan import Plan
from .solution import Solution
from .unseen import resolving, resolving_coefficients, smoothing

MAX_BREAKPOINTS = 1000
_THINNEST_LAYER = 1e-45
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
            yield resolving(plan, self.load, response, tol) if self.load.mean else plan


def resolve_in_space(
    given: Any, name: str, domain: tuple[float, float], breakpoints: Array, accuracy: Accuracy
) -> Data:
    """As ``resolve``; a solution on the same domain is a piecewise polynomial already."""
    if isinstance(given, Solution) and given.domain == domain:
        function = given._function
        sizes = abs(function.coefficients[:, :4]).max(axis=1)
        return Data(function, float(np.average(sizes, weights=function.widths)))
    return resolve(given, name, domain, breakpoints, accuracy)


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
    features = Features.of(form, data, resolve_coefficients(form, breakpoints, tol), **expected)
    if features.layer < _THINNEST_LAYER * form.length and features.sizes[[0, -1]].max() > tol:
        raise ToleranceError(
            "the lower terms of op so outweigh the leading ones that the solution depends on a "
            f"layer thinner than {_THINNEST_LAYER:g} domain lengths, which cannot be resolved; "
            "adding a tiny diffusion, such as 1e-20 * Derivative(2), thickens it"
        )
    for test in dict.fromkeys(preferred + features.suitable_tests(tol)):
        plan = Plan.start(replace(features, test=test), tol / _CAUTION, widest)
        yield resolving_coefficients(plan, tol)


def resolve_coefficients(form: Form, breakpoints: Array, tol: float) -> dict[int, Data]:
    """By the identity of each function. A pole is refused: every mesh would miss its mass."""
    functions = {id(f): f for part in form.parts for f in part.functions}
    accuracy, resolved = Accuracy(tol, form.reach), {}
    for key, function in functions.items():
        resolved[key] = resolve(function, "a coefficient", form.domain, breakpoints, accuracy)
        for item in resolved[key].rough:
            if item.exponent < -1e-3 and item.point not in form.domain:
                raise ValueError(
                    f"a coefficient is unbounded at {item.point!r}; coefficients must be bounded "
                    "inside the domain, so multiply the equation by a factor that vanishes there"
                )
    return resolved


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
