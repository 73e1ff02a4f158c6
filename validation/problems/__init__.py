"""Seeded problems with exact solutions.

In a label, ``t`` runs from 0 to 1 across the domain, starting at the derivative's base point.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from . import manufactured, one_sided
from .draw import Draw
from .problem import Problem, Statement, comparison_points

__all__ = ["KINDS", "Problem", "kind_of", "problem_at", "problems"]

_FAMILIES = {family.__name__: family for family in one_sided.FAMILIES + manufactured.FAMILIES}
KINDS = tuple(_FAMILIES)


def problems(count: int, seed: int = 0) -> Iterator[Problem]:
    """The first ``count`` problems of a sweep, which takes the kinds in turn."""
    return (problem_at(index, seed) for index in range(count))


def problem_at(index: int, seed: int = 0) -> Problem:
    rng = np.random.default_rng([seed, index])
    kind, draw = kind_of(index), Draw(rng)
    tol = float(f"1e-{draw.integer(2, 11)}")
    statement = _FAMILIES[kind](draw)
    fields = vars(statement) | {"label": _describe(statement)}
    points = comparison_points(statement, rng)
    return Problem(**fields, index=index, kind=kind, tol=tol, points=points)


def kind_of(index: int) -> str:
    return KINDS[index % len(KINDS)]


def _describe(statement: Statement) -> str:
    parts = [f"{statement.op} = {statement.label}"]
    if statement.domain != (0, 1):
        parts.append("on ({:g}, {:g})".format(*statement.domain))
    if any(statement.bc):
        parts.append("bc ({:g}, {:g})".format(*statement.bc))
    if statement.breakpoints:
        parts.append(f"breakpoints {statement.breakpoints}")
    return ", ".join(parts)
