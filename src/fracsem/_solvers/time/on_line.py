"""A problem in time on an infinite domain."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..._discrete.form import Form
from ..._results.evolution import Evolution
from ..._sampling.calls import UserFunction
from ..._sampling.survey import origins_in, places_for
from ..._types import Reals
from ..arguments import Given, Outside
from ..unbounded.line import Box, Line, Stretch
from ..unbounded.places import Place, not_decaying, outside_of, place_of, place_outside
from ..unbounded.rays import Ray, along, box_around, core_around
from .joining import joined
from .source import detail_in_time, looks_at, varying
from .time_operator import TimeOperator

_LOOKS, _MOST_MARKED, _MORE_LOOKS = 7, 16, 1000  # times at which a source is surveyed
_EARLY = np.array([1e-2, 1e-5])  # and these shares of the run
# The core of a run is at most this much wider than its first time needs, since the margin that
# tol leaves out grows with it.
_WIDEST = 30
_UNSEEN_GROWTH = 0.3  # e-foldings over the run, which the clearance of a contour covers
_ADVICE = "Check whether a drift or a growing mode carries it off to infinity"

Run = Callable[[Form, Reals], Evolution]
"""From a form on a box and some of the times to the profiles."""


@dataclass(frozen=True, eq=False)
class Spread:
    """How far the solution has come by each time."""

    line: Line
    time: TimeOperator
    places: list[Place]

    @cached_property
    def hull(self) -> Stretch:
        return self.line.hull(place.hull for place in self.places)

    @cached_property
    def rays(self) -> list[Ray]:
        form = self.line.around(self.hull).divided(self.time.scale)
        self.time.damping_angle(form)  # refuses backward diffusion
        return [Ray.of(form, self.hull[side], side, 1) for side in self.line.open_sides]

    def core(self, t: float) -> Stretch:
        bodies = {ray.side: ray.body(self._decay(ray, t)) for ray in self.rays} if t else {}
        return core_around(self.line, self.hull, bodies or {0: np.inf, 1: np.inf})

    def box(self, t: float, tol: float) -> Box:
        rays = [(ray, self._decay(ray, t or 1.0)) for ray in self.rays]
        return box_around(self.core(t), rays, self.places, tol)

    def runs(self, times: Reals) -> Iterator[Reals]:
        """Stretches of the times that can share a core."""
        stops, first = [times.size], int(times[0] == 0)
        while stops[-1]:
            least = np.ptp(self.core(float(times[stops[-1] - 1]))) / _WIDEST
            if first >= stops[-1] - 1 or np.ptp(self.core(float(times[first]))) >= least:
                break
            stops.append(
                bisect_left(times, least, first, stops[-1] - 1, key=lambda t: np.ptp(self.core(t)))
            )
        yield from np.split(times, stops[:0:-1])

    def _decay(self, ray: Ray, t: float) -> Reals:
        return np.asarray(float(self.time.symbol(1 / t)) + np.maximum(ray.potential.real, 0))


def on_line(spread: Spread, times: Reals, tol: float, run: Run) -> Evolution:
    def solved(own: Reals) -> Evolution:
        box = spread.box(float(own[-1]), tol)
        return spread.line.solved(box, lambda form: run(form, own), tol, _ADVICE)

    return joined(partial(solved, own) for own in spread.runs(times))


def places_of(
    line: Line, starts: tuple[Given, Given], source: Given, exterior: Outside, marks: Reals
) -> list[Place]:
    """``marks`` holds the time breakpoints within the run, and its end."""
    places = [place_of(*own, line) for own in zip(starts, ("u0", "velocity"), strict=True)]
    places.append(place_of(_over_time(source, "source", line.domain, line, marks), "source", line))
    for place in places:
        if not place.decays:
            raise not_decaying(place, line, "; subtract what it tends to, if that is a constant")
    if (beyond := outside_of(line, exterior)) is not None:
        given, stretch = beyond
        places.append(place_outside(_over_time(given, "exterior", stretch, line, marks), line))
    return places


def growth_of(line: Line, time: TimeOperator, last: float, places: list[Place]) -> Place:
    """Where a potential feeds ``u`` most. The contour sees only the growth within the core."""
    parts = [part for part in line.bare.parts if not part.order]
    if not (last and any(part.functions for part in parts)):
        return Place("op")
    functions = [function for part in parts for function in part.functions]
    x = places_for(functions, line.domain, origins_in(line.domain, line.marked))
    rates = np.sum([along(part, x) / time.scale for part in parts], axis=0).real
    slack = _UNSEEN_GROWTH * float(time.symbol(1 / last))
    for side in line.open_sides:
        if rates[-side] > max(rates[abs(x) < abs(x[-side]) / 100].max(), 0) + slack:
            raise ValueError(
                f"the potential of op grows without bound as x tends to {line.domain[side]}, "
                "where it feeds u ever faster; such a problem needs a finite domain"
            )
    hull = line.hull(place.hull for place in places)
    strongest = x[rates >= rates.max() - slack]
    if rates.max() < slack or not strongest.size:
        return Place("op")
    nearest = float(strongest[np.argmin(abs(strongest - np.clip(strongest, *hull)))])
    return Place("op", (nearest, nearest))


def _over_time(given: object, name: str, domain: Stretch, line: Line, marks: Reals) -> object:
    """If it varies, the function of ``x`` that gives its largest size at a few times."""
    last = float(marks[-1])
    if not (function := varying(given, name, float(np.clip(0.7, *domain)), last / 2**0.5)):
        return given
    edges = np.append(0, marks[:: 1 + marks.size // _MOST_MARKED])
    times = np.concatenate([last * _spread(_LOOKS), last * _EARLY, (edges[:-1] + edges[1:]) / 2])
    x = places_for([], domain, origins_in(domain, line.marked))
    if (in_time := detail_in_time(function, domain, x, last)).cells.size:
        times = np.append(times, looks_at(in_time, last))
    if not (in_time.is_complete or _largest(function, times, x).any()):  # a short pulse, perhaps
        more = last * _spread(_MORE_LOOKS)
        totals = [_largest(function, more[i : i + 1], x[::2]).sum() for i in range(more.size)]
        times = np.append(times, more[np.argsort(totals)[-2:]])
    return partial(_largest, function, times)


def _largest(function: UserFunction, times: Reals, x: Reals) -> Reals:
    sizes = np.zeros(np.shape(x))
    for t in times.tolist():
        sizes = np.fmax(sizes, np.abs(function.at(t).values(x)))
    return sizes


def _spread(count: int) -> Reals:
    return np.asarray((np.arange(count) + 0.5**0.5) / count)
