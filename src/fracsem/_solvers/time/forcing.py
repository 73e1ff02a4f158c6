"""The source, the end values and the exterior, resolved in space and time."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from ..._discrete.conditions import check_end_value
from ..._discrete.form import Form
from ..._discrete.parts import SIDES
from ..._errors import ToleranceError
from ..._model import positions
from ..._model.conditions import Condition, datum_of
from ..._model.piecewise import Piecewise
from ..._refinement.explanation import require_resolved
from ..._refinement.remedies import LOOSEST, stated
from ..._sampling.calls import UserFunction
from ..._sampling.detail import Detail
from ..._sampling.panels import Accuracy
from ..._sampling.resolution import resolve
from ..._sampling.resolved import Resolved
from ..._types import Reals, Values
from ..arguments import Given, Outside
from ..exterior.resolved import Exterior
from ..exterior.sides import check_no_other_values, checked_sides
from .drives import Drive, Group
from .outside import OverTime, drives_of
from .separation import InseparableError, Separation
from .signals import Signals, horizons
from .source import Watch, varying

_SIGNAL_TOL = 1e-2  # for time steps, a source's signal only has to show when it acts
# An inseparable source is looked at in this many even parts of the run and about this many of the
# stretches between its switches. Further stretches count, up to a limit, if it acts somewhere new.
_EVEN_LOOKS, _LOOKS, _MOST_STRETCHES, _MOST_NEW = 3, 8, 64, 16
# Edges are followed between these shares of the run, and a little later.
_EDGE_LOOKS, _LATER = (0.137, 0.419, 0.853), 1e-5
# Elements miss about a tenth of the kink under a moving edge. Steps cannot follow it past more
# than so many unknowns.
_MISSED_SHARE, _MOST_CROSSED = 0.1, 20

InSpace = Callable[[Given, str], Resolved]


class Forcing:
    def __init__(
        self, form: Form, source: Given, conditions: tuple[Condition, Condition], exterior: Outside,
        times: Reals, marked: Reals, tol: float, in_space: InSpace,
    ) -> None:  # fmt: skip
        self._form, self._tol, self._in_space = form, tol, in_space
        self._duration = duration = float(times[-1])
        self._marked, self._horizons = marked[marked <= duration], horizons(times)
        self.ends = [datum_of(condition) for condition in conditions]
        self.varying = varying(source, "source", float(form.places[0]), duration / 2**0.5)
        self.steady = None if self.varying else in_space(source, "source")
        self.drives: list[Drive] = []
        self.shapes = [self.steady] if self.steady and self.steady.mean else []
        """Where the source acts."""
        self.inseparable: list[str] = []
        """The names of the data that are no short sum of shapes times signals."""
        self.uncertainty = 0.0
        self.outside: OverTime | None = None
        self.exteriors: list[Exterior] = []
        """Profiles that show what the data outside are like."""
        self.nonzero_ends: tuple[str, ...] = ()
        self._signals: list[Resolved] = []
        self._stepped: tuple[Resolved, ...] = ()
        if exterior is not None:
            sides = checked_sides(exterior, form, conditions)
            self.outside = OverTime(
                sides, form, tol, [duration * share for share in _EDGE_LOOKS], duration
            )
            check_no_other_values(
                conditions, None if self.outside.varying else self.outside.steady.ends
            )
            self.ends = [self.outside.end(0), self.outside.end(1)]
        if duration:
            if self.outside:
                self._add_exterior(self.outside)
            else:
                self._add_ends()
            if self.varying:
                x, early = form.places[::16], self.varying.at(duration * _LATER)
                first = early.values(x)
                self._add_varying(self.varying)
                early.require_same([x], first, early.values(x), np.abs(first).max())
            elif self.shapes:
                self.drives.append(Drive(tuple(self.shapes), group=Group.of([self._one])))
        self.signals = Signals(
            self._signals, duration, self._marked, self._stepped, self.is_separated
        )
        if "source" in self.inseparable:
            self.shapes = [look for look in self._looks() if look.mean]
        self.uncertainty = max([self.uncertainty, *(shape.uncertainty for shape in self.shapes)])

    @property
    def is_separated(self) -> bool:
        return not self.inseparable

    @property
    def end_sizes(self) -> Reals:
        """As ``Singularities`` takes them, or zero at an end that nothing drives."""
        driven = np.array([g != 0 for g in self.ends], float)
        sizes = [each.end_sizes for each in self.exteriors if each.size]
        return np.asarray(np.max([driven, *sizes], axis=0))

    def source_at(self, t: float) -> Resolved:
        assert self.varying is not None
        return self._in_space(self.varying.at(t), f"source at t = {t:g}")

    @property
    def _one(self) -> Piecewise:
        return Piecewise(positions.at([0, self._duration]), np.array([[1.0]]))

    def _in_time(
        self, given: Given, name: str, tol: float, detail: Detail | None = None
    ) -> Resolved:
        accuracy = Accuracy(tol, self._duration, detail, horizons=self._horizons, causal=True)
        return resolve(given, name, (0.0, self._duration), self._marked, accuracy, "t")

    def _add_ends(self) -> None:
        for index, (side, value) in enumerate(zip(SIDES, self.ends, strict=True)):
            end = self._in_time(value, "bc", self._tol)
            require_resolved(end, "bc")
            if end.mean:
                check_end_value(self._form, side)
                self.nonzero_ends += (side,)
                self._signals += [end] if callable(value) else []
                self.drives.append(Drive(end=index, group=Group.of([end.function], end)))
                self.uncertainty = max(self.uncertainty, end.uncertainty)

    def _add_varying(self, source: UserFunction) -> None:
        self.source_at(self._duration / 2**0.5)  # a bad source fails here, and quickly
        watch = Watch.over(source, self._form, self._duration)
        known = len(self._signals), self.uncertainty
        try:
            if watch.may_move:
                raise InseparableError
            times, mixing, group = self._separated(watch)
            shapes = tuple(map(self.source_at, times))
            self._require_fixed_edges(shapes)
        except InseparableError:
            source.is_plain = watch.is_plain
            self._require_slow_edges()
            self._signals, self.uncertainty = self._signals[: known[0]], known[1]
            self._add_inseparable(watch)
        else:
            self.shapes = list(shapes)
            self.drives += [
                Drive(shapes, tuple(column), group=group, member=j)
                for j, column in enumerate(mixing.T)
            ]

    def _add_exterior(self, outside: OverTime) -> None:
        self.exteriors.append(outside.steady)
        if outside.steady.size:
            self.drives += drives_of([outside.steady], np.ones((1, 1)), Group.of([self._one]))
        for sides in outside.varying:
            self._add_varying_exterior(outside, sides)
        for each in self.exteriors:
            self.uncertainty = max(self.uncertainty, each.uncertainty)
        valued = np.any([each.ends for each in self.exteriors], axis=0)
        self.nonzero_ends = tuple(side for side, has in zip(SIDES, valued, strict=True) if has)

    def _add_varying_exterior(self, outside: OverTime, sides: tuple[int, ...]) -> None:
        """Full looks check what was only watched at some places."""
        watches, known = outside.watches(sides), len(self._signals)
        sparse = next(watches)
        with suppress(InseparableError):
            for watch in chain([sparse], watches):
                del self._signals[known:]
                times, mixing, group = self._separated(watch)
                shapes = [outside.profile(sides, t) for t in times]
                if group and outside.is_sum_of(sides, shapes, mixing, group):
                    self.exteriors += shapes
                    self.drives += drives_of(shapes, mixing, group)
                    return
            if not (group or any(outside.profile(sides, t).size for t in outside.looks)):
                return
        del self._signals[known:]
        self._add_inseparable(sparse)
        self._stepped += tuple(mean for mean in self._signals[known:] if len(mean.rough) > _LOOKS)
        for index in sides:
            self._add_inseparable(outside.beside(index))
        strongest = Signals(self._signals[known:], self._duration, self._marked).strongest()
        self.exteriors += [outside.profile(sides, t) for t in (*outside.looks, *strongest)]

    def _separated(self, watch: Watch) -> tuple[list[float], Values, Group | None]:
        """As ``Separated``, with the signals as a group unless there are none."""
        separation = Separation(watch, self._tol)
        mean = self._in_time(separation.mean, watch.name, self._tol, watch.detail)
        require_resolved(mean, watch.name)
        times, mixing, signals = separation.separated(mean)
        if not times:
            return times, mixing, None
        misfit = separation.misfit * (len(times) > 1)
        self.uncertainty = max(self.uncertainty, mean.uncertainty, misfit)
        self._signals += [mean] if mean.mean else []
        faintest = separation.faintest * (len(times) > 1)
        return times, mixing, replace(Group.of(signals, mean), faintest=faintest)

    def _add_inseparable(self, watch: Watch) -> None:
        mean = self._in_time(watch.mean, watch.name, _SIGNAL_TOL, watch.detail)
        self._signals += [mean] if mean.mean else []
        self.inseparable.append(watch.name)

    def _require_fixed_edges(self, shapes: tuple[Resolved, ...]) -> None:
        """An edge may move by less than the watched places are apart."""
        known = {item.point for shape in shapes for item in shape.rough}
        if known.difference(self._form.domain, self._form.marked.tolist()):
            for share in _EDGE_LOOKS:
                if not _edges(self.source_at(share * self._duration)).keys() <= known:
                    raise InseparableError

    def _require_slow_edges(self) -> None:
        """Refuse at once if a jump sweeps over more of the domain than can be resolved."""
        form, duration, crossed = self._form, self._duration, 0.0
        for share in _EDGE_LOOKS:
            look = self.source_at(share * duration)
            before, after = _edges(look), _edges(self.source_at((share + _LATER) * duration))
            for (start, jump), stop in zip(before.items(), after, strict=False):
                path = min(abs(stop - start) / _LATER, form.length)
                size = look.peak * min(duration, form.length**form.order / form.strength)
                curvature = _MISSED_SHARE * jump / (form.strength * size)
                crossed = max(crossed, path * (curvature / self._tol) ** (1 / form.order))
        if crossed > _MOST_CROSSED:
            enough = 10 ** np.ceil(np.log10(self._tol * (crossed / _MOST_CROSSED) ** form.order))
            remedy = f"; ask for tol = {enough:g}" if enough <= LOOSEST else ""
            raise ToleranceError(
                f"{stated(self._tol)} is out of reach: the source has a jump that moves, and the "
                f"solution is rough all along its path{remedy}"
            )

    def _looks(self) -> list[Resolved]:
        """The source at times that show where it acts."""
        switches = self.signals.switches()
        even = np.linspace(0, self._duration, _EVEN_LOOKS + 1)
        edges = np.union1d(switches[:: 1 + switches.size // _LOOKS], even)
        looks = [self.source_at(t) for t in [*_middles(edges), *self.signals.strongest()]]
        if _LOOKS <= switches.size <= _MOST_STRETCHES:
            seen, most = {r.point for look in looks for r in look.rough}, len(looks) + _MOST_NEW
            for look in map(self.source_at, _middles(switches)):
                points = {r.point for r in look.rough if r.size}
                if len(looks) < most and not points <= seen:
                    looks.append(look)
                    seen |= points
        return looks


def _edges(data: Resolved) -> dict[float, float]:
    """Each jump's place and size."""
    return {item.point: item.size for item in data.rough if not item.side and not item.exponent}


def _middles(edges: Reals) -> list[float]:
    return [float(t) for t in (edges[:-1] + edges[1:]) / 2]
