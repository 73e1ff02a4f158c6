"""Where Newton's method fails, the nonlinear term is raised from nothing, step by step."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...._discrete.symbol import damping_sign
from ...._types import Values
from ..regularity import why_not_unique
from .balance import Balance, Iterate
from .newton import Converged, newton

_GOAL, _NEWTON_STEPS = 1e-6, 6  # on the way; a step that needs more is too long
_MOST_STEPS = 150
# Steps end below this share of the strength so far, or at first below the second figure.
_SHORTEST, _FAINTEST = 2e-6, 1e-14
# At a fold the solution moves like the root of the strength that is left. So there it moves at
# least this many times as fast as the strength, both relative to themselves.
_AT_A_FOLD = 20


class Stalled(NamedTuple):
    strength: float
    is_fold: bool
    state: Values | None
    """The solution at that strength."""


def continued(balance: Balance, guess: Iterate, goal: float) -> Converged | Stalled:
    form, largest = balance.equations.form, balance.equations.largest
    is_tethered = bool(why_not_unique(form))  # then op alone has no solution to start from
    rate = -damping_sign(form) * form.strength / form.length**form.order

    def homotopy(strength: float) -> Balance:
        tether = ((1 - strength) * rate, guess.values) if is_tethered and strength < 1 else None
        return replace(balance, strength=strength, tether=tether)

    known = newton(homotopy(0.0), guess, _GOAL, most_steps=_NEWTON_STEPS)
    if known is None:
        return Stalled(0.0, False, None)
    strength, step, speed = 0.0, 0.5, 0.0
    for _ in range(_MOST_STEPS):
        trial = min(strength + step, 1.0)
        own, accuracy = homotopy(trial), goal if trial == 1 else _GOAL
        found = newton(own, known.iterate, accuracy, most_steps=_NEWTON_STEPS)
        if found and trial == 1:
            return found
        if found:
            moved = largest(found.iterate.values - known.iterate.values)
            speed = moved / (largest(found.iterate.values) or 1) * trial / (trial - strength)
            known, step, strength = found, 1.5 * (trial - strength), trial
        elif (step := (trial - strength) / 4) < max(_SHORTEST * strength, _FAINTEST):
            break
    is_fold = speed > _AT_A_FOLD and not is_tethered and bool(np.isfinite(speed))
    return Stalled(strength, is_fold, known.iterate.state)
