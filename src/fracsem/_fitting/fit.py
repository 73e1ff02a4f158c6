"""A whole fit: the best of several starts, its uncertainty, and a bootstrap."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._errors import FracsemError
from .._threads import on_one_blas_thread
from .._types import Reals, Values
from .intervals import FEWEST_FITS, intervals
from .problem import Problem
from .resampling import other_starts, wild_residuals
from .search import Minimum, descend
from .trials import Tally, Trials
from .uncertainty import Uncertainty, uncertainty_at
from .workers import Workers

_SAME_MINIMUM = 0.1  # in the sum of squares, as a share of one datum's variance


@dataclass(frozen=True, eq=False)
class Fit:
    best: Minimum
    values: Values
    uncertainty: Uncertainty
    agreeing: int
    """How many starts did as well as the best."""
    replicates: Reals
    """A row of parameters for each fit of the bootstrap that converged."""
    intervals: Reals | None
    """The ends of each parameter's 95% interval, if there are enough of those fits."""
    tally: Tally

    @property
    def errors(self) -> Reals:
        """A bootstrap never moves what the data do not see, so ``inf`` stays."""
        linear = self.uncertainty.errors
        if len(self.replicates) < 2:
            return linear
        return np.where(np.isinf(linear), np.inf, self.replicates.std(axis=0, ddof=1))


@on_one_blas_thread
def fit(
    problem: Problem, starts: int = 1, bootstrap: int = 0, seed: int = 0, on: Workers | None = None
) -> Fit:
    """The result depends on ``seed``, and not on the workers."""
    if problem.misfit.size <= len(problem.parameters):
        raise ValueError(
            f"{problem.misfit.size} values cannot fix {len(problem.parameters)} parameters and "
            "their errors; give more data, or write numbers in place of some names"
        )
    on, (for_starts, for_data) = on or Workers(), np.random.default_rng(seed).spawn(2)
    points = [problem.guess, *other_starts(problem, starts - 1, for_starts)]
    jobs = [partial(_unless_failing, problem, point, True) for point in points]
    ends = on.run("starts", jobs) if starts > 1 else [jobs[0]()]
    minima = [end for end in ends if isinstance(end, Minimum)]
    if not minima:
        assert isinstance(ends[0], Exception)
        raise ends[0]
    best, trials = min(minima, key=lambda minimum: minimum.squares), Trials(problem)
    values, uncertainty = trials.values(best.point), uncertainty_at(trials, best.point)
    noise = np.square(problem.accuracy * problem.misfit.changes(values, values)).sum()
    level = best.squares * (1 + _SAME_MINIMUM / uncertainty.freedom) + noise
    misfit = problem.misfit
    drawn = wild_residuals(misfit.residuals(values) * uncertainty.inflations, bootstrap, for_data)
    others = [replace(problem, misfit=misfit.with_residuals(values, row)) for row in drawn]
    jobs = [partial(_unless_failing, other, best.point, False) for other in others]
    refits = on.run("bootstrap", jobs) if jobs else []
    kept = {i: e.point for i, e in enumerate(refits) if isinstance(e, Minimum) and e.converged}
    replicates, ranges = np.reshape([*kept.values()], (-1, best.point.size)), None
    if len(kept) >= FEWEST_FITS:
        ranges = intervals(best.point, uncertainty, drawn[[*kept]], replicates)
        ranges = np.clip(ranges.T, *problem.bounds).T
    tallies = [
        end.tally if isinstance(end, Minimum) else Tally(1, 1, str(end)) for end in ends + refits
    ]
    return Fit(
        best,
        values,
        uncertainty,
        sum(minimum.squares <= level for minimum in minima),
        replicates,
        ranges,
        sum(tallies, trials.tally),
    )


def _unless_failing(problem: Problem, start: Reals, rescale: bool) -> Minimum | Exception:
    """A plain exception, since a solver's may hold a result that does not pickle."""
    try:
        return descend(problem, start, rescale=rescale)
    except (FracsemError, ValueError, TypeError, ArithmeticError) as error:
        kind = ValueError if isinstance(error, ValueError | TypeError) else FracsemError
        return kind(f"the model fails at the guess: {error}")
