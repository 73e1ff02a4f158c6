"""The solution of the lower degree, which chooses the elements."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._model import positions
from ..._types import Reals, Values
from .cancellation import ZERO, Cancellation
from .element import TEMPERED_TIP, element
from .growth import Growth
from .local_error import LocalError
from .newton import Failure, Guess, Root, solved
from .problem import Problem
from .right_side import Data
from .rounding import TINY, most_noise
from .scan import Stop
from .skipped import skips_a_band
from .track import Track
from .widths import Widths

_NEWTON = 0.01  # of the local tolerance
_AS_NOISE = 1e-4  # an error that is only rounding counts as this, so that elements widen
_NEAR_ROUNDING = 1e4  # a tolerance of fewer roundings may be all noise
_THINNEST, _THINNEST_AT_TIP = 1e-24, 1e-100  # of the time since a tip, and of the span
_THIN = 1e-4  # of the time since a tip: a thinner element may be closing in on a jump in f
_DEEP = 0.03  # of the margin: only a thinner element may exceed the local tolerance
_COARSEST = 1e-3  # an element with a larger error, within a margin, leaps over a layer
_FORESIGHT = 0.01  # a rejected element shows the size of y to come, to within this factor
# Each element moves the state by the first share, so that the estimate shows what rounding does,
# but by no more than the second share of its own rise.
_NUDGE, _GENTLE = 1e-15, 0.1
_QUIET = 1e-8  # of a value: one element does not amplify its rounding to more


class Place(NamedTuple):
    """Where an element starts, between two stops."""

    tip: Stop
    stop: Stop
    position: complex
    since: float
    """The time since the tip."""

    @property
    def room(self) -> float:
        return self.stop.time - self.position.real - self.position.imag

    @property
    def own_stop(self) -> Stop | None:
        return None if self.since else self.tip

    def times(self, offsets: Reals) -> Reals:
        """At which the data are asked."""
        times = self.position.real + (self.position.imag + offsets)
        return np.minimum(np.maximum(times, self.tip.after), self.stop.before)


class Step(NamedTuple):
    """An element that was accepted."""

    place: Place
    root: Root
    first: Values
    """``y`` at its start."""
    sizes: Reals
    gross: Reals
    """As in ``Cancellation``."""
    accuracy: float
    """Of Newton's method."""
    in_margin: bool
    is_last: bool


class StuckError(Exception):
    """No element is thin enough."""

    def __init__(self, time: float, failure: Failure) -> None:
        super().__init__()
        self.time, self.failure = time, failure


