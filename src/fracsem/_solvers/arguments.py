"""Arguments that every kind of problem takes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._discrete.form import Form
from .._model import checks
from .._results.solution import Solution
from .._sampling.panels import Accuracy
from .._sampling.resolution import resolve
from .._sampling.resolved import Resolved
from .._types import Reals

MAX_BREAKPOINTS = 1000
_LOOSEST = 1e-3  # two very coarse solutions can agree by chance


def checked_tolerance(tol: float) -> float:
    if not 0 < checks.real("tol", tol) < 1:
        raise ValueError(f"tol must satisfy 0 < tol < 1, such as 1e-8, got {tol!r}")
    return min(float(tol), _LOOSEST)


def resolve_coefficients(form: Form, breakpoints: Reals, tol: float) -> dict[int, Resolved]:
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


def resolve_in_space(
    given: Any, name: str, domain: tuple[float, float], breakpoints: Reals, accuracy: Accuracy
) -> Resolved:
    """As ``resolve``; a solution on the same domain is a piecewise polynomial already."""
    if isinstance(given, Solution) and given.domain == domain:
        function = given._function
        sizes = abs(function.coefficients[:, :4]).max(axis=1)
        return Resolved(function, float(np.average(sizes, weights=function.widths)))
    return resolve(given, name, domain, breakpoints, accuracy)


def checked_breakpoints(breakpoints: Iterable[float], domain: tuple[float, float]) -> Reals:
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
