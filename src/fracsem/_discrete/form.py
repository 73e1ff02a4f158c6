"""An operator on a domain, reduced to kernels and coefficients, and whether it is well posed."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from .._model import operators
from .._model.operators import Function, Operator
from .._sampling.calls import NotFiniteError, evaluate
from .._sampling.rough_points import blind_radius
from .._types import Reals, Values
from .kernels import Kernel, LaplacianHalf

SIDES = ("left", "right")

# Coefficients are sized up at this many even places, this many between each two marked points,
# and this share of the domain beside them.
_EVEN, _BETWEEN, _BESIDE = 61, 3, 1e-7


@dataclass(frozen=True)
class Part:
    """``scale * prod(functions)(x)`` times a kernel's action on ``u``, or times ``u`` itself.

    A Riemann-Liouville part adds a term for the value of ``u`` at its base point, and a
    ``caputo`` part of order above 1 takes one away for the slope there.
    """

    kernel: Kernel | None
    scale: complex = 1.0
    functions: tuple[Function, ...] = ()
    caputo: bool = False
    name: str = "a coefficient"

    @property
    def order(self) -> float:
        return self.kernel.order if self.kernel else 0.0

    @property
    def fractional(self) -> bool:
        return self.order % 1 != 0 or isinstance(self.kernel, LaplacianHalf)

    @property
    def has_history(self) -> bool:
        return self.fractional or self.order == 2

    def coefficient(self, x: Reals, *, finite: bool = True) -> Values:
        values = np.full(x.shape, self.scale)
        for function in self.functions:
            values = values * evaluate(function, x, self.name, finite=finite)
        return values


_UNWEIGHTED = Part(None)


@dataclass(frozen=True, eq=False)
class Form:
    parts: tuple[Part, ...]
    domain: tuple[float, float]
    facing: str
    """The side on which terms without a side of their own, and local test functions, are based."""

    marked: Reals = field(default_factory=lambda: np.empty(0))
    """The user's breakpoints, at and between which the coefficients are probed too."""
    weight: Part = _UNWEIGHTED
    """What multiplies ``u`` on the other side of the equation."""

    @classmethod
    def of(cls, op: Operator, domain: tuple[float, float], marked: Reals | None = None) -> Form:
        op = operators.as_operator(op)
        facing = "right" if _sides(_parts(op, "left")) == {"right"} else "left"
        form = cls(_parts(op, facing), domain, facing, np.empty(0) if marked is None else marked)
        form._check_order(op)
        return form

    def mass(self) -> Form:
        return replace(self, parts=(self.weight,))

    def shifted(self, value: complex) -> Form:
        """The form of ``op - value * weight``."""
        part = replace(self.weight, scale=-value * self.weight.scale)
        return replace(self, parts=(*self.parts, part))

    @property
    def functions(self) -> dict[int, tuple[Function, str]]:
        """The user's functions with their names, by identity."""
        return {
            id(f): (f, part.name) for part in (self.weight, *self.parts) for f in part.functions
        }

    @property
    def length(self) -> float:
        return self.domain[1] - self.domain[0]

    @cached_property
    def order(self) -> float:
        return max((part.order for part in self.parts), default=0.0)

    @cached_property
    def leading(self) -> list[Part]:
        return [part for part in self.parts if part.order == self.order]

    @cached_property
    def sides(self) -> set[str]:
        """The sides on which fractional terms are based."""
        return _sides(self.parts)

    @property
    def constant(self) -> bool:
        return not any(part.functions for part in self.parts)

    def coefficient_within(self, part: Part, x: Reals) -> Values:
        """Never at an end, and held at its last finite value where it overflows beside one."""
        ends, blind = np.array(self.domain), 0.0
        x = np.clip(x, *np.nextafter(ends, ends[::-1]))
        while True:
            try:
                return part.coefficient(np.clip(x, ends[0] + blind, ends[1] - blind))
            except NotFiniteError as error:
                radius = blind_radius(partial(part.coefficient, finite=False), ends, error.point)
                if not radius > blind:
                    raise
                blind = radius

    def based_at(self, side: str) -> list[Part]:
        """The parts with history on one side."""
        return [p for p in self.parts if p.kernel and p.kernel.side == side and p.has_history]

    @cached_property
    def slope_sides(self) -> list[str]:
        """The ends at which the slope of ``u`` is an unknown of its own."""
        return [
            side
            for side in SIDES
            if any(p.caputo and p.fractional and p.order > 1 for p in self.based_at(side))
        ]

    @cached_property
    def samples(self) -> list[Values]:
        """Each part's coefficient at ``places``."""
        return [part.coefficient(self.places) for part in self.parts]

    @cached_property
    def places(self) -> Reals:
        """Points spread over the domain, and beside and between the marked ones."""
        if not self.marked.size:
            return self._even_places
        edges = np.union1d(self.domain, self.marked)
        beside = np.add.outer(self.marked, [-_BESIDE * self.length, _BESIDE * self.length])
        between = edges[:-1, None] + np.outer(np.diff(edges), _spread(_BETWEEN))
        more = np.setdiff1d(np.append(beside, between), edges)
        return np.union1d(self._even_places, more[(more > edges[0]) & (more < edges[-1])])

    @cached_property
    def _even_places(self) -> Reals:
        return np.asarray(self.domain[0] + self.length * _spread(_EVEN))

    @cached_property
    def sizes(self) -> list[float]:
        """Each coefficient's mean size. Marked features are narrow, and count for little."""
        if self.constant:
            return [abs(part.scale) for part in self.parts]
        even = np.searchsorted(self.places, self._even_places)
        return [float(np.abs(values[even]).mean()) for values in self.samples]

    @cached_property
    def strength(self) -> float:
        """The size of the leading coefficient."""
        return max(s for p, s in zip(self.parts, self.sizes, strict=True) if p.order == self.order)

    @cached_property
    def reach(self) -> float:
        """The length below which the highest order outweighs the rest: a layer's thickness."""
        sized, top = zip(self.parts, self.sizes, strict=True), self.strength
        logs = [
            (math.log(top) - math.log(size)) / (self.order - part.order) - math.log(self.length)
            for part, size in sized
            if part.order < self.order and size and top
        ]
        return self.length * math.exp(max(min([0.0, *logs]), -23.0))

    def _check_order(self, op: Operator) -> None:
        if self.order <= 1 and not any(isinstance(p.kernel, LaplacianHalf) for p in self.leading):
            raise ValueError(
                f"the highest order in `{op}` is {self.order:g}, too low to take a value at both "
                "ends: it must lie in 1 < alpha <= 2, or belong to a FractionalLaplacian "
                "(whose order 2 s must then be at least that of every other term)"
            )
        if not self.constant:
            self._check_present(op)
        for side in self.slope_sides:
            based = self.based_at(side)
            slope_order = max(p.order for p in based if p.caputo)
            if slope_order < self.order < 2:
                raise ValueError(
                    f"in `{op}` the Caputo derivative of order {slope_order:g} needs a finite "
                    f"slope at the {side} end, which the term of order {self.order:g} does not "
                    "leave, so this sum is not defined on its own solutions"
                )

    def _check_present(self, op: Operator) -> None:
        pairs = zip(self.parts, self.samples, strict=True)
        absent = ~np.any([values for part, values in pairs if part.order == self.order], axis=0)
        if (stretch := absent[1:] & absent[:-1]).any():
            raise ValueError(
                f"the leading coefficient of `{op}` is zero on a whole stretch, near x = "
                f"{self.places[np.argmax(stretch)]:.6g}; it may vanish at "
                "single points only, so solve on the part of the domain where it does not"
            )

    def check_end_value(self, side: str) -> None:
        """Refuse a nonzero value at an end where no solution can have one."""
        if any(isinstance(part.kernel, LaplacianHalf) for part in self.parts):
            raise ValueError(
                f"bc must be (0, 0) with a FractionalLaplacian, got a nonzero {side} value: the "
                "operator takes u = 0 outside the domain, and its solutions meet that at the ends"
            )
        for part in self.based_at(side):
            if part.order > 1 and not part.caputo and not self._vanishes(part, side):
                raise ValueError(
                    f"bc is nonzero at the {side} end, the base point of a Riemann-Liouville "
                    f"derivative of order {part.order:g}; that derivative of such a u is not "
                    "integrable, so the value at that end must be zero. (Caputo derivatives take "
                    "a value there, but are a different model.)"
                )

    def _vanishes(self, part: Part, side: str) -> bool:
        """Whether the coefficient makes ``distance^-order`` integrable at the base point."""
        steps = self.length * np.array([1e-4, 1e-7])
        x = self.domain[0] + steps if side == "left" else self.domain[1] - steps
        far, near = np.abs(part.coefficient(x))
        return bool(near <= 0.9 * far * 1e-3 ** (part.order - 1))


