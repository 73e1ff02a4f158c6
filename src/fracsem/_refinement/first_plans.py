"""The plans from which refinement starts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._discrete.form import Form
from .._errors import ToleranceError
from .._sampling.panels import Accuracy
from .._sampling.resolution import resolve
from .._sampling.resolved import Resolved
from .._types import Array
from .plan import Plan
from .shared_errors import resolving_coefficients
from .singularities import Singularities

_THINNEST_LAYER = 1e-45
_CAUTION = 10  # a first plan this much finer than expected usually spares a second round


def first_plans(
    form: Form,
    data: Sequence[Resolved],
    breakpoints: Array,
    tol: float,
    widest: float = np.inf,
    preferred: tuple[str, ...] = (),
    **expected: Any,
) -> Iterator[Plan]:
    """For each suitable test space, a plan that is graded and resolves the coefficients.

    Coefficients are sampled element by element, so a narrow feature would otherwise go unseen.
    """
    singularities = Singularities.of(
        form, data, resolve_coefficients(form, breakpoints, tol), **expected
    )
    if (
        singularities.layer < _THINNEST_LAYER * form.length
        and singularities.sizes[[0, -1]].max() > tol
    ):
        raise ToleranceError(
            "the lower terms of op so outweigh the leading ones that the solution depends on a "
            f"layer thinner than {_THINNEST_LAYER:g} domain lengths, which cannot be resolved; "
            "adding a tiny diffusion, such as 1e-20 * Derivative(2), thickens it"
        )
    for test in dict.fromkeys(preferred + singularities.suitable_tests(tol)):
        plan = Plan.start(replace(singularities, test=test), tol / _CAUTION, widest)
        yield resolving_coefficients(plan, tol)


def resolve_coefficients(form: Form, breakpoints: Array, tol: float) -> dict[int, Resolved]:
    """By the identity of each function. A pole is refused: every mesh would miss its mass."""
    functions = {id(f): f for part in form.parts for f in part.functions}
    accuracy, resolved = Accuracy(tol, form.reach), {}
    for key, function in functions.items():
        resolved[key] = resolve(function, "a coefficient", form.domain, breakpoints, accuracy)
        for item in resolved[key].rough:
            if item.exponent < -1e-3 and item.point not in form.domain:
                raise ValueError(
                    f"a coefficient is unbounded at {item.point!r}; coefficients must be bounded "
                    "inside the domain, so multiply the equation by a factor that vanishes there"
                )
    return resolved
