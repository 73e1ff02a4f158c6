"""The kernel of one order in a Galerkin system, at a distance and within an element."""

import math

import numpy as np

from ..._reference.mapped_integrals import from_tip, logarithmic_from_tip, soft_log
from ..._reference.unit_rules import Nodes, at_rule, tanh_sinh
from ..._types import Reals
from .continuous import Density, Element

# This near order 1, the Laplacian's kernel is taken less a constant, which has a pole there.
_NEAR_LOGARITHM = 0.3
# Below this order a term is taken as (v, k' * u'). Near a tip, the constant in k * u' would
# outweigh all that a slope v' is meant to see.
_LOW_ORDER = 0.92


class PowerKernel:
    """``scale * r^excess / Gamma(1 + excess)``, or ``scale * soft_log(r, excess)``."""

    def __init__(self, order: float, laplacian: bool) -> None:
        self.low = order < _LOW_ORDER
        self._excess = excess = -order if self.low else 1 - order
        self._soft = laplacian and abs(1 - order) < _NEAR_LOGARITHM and not self.low
        self._known: dict[tuple[object, ...], Reals] = {}
        self.scale = 1.0
        if self._soft:
            self.scale = 1 / (math.pi * float(np.sinc(excess / 2)) * math.gamma(1 + excess))
        elif laplacian:
            self.scale = 1 / (2 * math.cos(math.pi * order / 2))

    def at(self, distances: Reals) -> Reals:
        excess = self._excess
        if self._soft:
            return soft_log(np.log(distances), excess)
        return np.asarray(distances**excess * ((1 + excess) / math.gamma(2 + excess)))

    def within(self, element: Element, outer: Density, inner: Density) -> Reals:
        """The double integral over inner points that are nearer the tip than the outer ones."""
        key = element.nodes, element.width, element.power, outer.exponent, inner.exponent
        if key not in self._known:  # mirror images share it
            self._known[key] = self._between_nodes(*key)
        return np.asarray(outer.matrix.T @ self._known[key] @ inner.matrix)

    def _between_nodes(
        self, own: Nodes, width: float, power: float, outer: float, inner: float
    ) -> Reals:
        excess = self._excess
        rule, basis = tanh_sinh(2 * own.count), at_rule(own, 2 * own.count)
        logs, lead = math.log(width) + power * rule.logs, inner / power
        exponents = (outer + inner) * rule.logs
        gram = basis.T * (np.exp(exponents + excess * logs) * rule.weights) @ basis
        if self._soft:
            rest = basis.T * (np.exp(exponents) * soft_log(logs, excess) * rule.weights) @ basis
            sums = gram @ logarithmic_from_tip(own, power, lead, excess)
            sums += rest @ from_tip(own, power, lead, 1)
        else:
            sums = gram @ from_tip(own, power, lead, 1 + excess)
        return np.asarray(sums / power)
