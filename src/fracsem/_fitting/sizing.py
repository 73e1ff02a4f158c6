"""Brings a model to the size of the data, by the parameters that only multiply it.

A mass that is off by powers of ten would first bend all other parameters to make up.
"""

import numpy as np

from .._types import Indices, Reals, Values
from .differences import Differences
from .problem import Problem
from .trials import Trials

_PROPORTIONAL = 1e-2  # how nearly the model must follow a parameter that is its amplitude
_FAIR_AMPLITUDE = 2  # a start within this factor of the data's size is left alone


def sized_start(trials: Trials, start: Reals) -> Reals:
    """Return ``start`` with its amplitudes changed, if they are far off and the model allows."""
    problem, values = trials.problem, trials.values(start)
    is_fair = 1 / _FAIR_AMPLITUDE < _ratio(problem.misfit.data, values) < _FAIR_AMPLITUDE
    if is_fair and problem.scaled_by is None:
        return start
    point, _ = sized(problem, amplitudes(trials, start), start, values)
    return start if trials.attempt(point) is None else point


def amplitudes(trials: Trials, point: Reals) -> Indices | None:
    """Find for each datum the parameter ``p`` that multiplies the model there: ``p du/dp = u``."""
    if trials.problem.scaled_by is not None:
        return trials.problem.scaled_by
    values = trials.values(point)
    changes = Differences(trials, point).slopes(point) * point
    apart = np.linalg.norm(changes - values[:, None], axis=0)
    found = np.flatnonzero(apart < _PROPORTIONAL * np.linalg.norm(values))
    return np.full(values.size, found[0]) if found.size else None


def sized(
    problem: Problem, owners: Indices | None, point: Reals, values: Values
) -> tuple[Reals, Values]:
    """Scale the amplitudes ``owners`` of ``point``, and its ``values`` with them, with no solve."""
    if owners is None:
        return point, values
    scaled = point.copy()
    for i in np.unique(owners).tolist():
        scaled[i] *= _ratio(problem.misfit.data[owners == i], values[owners == i])
    scaled = np.clip(scaled, *problem.bounds)
    return scaled, values * (scaled[owners] / point[owners])


def _ratio(data: Values, values: Values) -> float:
    ratio = float(np.linalg.norm(data) / np.linalg.norm(values))
    return ratio if 0 < ratio < np.inf else 1.0
