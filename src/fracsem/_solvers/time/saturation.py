"""Errors that an instability amplifies until the nonlinear term saturates them.

An error estimate at the requested time presumes that errors stay small on the way. If one grows
along an unstable state until it is no longer linear, it decides where the solution goes. Both
discretisations may then settle in the same wrong state, with nothing left of their difference or
of the tangent linear error. So from then on such an error counts at its largest size.
"""

import numpy as np

from ..._types import Reals, Values
from .problem import TimeProblem

# An error is nonlinear once it has changed its own amplification by so many e-foldings. Two
# solutions that leave an unstable state reach this unless their seeds agree to a few per cent.
_LINEAR_RANGE = 0.02
_SECANTS = np.array([1, 1 / 2, -1])  # multiples of the error; an odd term needs two sizes


class Saturation:
    """Follows one error ``e`` of ``u`` along a march.

    By Gronwall's inequality the linearised equation describes ``e`` for as long as the integral
    over time of ``|N(u + e) - N(u) - N'(u) e| / max|e|`` stays well below 1. The spread of three
    secant slopes measures that remainder, and only its excess over any local damping counts.
    """

    def __init__(self, problem: TimeProblem, op_growth: float) -> None:
        """``op_growth`` is the highest rate at which ``op`` alone lets a wave grow, or 0."""
        self._problem, self._op_growth, self._integral = problem, op_growth, 0.0
        self.largest = 0.0
        """The largest absolute size of the error since it has left the linear range, or 0."""

    def note(self, x: Reals, u: Values, error: Values, height: float, duration: float) -> None:
        """Account for a step that ends with an ``error`` of this ``height``.

        The first values of ``u`` and ``error`` are those at the places ``x``. A change of 1 in the
        slope of the term would change the e-foldings of the step by ``duration``.
        """
        if self._integral <= _LINEAR_RANGE:
            at_places = slice(x.size), None
            self._integral += duration * self._remainder(x, u[at_places], error[at_places])
        if self._integral > _LINEAR_RANGE:
            self.largest = max(self.largest, height)

    def _remainder(self, x: Reals, u: Values, error: Values) -> float:
        term, changes = self._problem.term, error * _SECANTS
        assert term is not None
        slopes = (term(x, u + changes) - term(x, u)) / changes
        spreads = np.abs(slopes - np.roll(slopes, 1, axis=1)).max(axis=1)
        damping = np.maximum(-slopes.real.max(axis=1) - self._op_growth, 0)
        shares = np.abs(error[:, 0]) / np.abs(error).max()
        # A slope is NaN where the error vanishes, or where it leaves the term's domain.
        return float(np.fmax.reduce((spreads - damping) * shares, initial=0))
