"""Holds ``solve`` to its promise on seeded problems: ``python -m validation.sweep``."""

from __future__ import annotations

import argparse
import hashlib
import math
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

import fracsem as fs

from .problems import KINDS, Problem, kind_of, problem_at

ROUNDING_LEVEL = 1e-13
ESTIMATE_SLACK = 3
TIGHT = 1e-10  # refusals are counted apart below this tolerance


@dataclass(frozen=True)
class Outcome:
    """After a refusal, ``error`` and ``estimate`` are those of the best solution, if any."""

    problem: Problem
    status: Literal["met", "miss", "refusal", "crash"]
    seconds: float
    error: float = math.nan
    estimate: float = math.nan
    message: str = ""

    def __str__(self) -> str:
        problem = self.problem
        return (
            f"{self.status} #{problem.index} {problem.kind}: tol {problem.tol:.0e}, "
            f"error {self.error:.1e}, estimate {self.estimate:.1e}, {self.seconds:.2f} s"
            f" | {problem.label}" + (f" | {self.message}" if self.message else "")
        )


def run(problem: Problem, cache: Path | None = None) -> Outcome:
    """Solves one problem and judges the answer. Exact values are kept in ``cache`` if given."""
    exact = exact_values(problem, cache)
    start = time.perf_counter()
    try:
        u, refusal = _attempt(problem)
        seconds = time.perf_counter() - start
        if u is None:
            return Outcome(problem, "refusal", seconds, message=refusal)
        error, estimate = relative_error(u(problem.points), exact), float(u.error_estimate)
    except Exception as crash:  # one broken problem must not hide the rest
        return Outcome(problem, "crash", time.perf_counter() - start, message=_one_line(crash))
    if refusal:
        return Outcome(problem, "refusal", seconds, error, estimate, refusal)
    status = "met" if keeps_promise(error, estimate, problem.tol) else "miss"
    return Outcome(problem, status, seconds, error, estimate)


def keeps_promise(error: float, estimate: float, tol: float) -> bool:
    return error <= tol and (error <= ESTIMATE_SLACK * estimate or error <= ROUNDING_LEVEL)


def relative_error(computed: NDArray, exact: NDArray) -> float:
    """``max|computed - exact| / max|exact|``, or the absolute error where ``exact`` is nil."""
    return float(np.abs(computed - exact).max() / (np.abs(exact).max() or 1.0))


def exact_values(problem: Problem, cache: Path | None) -> NDArray:
    if cache is None:
        return problem.exact()
    key = hashlib.sha256(problem.label.encode() + problem.points.tobytes()).hexdigest()
    path = cache / f"{key[:32]}.npy"
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        np.save(path, problem.exact())
    return np.load(path)


def summary(outcomes: Sequence[Outcome]) -> str:
    """A table by kind, and the spread of estimate over true error."""
    header = (
        f"{'kind':<22} {'count':>5} {'misses':>6} {'crashes':>7} "
        f"{f'refused >={TIGHT:g}':>15} {'below':>5} {'median ms':>9} {'max ms':>7}"
    )
    groups = {kind: [o for o in outcomes if o.problem.kind == kind] for kind in KINDS}
    groups["all"] = list(outcomes)
    lines = [header, *(_row(kind, group) for kind, group in groups.items() if group)]
    ratios = [
        o.estimate / o.error
        for o in outcomes
        if o.status in ("met", "miss") and o.error > ROUNDING_LEVEL
    ]
    if ratios:
        levels = (0, 1, 5, 25, 50, 75, 95, 100)
        figures = zip(levels, np.percentile(ratios, levels), strict=True)
        lines.append(f"\nestimate / true error, for the {len(ratios)} errors above rounding level")
        lines.append("  ".join(f"{level}%: {ratio:.3g}" for level, ratio in figures))
    return "\n".join(lines)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m validation.sweep", description=__doc__)
    parser.add_argument("--count", type=int, default=1400, help="length of the sweep")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--kind", action="append", choices=KINDS, metavar="K", help="only these")
    parser.add_argument("--index", action="append", type=int, metavar="I", help="only these")
    parser.add_argument("--cache", type=Path, metavar="DIR", help="keep exact values here")
    parser.add_argument("--slow", type=float, default=2.0, help="show solves over so many seconds")
    options = parser.parse_args(arguments)
    indices = [
        i for i in options.index or range(options.count) if kind_of(i) in (options.kind or KINDS)
    ]
    if not indices:
        parser.error("no problem matches these options")

    outcomes = []
    for index in indices:
        outcome = run(problem_at(index, options.seed), options.cache)
        outcomes.append(outcome)
        if outcome.status != "met" or options.index:
            print(outcome, flush=True)
        elif outcome.seconds > options.slow:
            print("slow but", outcome, flush=True)
    print(summary(outcomes))
    return int(any(outcome.status in ("miss", "crash") for outcome in outcomes))


def _attempt(problem: Problem) -> tuple[fs.Solution | None, str]:
    """The best solution reached, and the reason if the solver refused."""
    setting = {"domain": problem.domain, "bc": problem.bc, "breakpoints": problem.breakpoints}
    try:
        return fs.solve(problem.op, problem.f, tol=problem.tol, **setting), ""
    except fs.ToleranceError as refusal:
        return refusal.solution, _one_line(refusal)
    except fs.SingularProblemError as refusal:
        return None, _one_line(refusal)


def _one_line(error: Exception) -> str:
    return " ".join([f"{type(error).__name__}:", *str(error).split()])


def _row(name: str, group: Sequence[Outcome]) -> str:
    statuses = [outcome.status for outcome in group]
    refused = [outcome.problem.tol for outcome in group if outcome.status == "refusal"]
    tight = sum(tol < TIGHT for tol in refused)
    milliseconds = [1e3 * outcome.seconds for outcome in group]
    return (
        f"{name:<22} {len(group):>5} {statuses.count('miss'):>6} {statuses.count('crash'):>7} "
        f"{len(refused) - tight:>15} {tight:>5} "
        f"{np.median(milliseconds):>9.0f} {max(milliseconds):>7.0f}"
    )


if __name__ == "__main__":
    sys.exit(main())
