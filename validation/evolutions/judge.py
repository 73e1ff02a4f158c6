"""Holds an answer of ``evolve`` to its promise at each time."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

import fracsem as fs

from ..outcome import ESTIMATE_SLACK, Outcome, Verdict, judged, one_line
from .problem import Problem, Truth

ROUNDING_LEVEL = 1e-12
_TRUTH_SLACK = 3  # the gap between two resolutions may understate the error of either


def run(problem: Problem, cache: Path | None = None) -> Outcome:
    """Solves one problem and judges the answer. The truth is kept in ``cache`` if given."""
    problem, truth = problem.with_truth(cache)
    return judged(problem, _attempt, lambda answer: judge(problem, truth, answer))


def judge(problem: Problem, truth: Truth, profiles: Sequence[fs.Solution]) -> Verdict:
    """The verdict's error and estimate are those of the profile with the largest error."""
    if len(profiles) != len(problem.times):
        return Verdict([f"count: {len(profiles)} profiles for {len(problem.times)} times"])
    gaps = abs(np.array([profile(problem.points) for profile in profiles]) - truth.values)
    if not np.isfinite(gaps).all():
        return Verdict(["finite: a profile is not finite"])
    with np.errstate(over="ignore"):  # where u is still nil, any error is infinite
        errors = gaps.max(axis=1) / truth.scales
    estimates = np.array([profile.error_estimate for profile in profiles])
    limits = {
        "tol": np.full(errors.size, problem.tol),
        "estimate": np.maximum(ESTIMATE_SLACK * estimates, ROUNDING_LEVEL),
    }
    faults = []
    for name, limit in limits.items():
        excess = errors / (limit + _TRUTH_SLACK * truth.errors)
        if not excess[i := excess.argmax()] <= 1:
            place = f"t = {problem.times[i]:g}, x = {problem.points[gaps[i].argmax()]:.10g}"
            faults.append(f"{name}: error {errors[i]:.1e} against {limit[i]:.1e} at {place}")
    return Verdict(faults, float(errors.max()), float(estimates[errors.argmax()]))


def _attempt(problem: Problem) -> tuple[fs.Evolution | None, str]:
    """The best answer reached, and the reason if the solver refused."""
    try:
        return fs.evolve(**problem.arguments()), ""
    except fs.ToleranceError as refusal:
        best = refusal.solution
        return best if isinstance(best, fs.Evolution) else None, one_line(refusal)
