"""A boundary value problem with its arguments checked and its data resolved."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._discrete.form import SIDES, Form
from ..._model import checks
from ..._refinement.first_plans import first_plans
from ..._refinement.plan import Plan
from ..._refinement.shared_errors import resolving, smoothing
from ..._sampling.panels import Accuracy
from ..._sampling.resolved import Resolved
from ..._types import Array
from ..arguments import checked_breakpoints, resolve_in_space


@dataclass(frozen=True, eq=False)
class Problem:
    form: Form
    load: Resolved
    ends: Array  # (2, 1)
    breakpoints: Array

    @classmethod
    def of(cls, form: Form, f: Any, bc: Any, breakpoints: Iterable[float], tol: float) -> Problem:
        ends = [checks.number("each value of bc", value) for value in checks.pair("bc", bc)]
        for side, value in zip(SIDES, ends, strict=True):
            if value:
                form.check_end_value(side)
        inside = checked_breakpoints(breakpoints, form.domain)
        load = resolve_in_space(f, "f", form.domain, inside, Accuracy(tol, form.reach))
        return cls(form, load, np.array(ends)[:, None], inside)

    def first_plans(self, tol: float) -> Iterator[Plan]:
        response = partial(smoothing, self.form.reach, self.form.order, self.load.mean)
        for plan in first_plans(self.form, [self.load], self.breakpoints, tol):
            yield resolving(plan, self.load, response, tol) if self.load.mean else plan
