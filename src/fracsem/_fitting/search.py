"""From one start down to the nearest minimum of the misfit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares, lsq_linear

from .._errors import FracsemError
from .._progress import logger, report
from .._threads import on_one_blas_thread
from .._types import Reals, Values
from .differences import Differences
from .problem import Problem
from .sizing import sized_start
from .trials import Tally, Trials

_STEPS_A_ROUND = 25  # the parameters' scales are then taken anew
_LEAST_GAIN = 1e-6  # of the sum of squares, by one step
_NEAR_ENOUGH = 0.1  # standard errors, from the minimum
_SAME_MINIMUM = 0.1  # in the sum of squares, as a share of one datum's variance


@dataclass(frozen=True, eq=False)
class Minimum:
    point: Reals
    values: Values
    squares: float
    converged: bool
    at_bound: NDArray[np.bool_]
    steps: int
    tally: Tally

    def is_deeper(self, other: "Minimum", problem: Problem) -> bool:
        """Tell whether it lies below ``other`` by more than two searches of one valley differ."""
        freedom = problem.misfit.size - self.point.size
        level = self.squares * (1 + _SAME_MINIMUM / freedom) + problem.noise(self.values)
        return other.squares > level


@on_one_blas_thread
def descend(problem: Problem, start: Reals, *, rescale: bool = True) -> Minimum:
    """Raises if the model fails at ``start``. ``rescale`` first gives it the size of the data."""
    trials = Trials(problem)
    trials.values(start)
    with np.errstate(all="ignore"):  # SciPy divides by zero where the model is flat
        return _Search(trials, sized_start(trials, start) if rescale else start).run()


def descend_unless_failing(
    problem: Problem, start: Reals, rescale: bool
) -> tuple[Minimum | Exception, Tally]:
    """Return a failure as a plain exception: a solver's may hold a result that does not pickle."""
    try:
        end = descend(problem, start, rescale=rescale)
    except (FracsemError, ValueError, TypeError, ArithmeticError) as error:
        kind = ValueError if isinstance(error, ValueError | TypeError) else FracsemError
        return kind(f"the model fails at the guess: {error}"), Tally(1, 1, str(error))
    return end, end.tally


class _Search:
    def __init__(self, trials: Trials, start: Reals) -> None:
        self._trials, self._problem, self._misfit = trials, trials.problem, trials.problem.misfit
        self._differences, self._start = Differences(trials, start), start
        self._last: tuple[Reals, Reals] | None = None
        self._steps = 0

    def run(self) -> Minimum:
        point, most = self._start, self._problem.most_steps
        squares = self._squares(point)
        while True:
            point, before = self._round(point, min(_STEPS_A_ROUND, most - self._steps)), squares
            squares = self._squares(point)
            converged, at_bound = self._judged(point)
            if converged or self._steps >= most or squares >= (1 - _LEAST_GAIN) * before:
                values, tally = self._trials.values(point), self._trials.tally
                return Minimum(point, values, squares, converged, at_bound, self._steps, tally)

    def _round(self, origin: Reals, steps: int) -> Reals:
        """SciPy sees each parameter start at 1, in units of its reach, and residuals of size 1."""
        self._jacobian(origin)
        units, (low, high) = self._differences.reaches.copy(), self._problem.bounds
        size = np.sqrt(self._squares(origin)) or 1.0

        def point_of(scaled: Reals) -> Reals:
            return np.clip(origin + (scaled - 1) * units, low, high)

        result = least_squares(
            lambda scaled: self._residuals(point_of(scaled)) / size,
            np.ones(origin.size),
            lambda scaled: self._jacobian(point_of(scaled)) * units / size,
            (1 + (low - origin) / units, 1 + (high - origin) / units),
            ftol=_LEAST_GAIN,
            xtol=max(self._problem.accuracy, 1e-14),
            gtol=1e-14,
            max_nfev=steps + 1,
        )
        self._steps += result.nfev - 1
        return point_of(result.x)

    def _judged(self, point: Reals) -> tuple[bool, NDArray[np.bool_]]:
        """Whether the linearised problem has its minimum here, and which bounds hold it.

        SciPy also stops where its steps have shrunk, as they do before points that fail.
        """
        jacobian, residuals = self._jacobian(point), self._residuals(point)
        share, (low, high) = self._problem.difference_step, self._problem.bounds
        reaches, size = self._differences.reaches, np.linalg.norm(residuals) or 1.0
        lengths = np.linalg.norm(jacobian, axis=0)
        units = np.where(lengths > 0, size / lengths, reaches)
        # The ridge holds still what the differences are too coarse to see.
        matrix = np.vstack([jacobian * units / size, 10 * share * np.eye(point.size)])
        load = np.append(-residuals / size, np.zeros(point.size))
        best = lsq_linear(matrix, load, ((low - point) / units, (high - point) / units), "bvls")
        gain = load @ load - 2 * best.cost
        is_short = np.abs(best.x * units) <= share * reaches
        converged = gain * max(residuals.size - point.size, 1) <= _NEAR_ENOUGH**2 or is_short.all()
        is_near = np.minimum(point - low, high - point) <= np.minimum(
            10 * share * reaches, share * (high - low)
        )
        return bool(converged), is_near | (bool(converged) & (best.active_mask != 0))

    def _squares(self, point: Reals) -> float:
        return float(np.square(self._residuals(point)).sum())

    def _residuals(self, point: Reals) -> Reals:
        """SciPy answers NaN with a shorter step."""
        values = self._trials.attempt(point)
        return (
            np.full(self._misfit.size, np.nan) if values is None else self._misfit.residuals(values)
        )

    def _jacobian(self, point: Reals) -> Reals:
        if self._last is None or not np.array_equal(self._last[0], point):
            self._announce(point)
            values = self._trials.values(point)
            self._last = point, self._misfit.changes(values, self._differences.slopes(point))
        return self._last[1]

    def _announce(self, point: Reals) -> None:
        report("fitting", 0, 0)
        named = zip(self._problem.parameters[: self._problem.own], point.tolist(), strict=False)
        logger.info(
            "residual %.4g at %s",
            np.sqrt(self._squares(point) / self._misfit.size),
            " ".join(f"{parameter.name}={value:.5g}" for parameter, value in named),
        )
