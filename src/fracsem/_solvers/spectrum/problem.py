"""An eigenvalue problem with its arguments checked and its coefficients resolved."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._discrete.form import Form
from ..._discrete.parts import Part
from ..._model import checks
from ..._sampling.resolved import Resolved
from ..._types import Reals, Values
from ..arguments import Given
from ..coefficients import resolve_coefficients
from .continuum import Continuum
from .envelope import Envelope

MAX_VALUES = 100
# Rounding moves a value by about the first, which mixes modes by that over their gap. Modes are
# told apart only where this stays below tol, and always from the second gap on.
_ROUNDING, _WIDEST_CLUSTER = 1e-13, 1e-3


@dataclass(frozen=True, eq=False)
class SpectrumProblem:
    form: Form
    k: int
    tol: float
    coefficients: dict[int, Resolved]
    unit: float
    """The size of the eigenvalues of the leading terms; smaller values are measured against it."""
    envelope: Envelope
    continuum: Continuum | None = None

    @classmethod
    def of(
        cls, form: Form, k: int, weight: Given, tol: float, continuum: Continuum | None = None
    ) -> SpectrumProblem:
        k = checks.integer("k", k, 1, MAX_VALUES)
        form = replace(form, weight=weight_part(weight))
        coefficients = resolve_coefficients(form, tol)
        mean = coefficients[id(weight)].mean if callable(weight) else abs(form.weight.scale)
        if not mean:
            raise ValueError(f"weight must not be zero everywhere, got {weight!r:.80}")
        unit = form.strength / mean / form.length**form.order
        return cls(form, k, tol, coefficients, unit, Envelope.of(form), continuum)

    @property
    def mixing(self) -> float:
        """The relative gap below which two values' modes count as one space."""
        return min(max(self.tol, _ROUNDING / self.tol), _WIDEST_CLUSTER)

    @property
    def weight_keeps_its_sign(self) -> bool:
        """Then ``|weight|`` is as smooth as the weight."""
        samples = (self.coefficients[id(f)].probes[2] for f in self.form.weight.functions)
        return all(np.isrealobj(s) and s.min() * s.max() >= 0 for s in samples)

    def scales(self, values: Values) -> Reals:
        """What the error of each value, and its gap to others, is relative to."""
        return np.asarray(np.maximum(np.abs(values), self.unit))


def weight_part(weight: Given) -> Part:
    if callable(weight):
        return Part(None, 1.0, (weight,), name="weight")
    if not checks.is_number(weight):
        raise TypeError(f"weight must be a number, a function or Samples(x, y), got {weight!r:.80}")
    return Part(None, checks.number("weight", weight))
