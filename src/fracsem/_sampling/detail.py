"""The search for what a function does between the places at which it would be sampled.

A function that takes intervals is bounded on 64 cells. A cell in which it may hide something is
cut, until each part is smooth on its own scale or is as thin as floats allow. Any other function
is probed densely, and the probes that stand out from their neighbours are kept.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import count
from time import thread_time
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._reference.intervals import Enclosure, Interval
from .._reference.polynomials import frozen
from .._types import Mask, Reals, Values
from .calls import SECONDS, UserFunction

Bounds: TypeAlias = Callable[[Reals, Reals, float], Enclosure | None]
"""From the low and the high ends of cells, and a deadline, to a function's bounds on them."""

CELLS = 64
MOST_CELLS, FEW_CELLS = 1 << 20, 1 << 13
"""A search gives up after the first, or the second where functions often have endless detail."""

SLOWER = 3
"""A lesser slowdown amplifies an error only within the margin of its estimate."""

_EVEN = frozen(np.linspace(0, 1, CELLS + 1))
_OUTWARD = frozen(2.0 ** np.r_[-60:-20:4, -20:40, 40:134:4])  # distances on an infinite domain
_WAYS = 8
_GRADED = frozen(float(_WAYS) ** -np.arange(1, 24))
_REPORTED_LEVELS = 3  # at first a cell is cut only where its operations say that they switch
_FLOATS = 32  # on either side of a reported switch; a cell four times as wide is not cut again
_THINNEST = 1e-22  # of the domain, where floats crowd at zero
_DENSE_PROBES, _DENSE_SECONDS, _TIMED_PROBES = 100_000, 0.2, 256
_STANDS_OUT, _ROUNDING = 30, 1e-13  # times the usual fourth difference in its cell; of the values
_CHECKED = slice(3, None, 8)  # the cells on which the bounds are held against true values


class Detail(NamedTuple):
    """Where to look, besides the usual places, to see all of a function. Arrays are sorted."""

    cells: Reals = np.empty((0, 2))
    """Intervals that were cut from the first ones. The middle of each shows what it holds."""
    switches: Reals = np.empty((0, 2))
    """Intervals of a few floats that may hold a jump, a kink or a singular point."""
    knots: Reals = np.empty(0)
    """Where a table within the function changes its polynomial."""
    is_complete: bool = True
    """False if the function took no intervals, or if the search gave up on some cells."""

    @classmethod
    def joined(cls, parts: Sequence[Detail], *, is_complete: bool) -> Detail:
        cells, switches, knots = (np.concatenate([part[i] for part in parts]) for i in range(3))
        return cls(np.unique(cells, axis=0), _merged(switches), np.unique(knots), is_complete)

    @property
    def middles(self) -> Reals:
        return np.asarray(self.cells.mean(axis=1))

    @property
    def places(self) -> Reals:
        """The ends and the middles of the cells."""
        return np.union1d(self.cells, self.middles)

    def within(self, low: float, high: float) -> Detail:
        if not (self.cells.size or self.switches.size or self.knots.size):
            return self
        cells, switches = (a[(a[:, 0] >= low) & (a[:, 1] <= high)] for a in self[:2])
        knots = self.knots[(self.knots > low) & (self.knots < high)]
        return Detail(cells, switches, knots, self.is_complete)


def unmarked(pairs: Reals, points: Reals) -> Reals:
    """Keep the intervals that hold none of the sorted ``points``."""
    is_new = points.searchsorted(pairs[:, 0]) == points.searchsorted(pairs[:, 1], "right")
    return np.asarray(pairs[is_new])


def slowdown(seen: Values, within: Values) -> float:
    """Give the largest factor by which a rate of change dips within a band, or zero.

    Each row of ``seen`` holds samples from before the band to after it, and that of ``within`` some
    in it. Where the rate dips to zero or beyond, the band is not passed, and does not count.
    """
    fast = np.minimum(np.abs(seen[:, 0]), np.abs(seen[:, -1]))
    slow = (np.hstack([seen, within]) * np.sign(seen[:, :1]).conj()).real.min(axis=1)
    is_band = (slow > _ROUNDING * fast) & (SLOWER * slow < fast)
    return float((fast[is_band] / slow[is_band]).max(initial=0))


