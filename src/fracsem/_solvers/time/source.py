"""A source or exterior data that vary, watched at fixed places to see when they act."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from ..._discrete.form import Form
from ..._results.solution import Solution
from ..._sampling.calls import UserFunction
from ..._sampling.detail import FEW_CELLS, Detail, detail_along, detail_of, first_cells
from ..._sampling.samples import Samples
from ..._sampling.signatures import SOURCE, over_time
from ..._types import Reals, Values

# A source is watched at so many even places, at so many between each two marked points, and at so
# many halvings of the distance to each.
_EVEN, _BETWEEN, _HALVINGS = 1100, 8, 20
# A tail of an infinite domain is watched at so many places per doubling of the distance, out to
# this power of two times the core's length, and then at fewer.
_NEAR_TAIL, _FAR_TAIL = (48, 8), 2
_BATCH, _FEW = 256, 8  # times in one call; so few are not worth the checks
_LOOKS = 8  # times at which a source is searched, if it cannot be for all times at once
_ROUNDING = 1e-14


def varying(given: object, name: str, x: float, t: float) -> UserFunction | None:
    """Give the data as a function of ``x`` and ``t``, or ``None`` if they are steady."""
    function = None if isinstance(given, Samples | Solution) else over_time(given, name, x, t)
    return function and UserFunction(function, name, SOURCE.variables)


def detail_in_time(
    source: UserFunction, domain: tuple[float, float], places: Reals, duration: float
) -> Detail:
    """Search a source over the run, for what it does anywhere in the ``domain``.

    If that fails, it is searched at a few ``places`` too.
    """
    edges = first_cells((0, duration))
    if (detail := detail_along(source, 1, edges, domain)).is_complete:
        return detail
    parts = [
        detail_of(UserFunction(partial(source.invoke, x), source.name, "t"), edges, FEW_CELLS)
        for x in places[places.size // 6 :: 1 + places.size // 3].tolist()
    ]
    return Detail.joined([detail, *parts], is_complete=False)


def looks_at(in_time: Detail, duration: float) -> Reals:
    """Choose a few times: even ones, and ones within the shortest events."""
    cells = in_time.cells[np.argsort(np.diff(in_time.cells)[:, 0])]
    narrow = cells[:: 1 + len(cells) // _LOOKS].mean(axis=1)
    pulses = (in_time.switches[:-1, 1] + in_time.switches[1:, 0]) / 2
    even = duration * (np.arange(3) + 0.5**0.5) / 3
    return np.concatenate([even, narrow, pulses[:: 1 + 2 * (pulses.size // (2 * _LOOKS))]])


def narrow_places(
    source: UserFunction, edges: Reals, usual: Reals, in_time: Detail, duration: float
) -> tuple[Reals, bool]:
    """Find the features that lie between the ``usual`` places, and whether they may move.

    The search starts from the cells between ``edges``, and takes all times at once if it can.
    """
    detail = detail_along(source, 0, edges, (0, duration))
    if detail.is_complete and len(detail.cells) < usual.size:
        around = np.clip(usual.searchsorted(detail.middles), 1, usual.size - 1)
        is_narrow = np.diff(detail.cells)[:, 0] < _BETWEEN * np.diff(usual)[around - 1]
        return detail.middles[is_narrow], False
    unseen = [np.empty(0)]
    for t in looks_at(in_time, duration).tolist():
        if (x := detail_along(source, 0, edges, t).middles).size:
            seen, values = source.at(t).values(usual), source.at(t).values(x)
            steps = np.pad(np.abs(np.diff(seen)), 2, mode="edge")
            i = usual.searchsorted(x)
            explained = steps[i] + steps[i + 1] + steps[i + 2] + _ROUNDING * np.abs(seen).max()
            unseen.append(x[np.abs(values - np.interp(x, usual, seen)) > explained])
    places = np.concatenate(unseen)
    return places, bool(places.size)


class Watch:
    """The source at fixed places, at any times."""

    def __init__(
        self,
        source: UserFunction,
        places: Reals,
        cells: Reals,
        detail: Detail,
        emphasis: Reals | float = 1.0,
    ) -> None:
        """``cells`` are the places' shares in a mean, and ``emphasis`` multiplies their values.

        ``detail`` is that of the source in time.
        """
        self._source, self.name, self.places, self.detail = source, source.name, places, detail
        self.is_plain = False
        """Whether it has no narrow feature, so that time steps need not search it at each stage."""
        self.may_move = False
        """Whether it has a feature that is narrower than the places are apart, and not fixed."""
        self.roots = np.sqrt(cells) * emphasis
        """A profile times these has its mean square as its squared length."""
        self.weights = np.random.default_rng(0).uniform(0.5, 1.5, places.size) * cells * emphasis
        """Of a mean that no symmetry can cancel."""
        self._broadcasts = True

    @classmethod
    def over(cls, source: UserFunction, form: Form, duration: float) -> Watch:
        """A long tail must not outweigh the core, so no place counts for more than one there."""
        usual = _watched_places(form)
        in_time = detail_in_time(source, form.domain, form.places, duration)
        edges = first_cells(form.domain, [sum(form.core) / 2] if form.core else [])
        narrow, may_move = narrow_places(source, edges, usual, in_time, duration)
        places = np.union1d(usual, narrow)
        middles = (places[:-1] + places[1:]) / 2
        cells = np.diff(np.concatenate([form.domain[:1], middles, form.domain[1:]])) / form.length
        watch = cls(source, places, np.minimum(cells, 1 / _EVEN) if form.core else cells, in_time)
        watch.may_move, watch.is_plain = may_move, not (narrow.size or form.core)
        return watch

    def mean(self, times: Reals) -> Values:
        means = [profiles @ self.weights for profiles in self.batches(np.ravel(times))]
        return np.concatenate(means).reshape(np.shape(times))

    def batches(self, times: Reals) -> Iterator[Values]:
        """A row for each time, some at a time."""
        for start in range(0, times.size, _BATCH):
            part = times[start : start + _BATCH]
            profiles = self._at_once(part) if self._broadcasts and part.size > _FEW else None
            yield np.array([self._at(t) for t in part.tolist()]) if profiles is None else profiles

    def _at(self, t: float) -> Values:
        return self._source.at(t).values(self.places)

    def _at_once(self, times: Reals) -> Values | None:
        """What depends on ``x`` alone is then computed once. Single calls have to agree."""
        with suppress(Exception), np.errstate(all="ignore"):
            given = np.asarray(self._source.invoke(self.places.copy(), times[:, None].copy()))
            given = given if given.dtype.kind in "fc" else given + 0.0
            profiles = np.broadcast_to(given, (times.size, self.places.size))
            rows = {
                0,
                times.size // 2,
                times.size - 1,
                int(np.abs(profiles @ self.weights).argmax()),
            }
            if all(_agree(profiles[i], self._at(float(times[i]))) for i in rows):
                return profiles
        self._broadcasts = False
        return None


def _agree(first: Values, second: Values) -> bool:
    return bool(np.abs(first - second).max() <= _ROUNDING * np.abs(second).max())


def _watched_places(form: Form) -> Reals:
    (left, right), offset = form.window, 0.5**0.5  # off the round numbers, where poles lie
    edges = np.union1d(form.window, form.marked)
    steps = form.length / _EVEN * offset * 0.5 ** np.arange(_HALVINGS)
    groups = (
        left + form.length * (np.arange(_EVEN) + offset) / _EVEN,
        edges[:-1, None] + np.outer(np.diff(edges), (np.arange(_BETWEEN) + offset) / _BETWEEN),
        np.add.outer(edges, np.append(steps, -steps)),
        *([left - _in_a_tail(form), right + _in_a_tail(form)] if form.core else []),
    )
    x = np.setdiff1d(np.concatenate([np.ravel(group) for group in groups]), edges)
    return np.asarray(x[(x > form.domain[0]) & (x < form.domain[1])])


def _in_a_tail(form: Form) -> Reals:
    """Distances from the core, which start about as densely as the places within it."""
    (dense, near), first = _NEAR_TAIL, form.length * _NEAR_TAIL[0] / _EVEN
    last = np.log2((form.domain[1] - form.domain[0]) / first + 1)
    near += np.log2(form.length / first)
    doublings = np.append(
        np.arange(0.5**0.5, dense * near) / dense, np.arange(near, last, 1 / _FAR_TAIL)
    )
    return np.asarray(first * (2**doublings - 1))
