"""Other starts, and other data. All chance is drawn here, so workers only compute."""

import math

import numpy as np

from .._types import Reals
from .problem import Parameter, Problem

SPREAD = 5  # the factor on either side of a guess, where a parameter lacks a bound
_MARGIN = 0.05  # of a range, at each end: orders near their limits solve slowly
_WIDE = 100  # bounds of one sign and over this ratio are covered on a log scale


def other_starts(
    problem: Problem, count: int, random: np.random.Generator, spread: float = SPREAD
) -> Reals:
    """A Latin hypercube, of shape ``(count, parameters)``."""
    starts = np.tile(problem.guess, (count, 1))
    for i, parameter in enumerate(problem.parameters[: problem.own]):
        shares = (random.permutation(count) + random.random(count)) / max(count, 1)
        starts[:, i] = _covering(parameter, _MARGIN + (1 - 2 * _MARGIN) * shares, spread)
    return starts


def _covering(parameter: Parameter, shares: Reals, spread: float) -> Reals:
    low, high, guess = parameter.low, parameter.high, parameter.guess
    is_bounded = math.isfinite(high - low)
    if not is_bounded:
        unit = spread / SPREAD
        least, most = sorted([guess / spread, guess * spread]) if guess else (-unit, unit)
        low, high = max(low, least), min(high, most)
    if low * high > 0 and not (is_bounded and 1 / _WIDE < high / low < _WIDE):
        return np.asarray(low * (high / low) ** shares)
    return low + (high - low) * shares


def wild_residuals(residuals: Reals, count: int, random: np.random.Generator) -> Reals:
    """Draw a row for each fit of the wild bootstrap: the residuals in place, with random signs.

    So the scatter may vary along the curve in ways that the weights do not know.
    """
    signs: Reals = random.choice([-1.0, 1.0], (count, residuals.size))
    return signs * residuals
