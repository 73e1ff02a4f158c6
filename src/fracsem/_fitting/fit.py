"""A whole fit: the best of several starts, its uncertainty, and a bootstrap."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._threads import on_one_blas_thread
from .._types import Reals
from .exploration import explored
from .intervals import FEWEST_FITS, intervals
from .problem import Problem
from .resampling import other_starts, wild_residuals
from .search import Minimum, descend_unless_failing
from .trials import Tally, Trials
from .uncertainty import Uncertainty, uncertainty_at
from .verdict import Verdict, verdict_on
from .workers import Workers


@dataclass(frozen=True, eq=False)
class Fit:
    best: Minimum
    verdict: Verdict
    uncertainty: Uncertainty
    agreeing: int
    """How many starts did as well as the best. It is 0 if only searching on found it."""
    tally: Tally
    replicates: Reals
    """A row of parameters for each fit of the bootstrap that converged."""
    intervals: Reals | None = None
    """The ends of each parameter's 95% interval, if there are enough of those fits."""

    @property
    def failed(self) -> bool:
        """Tell whether ``best`` is only where the search ended, and no estimate."""
        return self.verdict.missed or not self.best.converged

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
    """Fit the model. The result depends on ``seed``, and not on the workers.

    A fit that has ``failed`` gets no bootstrap.
    """
    if problem.misfit.size <= len(problem.parameters):
        raise ValueError(
            f"{problem.misfit.size} values cannot fix {len(problem.parameters)} parameters and "
            "their errors; give more data, or write numbers in place of some names"
        )
    on, trials = on or Workers(), Trials(problem)
    for_starts, for_data, for_exploring = np.random.default_rng(seed).spawn(3)
    points = [problem.guess, *other_starts(problem, starts - 1, for_starts)]
    jobs = [partial(descend_unless_failing, problem, point, True) for point in points]
    ends, tallies = zip(*(on.run("starts", jobs) if starts > 1 else [jobs[0]()]), strict=True)
    if not (minima := [end for end in ends if isinstance(end, Minimum)]):
        raise ends[0]
    with np.errstate(all="ignore"):  # a model may vanish or overflow at wild points
        best = explored(trials, minima, for_exploring)
    uncertainty = uncertainty_at(trials, best.point)
    result = Fit(
        best,
        verdict_on(problem, best.values),
        uncertainty,
        sum(not best.is_deeper(minimum, problem) for minimum in minima),
        sum(tallies, trials.tally),
        np.empty((0, best.point.size)),
    )
    if result.failed or not bootstrap:
        return result
    return _with_bootstrap(result, problem, bootstrap, for_data, on)


def _with_bootstrap(
    result: Fit, problem: Problem, count: int, random: np.random.Generator, on: Workers
) -> Fit:
    best, linear, misfit = result.best, result.uncertainty, problem.misfit
    drawn = wild_residuals(misfit.residuals(best.values) * linear.inflations, count, random)
    others = [replace(problem, misfit=misfit.with_residuals(best.values, row)) for row in drawn]
    jobs = [partial(descend_unless_failing, other, best.point, False) for other in others]
    ends, tallies = zip(*on.run("bootstrap", jobs), strict=True)
    kept = [i for i, end in enumerate(ends) if isinstance(end, Minimum) and end.converged]
    replicates = np.reshape([ends[i].point for i in kept], (-1, best.point.size))
    result = replace(result, tally=sum(tallies, result.tally), replicates=replicates)
    if len(kept) < FEWEST_FITS:
        return result
    ranges = intervals(best.point, linear, drawn[kept], replicates)
    return replace(result, intervals=np.clip(ranges.T, *problem.bounds).T)
