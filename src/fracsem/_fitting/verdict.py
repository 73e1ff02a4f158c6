"""Whether a minimum explains the data, or is only the nearest one to a poor guess."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtri

from .._types import Reals, Values
from .problem import Problem

# Shares of the data's variation that a model leaves unexplained:
_SLIGHT = 0.01  # is no reason to search on
_MARKED = 0.05  # is one even without waves, since few samples a period look like scatter
_MOST = 0.5
_WAVES = 2.5  # standard errors of a correlation, which chance passes less than once in 100
_CERTAIN = 0.99  # the level at which a constant counts as better
_FLAT = 0.1  # a scatter below this share of the data's squares leaves a level to be fitted


@dataclass(frozen=True)
class Verdict:
    constant: float
    """The sum of squares that the best constant leaves."""
    doubtful: bool
    """Whether so much is left that a deeper minimum may exist."""
    missed: bool
    """Whether the model misses the data, so that its values and their errors mean nothing."""


def verdict_on(problem: Problem, values: Values) -> Verdict:
    """Hold the residuals of ``values`` against a constant's, and against the data's own scatter.

    The scatter is von Neumann's estimate, ``sum(diff(r)^2) / 2``, to which a smooth error of the
    model adds little. What lies above it runs in waves. Flat data are no failure, although no
    model explains more of them than a constant does.
    """
    misfit = problem.misfit
    residuals = misfit.residuals(values)
    squares, constant = _squares(residuals), misfit.squares(misfit.best_constant)
    if squares <= _SLIGHT * constant + problem.noise(values):
        return Verdict(constant, doubtful=False, missed=False)
    scatter, freedom = _squares(np.diff(residuals)) / 2, misfit.size - 1
    has_waves = scatter < squares * (1 - _WAVES / np.sqrt(misfit.size + 1))
    is_flat = constant < _FLAT * _squares(misfit.changes(misfit.data, misfit.data))
    by_chance = fdtri(1, freedom, _CERTAIN) / freedom if is_flat else 0
    missed = squares > constant * (1 + by_chance) or (
        has_waves and squares - scatter > _MOST * (constant - scatter)
    )
    return Verdict(constant, bool(has_waves or squares > _MARKED * constant), bool(missed))


def _squares(residuals: Reals) -> float:
    return float(residuals @ residuals)
