"""A boundary value problem with its arguments checked and its data resolved."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._discrete.form import SIDES, Form
from ..._model import checks
from ..._sampling.panels import Accuracy
from ..._sampling.resolved import Resolved
from ..._types import Reals, Values
from ..arguments import checked_breakpoints, resolve_in_space


@dataclass(frozen=True, eq=False)
class Problem:
    form: Form
    load: Resolved
    ends: Values  # (2, 1)
    breakpoints: Reals

    @classmethod
    def of(cls, form: Form, f: Any, bc: Any, breakpoints: Iterable[float], tol: float) -> Problem:
        ends = [checks.number("each value of bc", value) for value in checks.pair("bc", bc)]
        for side, value in zip(SIDES, ends, strict=True):
            if value:
                form.check_end_value(side)
        inside = checked_breakpoints(breakpoints, form.domain)
        load = resolve_in_space(f, "f", form.domain, inside, Accuracy(tol, form.reach))
        return cls(form, load, np.array(ends)[:, None], inside)
