"""What each element contributes: its own block, and how it sends and feels history.

Rows are an element's test functions, before ``TestSpace.arrange``; columns are the coordinates
of ``trial_basis``. A right-sided term is the left-sided one in the mirrored element.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._model import positions
from .._model.scheme import Scheme
from .._reference import polynomials
from .._reference.fractional import integral_matrix
from .._reference.laplace import transforms
from .._reference.polynomials import parity
from .._types import Array
from .form import SIDES, Form, Part
from .kernels import Exponentials, Kernel
from .spaces import TestSpace

_EXTRA = 8  # a test function times a variable coefficient is taken as this many degrees higher


class Coupling(NamedTuple):
    """The history block of test element ``i`` and trial element ``e`` is
    ``incoming[i] * exp(-rates * gap) @ outgoing[e].T``."""

    incoming: Array  # (elements, degree + 1, rates)
    outgoing: Array  # (elements, degree + 1, rates)


class Elements:
    """The elements of a scheme; each method takes a run of them, padded to one ``degree``."""

    def __init__(self, form: Form, scheme: Scheme, space: TestSpace) -> None:
        self.form, self.scheme, self.space = form, scheme, space
        self.widths = scheme.mesh.widths
        self.sides = [side for side in SIDES if form.based_at(side)]

    @cached_property
    def rule(self) -> Exponentials:
        degree = int(self.scheme.degrees.max()) + (0 if self.form.constant else _EXTRA)
        return Exponentials(self.form.length, float(self.widths.min()), degree)

    def own(self, run: slice, degree: int) -> Array:
        """Stiffness and mass within each element, ``(elements, degree + 1, degree + 1)``."""
        half, mu = self.widths[run, None, None] / 2, self.space.mu
        total = np.zeros((1, 1, 1))
        for part in self.form.parts:
            side = part.kernel.side if part.kernel else self.space.facing
            tests = self._tests(part, side, run, degree)
            if part.kernel:
                block = part.kernel.within(mu, tests.shape[-1], degree) @ slopes(degree, side).T
            else:
                values = polynomials.trial_basis(degree)
                values = values if side == "left" else values * parity(degree + 1)
                block = integral_matrix(0.0, mu, tests.shape[-1], degree + 1) @ values.T
            total = total + half ** (1 - part.order) * (tests @ block)
        return total

    def coupling(self, side: str, run: slice, degree: int) -> Coupling:
        sources = [(part, part.kernel) for part in self.form.based_at(side) if part.kernel]
        rates = np.multiply.outer(self.widths[run] / 2, self.rule.rates)
        legendre = transforms(degree - 1, 0.0, rates)
        outgoing = np.tensordot(slopes(degree, side) * parity(degree), legendre, 1)
        return Coupling(self._incoming(sources, run, degree), outgoing.transpose(1, 0, 2))

    def base_column(self, sources: Sequence[tuple[Part, Kernel]], run: slice, degree: int) -> Array:
        """Test ``sum coefficient * d^-order / Gamma(1 - order)``, ``d`` the distance from the base.

        It is the history of a unit step at the base point; ``(elements, degree + 1)``.
        """
        nodes, side = self.scheme.mesh._positions, sources[0][1].side
        if side == "left":
            gaps = positions.distance(nodes[0], nodes[:-1][run])
        else:
            gaps = positions.distance(nodes[1:][run], nodes[-1])
        column = np.einsum(
            "ekr,er->ek", self._incoming(sources, run, degree), self.rule.decay(gaps)
        )
        for e in np.flatnonzero(gaps == 0):
            first, column[e] = run.start + e, 0
            for part, kernel in sources:
                tests = self._tests(part, side, slice(first, first + 1), degree)
                power = integral_matrix(-kernel.order, self.space.mu, tests.shape[-1], 1)
                column[e] += (self.widths[first] / 2) ** (1 - kernel.order) * (
                    tests @ power
                ).ravel()
        return np.asarray(column)

    def _incoming(self, sources: Sequence[tuple[Part, Kernel]], run: slice, degree: int) -> Array:
        half = self.widths[run, None] / 2
        tests = [self._tests(part, kernel.side, run, degree) for part, kernel in sources]
        top = max(rows.shape[-1] for rows in tests) - 1
        felt = transforms(top, self.space.mu, half * self.rule.rates).transpose(1, 0, 2)
        shares = [
            (rows * half[..., None]) @ felt[:, : rows.shape[-1]] * self.rule.weights(kernel)
            for rows, (_, kernel) in zip(tests, sources, strict=True)
        ]
        return np.asarray(sum(shares[1:], shares[0]))

    def _tests(self, part: Part, side: str, run: slice, degree: int) -> Array:
        """The coefficient times each test function, in the poly-fractonomials based at ``side``."""
        expansion, mu = self.space.expansion(degree, side), self.space.mu
        if not part.functions:
            return np.asarray(part.scale * expansion)
        count = degree + 1 + _EXTRA
        z = polynomials.gauss(count)[0]
        nodes = self.scheme.mesh._positions
        x = points_within(nodes[:-1][run], nodes[1:][run], z if side == "left" else -z)
        products = part.coefficient(x)[:, None] * (expansion @ polynomials.jacobi(degree, mu, z))
        return np.asarray(products @ polynomials.interpolation(count, mu))


def slopes(degree: int, side: str) -> Array:
    """``trial_slopes`` in the coordinate that runs away from the base point."""
    forward = polynomials.trial_slopes(degree)
    return forward if side == "left" else -forward * parity(degree)


def points_within(starts: Array, stops: Array, z: Array) -> Array:
    """The floats for reference points ``z`` in each element, never on a rough point at its edge."""
    offsets = positions.distance(starts, stops)[:, None] * (1 + z) / 2
    x = starts.real[:, None] + (starts.imag[:, None] + offsets)
    low = np.where(starts.imag >= 0, np.nextafter(starts.real, np.inf), starts.real)
    high = np.where(stops.imag <= 0, np.nextafter(stops.real, -np.inf), stops.real)
    # An element between two floats takes the one that lies away from the nearer.
    leftward = (low > high) & (starts.imag < 0)
    return np.asarray(
        np.maximum(np.minimum(x, high[:, None]), np.where(leftward, high, low)[:, None])
    )
