"""The steps across one interval. Their sizes are its length over powers of 2, to reuse factors."""

import math

import numpy as np

DEEPEST = 48  # the highest such power: finer steps are lost in the rounding of the time
ERROR_ORDER = 4  # a step's error estimate falls at least like this power of its size
EARLY = 1 / 8  # of the way to a requested time: errors made before may well decay
_FEWEST_FLOATS = 1e3  # a step must span so many floats for its stages to be distinct
_WORST_EXCESS = 1e9  # a larger one says nothing more about the right step
_WORTHWHILE = 12  # steps that must be left for dear factors of a longer one to pay
# By how much the error rises in a step twice and four times as long. Beside a singular start it
# rises less, if the step keeps its share of the time since then.
_RISES, _RISE_IN_PROPORTION = {1: 32, 2: 256}, 3
_LONGEST_LEAP, _LEAP_UNIT = 4, 2  # levels that one step climbs, away from a very short first one


class Ladder:
    """An *excess* is a step's error over what it may have."""

    def __init__(self, start: float, stop: float, size: float, *, is_dear: bool) -> None:
        """The first step is to have about this ``size``. Dear factors take every other level."""
        self.start, self.stop, self._rung = start, stop, 1 + is_dear
        self._level = self._rung * max(0, round(math.log2((stop - start) / size) / self._rung))
        self._done = 0  # steps of this level that lie behind
        self._leap, self._longest_leap = 0, _LONGEST_LEAP
        self._place()

    @property
    def is_crossed(self) -> bool:
        return self._done >= 1 << self._level

    @property
    def can_shorten(self) -> bool:
        has_room = self._level < DEEPEST and self.size > _FEWEST_FLOATS * np.spacing(self.now)
        return bool(self._leap or has_room)

    @property
    def is_far_leap(self) -> bool:
        return self._leap == _LONGEST_LEAP

    def is_early(self, goal: float) -> bool:
        return self.end - self.start <= EARLY * (goal - self.start)

    def shorten(self, excess: float, order: float = ERROR_ORDER) -> None:
        if self._leap:
            self._leap = self._longest_leap = self._leap - _LEAP_UNIT
        else:
            rungs = math.ceil(math.log2(min(excess, _WORST_EXCESS)) / order / self._rung)
            room = math.log2(self.size) - math.log2(_FEWEST_FLOATS * np.spacing(self.now))
            levels = min(rungs * self._rung, DEEPEST - self._level, max(math.ceil(room), 1))
            self._level, self._done = self._level + levels, self._done << levels
        self._place()

    def advance(self, excess: float, goal: float) -> None:
        """``goal`` is the next requested time."""
        if self._leap:
            self._level -= self._leap
            if excess * 2**self._leap > 1:  # the error of a leap grows like its length
                self._longest_leap = self._leap - _LEAP_UNIT
        else:
            self._done += 1
        self._leap = 0
        if self._done == 1:
            room = math.log2(max(EARLY * (goal - self.start) / (self.end - self.start), 1))
            levels = min(self._longest_leap, self._level, int(room))
            self._leap = levels - levels % _LEAP_UNIT
        elif self._may_lengthen(excess):
            self._level, self._done = self._level - self._rung, self._done >> self._rung
        self._place()

    def _may_lengthen(self, excess: float) -> bool:
        """Whether the next size up would pass, starts on its own grid, and pays for its factors."""
        pays = 2**self._level - self._done > _WORTHWHILE * (self._rung - 1)
        rise = _RISE_IN_PROPORTION if self._done == 2 else _RISES[self._rung]
        return bool(excess * rise < 1 and self._done % 2**self._rung == 0 and pays)

    def _place(self) -> None:
        count = 1 << self._level
        unit = (self.stop - self.start) / count
        reached = 1 << self._leap if self._leap else self._done + 1
        self.now = self.start + self._done * unit
        self.end = self.stop if reached == count else self.start + reached * unit
        self.size = float(f"{(reached - self._done) * unit:.14g}")  # equal intervals share factors