class Leader:
    def __init__(
        self, problem: Problem, start: Values, count: int, tol: float, most: Reals
    ) -> None:
        """``tol`` bounds each element's own error. No component is thought larger than ``most``."""
        self._problem, self._tol = problem, tol
        self._track = Track(problem.equation, start, problem.span, count)
        self._widths, self._growth = Widths(problem.span, count), Growth(problem.equation)
        self._errors = LocalError(problem)
        self._cancellation = Cancellation(problem.equation, problem.domain[0], tol)
        self._peaks = np.abs(self._track.value)
        self._start, self._may_nudge = self._track.value, self._peaks > 0
        self._foreseen, self._foreseen_until = 0 * self._peaks, -np.inf
        self._most = np.where(self._peaks, 0, most)
        self._still = np.zeros((problem.equation.size, count), start.dtype)
        self._stirred = np.zeros(problem.equation.size, bool)
        self._fading = np.maximum(1 - problem.equation.highest, 0)

    def __iter__(self) -> Iterator[Step]:
        stops, tempering = self._problem.scan.stops, float(self._problem.equation.tempering.max())
        for tip, stop in pairwise(stops):
            self._widths.restart(TEMPERED_TIP / tempering if tempering else np.inf)
            place = Place(tip, stop, complex(tip.time), 0.0)
            while True:
                yield (step := self._next(place))
                if (width := step.root.posed.width) == place.room:
                    break
                position = complex(positions.shifted(place.position, width))
                place = Place(tip, stop, position, place.since + width)

    def _next(self, place: Place) -> Step:
        thinnest = max(_THINNEST * place.since, _THINNEST_AT_TIP * self._problem.span)
        failure = Failure()
        while (width := self._widths.within(place.room)) > thinnest:
            outcome = self._attempt(place, width)
            if isinstance(outcome, Step):
                return outcome
            if isinstance(outcome, Failure):
                failure = outcome
                self._widths.fail(width)
            else:
                failure = Failure()
                self._widths.reject(width, outcome)
        raise StuckError(place.position.real, failure)

    def _attempt(self, place: Place, width: float) -> Step | Failure | float:
        """A number is the element's error, as a multiple of the one that is allowed."""
        problem, track, time = self._problem, self._track, place.position.real
        power = 1.0 if place.since else problem.power(place.tip.is_kink)
        own = element(track.count, power)
        times = place.times(width * own.shares)
        if problem.scan.hides_detail(own, time, width, times):
            return Failure()
        allowed, in_margin, at_cusp = self._leeway(place, width)
        accuracy, sizes = _NEWTON * min(float(np.min(allowed)), _COARSEST), self._sizes(time)
        guess = Guess(self._still, is_rough=width < _THIN * place.since)
        root = solved(track.pose(power, width, times), problem.f, guess, sizes, accuracy)
        if isinstance(root, Failure):
            return root
        if self._growth.outruns(root, stirred := self._stirred | root.unknowns.any(axis=1)):
            return Failure()
        levels, reached = track.levels(root.posed, root.unknowns), np.abs(root.y).max(axis=1)
        peaks = np.maximum(self._peaks, reached)
        gross = self._cancellation.gross_after(root, peaks)
        if self._nudges_start(root, gross):
            return self._attempt(place, width)
        sizes = np.maximum(sizes, self._cancellation.sizes(peaks, gross))
        errors = self._errors.of(track, root, levels, sizes, place.own_stop)
        error, clock = float((errors / allowed).max()), math.ulp(times[-1]) / width
        if error > (_AS_NOISE if self._tol < _NEAR_ROUNDING * max(clock, 1e-16) else 1):
            is_noise = at_cusp | (errors <= most_noise(sizes))
            if (is_noise & (errors > _AS_NOISE * allowed)).any():
                is_noise &= errors <= self._errors.of_rounding(track, root, levels, sizes)
                error = float(np.where(is_noise, _AS_NOISE, errors / allowed).max())
        if not error <= 1:
            if not place.stop.is_pole or width < place.room:
                self._foresee(reached, time + width)
            return error if error < np.inf else Failure()
        if not place.since and self._growth.passes_a_rest(root, track.value, errors > _COARSEST):
            return Failure()
        is_probed = not (in_margin or at_cusp or isinstance(problem.f, Data))
        if is_probed and skips_a_band(root, track.value, sizes, problem.span, self._tol):
            return Failure()
        is_last = width == place.room and place.stop is problem.scan.stops[-1]
        step = Step(place, root, track.value, sizes, gross, accuracy, in_margin, is_last)
        self._peaks, self._stirred, self._cancellation.gross = peaks, stirred, gross
        if not step.is_last:
            self._advance(root, levels)
        self._widths.accept(width, error, place.since + width)
        return step

    def _advance(self, root: Root, levels: Values) -> None:
        track = self._track
        rises = np.abs(levels[..., -1] - track.state)
        self._errors.note(root, levels)
        track.advance(root.posed, levels)
        track.state *= 1 - np.fmin(_NUDGE, _GENTLE * rises / (np.abs(track.state) + TINY))

    def _nudges_start(self, root: Root, gross: Reals) -> bool:
        """Change the initial values whose rounding decides what follows, and tell if any did.

        Such a value is zero but for rounding, as ``sin(pi)`` is, or lies a rounding from a state of
        rest, as ``pi`` does for a pendulum. Both degrees would follow an instability out of it
        alike, and a nudge at the end of a wide element comes too late to show that.
        """
        if not self._may_nudge.any():
            return False
        track, rises = self._track, np.abs(root.y - self._start[:, None]).max(axis=1)
        is_at_rest = track.value == self._start
        is_leaving = is_at_rest & (rises > 0) & (rises < _QUIET * self._peaks)
        is_zero = self._peaks <= ZERO * gross
        chosen = np.flatnonzero(self._may_nudge & (is_zero | is_leaving))
        shares = np.where(is_zero, _GENTLE, _NUDGE)[chosen]
        track.state[chosen, track.equation.counts[chosen]] *= 1 - shares
        self._may_nudge[chosen] = False
        self._may_nudge &= is_at_rest | (self._peaks < _QUIET * self._peaks.max())
        return bool(chosen.size)

    def _leeway(self, place: Place, width: float) -> tuple[Reals | float, bool, bool]:
        """The error that is allowed, and whether the element is within a margin and at a cusp.

        Below order 1, an error on an element far thinner than the margin fades within it.
        """
        time, room = place.position.real, place.room
        reach = self._problem.margin(time, is_cusp=True)
        is_before = place.stop.is_cusp and room < reach
        at_cusp = is_before or (place.tip.is_cusp and place.since < reach)
        margin = self._problem.margin(time, at_cusp)
        in_margin = place.since + width < margin or (is_before and width < room)
        if (place.since < margin or at_cusp) and width < _DEEP * margin:
            return self._tol * (_DEEP * margin / width) ** self._fading, in_margin, at_cusp
        return self._tol, in_margin, at_cusp

    def _sizes(self, time: float) -> Reals:
        if time >= self._foreseen_until:
            self._foreseen = 0 * self._peaks
        sizes = self._cancellation.sizes(self._peaks, self._cancellation.gross)
        return np.asarray(np.maximum(sizes, self._foreseen))

    def _foresee(self, reached: Reals, until: float) -> None:
        """Else a component that starts like a high power of t is never resolved beside itself."""
        foreseen = _FORESIGHT * np.fmin(reached, self._most)
        self._foreseen = np.maximum(self._foreseen, foreseen)
        self._foreseen_until = max(self._foreseen_until, until)
