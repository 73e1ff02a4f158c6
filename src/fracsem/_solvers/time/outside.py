"""The data outside the domain over time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np

from ..._discrete.form import Form
from ..._discrete.parts import SIDES
from ..._model import positions
from ..._model.operators import Coefficient
from ..._sampling.calls import UserFunction
from ..._sampling.detail import Detail, first_cells
from ..._sampling.resolved import Resolved
from ..._types import Reals, Values
from ..exterior.cells import RATIO, SPAN
from ..exterior.probing import first_panels
from ..exterior.ray import Ray
from ..exterior.resolved import Exterior, Resolver
from ..exterior.sides import Sides
from .drives import Drive, Group
from .source import Watch, detail_in_time, narrow_places, varying

# Each first panel of the quadrature is watched at so many places, or if that misses something, at
# the second figure. A look adds up to the third where it found detail.
_PER_PANEL, _MOST_DETAIL = (4, 32), 200
_TOL = 1e-12  # the errors of a shape may outlive the solution, and cost little to lower
_FARTHEST = RATIO**12  # in units; further out, a travelling wave is lost in the rounding of x
# Shapes that miss more than this share of the tolerance have passed over something. That is checked
# in about so many of the stretches between switches, and within rounding of the largest shape.
_MISFIT, _MOST_STRETCHES, _ROUNDING = 0.1, 8, 1e-13
_SHORTEST = 1e-7  # of the run: a shorter stretch is where the signal itself is singular
_OFFSET = 0.5**0.5  # off the round numbers, where poles lie
_COMPARED = RATIO ** -np.arange(
    14.0
)  # distances from each end, in units, at which loads must agree


class OverTime:
    def __init__(
        self, sides: Sides, form: Form, tol: float, looks: Sequence[float], duration: float
    ) -> None:
        """``looks`` are a few times of the run at which no data switch."""
        self._form, self._resolver, self.looks = (
            form,
            Resolver(form, min(tol, _TOL), form.reach),
            looks,
        )
        self._tol, self._duration, self._sides = tol, duration, sides
        ends = zip(sides, np.add(form.window, [-form.length, form.length]).tolist(), strict=True)
        self._varies = [varying(given, "exterior", x, looks[0]) for given, x in ends]
        self.profile = lru_cache(maxsize=16)(self._profile)

    @cached_property
    def steady(self) -> Exterior:
        """With zero on a side that varies."""
        left, right = (0.0 if v else g for g, v in zip(self._sides, self._varies, strict=True))
        return self._resolver((left, right))

    @property
    def varying(self) -> list[tuple[int, ...]]:
        """The sides that vary, grouped by their function."""
        own = tuple(i for i in (0, 1) if self._varies[i])
        return [own] if own and self._sides[0] is self._sides[1] else [(i,) for i in own]

    def at(self, t: float) -> list[Exterior]:
        """Parts that add up to the data."""
        return [self.steady, *(self.profile(sides, t) for sides in self.varying)]

    def end(self, index: int) -> Coefficient:
        if not self._varies[index]:
            return self.steady.sides[index].limit
        return lambda t: self._ray(index, float(t)).start.limit

    def watches(self, sides: tuple[int, ...]) -> Iterator[Watch]:
        """A sparse one, and then a dense one."""
        for count in _PER_PANEL:
            places, cells, weights = np.hstack([self._watched(sides, i, count) for i in sides])
            function, detail = self._function(sides[0]), self._detail(sides[0], places)
            yield Watch(function, places, cells / cells.sum(), detail, weights)

    def beside(self, index: int) -> Watch:
        """Of the value at one end."""
        ray = self._ray(index, self.looks[0])
        place = np.full(2, ray.end + ray.sign * ray.nearest)
        return Watch(self._function(index), place, np.full(2, 0.5), self._detail(index, place))

    def is_sum_of(
        self, sides: tuple[int, ...], shapes: Sequence[Exterior], mixing: Values, group: Group
    ) -> bool:
        """Whether shapes times signals give the data, at the looks and between some switches."""
        edges, lengths = group.switches, np.diff(group.switches)
        within = (edges[:-1] + _OFFSET * lengths)[lengths > _SHORTEST * edges[-1]]
        times = np.append(self.looks, within[:: 1 + within.size // _MOST_STRETCHES])
        shares = mixing @ [signal(times) for signal in group.signals]
        sums = shares.T @ [self._effects(shape) for shape in shapes]
        least = _ROUNDING * max(shape.size for shape in shapes)
        looks = (self.profile(sides, t) for t in times.tolist())
        return all(
            np.abs(self._effects(look) - own).max() <= _MISFIT * self._tol * look.size + least
            for look, own in zip(looks, sums, strict=True)
        )

    def _effects(self, exterior: Exterior) -> Values:
        """About what its end values and its load add to ``u``."""
        form, distances = self._form, self._resolver.sight.unit * _COMPARED
        if exterior.load is None:
            return np.append(exterior.ends, np.zeros(2 * distances.size))
        points = positions.shifted(np.array(form.window)[:, None], [distances, -distances])
        gains = np.minimum(distances, form.reach) ** form.order / form.strength
        return np.append(exterior.ends, exterior.load(points.ravel()) * np.tile(gains, 2))

    def _profile(self, sides: tuple[int, ...], t: float) -> Exterior:
        left, right = (self._at_time(i, t) if i in sides else 0.0 for i in (0, 1))
        return self._resolver((left, right), f"exterior at t = {t:g}")

    def _watched(self, sides: tuple[int, ...], index: int, count: int) -> Reals:
        """Rows of places, their shares of the logarithm of the distance, and their weights."""
        sight, rays = self._resolver.sight, [self._ray(index, t) for t in self.looks]
        panels = first_panels(rays[0], sight)
        levels = panels.lows[:, None] + np.outer(panels.widths, np.arange(count) + _OFFSET) / count
        detail = np.concatenate([self.profile(sides, t).sides[index].detail for t in self.looks])
        distances = np.union1d(
            sight.unit * RATIO**levels, detail[:: 1 + detail.size // _MOST_DETAIL]
        )
        distances = np.union1d(distances, rays[0].knots)
        usual = np.sort(rays[0].end + rays[0].sign * distances[distances > rays[0].nearest])
        edges = first_cells((usual[0], usual[-1]), [rays[0].end])
        in_time = self._detail(index, usual)
        narrow = narrow_places(self._function(index), edges, usual, in_time, self._duration)[0]
        distances = np.union1d(distances, np.abs(narrow - rays[0].end))
        distances = distances[(distances > rays[0].nearest) & (distances < sight.unit * _FARTHEST)]
        # A function that overflows far out is watched only well before that.
        failed = ~np.all([np.isfinite(ray(distances)) for ray in rays], axis=0)
        distances = distances[distances < distances[failed].min(initial=np.inf) / RATIO]
        cells = np.maximum(np.gradient(np.log(distances)) / SPAN, panels.widths.min() / count)
        places = rays[0].end + rays[0].sign * distances
        return np.array([places, cells, sight.weights(distances / sight.unit)])

    def _ray(self, index: int, t: float) -> Ray:
        return Ray(self._at_time(index, t), self._form, SIDES[index], f"exterior at t = {t:g}")

    def _at_time(self, index: int, t: float) -> UserFunction:
        return self._function(index).at(t)

    def _detail(self, index: int, places: Reals) -> Detail:
        return detail_in_time(
            self._function(index), (places.min(), places.max()), places, self._duration
        )

    def _function(self, index: int) -> UserFunction:
        function = self._varies[index]
        assert function is not None
        return function


def drives_of(shapes: Sequence[Exterior], mixing: Values, group: Group) -> list[Drive]:
    """One for each signal. A load on the right of ``op u = f`` is the opposite source."""
    loaded = [i for i, shape in enumerate(shapes) if shape.load]
    loads = tuple(Resolved(shape.load, shape.size) for shape in shapes if shape.load)
    ends = np.array([shape.ends for shape in shapes])
    return [
        Drive(loads, tuple(-column[loaded]), group=group, member=j, outside=column @ ends)
        for j, column in enumerate(mixing.T)
    ]
