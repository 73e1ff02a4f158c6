"""Nonlinear terms of a ``u`` of size 1, and the same in other units."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..problems.draw import Draw


class Term(NamedTuple):
    text: str
    of: Callable[[Any], Any]


CUBE = Term("u^3", lambda u: u**3)
FISHER = Term("u (1 - u)", lambda u: u * (1 - u))
BISTABLE = Term("u - u^3", lambda u: u - u**3)
KERR = Term("|u|^2 u", lambda u: abs(u) ** 2 * u)
# These rise with u, so that beside minus a diffusion they leave one solution.
SMOOTH = (
    CUBE,
    Term("sinh(2u)", lambda u: np.sinh(2 * u)),
    Term("exp(u) - 1", np.expm1),
    Term("tanh(2u)", lambda u: np.tanh(2 * u)),
    Term("u + u^2/2 + u^3/3", lambda u: u + u**2 / 2 + u**3 / 3),
)
KINKED = (
    Term("max(u, 0)", lambda u: np.maximum(u, 0)),
    Term("|u| u", lambda u: abs(u) * u),
    Term("clip(u, -0.3, 0.4)", lambda u: np.clip(u, -0.3, 0.4)),
    Term("max(u - 0.2, 0)^1.5", lambda u: np.maximum(u - 0.2, 0) ** 1.5),
)


def unit(draw: Draw) -> float:
    """The size of ``u``."""
    return draw.choice(1.0, 1.0, 1.0, 1e-9, 1e9, 300.0)


def scaled(term: Term, factor: complex, size: float) -> Callable[[Any, Any], Any]:
    return lambda x, u: factor * size * term.of(u / size)
