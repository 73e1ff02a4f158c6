"""Geometric layers toward a point where the solution is singular."""

import math
from typing import NamedTuple

import numpy as np

from .._model import positions
from .._types import Array, Indices
from .singularities import Singularities

RATIO = 4.0  # from one layer to the next
DECAY = 3.0  # Legendre coefficients of a power then fall by this factor per degree
TAIL = 0.3  # a power of size 1 leaves about this much to the coefficients it is not given
MAX_DEGREE = 24
_MAX_LAYERS = 100
_MAX_EXTRA = 8

Edit = tuple[Array, Array]
"""New elements, as their left nodes and degrees."""


class Tips(NamedTuple):
    """Elements with a feature at their ``near`` end.

    At distance ``d`` from it, ``u / max|u|`` holds ``size * min(1, d / scale)^exponent``.
    """

    near: Array
    far: Array
    exponent: Array
    size: Array
    scale: Array

    def where(self, chosen: Array) -> "Tips":
        return Tips(*(values[chosen] for values in self))


def full_degree(tol: float) -> int:
    """The degree for a layer in which the solution is of full size."""
    return int(np.clip(math.ceil(math.log(TAIL / tol, DECAY)), 4, MAX_DEGREE - 2))


def layers(
    tips: Tips, singularities: Singularities, tol: float, outer: Indices | None = None
) -> Edit:
    """Cut tips into layers, with degrees that fall as the singular term does.

    With ``outer``, each gets a layer at least, and the outermost has at least that degree.
    """
    levels = _MAX_LAYERS if tips.near.size < 100 else 24
    shrink = RATIO ** -np.arange(levels + 1.0)
    reaches = abs(positions.distance(tips.near, tips.far))[:, None] * shrink
    weights = _weights(tips, singularities, shrink)
    with np.errstate(under="ignore"):
        shares = np.minimum(1, reaches / tips.scale[:, None]) ** tips.exponent[:, None]
        sizes = np.minimum(1, tips.size[:, None] * shares)
    excess = TAIL / tol * weights * sizes
    wanted = excess > 1
    wanted[:, 0] |= outer is not None
    thinnest = singularities.thinnest(tips.near) * RATIO ** (1 + extra_layers(tips, singularities))
    count = np.cumprod(wanted & (reaches > thinnest[:, None]), axis=1)[:, :-1].sum(axis=1)
    singular = np.log(np.maximum(excess, 1)) / np.log(DECAY)
    singular[np.arange(count.size), count] = 0
    regular = np.log(tol / weights) / np.log(np.minimum(reaches / singularities.reach, 1) / 8)
    degrees = np.ceil(np.maximum(singular, regular))
    if outer is not None:
        degrees[:, 0] = np.maximum(degrees[:, 0], outer)
    return cut(tips, count, np.clip(degrees, 2, MAX_DEGREE))


def cut(tips: Tips, count: Indices | int, degrees: Array) -> Edit:
    """``count`` layers and an innermost element; ``degrees`` ``(tips, levels)`` run inward."""
    level = np.arange(degrees.shape[1])
    counts = np.broadcast_to(count, tips.near.shape)[:, None]
    outer = positions.distance(tips.near, tips.far)[:, None] * RATIO**-level
    inner = np.where(level == counts, 0, outer / RATIO)
    starts = positions.shifted(tips.near[:, None], np.minimum(inner, outer))
    starts[:, 0] = np.where(outer[:, 0] > 0, starts[:, 0], tips.far)
    return starts[level <= counts], degrees[level <= counts]


def extra_layers(tips: Tips, singularities: Singularities) -> Indices:
    """How many more layers make the error from the innermost element about eight times smaller."""
    widths = abs(positions.distance(tips.near, tips.far))
    deep = np.minimum(1, singularities.margin / widths)[:, None] / RATIO ** np.arange(1, 3)
    outer, inner = _weights(tips, singularities, deep).T
    gain = tips.exponent * np.log(RATIO) + np.log(outer / inner)
    count = np.ceil(np.log(7) / np.maximum(gain, 1e-3))
    return np.asarray(np.clip(count, 1, _MAX_EXTRA), dtype=np.intp)


def _weights(tips: Tips, singularities: Singularities, shrink: Array) -> Array:
    """Of the innermost element, were it this much smaller than the tip."""
    near, signed = tips.near[:, None], positions.distance(tips.near, tips.far)[:, None]
    far = np.where(shrink == 1, tips.far[:, None], positions.shifted(near, signed * shrink))
    return singularities.weight(np.where(signed > 0, near, far), np.where(signed > 0, far, near))
