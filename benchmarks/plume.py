"""A plume in time, by ``evolve`` and by Crank-Nicolson with weighted Grünwald differences."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

import fracsem as fs
from validation.plume import plume
from validation.sweep import relative_error

from . import baselines
from .report import Report, Table, digits, duration, scientific, yes_no
from .timing import once, race

_DISPERSION, _DRIFT = 0.3, 1.0
_START, _END = 1.0, 4.0
_DOMAIN, _WINDOW = (-5.0, 25.0), (-3.0, 15.0)
_TOL = 1e-6
_SPEED_UPS = {1.4: 100, 1.8: 100, 1.1: None}  # the target at each order
_ROUNDS = 3
_PATIENCE = 30.0  # seconds, beyond which Crank-Nicolson is extrapolated
_HEADER = (
    *("Order", "`evolve`", "Error", "Crank-Nicolson", "Its error", "Cells × steps"),
    *("Speed-up", "Target", "Met"),
)


@dataclass(frozen=True)
class Grid:
    cells: int
    steps: int

    @property
    def work(self) -> float:
        return self.steps * self.cells * math.log(self.cells)

    def reaching(self, wanted: float, error: float) -> Grid:
        """The grid that takes this one's ``error`` just below ``wanted``, at second order."""
        factor = 1.005 * math.sqrt(error / wanted)
        return Grid(math.ceil(factor * self.cells), math.ceil(factor * self.steps))


def run(quick: bool) -> Report:
    rounds, patience, cells = (1, 0.0, 3000) if quick else (_ROUNDS, _PATIENCE, 12_000)
    orders = [1.4] if quick else list(_SPEED_UPS)
    rows, remarks = zip(*(_compare(a, rounds, patience, cells) for a in orders), strict=True)
    return Report(
        "A plume in time",
        [
            "A stable density moves under `u_t = 0.3 D^alpha u - u_x` on (-5, 25) from t = 1 to 4. "
            "The error is `max|u_h - u| / max|u|` on (-3, 15) at the end. `evolve` has `tol=1e-6`, "
            "and its time includes the error estimate. Crank-Nicolson has second-order weighted "
            "Grünwald differences, factors its matrix once, and takes `O(n log n)` per step. Pilot "
            "runs, which are not counted, choose its cells and steps for an error of 1e-6, half "
            f"from space and half from time. Times are medians of {rounds} runs, in turns, at "
            "the orders with a target, and a single run at the other. "
            f"Where a run would take over {patience:g} s, the pilot is timed in its place and "
            "extrapolated at second order.",
            Table(_HEADER, rows),
            "To match the error that `evolve` reaches, and not just its tolerance, Crank-Nicolson "
            f"would need, by the same extrapolation, {', '.join(remarks)}.",
        ],
    )


def balanced(alpha: float, cells: int) -> Grid:
    """The steps at which time errs as much as space: the least work for a given error."""
    steps = cells // 20
    x, u = crank_nicolson(alpha, Grid(cells, steps))
    inside = _in_window(x)
    from_space = u - crank_nicolson(alpha, Grid(2 * cells, steps))[1][::2]
    from_time = u - crank_nicolson(alpha, Grid(cells, 2 * steps))[1]
    excess = np.abs(from_time[inside]).max() / np.abs(from_space[inside]).max()
    return Grid(cells, math.ceil(steps * math.sqrt(excess)))


def crank_nicolson(alpha: float, grid: Grid) -> baselines.Profile:
    u0 = partial(_exact, alpha, _START)
    return baselines.crank_nicolson(
        alpha, _DISPERSION, _DRIFT, u0, _DOMAIN, _END - _START, grid.cells, grid.steps
    )


def error(alpha: float, x: NDArray, u: NDArray) -> float:
    inside = _in_window(x)
    return relative_error(u[inside], _exact(alpha, _END, x[inside]))


def _compare(alpha: float, rounds: int, patience: float, cells: int) -> tuple[list[str], str]:
    """A row of the table, and the time that Crank-Nicolson would need for our actual error."""
    pilot = balanced(alpha, cells)
    trial = once(partial(crank_nicolson, alpha, pilot))
    needed = pilot.reaching(_TOL, error(alpha, *trial.result))
    is_run = trial.seconds * needed.work / pilot.work <= patience
    grid = needed if is_run else pilot
    contenders = {"ours": partial(_evolve, alpha), "theirs": partial(crank_nicolson, alpha, grid)}
    target = _SPEED_UPS[alpha]
    ours, theirs = race(contenders, rounds if target else 1).values()
    x = np.linspace(*_WINDOW, 20_001)
    our_error, their_error = error(alpha, x, ours.result(x)), error(alpha, *theirs.result)
    pace = theirs.seconds / grid.work
    speed_up = pace * needed.work / ours.seconds
    row = [
        f"{alpha:g}",
        duration(ours.seconds),
        scientific(our_error),
        duration(pace * needed.work) + ("" if is_run else ", extrapolated"),
        scientific(their_error) + ("" if is_run else f" on {grid.cells:,} cells"),
        f"{needed.cells:,} × {needed.steps:,}",
        digits(speed_up),
        f"≥ {target}" if target else "",
        yes_no(speed_up >= target and our_error <= _TOL) if target else "",
    ]
    matching = pace * grid.reaching(our_error, their_error).work
    return row, f"{duration(matching)} at order {alpha:g}"


def _evolve(alpha: float) -> fs.Solution:
    op = _DISPERSION * fs.RiemannLiouville(alpha) - _DRIFT * fs.Derivative(1)
    u0 = partial(_exact, alpha, _START)
    return fs.evolve(op, u0, [_END - _START], domain=_DOMAIN, tol=_TOL)[-1]


def _exact(alpha: float, t: float, x: NDArray) -> NDArray:
    return plume(x, t, alpha, _DISPERSION, _DRIFT)


def _in_window(x: NDArray) -> NDArray:
    return (x >= _WINDOW[0]) & (x <= _WINDOW[1])
