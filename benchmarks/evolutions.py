"""Problems in time against their speed targets."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import fracsem as fs
from validation.plume import plume

from .report import Report, Table, digits, duration, scientific
from .timing import lu, race, unseen

_ROUNDS = 3
_HEADER = ("Call", "Time", "Target", "Target's time", "Time over target", "Estimate")
_RIVER = (0, 5000)
D, DX = fs.RiemannLiouville, fs.Derivative()


def box(x: NDArray) -> NDArray:
    return 1.0 * ((x > 0.4) & (x < 0.6))


def _plume(alpha: float) -> fs.Evolution:
    start = partial(plume, t=1, alpha=1.1, d=0.3, v=1)  # its tables are not fracsem's work
    return fs.evolve(0.3 * D(alpha) - DX, start, [3], domain=(-5, 25))


def _river(alpha: float) -> fs.Evolution:
    def start(x: NDArray) -> NDArray:
        return np.exp(-(((x - 500) / 20) ** 2))

    return fs.evolve(1e-3 * D(alpha) - 1e-2 * DX, start, [1e4, 1e5], domain=_RIVER)


def _front(dispersion: float) -> fs.Evolution:
    op = 1e-3 * dispersion * fs.Derivative(2) - 1e-2 * DX
    return fs.evolve(op, 0, [1e3, 1e4, 1e5], bc=(1, 0), domain=_RIVER)


def _switched(dispersion: float) -> fs.Evolution:
    op = dispersion * fs.Derivative(2)
    return fs.evolve(op, 0, [1], source=lambda x, t: box(x) * (10 * t % 1 < 0.5))


def _tail(alpha: float) -> fs.Evolution:
    memory, times = DX + 0.05 * fs.Caputo(0.6), np.geomspace(1, 1e6, 121)
    op = 0.3 * D(alpha) - DX
    return fs.evolve(op, fs.PointMass(0), times, domain=(-30, 200), time_operator=memory)


def _refused(op: fs.Operator, u0: Any, time: float, source: Any, scale: float) -> None:
    with suppress(fs.ToleranceError):
        fs.evolve(scale * op, u0, [time], source=source)
        raise AssertionError("the benchmark expects a refusal")


def _moving_box(x: NDArray, t: float) -> NDArray:
    return 1.0 * (abs(x - 0.2 - 0.6 * t) < 0.05)


# Each call takes a number that is varied, so that no cache holds it; then comes the target's LU.
_CALLS: dict[str, tuple[Callable[[float], Any], float, int]] = {
    "`D^1.7` from `box`, to 1 and 5": (lambda a: fs.evolve(D(a), box, [1, 5]), 1.7, 1500),
    "`-(-Δ)^0.3` from `box`, to 0.01, 0.1 and 1": (
        lambda s: fs.evolve(-fs.FractionalLaplacian(s), box, [0.01, 0.1, 1]), 0.3, 4000
    ),
    "`D^1.1` from `box`, to 0.01, 0.1 and 0.3": (
        lambda a: fs.evolve(D(a), box, [0.01, 0.1, 0.3]), 1.1, 4000
    ),
    "The stable plume of order 1.1": (_plume, 1.1, 3000),
    "A pulse of width 20 in a river of length 5,000, order 1.7": (_river, 1.7, 4000),
    "A front from its inlet, order 2, to 1e3, 1e4 and 1e5": (_front, 1.0, 4000),
    "Order 2 with `box` as a source, switched 20 times": (_switched, 1.0, 4000),
    "Mobile-immobile from a point mass, 121 times over 6 decades": (_tail, 1.6, 4000),
    "Refusing `1j u''` from `box`": (
        partial(_refused, 1j * fs.Derivative(2), box, 0.01, 0), 1.0, 4000
    ),
    "Refusing a moving box as a source": (
        partial(_refused, 0.01 * fs.Derivative(2), 0, 1, _moving_box), 1.0, 4000
    ),
}  # fmt: skip


def run(quick: bool) -> Report:
    names = list(_CALLS)[:1] if quick else list(_CALLS)
    return Report(
        "Problems in time",
        [
            "Whole calls of `evolve` at its default `tol=1e-6`, with the estimate. `box` is 1 on "
            "(0.4, 0.6). A time is a median, in turns with its target. LU n is "
            "`scipy.linalg.lu_factor` of an n × n matrix. See `benchmarks/evolutions.py`.",
            Table(_HEADER, [_row(name, 1 if quick else _ROUNDS) for name in names]),
        ],
    )


def _row(name: str, rounds: int) -> list[str]:
    call, value, size = _CALLS[name]
    ours, theirs = race({"ours": unseen(call, value), "theirs": lu(size)}, rounds).values()
    result = ours.result[1]
    return [
        name,
        duration(ours.seconds),
        f"LU {size}",
        duration(theirs.seconds),
        digits(ours.seconds / theirs.seconds, 2),
        "" if result is None else scientific(result.error_estimate),
    ]
