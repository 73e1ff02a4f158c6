"""A plan of a few mapped elements of high degree, and how it is refined."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._discrete.mapped.gaps import gaps
from .._model import positions
from .._model.mapped import Tails, tails_of
from .._model.mesh import Mesh
from .._model.scheme import Scheme
from .._sampling.resolved import Resolved
from .._types import Indices, Reals
from .plan import Plan
from .singularities import Singularities
from .waves import Waves, WidthLimit

# Each degree has tables of its own, so there are few. Each is about a fifth above the last.
DEGREES = (6, 8, 10, 12, 15, 18, 22, 27, 33, 40, 48, 58, 70)
HIGHEST = DEGREES[-2]
_AFTER_A_CUT = 40  # the degree of both parts; an element below it is raised rather than cut
# An element with a tail above the first has not taken shape, and is halved. Any other mapped one
# is held back by its tip, and is cut at this share of its width from there.
_SHAPELESS, _TOWARD_TIP = 1e-5, 1 / 8
_TRIAL_CUTS = (1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 5 / 8, 3 / 4, 7 / 8, 15 / 16)
_OUTWARD, _MOST_SPANS = 2, 30  # a cut moves a tail by so many radii, for waves up to this limit
_LARGEST_TAIL = 0.1  # a larger one counts as this, or it would promise no digits at any degree
_OVERSHOOT = 3  # a marked element is refined to this far below the threshold


class Span(NamedTuple):
    """An element, with ``map`` as in ``Mapped``."""

    start: float
    stop: float
    map: float
    degree: int


def listed_degree(wanted: float) -> int:
    """The least that is enough, or else the highest."""
    return DEGREES[bisect_left(DEGREES, min(wanted, HIGHEST))]


@dataclass(frozen=True, eq=False)
class MappedPlan(Plan):
    """Its two schemes have one mesh."""

    maps: Reals
    _gaps: dict[Resolved, Reals] = field(default_factory=dict)

    @classmethod
    def over(cls, spans: list[Span], singularities: Singularities) -> MappedPlan:
        starts, stops, maps, degrees = zip(*spans, strict=True)
        nodes = positions.at([*starts, stops[-1]])
        return cls(nodes, np.array(degrees), singularities, np.array(maps, float))

    @cached_property
    def richer(self) -> Indices:
        return np.array([DEGREES[DEGREES.index(p) + 1] for p in self.degrees.tolist()])

    @cached_property
    def schemes(self) -> tuple[Scheme, Scheme]:
        mesh, test = Mesh._build(self.nodes, self.widths, maps=self.maps), self.singularities.test
        return Scheme._build(mesh, self.degrees, test), Scheme._build(mesh, self.richer, test)

    @cached_property
    def weights(self) -> Reals:
        return np.ones(self.degrees.size)

    @cached_property
    def outermost(self) -> Tails:
        """The elements that reach infinity."""
        return tails_of(self.nodes, self.singularities.form.extent)

    def total_gaps(self, data: Iterable[Resolved]) -> Reals:
        """What the richer scheme misses of all the data, as an error by element."""
        total, singularities = np.zeros(self.degrees.size), self.singularities
        for each in data:
            if each not in self._gaps:
                gains = [share.gain for share in singularities.coefficients if share.data is each]
                scales = singularities.reach, min([singularities.form.order, *gains])
                decays = not (gains and self.outermost)
                self._gaps[each] = gaps(
                    each, self.schemes[1], *scales, self.outermost, decays=decays
                )
            total += self._gaps[each]
        return total

    def refined(self, tails: Reals, threshold: float) -> MappedPlan:
        """Raise or cut each element whose tail is above the threshold; if none is, raise all."""
        spans, marked = [], tails > threshold
        for span, tail, own in zip(self._spans, tails.tolist(), marked, strict=True):
            if not own and marked.any():
                spans.append(span)
                continue
            # Digits are taken to grow in proportion to the degree.
            growth = (
                math.log(threshold / _OVERSHOOT) / math.log(min(tail, _LARGEST_TAIL)) if own else 1
            )
            wanted = max(span.degree * growth, span.degree + 1)
            if span.degree < HIGHEST and (wanted <= DEGREES[-1] or span.degree < _AFTER_A_CUT):
                spans.append(span._replace(degree=listed_degree(wanted)))
            else:
                share = _TOWARD_TIP if abs(span.map) > 1 and tail < _SHAPELESS else 0.5
                spans += self._cut(span._replace(degree=_AFTER_A_CUT), share)
        return self.over(spans, self.singularities)

    def narrowed(self, limit: WidthLimit, degree: int) -> MappedPlan:
        """Cut the elements that exceed the limit. Parts without a map get this degree."""
        done: list[Span] = []
        waiting = self._spans[::-1]
        while waiting:
            span = waiting.pop()
            if not limit.is_exceeded(span.start, span.stop):
                done.append(span)
                continue
            count = math.ceil((span.stop - span.start) / limit.width)
            parts = self._cut(span, count // 2 / count)
            waiting += [p._replace(degree=degree) if abs(p.map) == 1 else p for p in parts[::-1]]
        return self.over(done, self.singularities)

    def holding(self, waves: Waves, most_unknowns: int) -> MappedPlan:
        """Raise each element for the waves in it, or cut it where the parts need least."""
        done: list[Span] = []
        waiting, spent = self._spans[::-1], 0
        while waiting and spent <= most_unknowns:
            span = waiting.pop()
            if radius := self._radius(span):
                own = waves.degree_in_tail(span.start, span.stop, span.map, radius)
                if own <= _AFTER_A_CUT or len(done) + len(waiting) > _MOST_SPANS:
                    done.append(span._replace(degree=listed_degree(max(own, span.degree))))
                else:
                    waiting += self._cut(span, 0.5)[::-1]
                continue
            cuts = [self._cut(span, share) for share in _TRIAL_CUTS]
            starts, stops, maps, _ = np.array([span, *(part for cut in cuts for part in cut)]).T
            own, *parts = waves.degrees(starts, stops, maps).tolist()
            if own <= _AFTER_A_CUT:
                done.append(span._replace(degree=listed_degree(max(own, span.degree))))
                spent += done[-1].degree
            else:
                waiting += cuts[int(np.square(parts).reshape(-1, 2).sum(axis=1).argmin())][::-1]
        return self.over(done + waiting[::-1], self.singularities)

    @property
    def _spans(self) -> list[Span]:
        ends = self.nodes.real.tolist()
        return list(map(Span, ends, ends[1:], self.maps.tolist(), self.degrees.tolist()))

    def _radius(self, span: Span) -> float:
        """Zero unless it is a tail."""
        form, side = self.singularities.form, int(span.map < 0)
        if form.ends[side].kind != "far" or span[side] != form.domain[side]:
            return 0.0
        return abs(span[1 - side] - sum(form.window) / 2)

    def _cut(self, span: Span, share: float) -> list[Span]:
        """At this share of the width from the tip. A tail gives way to a plain element."""
        start, stop, power, degree = span
        middle = start + (stop - start) * (share if power > 0 else 1 - share)
        if radius := self._radius(span):
            step = min(_OUTWARD * radius, (stop - start) / 2)
            middle = stop - step if power > 0 else start + step
        left, right = self.singularities.form.domain
        # Collocation is quickest with tips toward the base point. Else an end must be a tip.
        if self.singularities.test == "local":
            plain = 1 if self.singularities.form.facing == "left" else -1
        else:
            plain = -1 if stop == right and start != left and power > 0 else 1
        first, second = (power, plain) if power > 0 else (plain, power)
        return [Span(start, middle, first, degree), Span(middle, stop, second, degree)]
