"""How time, memory and rounding grow with the number of elements."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import memory
from .large import ALPHA, NOISY, NOISY_TOL, Case
from .report import Report, Table, digits, duration, megabytes, scientific, yes_no
from .timing import lu, race, unseen

_ROUNDS = 3
_TURN = 0.3  # seconds
_TENFOLD_LIMIT = 12


@dataclass(frozen=True)
class Target:
    """Upper limits; ``ratio`` is the time over that of an LU of size ``yardstick``."""

    case: Case
    yardstick: int
    ratio: float | None = None
    gigabytes: float | None = None
    error: float | None = None


@dataclass(frozen=True)
class Cost:
    seconds: float
    error: float
    memory: memory.Memory


_TARGETS = (
    Target(Case("uniform", 1000), 1000, ratio=1),
    Target(Case("uniform", 10_000), 4000),
    Target(Case("uniform", 100_000), 4000, ratio=1),
    Target(Case("uniform", 1_000_000), 4000, gigabytes=2),
    Target(Case("kernel-based", 10_000), 4000),
    Target(Case("kernel-based", 100_000), 4000, ratio=5),
    Target(Case("random", 10_000), 4000),
    Target(Case("random", 100_000), 4000, ratio=5, gigabytes=0.9),
    Target(Case("two-sided", 10_000), 4000),
    Target(Case("two-sided", 100_000), 4000, ratio=10, gigabytes=4),
    Target(Case(NOISY, 10_000), 3000, ratio=1, error=NOISY_TOL),
)
_QUICK_TARGETS = (
    Target(Case("uniform", 300), 1000),
    Target(Case("uniform", 3000), 1000, gigabytes=2),
    Target(Case("kernel-based", 1000), 1000),
    Target(Case("random", 1000), 1000),
    Target(Case("two-sided", 300), 1000),
    Target(Case(NOISY, 100), 1000, error=NOISY_TOL),
)
_HEADER = (
    *("Case", "Size", "Time", "Error", "Peak memory", "Growth over imports"),
    *("Yardstick", "Time over yardstick", "Target", "Met"),
)
_TENFOLD_HEADER = ("Case", "Elements", "Time", "Peak memory", "Memory growth", "Target", "Met")


def run(quick: bool) -> Report:
    targets, rounds, turn = (_QUICK_TARGETS, 1, 0) if quick else (_TARGETS, _ROUNDS, _TURN)
    memories = {target.case: memory.measure(target.case) for target in targets}
    contenders: dict[Case | int, Callable[[], Any]] = {}
    for target in targets:
        contenders[target.case] = unseen(target.case.solver(), ALPHA)
        if target.yardstick not in contenders:
            contenders[target.yardstick] = lu(target.yardstick)
    times = race(contenders, rounds, turn)
    costs = {
        case: Cost(times[case].seconds, case.error(*times[case].result), used)
        for case, used in memories.items()
    }
    rows = [_row(t, costs[t.case], times[t.yardstick].seconds) for t in targets]
    return Report(
        "Large meshes",
        [
            "The problem is `D^1.5 u - u = f` with `u = x^2 (1 - x)^2`, at degree 4. That solution "
            "lies in the trial space, so the error, `max|u_h - u| / max|u|`, is rounding. The "
            "size is the number of elements. The two-sided case has `0.7 D_L + 0.3 D_R`, a uniform "
            "mesh and continuous test functions. The noisy load is that many samples of "
            "`sin(pi x)` plus noise of deviation 0.1, solved to `tol=1e-8`.",
            "Each time is that of the whole `solve` call, at an order that the process has not "
            f"seen: the median over {rounds} rounds in which all cases and yardsticks take turns, "
            "short ones several times. LU n is `scipy.linalg.lu_factor` of an n × n matrix. Memory "
            "is the resident peak of a fresh process, and its growth over the imports.",
            Table(_HEADER, rows),
            "The figures for ten times the elements, over those for the smaller mesh:",
            Table(_TENFOLD_HEADER, _tenfold_rows(costs)),
        ],
    )


def _row(target: Target, cost: Cost, yardstick: float) -> list[str]:
    ratio, limits = cost.seconds / yardstick, {}
    if target.ratio:
        limits[f"ratio ≤ {target.ratio:g}"] = ratio <= target.ratio
    if target.gigabytes:
        limits[f"≤ {target.gigabytes:g} GB"] = cost.memory.peak <= 1e9 * target.gigabytes
    if target.error:
        limits[f"error ≤ {scientific(target.error, 0)}"] = cost.error <= target.error
    return [
        target.case.kind,
        f"{target.case.size:,}",
        duration(cost.seconds),
        scientific(cost.error),
        megabytes(cost.memory.peak),
        megabytes(cost.memory.growth),
        f"LU {target.yardstick}: {duration(yardstick)}",
        digits(ratio, 2),
        ", ".join(limits),
        yes_no(all(limits.values())) if limits else "",
    ]


def _tenfold_rows(costs: dict[Case, Cost]) -> list[list[str]]:
    rows = []
    for case, small in costs.items():
        if large := costs.get(Case(case.kind, 10 * case.size)):
            ratios = (
                large.seconds / small.seconds,
                large.memory.peak / small.memory.peak,
                large.memory.growth / max(small.memory.growth, 1),
            )
            sizes, met = f"{case.size:,} to {10 * case.size:,}", max(ratios) <= _TENFOLD_LIMIT
            rows.append(
                [case.kind, sizes, *map(digits, ratios), f"≤ {_TENFOLD_LIMIT}", yes_no(met)]
            )
    return rows
