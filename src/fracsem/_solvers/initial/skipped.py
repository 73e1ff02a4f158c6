"""A narrow band of ``y`` or of ``t`` in which ``f`` differs, and which lies between two nodes.

Both degrees can miss it. The probing before the march holds ``y`` fixed, so it knows no band of
``y``, and no pulse that acts only at other values. So ``f`` is searched along each element.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..._reference.intervals import Enclosure, Interval
from ..._reference.polynomials import frozen
from ..._sampling.detail import SLOWER, Detail, search, slowdown
from ..._types import Reals, Values
from .element import element
from .newton import Root
from .right_side import RightSide
from .rounding import ROUNDING, TINY, in_terms

_PROBES, _PER_SPAN = 256, 1000  # on an element across which y changes by its whole size; in time
_CROWDING = 3.0  # on a mapped element probes are even in this power of s, as t and y about are
_ROUND, _MOST = 128, 2048  # their number is a multiple of the first, so that tables serve again
_EDGES = frozen(np.linspace(0, 1, 17))  # of the cells on which f is bounded
_THINNEST = 1e-14  # of the span: floats do not place a jump any better
_FLOATS, _SIDES = 8, frozen(np.array([-64.0, -1, 1, 64]))  # where f is asked beside a switch
_AFTER_A_STOP = 256  # floats, within which f may still have its value from before a jump
_FAINT = 0.01  # of the tolerance, against the size of f
# Of the size of f: the height of a band that counts at any width, and the mass of rounding's size.
_NOTABLE, _ROUNDING = 0.01, 1e-13


def skips_a_band(root: Root, first: Values, sizes: Reals, span: float, tol: float) -> bool:
    """Tell whether ``f`` along an element from ``y = first`` is not what its nodes show."""
    if not isinstance(f := root.f, RightSide):
        return False
    end = root.posed.times[-1]
    if f.doubtful[:, 0].searchsorted(end) == f.doubtful[:, 1].searchsorted(end - root.posed.width):
        return False

    def bounds(low: Reals, high: Reals, deadline: float) -> Enclosure | None:
        t, y = _along(root, first, np.concatenate([low, (low + high) / 2, high]))
        times = Interval.across(t[: low.size], t[-low.size :])
        return f.bounds([times, _enclosing(y)], low.size, deadline)

    detail = search(bounds, _EDGES, _MOST)
    if _hides_detail(root, f, first, detail, sizes, span, tol):
        return True
    is_wide = root.posed.width > _THINNEST * span
    return (
        is_wide and detail.switches.size > 0 and _blurs(root, first, detail.switches, sizes, span)
    )


def _hides_detail(
    root: Root, f: RightSide, first: Values, detail: Detail, sizes: Reals, span: float, tol: float
) -> bool:
    """Tell whether probes along the element contradict its nodes, and note any slowdown."""
    posed, own = root.posed, root.posed.element
    # A lone switch before the first node shows in the local error, as a kink at the start.
    if own.power > 1 or (detail.switches[:, 0] < own.nodes.points[0]).sum() == 1:
        detail = detail.within(own.nodes.points[0], 1)
    if detail.is_complete and not detail.cells.size:
        return False
    travel = np.abs(np.diff(root.y)).sum(axis=1) / np.maximum(sizes, TINY)
    wanted = int(max(_PROBES * min(travel.max(), 1), _PER_SPAN * posed.width / span))
    if wanted <= own.count and not detail.cells.size:
        return False
    crowding = _CROWDING if own.power > 1 else 1.0
    wanted = min(int(max(wanted, 1) * max(own.power / crowding / 2, 1)), _MOST)
    s, of_rises, of_values = _probes(own.count, -(-wanted // _ROUND) * _ROUND, crowding)
    parts = (
        (posed.times, root.y),
        _along(root, first, s, of_rises),
        _along(root, first, detail.middles),
    )
    t, y = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
    seen, between, within = np.split(f(t.real, y), [own.count, own.count + s.size], axis=1)
    f.slowdown = max(f.slowdown, slowdown(seen, within))
    peaks = np.abs(within - seen @ own.nodes.lagrange(detail.middles).T)
    masses, size = peaks * np.diff(detail.cells)[:, 0], np.abs(seen).max(axis=1)
    misfits = np.maximum(np.abs(between - seen @ of_values).mean(axis=1), masses.sum(axis=1))
    # Where f all but vanishes, y lingers, and the band counts for far more than its width.
    peaks = np.where(masses > _ROUNDING * size[:, None], peaks, 0).max(axis=1, initial=0)
    faint = _FAINT * tol * size
    if not ((misfits > faint) | (peaks > _NOTABLE * size)).any():
        return False
    explained = own.explained_misfit(seen, in_terms(root.y, seen, root.jacobian).max(axis=1))
    is_unseen = _NOTABLE * peaks > explained + _NOTABLE**2 * size
    return bool(((misfits > explained + faint) | is_unseen).any())


def _blurs(root: Root, first: Values, switches: Reals, sizes: Reals, span: float) -> bool:
    """Tell whether an element is too wide for a jump or a kink of ``f`` beside which y is slow.

    An error in ``y`` where it is slow is a delay, which grows by the ratio of the speeds once it
    is fast again. At a switch both degrees may make that error alike, so it must be negligible.
    """
    middles, radii = switches.mean(axis=1), np.diff(switches)[:, 0] / 2
    # On a thin element, both sides of a switch may round to the same y.
    floats = _FLOATS * ROUNDING * np.abs(first)[:, None]
    t, y = _along(root, first, (middles + np.outer(_SIDES, radii)).ravel())
    onward = floats * np.sign(root.y[:, -1:] - first[:, None]) * _SIDES.repeat(middles.size)
    earlier, before, after, later = np.split(root.f(t, y + onward), _SIDES.size, axis=1)
    jumps, (slow, fast) = np.abs(after - before), np.sort(np.abs([before, after]), axis=0)
    # The noise beside a removable singularity fades with the distance, and a jump does not.
    is_jump = np.abs(later - earlier - (after - before)) < jumps / 2
    # A y that starts within a few floats of the jump cannot be brought any nearer.
    is_there = np.abs(_along(root, first, middles)[1] - first[:, None]) <= 4 * floats
    seen = root.f(root.posed.times, root.y)
    rounding = in_terms(root.y, seen, root.jacobian).max(axis=1)
    bends = root.posed.element.explained_misfit(seen) - rounding / _NOTABLE
    errors = root.posed.width * np.where(is_jump, jumps, bends[:, None])
    is_slow = SLOWER * slow < np.maximum(fast, sizes[:, None] / span)
    return bool((is_slow & ~is_there & (errors > _ROUNDING * sizes[:, None])).any())


def _along(
    root: Root, first: Values, s: Reals, of_rises: Reals | None = None
) -> tuple[Reals, Values]:
    """Give ``t`` and ``y`` at the places ``s`` of the element, by its matrix if that is known."""
    posed, own = root.posed, root.posed.element
    of_rises = own.with_start.lagrange(s).T[1:] if of_rises is None else of_rises
    y = first[:, None] + (root.y - first[:, None]) @ of_rises
    start = posed.times[0] - posed.width * own.shares[0] * (own.power == 1)
    start = min(start + _AFTER_A_STOP * np.spacing(abs(start)), posed.times[0])
    return np.interp(s**own.power, np.append(0, own.shares), np.append(start, posed.times)), y


def _enclosing(values: Values) -> Interval:
    """Bound a smooth function on cells, from its values at their starts, middles and ends."""
    if values.dtype.kind == "c":
        return _enclosing(values.real) + 1j * _enclosing(values.imag)  # type: ignore[no-any-return]
    start, middle, end = np.split(values.real, 3, axis=-1)
    bulge = np.maximum(np.abs(start - 2 * middle + end) - np.abs(end - start) / 4, 0)
    return Interval.across(np.minimum(start, end) - bulge, np.maximum(start, end) + bulge)


@lru_cache(maxsize=64)
def _probes(count: int, probes: int, crowding: float) -> tuple[Reals, Reals, Reals]:
    """Their places from the first node on, and the matrices from rises and from values to them."""
    own = element(count, 1.0)
    s = np.linspace(own.nodes.points[0] ** crowding, 1, probes + 2)[1:-1] ** (1 / crowding)
    of_rises, of_values = own.with_start.lagrange(s).T[1:], own.nodes.lagrange(s).T
    return frozen(s), frozen(of_rises.copy()), frozen(of_values.copy())
