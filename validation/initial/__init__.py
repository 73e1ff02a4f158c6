"""Seeded initial value problems with known solutions, and the judge of ``solve_ivp``."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

import fracsem as fs

from ..outcome import ESTIMATE_SLACK, ROUNDING_LEVEL, Outcome, Verdict, judged, one_line
from ..problems.draw import Draw
from . import autonomous, linear, manufactured, symmetric
from .problem import Problem

FAMILIES = {
    "relaxation": linear.relaxation,
    "stiff": linear.stiff,
    "sums": linear.sums,
    "switched": linear.switched,
    "samples": linear.samples,
    "pulse": linear.pulse,
    "coupled": linear.coupled,
    "nonlinear": manufactured.nonlinear,
    "terms": manufactured.terms,
    "tempered": manufactured.tempered,
    "jumps": manufactured.jumps,
    "complex": manufactured.complex_valued,
    "systems": manufactured.systems,
    "series": autonomous.series,
    "ordinary": autonomous.ordinary,
    "thresholds": autonomous.thresholds,
    "symmetric": symmetric.symmetric,
    "unstable": symmetric.unstable,
}
KINDS = tuple(FAMILIES)


def problem_at(index: int, seed: int = 0, kind: str = "") -> Problem:
    """A ``kind`` names the same problem however many families there are."""
    draw, kind = Draw(np.random.default_rng([seed, index])), kind or KINDS[index % len(KINDS)]
    tol = draw.choice(1e-4, 1e-6, 1e-8, 1e-8, 1e-10, 1e-11)
    problem = replace(FAMILIES[kind](draw), index=index, kind=kind, tol=tol)
    return problem.point_by_point() if draw.chance(0.2) else problem


def run(problem: Problem, cache: Path | None = None) -> Outcome:
    """The exact values are quick, so ``cache`` is not used."""
    return judged(problem, _attempt, lambda answer: judge(problem, answer))


def judge(problem: Problem, answer: fs.Solution | tuple[fs.Solution, ...]) -> Verdict:
    """Reports the component with the largest error. One that is zero takes the largest size."""
    solutions = answer if isinstance(answer, tuple) else (answer,)
    t = problem.times[problem.times <= solutions[0].domain[1]]
    exact = np.atleast_2d(problem.exact(t))
    sizes = abs(exact).max(axis=1)
    errors = abs(np.array([y(t) for y in solutions]) - exact).max(axis=1)
    errors = errors / np.where(sizes, sizes, sizes.max())
    estimates = np.array([y.error_estimate for y in solutions])
    faults = {
        "tol: the error is above it": not errors.max() <= problem.tol,
        "tol: the estimate is above it": not estimates.max() <= problem.tol,
        "estimate: too low": (
            errors > np.maximum(ESTIMATE_SLACK * estimates, ROUNDING_LEVEL)
        ).any(),
        "domain: it is not t_span": solutions[0].domain != problem.span,
    }
    worst = errors.argmax()
    return Verdict(
        [fault for fault, found in faults.items() if found], errors[worst], estimates[worst]
    )


def _attempt(problem: Problem) -> tuple[object, str]:
    try:
        return problem.solve(), ""
    except fs.ToleranceError as refusal:
        return refusal.solution, one_line(refusal)
