"""The four problems ``D^alpha u - lam u = f`` on which methods are compared."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from numpy.typing import NDArray

from validation.exact import Power, one_sided

from .baselines import Data
from .solutions import WAVE

ALPHA = 1.5
_JUMP = 0.3
_STIFF = 1e4


@dataclass(frozen=True)
class Problem:
    """``load`` gives ``f`` for an order, and ``exact`` is the solution at ``ALPHA``."""

    name: str
    formula: str
    lam: float
    load: Callable[[float], Data]
    exact: Callable[[NDArray], NDArray]
    jumps: tuple[float, ...] = ()


def _unit(alpha: float) -> Data:
    return 1.0


def _step(alpha: float) -> Data:
    return lambda x: 1.0 * (x > _JUMP)


PROBLEMS = (
    Problem("smooth", "u = x^6 sin(2 pi x)", 1, lambda alpha: partial(WAVE.load, alpha), WAVE),
    Problem("ordinary", "f = 1", 1, _unit, partial(one_sided, ALPHA, 1, [Power()])),
    Problem(
        "discontinuous",
        f"f = (x > {_JUMP})",
        1,
        _step,
        partial(one_sided, ALPHA, 1, [Power(start=_JUMP)]),
        (_JUMP,),
    ),
    Problem(
        "boundary layer",
        "f = 1, lambda = 1e4",
        _STIFF,
        _unit,
        partial(one_sided, ALPHA, _STIFF, [Power()]),
    ),
)
