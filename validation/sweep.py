"""Holds a solver to its promise on seeded problems: ``python -m validation.sweep [solver]``."""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import fracsem as fs

from . import applied, evolutions, initial, narrow, spectra
from .cache import cached
from .nonlinear import in_time, steady
from .outcome import ESTIMATE_SLACK, ROUNDING_LEVEL, Entry, Outcome, one_line
from .problems import END_KINDS, INTEGRAL_KINDS, KINDS, Problem, problem_at
from .problems.problem import error_scales

TIGHT = 1e-10  # refusals are counted apart below this tolerance


@dataclass(frozen=True)
class Sweep:
    """A solver's part in the runner; a new solver adds one to ``SWEEPS``.

    ``problem_at(index, seed)`` takes ``kinds`` in turn, ``run(problem, cache)`` solves and judges,
    and ``count`` is the length of a full sweep.
    """

    kinds: tuple[str, ...]
    problem_at: Callable[[int, int], Entry]
    run: Callable[[Any, Path | None], Outcome]
    count: int


def run(problem: Problem, cache: Path | None = None) -> Outcome:
    """Solves one problem and judges the answer. Exact values are kept in ``cache`` if given."""
    exact = exact_values(problem, cache)
    start = time.process_time()
    try:
        u, refusal = _attempt(problem)
        seconds = time.process_time() - start
        if u is None:
            return Outcome(problem, "refusal", seconds, message=refusal)
        error = relative_error(u(problem.points), exact, error_scales(problem, exact))
        estimate = float(u.error_estimate)
    except Exception as crash:  # one broken problem must not hide the rest
        return Outcome(problem, "crash", time.process_time() - start, message=one_line(crash))
    if refusal:
        return Outcome(problem, "refusal", seconds, error, estimate, refusal)
    status = "met" if keeps_promise(error - problem.slack, estimate, problem.tol) else "miss"
    return Outcome(problem, status, seconds, error, estimate)


def keeps_promise(error: float, estimate: float, tol: float) -> bool:
    return error <= tol and (error <= ESTIMATE_SLACK * estimate or error <= ROUNDING_LEVEL)


def relative_error(computed: NDArray, exact: NDArray, scales: NDArray | None = None) -> float:
    """``max|computed - exact| / scales``, by default over ``max|exact|``, or 1 if that is nil."""
    scale = (np.abs(exact).max() or 1.0) if scales is None else scales
    return float(np.max(np.abs(computed - exact) / scale))


def exact_values(problem: Problem, cache: Path | None) -> NDArray:
    return cached(problem.exact, problem.label, problem.points, cache)


SWEEPS = {
    "solve": Sweep(KINDS, problem_at, run, count=1400),
    "solve-ends": Sweep(END_KINDS, partial(problem_at, kinds=END_KINDS), run, 12 * len(END_KINDS)),
    "solve-integrals": Sweep(INTEGRAL_KINDS, partial(problem_at, kinds=INTEGRAL_KINDS), run, 60),
    "apply": Sweep(applied.KINDS, applied.problem_at, applied.run, count=40 * len(applied.KINDS)),
    "eigs": Sweep(spectra.KINDS, spectra.problem_at, spectra.run, count=32 * len(spectra.KINDS)),
    "eigs-ends": Sweep(
        spectra.END_KINDS,
        partial(spectra.problem_at, kinds=spectra.END_KINDS),
        spectra.run,
        count=12 * len(spectra.END_KINDS),
    ),
    "nonlinear-solve": Sweep(steady.KINDS, steady.problem_at, run, 24 * len(steady.KINDS)),
    "nonlinear-evolve": Sweep(
        in_time.KINDS, in_time.problem_at, evolutions.run, 12 * len(in_time.KINDS)
    ),
    "evolve": Sweep(
        evolutions.KINDS, evolutions.problem_at, evolutions.run, count=24 * len(evolutions.KINDS)
    ),
    "evolve-ends": Sweep(
        evolutions.END_KINDS,
        partial(evolutions.problem_at, kinds=evolutions.END_KINDS),
        evolutions.run,
        count=12 * len(evolutions.END_KINDS),
    ),
    "ivp": Sweep(initial.KINDS, initial.problem_at, initial.run, count=20 * len(initial.KINDS)),
    "narrow": Sweep(narrow.KINDS, narrow.problem_at, narrow.run, count=40 * len(narrow.KINDS)),
}


def summary(outcomes: Sequence[Outcome]) -> str:
    """A table by kind, and the spreads of run time and of estimate over true error."""
    header = (
        f"{'kind':<22} {'count':>5} {'misses':>6} {'crashes':>7} "
        f"{f'refused >={TIGHT:g}':>15} {'below':>5} {'median ms':>9} {'max ms':>7}"
    )
    kinds = dict.fromkeys(outcome.problem.kind for outcome in outcomes)
    groups = {kind: [o for o in outcomes if o.problem.kind == kind] for kind in kinds}
    groups["all"] = list(outcomes)
    lines = [header, *(_row(kind, group) for kind, group in groups.items() if group)]
    seconds = np.percentile([outcome.seconds for outcome in outcomes], (50, 90, 99, 100))
    lines.append(
        "\nseconds: median {:.3g}  90%: {:.3g}  99%: {:.3g}  largest {:.3g}".format(*seconds)
    )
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
    parser.add_argument("solver", nargs="?", choices=SWEEPS, default="solve")
    parser.add_argument("--count", type=int, help="length of the sweep")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--kind", action="append", metavar="K", help="only these")
    parser.add_argument("--index", action="append", type=int, metavar="I", help="only these")
    parser.add_argument("--cache", type=Path, metavar="DIR", help="keep exact values here")
    parser.add_argument("--slow", type=float, default=2.0, help="show solves over so many seconds")
    options = parser.parse_args(arguments)
    sweep = SWEEPS[options.solver]
    kinds = options.kind or sweep.kinds
    if unknown := set(kinds) - set(sweep.kinds):
        parser.error(f"unknown kind {min(unknown)!r}; choose from {', '.join(sweep.kinds)}")
    count = sweep.count if options.count is None else options.count
    indices = [
        i for i in options.index or range(count) if sweep.kinds[i % len(sweep.kinds)] in kinds
    ]
    if not indices:
        parser.error("no problem matches these options")

    outcomes = []
    for index in indices:
        outcome = sweep.run(sweep.problem_at(index, options.seed), options.cache)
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
    setting |= {"nonlinear": problem.nonlinear, "guess": problem.guess}
    if problem.exterior is not None:
        setting["exterior"] = problem.exterior
    try:
        return fs.solve(problem.op, problem.f, tol=problem.tol, **setting), ""
    except fs.ToleranceError as refusal:
        return refusal.solution, one_line(refusal)
    except fs.SingularProblemError as refusal:
        return None, one_line(refusal)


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