def _spread(count: int) -> Reals:
    """Even points in (0, 1), shifted off the round numbers at which users put their poles."""
    return np.asarray((np.arange(count) + 0.5**0.5) / count)


def _sides(parts: tuple[Part, ...]) -> set[str]:
    return {part.kernel.side for part in parts if part.kernel and part.fractional}


def _parts(op: Operator, facing: str) -> tuple[Part, ...]:
    """Like parts are merged, so that terms which cancel under other names are gone."""
    scales: dict[tuple[Kernel | None, tuple[int, ...], bool], Part] = {}
    for term in op._terms:
        for kernel, sign, caputo in _kernels(term.derivative, facing):
            key = kernel, tuple(map(id, term.functions)), caputo
            scale = sign * term.scale + (scales[key].scale if key in scales else 0)
            scales[key] = Part(kernel, scale if scale.imag else scale.real, term.functions, caputo)
    return tuple(part for part in scales.values() if part.scale)


def _kernels(derivative: Operator | None, facing: str) -> list[tuple[Kernel | None, int, bool]]:
    """Kernels with their signs, and whether they ignore ``u`` and its slope at the base point."""
    if isinstance(derivative, operators.FractionalLaplacian):
        return [(LaplacianHalf(2 * derivative.s, side), 1, False) for side in SIDES]
    if isinstance(derivative, operators.Derivative):
        derivative = operators.Caputo(derivative.n)
    if not isinstance(derivative, operators.OneSided):
        return [(None, 1, False)]
    order, side = derivative.alpha, derivative.side
    if order % 1 == 0:
        return [(Kernel(order, facing), -1 if order == 1 and side != facing else 1, True)]
    return [(Kernel(order, side), 1, isinstance(derivative, operators.Caputo))]
