"""What is known of the data before the march: where they are rough, and where they have detail.

``f`` is probed as a function of ``t`` alone, at a fixed ``y``. A jump that does not show there,
or that comes with ``y`` itself, is left to the march.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._reference.intervals import Interval
from ..._reference.unit_rules import chebyshev
from ..._sampling.calls import NotFiniteError, UserFunction, evaluate
from ..._sampling.detail import (
    MOST_CELLS,
    Detail,
    detail_along,
    first_cells,
    unmarked,
    variable,
    with_dense_probes,
)
from ..._sampling.from_function import NotIntegrableError
from ..._sampling.panels import Accuracy
from ..._sampling.resolution import resolve
from ..._sampling.resolved import Resolved, Roughness
from ..._sampling.rough_points import Sampler
from ..._sampling.samples import Samples
from ..._types import Reals, Values
from .element import Element
from .equation import Equation
from .right_side import Data, Forcing, RightSide

_FIRST_PROBES = 16  # for the size of each component
# If most are below this share of the largest, that may be the foot of a pulse, whose top would
# drown the other components. Then more probes are taken. Over the least size, no top overflows.
_FOOT, _MORE_PROBES, _LEAST_SIZE = 0.1, 2001, 1e-100
_ASIDE = 0.03  # of y0: f is probed so far off it, where a factor such as y - y0 hides nothing
_SAME_CALL = 1e-10  # of f: a first check of one call for all points against single calls
_FAINT_KNOT = 0.01  # of tol: samples that bend less need no element boundary
_LOOSEST = 1e-10  # with a looser tol, probing may pass a jump over as noise
_NARROW = 0.01  # of the span: the nodes of any element meet a wider cell
_FLOATS = 128  # a jump is located to within so many
_SMOOTH_DEGREE = 60  # one polynomial of up to this degree has nothing that an element could miss
_FAINT_DETAIL = 1e-4  # of tol, in the mass of the data


class Stop(NamedTuple):
    """A time at which an element must end. The data are asked only ``before`` and ``after`` it."""

    time: float
    before: float
    after: float
    is_kink: bool = False
    is_cusp: bool = False
    """Whether the data hold a fractional power of the distance, which floats cannot follow."""
    is_pole: bool = False


class Scan:
    def __init__(
        self,
        equation: Equation,
        f: Forcing,
        y0: Values,
        span: tuple[float, float],
        breakpoints: Reals,
        tol: float,
    ) -> None:
        self._span, self._breakpoints, self._tol = span, breakpoints, tol
        self._poles: list[Roughness] = []
        edges, anywhere = first_cells(span), np.full(y0.size, np.inf)
        # Most right sides are polynomials in y, which one call settles.
        self._is_searched = isinstance(f, RightSide) and not f.is_smooth(
            variable(edges[:-1], edges[1:]), y0.shape
        )
        self._signals = list(self._resolved(equation, f, y0))
        self._detailed = [
            data
            for _, data in self._signals
            if data.function.nodes.size > 2 or data.function.degree > _SMOOTH_DEGREE
        ]
        self._at_any_y = Detail()
        if isinstance(f, RightSide) and self._is_searched:
            self._at_any_y = detail_along(f, 0, edges, (-anywhere, anywhere))
        self.stops = self._stops()
        """From the start to the end."""
        if isinstance(f, RightSide) and (
            not self._is_searched or self._is_smooth_in_y(f, y0.shape)
        ):
            # A cell that ends at a stop is narrow only because that cut it.
            cells, times = self._at_any_y.cells, np.array([stop.time for stop in self.stops])
            cells = unmarked(cells + np.spacing(abs(cells)) * [-_FLOATS, _FLOATS], times)
            is_narrow = np.diff(cells)[:, 0] < _NARROW * (span[1] - span[0])
            f.doubtful = np.sort(cells[is_narrow], axis=0)

    @property
    def unbounded(self) -> list[tuple[Roughness, float]]:
        """The integrable poles of the data, each with the mean size of its function."""
        found = [(item, data.mean) for _, data in self._signals for item in data.rough]
        return [(item, mean) for item, mean in found if item.unbounded]

    def hides_detail(self, element: Element, start: float, width: float, times: Reals) -> bool:
        """Whether the data do something between an element's nodes that the nodes do not show."""
        for data in self._detailed:
            distances, weights, values = data.probes
            offset = start - self._span[0]
            first, stop = distances.searchsorted([offset, offset + width]).tolist()
            if stop - first <= element.count:
                continue
            seen = data.function(times)
            places = ((distances[first:stop] - offset) / width) ** (1 / element.power)
            misfit = np.abs(element.nodes.lagrange(places) @ seen - values[first:stop])
            explained = width * element.explained_misfit(seen)
            faint = _FAINT_DETAIL * self._tol * data.length + 1e-13 * width
            if weights[first:stop] @ misfit > explained + faint * data.mean:
                return True
        return False

    def _resolved(
        self, equation: Equation, f: Forcing, y0: Values
    ) -> Iterator[tuple[Sampler, Resolved]]:
        span = self._span
        accuracy = Accuracy(min(self._tol, _LOOSEST), span[1] - span[0])
        given: list[tuple[str, object]] = [("a coefficient", c) for c in equation.functions]
        if isinstance(f, Data):
            given += [("f", part) for part in {id(part): part for part in f.parts}.values()]
        for name, function in given:
            try:
                if callable(function):
                    yield function, resolve(function, name, span, self._breakpoints, accuracy, "t")
            except NotFiniteError as error:
                raise ValueError(
                    f"{name} is not finite at t = {error.point!r}; correct it, or end t_span "
                    "before that"
                ) from error
        if isinstance(f, Data):
            return
        signal, detail = _signal(f, y0, span, is_searched=self._is_searched)
        accuracy = replace(accuracy, detail=detail)
        try:
            yield signal, resolve(signal, "f", span, self._breakpoints, accuracy, "t")
        except NotIntegrableError as error:  # at the true y there may be no pole
            self._poles.append(error.pole)
        except NotFiniteError:
            return

    def _is_smooth_in_y(self, f: RightSide, shape: tuple[int, ...]) -> bool:
        """Ask for all times at once or, if ``f`` branches too often, between each two stops."""
        if (answer := f.is_smooth(Interval.of(*self._span), shape)) is not None:
            return answer
        between = ((first.after + second.before) / 2 for first, second in pairwise(self.stops))
        is_known = self._at_any_y.switches.size > 0
        return is_known and all(f.is_smooth(np.float64(t), shape) for t in between)

    def _stops(self) -> list[Stop]:
        (start, end), kinks = self._span, set[float]()
        jumps = {*self._breakpoints.tolist(), *(pole.point for pole in self._poles)}
        for _, data in self._signals:
            for item in data.rough:
                (kinks if item.exponent == 1 and not item.side else jumps).add(item.point)
            if data.knots.size:
                widths = data.spacings
                bends = data.bends(np.minimum(widths[:-1], widths[1:]))
                kinks.update(data.knots[bends > _FAINT_KNOT * self._tol * data.mean].tolist())
        rough = np.array([start, *sorted(t for t in jumps if start < t < end), end])
        floats = np.spacing(np.abs(rough))
        exact, before, after = rough.copy(), rough - floats, rough + floats
        for sample, data in self._signals:
            if data.rough and not isinstance(sample, Samples):
                low, high = _sides(sample, rough, self._span)
                before, after = np.minimum(before, low), np.maximum(after, high)
                moved = np.clip(rough, low + floats, high - floats)
                exact[1:-1] = np.where(low < high, moved, exact)[1:-1]
        cusps = {item.point for _, data in self._signals for item in data.rough if item.side}
        poles = {item.point for item in [*self._poles, *(item for item, _ in self.unbounded)]}
        cusps = (cusps | poles) - {0}
        sides = np.array([rough, exact, before, after]).T.tolist()
        stops = [
            Stop(time, low, high, False, t in cusps, t in poles) for t, time, low, high in sides
        ]
        stops += [Stop(t, t, t, is_kink=True) for t in kinks - jumps if start < t < end]
        known = np.sort([stop.time for stop in stops])
        for low, high in unmarked(self._at_any_y.switches, known).tolist():
            stops.append(Stop((low + high) / 2, low, high))
        stops.sort()
        kept = stops[:1]
        for stop in stops[1:]:
            if stop.before > kept[-1].after:
                kept.append(stop)
            elif stop.time < end:  # the same jump, seen twice
                kept[-1] = kept[-1]._replace(after=max(stop.after, kept[-1].after), is_kink=False)
            else:
                kept[max(len(kept) - 1, 1) :] = [stop._replace(before=kept[-1].before)]
        return kept


