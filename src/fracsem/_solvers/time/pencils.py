"""The matrices ``M`` and ``A`` of one scheme, on either kind of element.

States include the end values. They are scaled so that their length is about the L2 norm, in which
diffusion and drift have no growing direction.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache, cached_property

import numpy as np

from ..._discrete.form import Form
from ..._discrete.inverse import Inverse
from ..._discrete.mapped.choice import mapped_system
from ..._discrete.system import System
from ..._linalg.direct import DenseLU
from ..._model.mapped import Series
from ..._model.scheme import Scheme
from ..._sampling.resolved import Resolved
from ..._types import Reals, Values

# Thin elements count for this much at least, or rounding would be magnified there.
_LEAST_SCALE = 1e-3

Solve = Callable[[Values], Values]


class Pencil(ABC):
    solver: str
    dtype: np.dtype[np.inexact]
    is_dense: bool
    _scales: Reals

    def __init__(self) -> None:
        self._solvers: dict[float, tuple[Solve, Solve]] = {}
        self._wholes: dict[float, Values] = {}
        self.load_of = cache(self._load)

    @property
    def size(self) -> int:
        return len(self._scales)

    def solve(self, pole: float, rows: Values, *, polished: bool = True) -> Values:
        """``(pole M - A)^-1 rows``, with zero ends."""
        if pole not in self._solvers:
            self._solvers[pole] = self._factored(pole)
        return np.asarray(self._solvers[pole][polished](rows) * self._scales)

    def mass(self, states: Values) -> Values:
        return self._mass(states / self._scales)

    def image(self, pole: float, states: Values, *, polished: bool = True) -> Values:
        """``(pole M - A)^-1 M states``."""
        return self.solve(pole, self.mass(states), polished=polished)

    def whole_image(self, pole: float) -> Values:
        """The matrix of ``image``, which all drives share."""
        if pole not in self._wholes:
            self._wholes[pole] = self.image(pole, np.eye(self.size))
        return self._wholes[pole]

    def extension(self, pole: float, end: int) -> Values:
        """The state with the value 1 at one end that ``pole M - A`` takes to nothing."""
        state, rows = self._lifted(np.eye(2)[:, end : end + 1])
        return np.asarray(state * self._scales + self.solve(pole, rows - pole * self._mass(state)))

    def functions(self, states: Values) -> list[Series]:
        return self._functions(states / self._scales)

    def sizes(self, states: Values) -> Reals:
        """About the largest value of each column's function."""
        return self._sizes(states / self._scales)

    @abstractmethod
    def _load(self, data: Resolved) -> Values: ...

    @abstractmethod
    def _factored(self, pole: float) -> tuple[Solve, Solve]:
        """A quick solve, and one that is accurate to rounding."""

    @abstractmethod
    def _mass(self, states: Values) -> Values: ...

    @abstractmethod
    def _lifted(self, ends: Values) -> tuple[Values, Values]:
        """A state with these end values, and ``A`` times it."""

    @abstractmethod
    def _functions(self, states: Values) -> list[Series]: ...

    @abstractmethod
    def _sizes(self, states: Values) -> Reals: ...


def pencil_on(form: Form, scheme: Scheme, coefficients: Mapping[int, Resolved]) -> Pencil:
    if scheme.mesh._maps is None:
        return _OnLayers(form, scheme)
    return _OnMaps(form, scheme, coefficients)


class _OnLayers(Pencil):
    def __init__(self, form: Form, scheme: Scheme) -> None:
        super().__init__()
        self._system = system = System(form, scheme)
        self.solver, self.dtype, self.is_dense = system.solver, system.dtype, False
        scales = np.sqrt(scheme.mesh.widths / scheme.mesh.widths.max())
        self._scales = np.repeat(np.maximum(scales, _LEAST_SCALE), scheme.degrees + 1)[:, None]

    def _load(self, data: Resolved) -> Values:
        return self._system.load(data.function)

    def _factored(self, pole: float) -> tuple[Solve, Solve]:
        system, inverse, size = self._system, Inverse(self._system, pole), self.size

        def polished(rows: Values) -> Values:
            states = inverse(rows)
            residuals = rows - system.apply(states) + pole * system.mass.apply(states)
            return np.asarray(-(states + inverse(residuals))[:size])

        return lambda rows: -inverse(rows)[:size], polished

    def _mass(self, states: Values) -> Values:
        return self._system.mass.apply(states)

    def _lifted(self, ends: Values) -> tuple[Values, Values]:
        line = self._system.line(ends)
        return line[: self.size], self._system.apply(line) + self._system.base_terms(ends)

    def _functions(self, states: Values) -> list[Series]:
        return [self._system.function(state) for state in states.T]

    def _sizes(self, states: Values) -> Reals:
        return np.asarray(np.abs(states).max(axis=0))


class _OnMaps(Pencil):
    """The last two entries of a state are its end values."""

    def __init__(self, form: Form, scheme: Scheme, coefficients: Mapping[int, Resolved]) -> None:
        super().__init__()
        self._system = system = mapped_system(form, scheme, coefficients)
        self.solver, self.dtype, self.is_dense = system.solver, system.matrix.dtype, True
        scales = system.norms / system.norms.max()
        self._scales = np.append(np.maximum(scales, _LEAST_SCALE), [1, 1])[:, None]

    def _load(self, data: Resolved) -> Values:
        return self._system.load(data)

    def _factored(self, pole: float) -> tuple[Solve, Solve]:
        factors = DenseLU(pole * self._system.mass - self._system.matrix)

        def solve(rows: Values) -> Values:
            return np.concatenate([factors.solve(rows), np.zeros((2, rows.shape[1]))])

        return solve, solve

    def _mass(self, states: Values) -> Values:
        return np.asarray(self._whole_mass @ states)

    @cached_property
    def _whole_mass(self) -> Values:
        return np.hstack([self._system.mass, self._system.mass_lift(np.eye(2))])

    def _lifted(self, ends: Values) -> tuple[Values, Values]:
        return np.concatenate([np.zeros((self.size - 2, 1)), ends]), self._system.lift(ends)

    def _functions(self, states: Values) -> list[Series]:
        return list(map(self._system.function, self._system.series(states[:-2], states[-2:])))

    def _sizes(self, states: Values) -> Reals:
        return self._system.sizes(self._system.series(states[:-2], states[-2:]))
