"""An operator on an infinite domain, and the box that stands for that domain."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._discrete.conditions import with_conditions
from ..._discrete.form import Form
from ..._discrete.parts import parts_of
from ..._errors import ToleranceError
from ..._model.conditions import Condition
from ..._model.extent import after_rungs
from ..._model.operators import Operator, as_operator
from ..._progress import logger
from ..._refinement import remedies
from ..._refinement.tails import ShortTailError
from ..._refinement.task import Result
from ..._sampling.signatures import COEFFICIENT
from ..._types import Reals
from ..arguments import check_coefficients, split_breakpoints
from .continuation import with_continued_functions

Stretch = tuple[float, float]

MOST_RUNGS = 165  # which span a factor 1e100
SPARE_RUNGS = 2  # beyond the horizon; the last shows what the box cuts off
_NARROWEST = 1e-11  # of its distance from 0: floats are too coarse for a narrower core
_BOXES = 8
# A solution that is still this large after so many rungs is taken not to decay.
_UNDECAYED, _ENOUGH_RUNGS = 0.05, 14
_OVERSHOOT, _SHARE_OF_TOL = 1.1, 0.01  # of the rungs that the decay so far asks for


class Box(NamedTuple):
    """The core, and for each side a number of rungs, which is zero at a finite end."""

    core: Stretch
    horizon: tuple[int, int]
    """After so many the solution is expected to be below the tolerance."""
    rungs: tuple[int, int]

    def at_least(self, horizon: int, rungs: int) -> Box:
        def raised(counts: tuple[int, int], least: int) -> tuple[int, int]:
            return counts[0] and max(counts[0], least), counts[1] and max(counts[1], least)

        return Box(self.core, raised(self.horizon, horizon), raised(self.rungs, rungs))


@dataclass(frozen=True, eq=False)
class Line:
    op: Operator
    domain: Stretch
    marked: Reals
    conditions: tuple[Condition, Condition]
    has_exterior: bool = False
    marked_outside: tuple[float, ...] = ()

    @classmethod
    def of(
        cls,
        op: Operator,
        domain: Stretch,
        breakpoints: Iterable[float],
        conditions: tuple[Condition, Condition],
        exterior: object = None,
    ) -> Line:
        check_coefficients(op, COEFFICIENT)
        marked, outside = split_breakpoints(breakpoints, domain, exterior)
        op = with_continued_functions(as_operator(op), domain, marked)
        if any(part.is_integral for part in parts_of(op, "left")):
            raise ValueError(
                f"`{op}` has an Integral, which needs a finite domain, got {domain}: the integral "
                "of u does not fade with distance as the other terms do"
            )
        return cls(op, domain, marked, conditions, exterior is not None, outside)

    @property
    def infinite(self) -> tuple[bool, bool]:
        return math.isinf(self.domain[0]), math.isinf(self.domain[1])

    @property
    def open_sides(self) -> list[int]:
        return [side for side in (0, 1) if self.infinite[side]]

    @cached_property
    def bare(self) -> Form:
        """Its parts alone, before any scale is known."""
        return Form(parts_of(self.op, "left"), self.domain, "left")

    def hull(self, stretches: Iterable[Stretch | None]) -> Stretch:
        """Of these, the breakpoints and any finite end. It may be a single point."""
        places = [x for stretch in stretches if stretch for x in stretch]
        places += [*self.marked.tolist(), *(end for end in self.domain if math.isfinite(end))]
        low, high = np.clip([min(places, default=0.0), max(places, default=0.0)], *self.domain)
        return float(low), float(high)

    def widened(self, hull: Stretch, margins: Iterable[float]) -> Stretch:
        """Toward the infinite ends."""
        least = _NARROWEST * max(-hull[0], hull[1])
        before, after = (max(margin, least) for margin in margins)
        return hull[0] - before * self.infinite[0], hull[1] + after * self.infinite[1]

    def form(self, box: Box) -> Form:
        left, right = (float(after_rungs(box.core, side, box.rungs[side])) for side in (0, 1))
        form = Form.of(self.op, (left, right), self.marked, box.core)
        form = replace(
            form,
            horizon=box.horizon,
            has_exterior=self.has_exterior,
            marked_outside=self.marked_outside,
        )
        return with_conditions(form, self.conditions, self.infinite)

    def around(self, hull: Stretch) -> Form:
        """A form that is good for its signs and its checks, though not for a solve."""
        length = hull[1] - hull[0] or 1.0
        rungs = int(self.infinite[0]), int(self.infinite[1])
        return self.form(Box(self.widened(hull, (length / 2, length / 2)), rungs, rungs))

    def solved(self, box: Box, run: Callable[[Form], Result], tol: float, advice: str) -> Result:
        """On the first box that cuts nothing off. ``advice`` is for a solution that stays large."""
        for _ in range(_BOXES):
            try:
                return run(self.form(box))
            except ShortTailError as short:
                sizes = short.sizes
            logger.info("the box is too small: u ends at %.1e and %.1e of its size", *sizes)
            if (larger := _enlarged(box, sizes, tol)) is None:
                break
            box = larger
        side = int(np.argmax(sizes))
        place = after_rungs(box.core, side, box.rungs[side] - 1)
        if sizes[side] > _UNDECAYED:
            raise ToleranceError(
                f"the solution does not tend to zero as x tends to {self.domain[side]}: at x = "
                f"{place:.0e} it still has {min(sizes[side], 1):.0%} of its largest size. {advice}"
            )
        raise ToleranceError(
            f"{remedies.stated(tol)} is out of reach: the solution decays so slowly that at x = "
            f"{place:.0e} it still has {sizes[side]:.0e} of its largest size"
            + remedies.advice(remedies.larger_tol(tol))
        )


def _enlarged(box: Box, sizes: Reals, tol: float) -> Box | None:
    """As far as a power of the distance would need, from its ``sizes`` on the last rungs."""
    horizon, rungs, goal = list(box.horizon), list(box.rungs), _SHARE_OF_TOL * tol
    for side in np.flatnonzero(sizes > goal).tolist():
        if sizes[side] > _UNDECAYED:
            if rungs[side] >= _ENOUGH_RUNGS:
                return None
            wanted = min(2 * rungs[side] + 2, _ENOUGH_RUNGS)
        else:
            wanted = math.ceil(_OVERSHOOT * rungs[side] * math.log(goal, sizes[side]))
            if wanted > 2 * MOST_RUNGS and rungs[side] >= _ENOUGH_RUNGS:
                return None
            wanted = min(wanted, 8 * rungs[side], MOST_RUNGS - SPARE_RUNGS)
        horizon[side], rungs[side] = wanted, wanted + SPARE_RUNGS
    larger = Box(box.core, (horizon[0], horizon[1]), (rungs[0], rungs[1]))
    return larger if larger.rungs != box.rungs else None