def _signal(
    f: RightSide, y0: Values, span: tuple[float, float], *, is_searched: bool
) -> tuple[Sampler, Detail]:
    """Give one function of ``t`` in which every component of ``f`` shows, and its detail."""
    t = span[0] + (span[1] - span[0]) * chebyshev(_FIRST_PROBES + 2)[1:-1]
    irregular = 1 + np.arange(1, y0.size + 1) * 0.618 % 1
    aside = _ASIDE * irregular * np.where(y0, -y0, 1)
    path = y0[:, None] + aside[:, None] * np.linspace(0.5, 1, t.size)
    values = f(t, path)
    if not f.confirms(t, path, values, _SAME_CALL * np.abs(values)):
        values = f(t, path)
    y = path[:, -1:] if np.isfinite(values).any(axis=1).all() else y0[:, None]

    def at(times: Reals) -> Values:
        values = f(times, np.broadcast_to(y, (y.size, times.size)))
        return np.where(np.isfinite(values), values, 0)

    edges = first_cells(span)
    detail = detail_along(f, 0, edges, y[:, 0].copy(), MOST_CELLS) if is_searched else Detail()
    heights = np.abs(np.where(np.isfinite(values), values, 0))
    sizes = heights.max(axis=1)
    if y.size > 1 and (np.sort(heights)[:, -3] <= _FOOT * sizes).any():
        more = np.append(np.linspace(*span, _MORE_PROBES)[1:-1], detail.middles)
        sizes = np.maximum(sizes, np.abs(at(more)).max(axis=1))
    weights = irregular / np.where(sizes, np.maximum(sizes, _LEAST_SIZE), 1)

    def signal(times: Reals) -> Values:
        return (weights @ at(np.ravel(times))).reshape(np.shape(times))

    if not detail.is_complete:
        detail = with_dense_probes(detail, UserFunction(signal, "f", "t"), edges)
    return signal, detail


def _sides(sample: Sampler, times: Reals, span: tuple[float, float]) -> tuple[Reals, Reals]:
    """Floats on either side of the jump at about each time; the time itself if it has none."""
    floats = np.spacing(np.abs(times))
    low, high = np.clip([times - _FLOATS * floats, times + _FLOATS * floats], *span)
    at = partial(evaluate, sample, name="f", finite=False, variable="t")
    left, right = at(low), at(high)
    whole = np.abs(right - left)
    for _ in range(_FLOATS.bit_length()):
        middle = (low + high) / 2
        value = at(middle)
        is_later = np.abs(right - value) > np.abs(value - left)
        low, left = np.where(is_later, middle, low), np.where(is_later, value, left)
        high, right = np.where(is_later, high, middle), np.where(is_later, right, value)
    jumps = (np.abs(right - left) > whole / 4) & (whole > 1e-9 * np.abs(right))
    return np.where(jumps, low - floats, times), np.where(jumps, high + floats, times)