def first_cells(domain: tuple[float, float], origins: Iterable[float] = ()) -> Reals:
    """Give their edges: even ones, or ones that grow with the distance from the ``origins``."""
    left, right = domain
    if not (origins := list(origins)):
        edges = left + (right - left) * _EVEN
        edges[0], edges[-1] = np.nextafter(left, right), np.nextafter(right, left)
        return edges
    edges = np.add.outer(origins, np.append(_OUTWARD, -_OUTWARD)).ravel()
    ends = [np.nextafter(a, b) for a, b in (domain, domain[::-1]) if np.isfinite(a)]
    return np.union1d(ends, edges[(edges > left) & (edges < right)])


def detail_of(function: UserFunction, edges: Reals, most: int = MOST_CELLS) -> Detail:
    """Search a function in its first variable, from the cells between ``edges``.

    Dense probes stand in for bounds only if that is the one variable that it has.
    """

    def bounds(low: Reals, high: Reals, deadline: float) -> Enclosure | None:
        own = function.bounds([variable(low, high)], low.size, deadline)
        is_first = low.size == edges.size - 1
        return None if own and is_first and not _holds(own, function, low, high) else own

    detail = Detail() if function.is_plain else search(bounds, edges, most)
    if detail.is_complete or len(function.variables) > 1:
        return detail
    return with_dense_probes(detail, function, edges)


def detail_along(
    function: UserFunction, index: int, edges: Reals, other: Any, most: int = FEW_CELLS
) -> Detail:
    """Search a function of two variables in the one at ``index``.

    The ``other`` one is fixed, or is a pair of bounds between which it takes all values.
    """
    if isinstance(other, tuple):
        other = Interval.of(*np.array(other, float)[..., None])

    def bounds(low: Reals, high: Reals, deadline: float) -> Enclosure | None:
        arguments = [other, variable(low, high)] if index else [variable(low, high), other]
        return function.bounds(arguments, low.size, deadline)

    return search(bounds, edges, most)


def variable(low: Reals, high: Reals) -> Interval:
    return Interval.across(low, high, (1.0, 0.0))


