"""Arguments that every kind of problem takes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._model import checks
from .._results.solution import Solution
from .._sampling.panels import Accuracy
from .._sampling.resolution import resolve
from .._sampling.resolved import Resolved
from .._types import Array

MAX_BREAKPOINTS = 1000


def resolve_in_space(
    given: Any, name: str, domain: tuple[float, float], breakpoints: Array, accuracy: Accuracy
) -> Resolved:
    """As ``resolve``; a solution on the same domain is a piecewise polynomial already."""
    if isinstance(given, Solution) and given.domain == domain:
        function = given._function
        sizes = abs(function.coefficients[:, :4]).max(axis=1)
        return Resolved(function, float(np.average(sizes, weights=function.widths)))
    return resolve(given, name, domain, breakpoints, accuracy)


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
