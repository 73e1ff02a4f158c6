"""Newton's method along a curved valley of tiny residuals, as when a front has to shift.

A straight step leaves the valley, and a nearly singular Jacobian makes far too much of that. So
after each step the proximal point method leads back: it solves the equation with a weak pull toward
the last iterate, which converges fast in every stiffer mode and leaves the others as they are.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...._discrete.symbol import damping_sign
from .balance import Balance, Iterate, Linearisation
from .newton import Converged, newton

_PULL = 1e-2  # of the largest slope of the term
_MOST_PULLS, _GOAL, _NEWTON_STEPS = 6, 1e-9, 12
_SETTLED = 3e-2  # of u: a smaller proximal step shows that the valley is reached
_NEARLY_SOLVED = 1e-4  # and this one leaves a residual of a millionth of the term's scale
_MOST_STEPS, _LONGEST = 12, 0.5  # along the valley; the longest is this share of u


def along_valley(balance: Balance, iterate: Iterate, goal: float) -> Converged | bool:
    """Return a solution that is not zero, or else whether the residual was tiny all the same."""
    largest, is_nearly_solved = balance.equations.largest, False
    for _ in range(_MOST_STEPS):
        iterate, change = _relaxed(balance, iterate)
        if not change < _SETTLED or iterate.state is None:
            break
        is_nearly_solved |= change < _NEARLY_SOLVED
        if (found := newton(balance, iterate, goal, most_steps=2)) and found.iterate.values.any():
            return found
        try:
            values, state = Linearisation(balance, iterate).step(iterate)
        except np.linalg.LinAlgError:
            break
        share = 1 / max(largest(values - iterate.values) / (_LONGEST * largest(iterate.values)), 1)
        state = iterate.state + share * (state - iterate.state)
        iterate = balance.at(balance.equations.values(state), state)
    return is_nearly_solved


def _relaxed(balance: Balance, iterate: Iterate) -> tuple[Iterate, float]:
    """Return the iterate after proximal steps, and the relative length of the last one."""
    equations, change = balance.equations, np.inf
    slopes = balance.term.slopes(equations.x, iterate.values, iterate.term).plain
    rate = -damping_sign(equations.form) * _PULL * equations.largest(slopes)
    for _ in range(_MOST_PULLS):
        pulled = replace(balance, tether=(rate, iterate.values))
        found = newton(pulled, iterate, _GOAL, most_steps=_NEWTON_STEPS)
        if not (found and (size := equations.largest(found.iterate.values))):
            return iterate, np.inf
        previous, change = change, equations.largest(found.iterate.values - iterate.values) / size
        iterate = found.iterate
        if change > previous / 2 or change < _GOAL:  # what is left is the drift along the valley
            break
    return iterate, change
