"""Seeded problems with narrow features and records inside functions, for every solver."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import fracsem as fs

from ..outcome import ESTIMATE_SLACK, ROUNDING_LEVEL, Outcome, Verdict, judged, one_line
from ..problems.draw import Draw
from .families import FAMILIES, Statement

KINDS = tuple(family.__name__ for family in FAMILIES)


class Problem(NamedTuple):
    index: int
    kind: str
    tol: float
    label: str
    statement: Statement


def problem_at(index: int, seed: int = 0) -> Problem:
    draw, family = Draw(np.random.default_rng([seed, index])), FAMILIES[index % len(FAMILIES)]
    tol, statement = draw.choice(1e-3, 1e-4, 1e-6, 1e-6, 1e-8), family(draw)
    # No tolerance is asked for that the rounding of the feature's own place would break.
    while tol < 10 * statement.slack:
        tol = float(f"{10 * tol:.0e}")
    return Problem(index, family.__name__, tol, statement.label, statement)


def run(problem: Problem, cache: Path | None = None) -> Outcome:
    """Solve and judge one problem. The exact values are quick, so ``cache`` is not used."""
    return judged(problem, _attempt, lambda answer: _judge(problem, *answer))


def _attempt(problem: Problem) -> tuple[object, str]:
    try:
        return problem.statement.solve(problem.tol), ""
    except (fs.ToleranceError, fs.SingularProblemError) as refusal:
        return None, one_line(refusal)


def _judge(problem: Problem, values: NDArray, estimate: float) -> Verdict:
    own = problem.statement
    error = float(abs(values - own.exact).max() / max(abs(own.exact).max(), own.size))
    limits = {"tol": problem.tol, "estimate": max(ESTIMATE_SLACK * estimate, ROUNDING_LEVEL)}
    faults = [f"{name}: exceeded" for name, most in limits.items() if not error <= most + own.slack]
    return Verdict(faults, error, estimate)
