"""An equation with constant coefficients, as symbols for the truth and as fracsem's operators."""

from __future__ import annotations

import math
import operator
from dataclasses import dataclass
from functools import reduce
from typing import Any

import fracsem as fs

from .data import Frame

ORDINARY = ((1.0, 1.0),)


@dataclass(frozen=True)
class Space:
    """``A - drift d/dy`` in the frame's ``y``, where ``A`` is signed as diffusion.

    ``form`` is ``"riemann"``, ``"caputo"``, ``"laplacian"`` or ``"skewed"``. The last has ``share``
    of the derivative from the base, and the rest from the far end.
    """

    form: str
    order: float
    drift: float = 0.0
    share: float = 1.0

    @property
    def is_one_sided(self) -> bool:
        return self.form in ("riemann", "caputo")

    @property
    def symbol(self) -> complex:
        """That of ``A`` at wave number 1."""
        if self.form == "laplacian":
            return -1 + 0j
        angle = math.pi * self.order / 2
        return complex(math.cos(angle), (2 * self.share - 1) * math.sin(angle))

    def leading(self, side: str) -> fs.Operator:
        if self.order == 2:
            return fs.Derivative(2)
        if self.form == "laplacian":
            return -fs.FractionalLaplacian(self.order / 2)
        if self.form == "caputo":
            return fs.Caputo(self.order, side)
        near = fs.RiemannLiouville(self.order, side)
        if self.form == "riemann":
            return near
        far = fs.RiemannLiouville(self.order, "right" if side == "left" else "left")
        return self.share * near + (1 - self.share) * far


@dataclass(frozen=True)
class Equation:
    """``sum c C_t^b u = pace * space u + rate * u``, over the pairs ``(c, b)`` of ``memory``.

    ``period`` is the time that diffusion takes to cross the domain.
    """

    frame: Frame
    space: Space
    memory: tuple[tuple[float, float], ...] = ORDINARY
    period: float = 1.0
    pace: complex = 1.0
    rate: complex = 0.0

    @property
    def time_order(self) -> float:
        return max(order for _, order in self.memory)

    @property
    def speed(self) -> complex:
        """That of the drift, toward larger ``x``."""
        return self.pace * self.space.drift * self.frame.length * self.frame.sign

    @property
    def diffusion(self) -> fs.Operator:
        size = self.pace * self.frame.length**self.space.order
        leading = self.space.leading(self.frame.side)
        return leading if size == 1 else size * leading

    @property
    def op(self) -> fs.Operator:
        op = self.diffusion - self.speed * fs.Derivative(1) if self.speed else self.diffusion
        return op + self.rate if self.rate else op

    @property
    def time_operator(self) -> fs.Operator | None:
        """None for ``d/dt``."""
        if self.memory == ORDINARY:
            return None
        terms = (c * (fs.Derivative(1) if b == 1 else fs.Caputo(b)) for c, b in self.memory)
        return reduce(operator.add, terms)

    def spectral(self, s: Any) -> Any:
        """The ``z`` for which the transform at ``s`` solves ``(z - space) u = load / pace``."""
        return (sum(c * s**b for c, b in self.memory) - self.rate) / self.pace

    def __str__(self) -> str:
        left = self.time_operator
        left = "u_t" if left is None else f"({left} in t) u"
        return "{} = ({}) u on ({:.12g}, {:.12g})".format(left, self.op, *self.frame.domain)