def search(bounds: Bounds, edges: Reals, most: int) -> Detail:
    """Cut the cells that may hide something, the worst first, into at ``most`` so many parts."""
    low, high, deadline = edges[:-1], edges[1:], thread_time() + SECONDS
    least = _THINNEST * min(high[-1] - low[0], CELLS * float((high - low).min()) or 1.0)
    cells, switches, knots, is_complete = [np.empty((0, 2))], [np.empty((0, 2))], [edges[:0]], True
    reported = []
    for level in count():
        if (own := bounds(low, high, deadline)) is None:
            is_complete = False
            break
        is_smooth = own.hidden == 0
        reported.append(own.switches)
        if not level and is_smooth.all():
            return Detail()
        pairs = np.column_stack([low, high])
        is_thin = high - low <= 4 * _margin(np.maximum(-low, high), least)
        cells.append(pairs[is_smooth & ~is_thin & (level > 0)])
        switches.append(pairs[~is_smooth & is_thin])
        doubtful = np.flatnonzero(~is_smooth & ~is_thin)
        if doubtful.size > (affordable := most // (2 * _WAYS)):
            ranked = doubtful[np.argsort(-own.hidden[doubtful], kind="stable")]
            doubtful, left, is_complete = np.sort(ranked[:affordable]), ranked[affordable:], False
            cells.append(pairs[left[:: 1 + left.size // CELLS]])
        if not doubtful.size:
            break
        low, high = low[doubtful], high[doubtful]
        knots.append(own.knots[_owners(low, high, own.knots) >= 0])
        if thread_time() > deadline:  # what the operations have reported still shows where to look
            places = np.unique(np.concatenate(reported))
            cells += [pairs[doubtful], np.column_stack([places[:-1], places[1:]])]
            switches.append(places[:, None] + np.outer(_margin(places, least), [-1, 1]))
            is_complete = False
            break
        if not level:  # toward the ends, at which many functions are singular
            steps = np.outer([edges[1] - edges[0], edges[-2] - edges[-1]], _GRADED)
            own = own._replace(cuts=np.append(own.cuts, edges[[0, -1], None] + steps))
        low, high, cost = _parts(low, high, own, least, is_stubborn=level >= _REPORTED_LEVELS)
        most -= cost
    found, thin = np.concatenate(cells), _merged(np.concatenate(switches))
    return Detail(
        found[np.argsort(found[:, 0])],
        thin[(thin[:, 0] > edges[0]) & (thin[:, 1] < edges[-1])],
        np.unique(np.concatenate(knots)),
        is_complete,
    )


def _margin(x: Reals, least: float) -> Reals:
    return np.asarray(_FLOATS * np.spacing(np.abs(x)) + least)


def _owners(low: Reals, high: Reals, x: Reals) -> Any:
    """Give the index of the cell that holds each place strictly inside, or else -1."""
    owners = low.searchsorted(x) - 1
    return np.where(x < high[owners], owners, -1)


def _parts(
    low: Reals, high: Reals, own: Enclosure, least: float, *, is_stubborn: bool
) -> tuple[Reals, Reals, int]:
    """Cut cells at the places reported, or else evenly. Also count the parts of even cuts."""
    margins = _margin(own.switches, least)
    graded = own.cuts[np.abs(own.cuts) > least]
    cuts = np.concatenate([own.switches - margins, own.switches + margins, graded, own.knots])
    owners = _owners(low, high, cuts)
    is_even = np.full(low.size, True)
    is_even[owners[owners >= 0]] = is_stubborn
    even = low[is_even] + np.outer(np.arange(1, _WAYS) / _WAYS, (high - low)[is_even])
    edges = np.unique(np.concatenate([low, high, cuts[owners >= 0], even.ravel()]))
    inside = edges[1:] <= high[low.searchsorted(edges[:-1], "right") - 1]
    return edges[:-1][inside], edges[1:][inside], _WAYS * int(is_even.sum())


def _merged(pairs: Reals) -> Reals:
    """Join the intervals that touch."""
    low, high = np.sort(pairs, axis=0).T
    apart = low[1:] > high[:-1]
    starts, stops = np.append(True, apart)[: low.size], np.append(apart, True)[: low.size]
    return np.column_stack([low[starts], high[stops]])


def _holds(own: Enclosure, function: UserFunction, low: Reals, high: Reals) -> bool:
    """Tell whether true values bear out the bounds, as they need not if it asks for types."""
    values = function.values((low[_CHECKED] + high[_CHECKED]) / 2).real
    least, largest = own.low[_CHECKED], own.high[_CHECKED]
    with np.errstate(all="ignore"):
        slack = largest - least + 1e-6 * np.abs(values)
        return not ((values < least - slack) | (values > largest + slack)).any()


def with_dense_probes(detail: Detail, function: UserFunction, edges: Reals) -> Detail:
    """Add a cell for each probe that stands out, among as many as the time allows."""
    widths, start = np.diff(edges), thread_time()
    function.values(_probes(edges, widths, -(-_TIMED_PROBES // widths.size)))
    affordable = _TIMED_PROBES * _DENSE_SECONDS / max(thread_time() - start, 1e-9)
    each = int(np.ceil(min(_DENSE_PROBES, affordable) / widths.size))
    if each < CELLS:  # no denser than the sampling itself
        return detail
    x = _probes(edges, widths, each)
    odd = _stands_out(function.values(x))
    halves = np.broadcast_to(widths[:, None] / (2 * each), x.shape)[odd]
    dense = Detail(np.column_stack([x[odd] - halves, x[odd] + halves]))
    return Detail.joined([detail, dense], is_complete=False)


def _probes(edges: Reals, widths: Reals, each: int) -> Reals:
    """Place them off the round numbers, at which users put their poles."""
    return np.asarray(edges[:-1, None] + np.outer(widths, (np.arange(each) + 0.5**0.5) / each))


def _stands_out(values: Any) -> Mask:
    """Mark the probes, a row to a cell, that lie in an unusually large fourth difference."""
    with np.errstate(all="ignore"):
        bends = np.abs(np.diff(values, 4))
        usual = np.median(bends[:, :: 1 + bends.shape[1] // CELLS], axis=1)
        limits = _STANDS_OUT * usual + _ROUNDING * np.abs(values).max(axis=1)
        is_large = np.pad(bends > limits[:, None], ((0, 0), (4, 4)))
    return np.asarray(np.any([is_large[:, i : i + values.shape[1]] for i in range(5)], axis=0))
