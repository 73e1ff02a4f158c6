"""Geometric layers toward a point where the solution is singular."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._model import positions
from .._types import Indices, Mask, Positions, Reals
from .singularities import Singularities

RATIO = 4.0  # from one layer to the next
DECAY = 3.0  # Legendre coefficients of a power then fall by this factor per degree
TAIL = 0.3  # a power of size 1 leaves about this much to the coefficients it is not given
MAX_DEGREE = 24  # beyond it, cutting an element is cheaper
_LEAST_DEGREE = 2  # a linear element has no coefficient by which to judge it
_FULL_DEGREES = (4, MAX_DEGREE - 2)  # enough to show a decay, with room left to be raised
# Each tip gets at most this many layers in one round. Many tips get fewer, to bound the arrays.
_MAX_LAYERS, _MANY_TIPS, _MAX_LAYERS_OF_MANY = 100, 100, 24
# On an element one reach wide, a smooth solution's coefficients fall by this factor per degree.
_SMOOTH_DECAY = 8
# The richer scheme's extra layers divide the innermost element's error by at least this, so
# that the two schemes do not share it. Where layers gain next to nothing, they stop at a limit.
_EXTRA_GAIN, _LEAST_GAIN_PER_LAYER, _MAX_EXTRA = 7, 1e-3, 8


class Edit(NamedTuple):
    """New elements, by their left nodes. The degrees are whole, though they may be floats."""

    starts: Positions
    degrees: Indices | Reals


class Tips(NamedTuple):
    """Elements with a known point at their ``near`` end.

    At distance ``d`` from it, ``u / max|u|`` holds ``size * min(1, d / scale)^exponent``.
    """

    near: Positions
    far: Positions
    exponent: Reals
    size: Reals
    scale: Reals

    def where(self, chosen: Mask) -> Tips:
        return Tips._make(values[chosen] for values in self)


def full_degree(target: float) -> int:
    """The degree for a layer in which the solution is of full size."""
    return int(np.clip(math.ceil(math.log(TAIL / target, DECAY)), *_FULL_DEGREES))


def layers(
    tips: Tips, singularities: Singularities, target: float, outer: Indices | None = None
) -> Edit:
    """Cut tips into layers, with degrees that fall as the singular term does.

    With ``outer``, each gets a layer at least, and the outermost has at least that degree.
    """
    levels = _MAX_LAYERS if tips.near.size < _MANY_TIPS else _MAX_LAYERS_OF_MANY
    shrink = RATIO ** -np.arange(levels + 1.0)
    reaches = abs(positions.distance(tips.near, tips.far))[:, None] * shrink
    influence = _influence(tips, singularities, shrink)
    with np.errstate(under="ignore"):
        shares = np.minimum(1, reaches / tips.scale[:, None]) ** tips.exponent[:, None]
        sizes = np.minimum(1, tips.size[:, None] * shares)
    excess = TAIL / target * influence * sizes
    wanted = excess > 1
    wanted[:, 0] |= outer is not None
    thinnest = singularities.thinnest(tips.near) * RATIO ** (1 + extra_layers(tips, singularities))
    count = np.cumprod(wanted & (reaches > thinnest[:, None]), axis=1)[:, :-1].sum(axis=1)
    singular = np.log(np.maximum(excess, 1)) / np.log(DECAY)
    singular[np.arange(count.size), count] = 0
    smooth_decay = np.minimum(reaches / singularities.reach, 1) / _SMOOTH_DECAY
    degrees = np.ceil(np.maximum(singular, np.log(target / influence) / np.log(smooth_decay)))
    if outer is not None:
        degrees[:, 0] = np.maximum(degrees[:, 0], outer)
    return cut(tips, count, np.clip(degrees, _LEAST_DEGREE, MAX_DEGREE))


def cut(tips: Tips, count: Indices | int, degrees: Indices | Reals) -> Edit:
    """``count`` layers and an innermost element; ``degrees`` ``(tips, levels)`` run inward."""
    level = np.arange(degrees.shape[1])
    counts = np.broadcast_to(count, tips.near.shape)[:, None]
    outer = positions.distance(tips.near, tips.far)[:, None] * RATIO**-level
    inner = np.where(level == counts, 0, outer / RATIO)
    starts = positions.shifted(tips.near[:, None], np.minimum(inner, outer))
    starts[:, 0] = np.where(outer[:, 0] > 0, starts[:, 0], tips.far)
    return Edit(starts[level <= counts], degrees[level <= counts])


def extra_layers(tips: Tips, singularities: Singularities) -> Indices:
    """How many more layers the richer scheme gets at each tip."""
    widths = abs(positions.distance(tips.near, tips.far))
    deep = np.minimum(1, singularities.margin / widths)[:, None] / RATIO ** np.arange(1, 3)
    outer, inner = _influence(tips, singularities, deep).T
    gain = tips.exponent * np.log(RATIO) + np.log(outer / inner)
    count = np.ceil(np.log(_EXTRA_GAIN) / np.maximum(gain, _LEAST_GAIN_PER_LAYER))
    return np.asarray(np.clip(count, 1, _MAX_EXTRA), dtype=np.intp)


def _influence(tips: Tips, singularities: Singularities, shrink: Reals) -> Reals:
    """Of the innermost element, were it this much smaller than the tip."""
    near, signed = tips.near[:, None], positions.distance(tips.near, tips.far)[:, None]
    far = np.where(shrink == 1, tips.far[:, None], positions.shifted(near, signed * shrink))
    return singularities.influence(np.where(signed > 0, near, far), np.where(signed > 0, far, near))
