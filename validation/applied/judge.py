"""The promise of ``apply``, as the manual states it."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import fracsem as fs

from ..cache import cached
from ..outcome import ESTIMATE_SLACK, ROUNDING_LEVEL, Outcome, Verdict, judged, one_line
from ..problems.problem import comparison_points, window
from .families import Case

NEAR = 0.01  # of the domain
_EXACT = 1e-11  # is asked of samples, whatever tol is


@dataclass(frozen=True, eq=False)
class Problem:
    case: Case
    index: int
    kind: str
    tol: float
    label: str
    points: NDArray

    @classmethod
    def of(cls, case: Case, index: int, kind: str, tol: float, rng: np.random.Generator) -> Problem:
        label = f"{case.op} of {case.label} on {case.domain}"
        tol = _EXACT if isinstance(case.u, fs.Samples) else tol
        return cls(case, index, kind, tol, label, comparison_points(case, rng))

    def exact(self) -> NDArray:
        return np.array([complex(self.case.image(x)) for x in self.points.tolist()])

    def growth(self) -> NDArray:
        """By which the error may exceed ``tol`` beside a singular point."""
        case, (left, right) = self.case, window(self.case)
        rough = np.array([*case.singular, *(end for end in case.domain if np.isfinite(end))])
        nearest = np.abs(self.points[:, None] - rough).min(axis=1, initial=np.inf)
        return np.maximum(1, NEAR * (right - left) / nearest) ** (max(case.order, 0) + 1)


def run(problem: Problem, cache: Path | None = None) -> Outcome:
    exact, growth = cached(problem.exact, problem.label, problem.points, cache), problem.growth()

    def judge(result: fs.Solution) -> Verdict:
        # The size is a largest value, which the few exact points would miss.
        left, right = window(problem.case)
        size = max(np.abs(exact[growth == 1]).max(), _size(result, problem.case))
        if size < 1e-13 * (natural := _natural_size(problem.case, right - left)):
            size = natural
        scales = np.maximum(np.abs(exact), size) * growth
        error = float((np.abs(result(problem.points) - exact) / scales).max())
        estimate, faults = result.error_estimate, []
        if not error <= problem.tol:
            faults.append("tol: the error is larger")
        if not error <= max(ESTIMATE_SLACK * estimate, ROUNDING_LEVEL):
            faults.append("estimate: the error is larger")
        return Verdict(faults, error, estimate)

    return judged(problem, _attempt, judge)


def _size(result: fs.Solution, case: Case) -> float:
    left, right = window(case)
    x = np.linspace(left, right, 1001)
    rough = np.array([left, right, *case.singular])
    is_clear = np.abs(x[:, None] - rough).min(axis=1) >= NEAR * (right - left)
    return float(np.abs(result(x[is_clear])).max())


def _natural_size(case: Case, length: float) -> float:
    return float(np.abs(case.u(np.linspace(*window(case), 101)[1:-1])).max() / length**case.order)


def _attempt(problem: Problem) -> tuple[fs.Solution | None, str]:
    case = problem.case
    try:
        with warnings.catch_warnings():  # the truth is for the chosen curve, however rough
            warnings.filterwarnings("ignore", "interpolation=.* is too rough", fs.AccuracyWarning)
            return fs.apply(case.op, case.u, domain=case.domain, tol=problem.tol), ""
    except fs.ToleranceError as refusal:
        return refusal.solution, one_line(refusal)
