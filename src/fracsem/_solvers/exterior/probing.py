"""The data beyond one end, integrated into point masses by adaptive quadrature.

Only integrals are needed, so a jump is cornered and never located. An error counts by what it can
do to ``u``, which the Poisson kernel bounds.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._discrete.inverse import EPSILON
from ..._types import Mask, Reals, Values
from .cells import NODES, POINTS, RATIO, SPAN, Panels, tails
from .ray import Ray, Tail
from .sight import Sight

FAR = 27  # so many cells beyond a place, the kernel is the same there as at the end, to rounding
# Between these levels, a cell starts with so many panels. Probes are a twentieth of a panel apart.
_DENSITIES = ((-12, -4, 2), (-4, 6, 16), (6, 10, 2))
_FURTHER = (80, 240)  # levels out to which an unsure tail is followed; squares stay finite
_DEEPEST = -75  # the level down to which a cusp is followed, as far as layers go
_OVERFLOW = 16  # in units: from there on, a function that is not finite may just have overflowed
_FEW, _MANY_WAYS, _WAYS = 4, 32, 4  # so few failing panels hold jumps, and are split more ways
_MOST_PANELS = 20_000
_DIVERGES = 1e30  # of the weight of near data: far data that count for more have no integral
# Data oscillate for ever if, between these levels, most panels have a tail of this relative size.
_ENDLESS, _UNRESOLVED = (10, 20), 0.01
# Within this share of the reach, mapped elements can both miss a feature. So there the data may be
# steeper than further out by this factor only, but for so many goals.
_BLIND, _STEEPER, _HARMLESS = 3e-4, 1.5, 30


class OscillationError(Exception):
    """The data oscillate for ever, and the first probes lose track of them at ``level``."""

    def __init__(self, level: int) -> None:
        self.level = level


class Beyond(NamedTuple):
    """The data less their limit. ``size`` and ``doubt`` are in the units of ``u``."""

    limit: complex
    size: float
    doubt: float = 0.0
    first: int = 0
    masses: Values = np.empty((0, NODES))
    """At the nodes of each cell from ``first`` on."""
    tail: Tail | None = None
    """Of the data themselves, beyond the last cell."""
    cusp: float = 0.0
    """The least ``c`` for which they stay below ``c (distance / reach)^s``."""
    is_mild: bool = True
    detail: Reals = np.empty(0)
    """Distances at which the first probes were too sparse."""


class _Judged(NamedTuple):
    """By panel. Sizes and errors are weighted integrals."""

    panels: Panels
    values: Values
    peaks: Reals
    weights: Reals
    errors: Reals
    noise: Reals


def first_panels(ray: Ray, sight: Sight) -> Panels:
    nearest = math.ceil(math.log(ray.nearest / sight.unit, RATIO))
    panels = _first_panels(_DEEPEST if ray.start.law else nearest, sight.top + FAR)
    if (knots := ray.edges[ray.edges > sight.unit * RATIO**nearest]).size:
        edges = np.append(panels.lows, sight.top + FAR)
        levels = np.log(knots / sight.unit) / SPAN
        return Panels.between(np.union1d(edges, levels[levels < edges[-1]]))
    return panels


def probed(ray: Ray, sight: Sight) -> Beyond:
    limit, panels = ray.start.limit, first_panels(ray, sight)
    values = ray(sight.unit * panels.distances)
    if (values == limit).all():
        return Beyond(limit, abs(limit))
    panels, values, overflow, tail = _with_tail(ray, sight, panels, values)

    def sample(panels: Panels) -> Values:
        distances = sight.unit * panels.distances
        values = ray(distances)
        if overflow:
            values = np.where(distances > overflow.distance, overflow(distances), values)
        if not (finite := np.isfinite(values)).all():
            raise ray.not_finite(float(distances[~finite].min()))
        return values

    rounds = [_judged(ray, sight, panels, values)]
    size, left, kept = max(abs(limit), _size(rounds[0])), _MOST_PANELS, []
    _check_for_oscillation(rounds[0], sight.goal * size)
    while True:
        last = rounds[-1]
        failing = last.errors > np.maximum(sight.goal * size, last.noise)
        count = int(failing.sum())
        ways = _MANY_WAYS if count <= _FEW else _WAYS
        left -= count * ways
        kept.append(~failing | (left < 0))
        if not count or left < 0:
            break
        children = last.panels.split(failing, ways)
        rounds.append(_judged(ray, sight, children, sample(children)))
        size = max(size, _size(rounds[-1]))
    # A jump that has been cornered among the floats may still lie anywhere between two of them.
    doubt = sum(
        float((each.errors + each.noise * (each.errors > sight.goal * size)) @ own)
        for each, own in zip(rounds, kept, strict=True)
    )
    doubt += _weighted(sight, overflow or tail) + _doubt_at_the_end(ray, sight, rounds[0])
    return _gathered(sight, Beyond(limit, size, doubt, tail=tail), rounds, kept)


@lru_cache(maxsize=16)
def _first_panels(low: int, high: int) -> Panels:
    edges = [np.arange(low, high + 1.0)]
    edges += [np.arange(max(a, low), b, 1 / count) for a, b, count in _DENSITIES]
    return Panels.between(np.unique(np.concatenate(edges)))


def _with_tail(
    ray: Ray, sight: Sight, panels: Panels, values: Values
) -> tuple[Panels, Values, Tail | None, Tail]:
    """More panels if need be, the law that stands in past an overflow, and that past the panels."""
    for stop in (*(level for level in _FURTHER if level > sight.top + FAR), None):
        distances, overflow = sight.unit * panels.distances, None
        finite = np.asarray(np.isfinite(values).all(axis=1))
        last = len(values) - 1 if finite.all() else int(finite.argmin()) - 1
        if not finite.all() and (panels.distances[last + 1, 0] < _OVERFLOW or finite[-1]):
            raise ray.not_finite(float(distances[~np.isfinite(values)].min()))
        tail = Tail.of(distances[last], values[last], sight.lowest)
        seen = np.abs(values[: last + 1, 0]) * sight.weights(panels.distances[: last + 1, 0])
        if not finite.all() or stop is None or _weighted(sight, tail) <= sight.goal * seen.max():
            break
        more = Panels.between(np.arange(panels.cells[-1] + 1.0, stop + 1))
        panels = Panels.joined([panels, more])
        values = np.concatenate([values, ray(sight.unit * more.distances)])
    if tail.doubt == math.inf or seen[-1] / _DIVERGES > seen[: last // 2].max() > 0:
        growth = f"like |x|^{tail.power.real:.3g}" if tail.is_power else "too fast"
        raise ValueError(
            f"{ray.name} grows {growth} toward {ray.sign * math.inf:+}, so the Laplacian of u "
            f"does not exist; it must grow more slowly than |x|^(2 s) = |x|^{sight.lowest:g}"
        )
    if not finite.all():
        overflow, values = tail, np.concatenate([values[: last + 1], tail(distances[last + 1 :])])
        tail = tail._replace(distance=distances[-1, -1], value=values[-1, -1])
    return panels, values, overflow, tail


def _weighted(sight: Sight, tail: Tail) -> float:
    return float(tail.doubt * (sight.screening * sight.unit / tail.distance) ** sight.lowest)


def _judged(ray: Ray, sight: Sight, panels: Panels, values: Values) -> _Judged:
    middles, widths = panels.distances[:, POINTS // 2], SPAN * panels.widths
    changes = values - ray.start.limit
    peaks, weights = np.abs(changes).max(axis=1), sight.weights(middles) * widths
    # A place is known to a float, and its level too. Tails that this explains are rounding.
    blur = EPSILON * (abs(ray.end) / (sight.unit * middles) + 2 + SPAN * abs(panels.lows))
    errors = tails(changes)
    rises = abs(changes[:, -1] - changes[:, 0]) + errors
    noise = 8 * EPSILON * (peaks + abs(ray.start.limit)) + rises * blur / widths
    return _Judged(panels, changes, peaks, weights, errors * weights, noise * weights)


def _check_for_oscillation(first: _Judged, allowed: float) -> None:
    """Raise if no number of panels would follow the data as far as they matter."""
    cells, failing = first.panels.cells, first.errors > allowed
    if not failing[cells >= _DENSITIES[-1][0]].any():
        return
    lost = first.errors > _UNRESOLVED * first.peaks * first.weights
    if lost[(cells >= _ENDLESS[0]) & (cells < _ENDLESS[1])].mean() > 1 / 2:
        raise OscillationError(int(cells[lost & failing].min(initial=_ENDLESS[0])))


def _size(judged: _Judged) -> float:
    """About the most that one cell adds to ``u``."""
    cells, means = judged.panels.cells, np.abs(judged.values[:, POINTS // 2])
    return float(np.bincount(cells - cells[0], means * judged.weights).max()) / SPAN


def _doubt_at_the_end(ray: Ray, sight: Sight, first: _Judged) -> float:
    """From the cells that are too near to be sampled, which count as equal to the limit."""
    weight = float(sight.weights(np.array(ray.nearest / sight.unit)))
    return float(ray.start.doubt * weight + first.peaks[0] * first.weights[0] / SPAN)


def _gathered(sight: Sight, beyond: Beyond, rounds: list[_Judged], kept: list[Mask]) -> Beyond:
    """With the masses of all cells but the nearest, as far as those are negligible."""
    groups = [(rounds[0], kept[0])]
    if rounds[1:]:
        _, *fields = zip(*rounds[1:], strict=True)
        panels = Panels.joined([each.panels for each in rounds[1:]])
        groups.append((_Judged(panels, *map(np.concatenate, fields)), np.concatenate(kept[1:])))
    low, high = rounds[0].panels.cells[[0, -1]].tolist()
    masses = np.zeros((high - low + 1, NODES), np.result_type(*(g.values for g, _ in groups)))
    effects, peaks = np.zeros((2, len(masses)))
    for group, own in groups:
        cells = group.panels.cells - low
        np.add.at(masses, cells, group.panels.masses(group.values) * own[:, None])
        effects += np.bincount(cells, group.peaks * group.weights * own, len(masses))
        np.maximum.at(peaks, cells, group.peaks * own)
    dropped, least = np.append(0, effects.cumsum()), sight.goal * beyond.size
    skip = min(int(dropped.searchsorted(least, "right")) - 1, -low)
    shares = sight.reach / RATIO ** np.arange(low + skip + 0.5, high + 1)
    peaks = peaks[skip:] * (peaks[skip:] > least) * (shares > 1)
    blind = shares * _BLIND > 1
    slope = (peaks * shares * ~blind).max()
    return beyond._replace(
        doubt=beyond.doubt + float(dropped[skip]),
        first=low + skip,
        masses=masses[skip:],
        cusp=float((peaks * shares ** (sight.highest / 2)).max()),
        is_mild=bool(np.all(peaks * blind <= _STEEPER * slope / shares + _HARMLESS * least)),
        detail=sight.unit * rounds[1].panels.distances[:, POINTS // 2]
        if rounds[1:]
        else beyond.detail,
    )
