"""A boundary value problem with its arguments checked and its data resolved."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._discrete.form import SIDES, Form
from ..._model import checks
from ..._sampling.panels import Accuracy
from ..._sampling.resolved import Resolved
from ..._types import Values
from ..arguments import Given, resolve_in_space
from .point_load import require_bounded_response

# Series and special functions lose about a digit, which cannot matter from this tolerance on.
_SLACK, _SLACK_TOL = 10, 1e-10


@dataclass(frozen=True, eq=False)
class Problem:
    form: Form
    load: Resolved
    ends: Values  # (2, 1)

    @classmethod
    def of(cls, form: Form, f: Given, bc: object, tol: float, *, local: bool = False) -> Problem:
        ends = [checks.number("each value of bc", value) for value in checks.pair("bc", bc)]
        for side, value in zip(SIDES, ends, strict=True):
            if value:
                form.check_end_value(side)
        accuracy = Accuracy(tol, form.reach, local=local, slack=_SLACK if tol >= _SLACK_TOL else 1)
        load = resolve_in_space(f, "f", form.domain, form.marked, accuracy)
        require_bounded_response(form, load)
        return cls(form, load, np.array(ends)[:, None])

    @property
    def nonzero_ends(self) -> tuple[str, ...]:
        return tuple(side for side, value in zip(SIDES, self.ends[:, 0], strict=True) if value)
