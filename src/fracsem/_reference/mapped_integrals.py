"""Fractional integrals within an element that is mapped by ``x = t^power``.

Each function returns the matrix from the values of a polynomial ``p(t)`` at the nodes to those of
an integral. Only a vector of weights depends on the order.
"""

import math

import numpy as np

from .._types import Reals
from .unit_rules import Nodes, above, at_rule, below_nodes, tanh_sinh


def from_tip(nodes: Nodes, power: float, lead: float, order: float) -> Reals:
    """``I^order [x^(lead-1) p] / x^(lead-1+order)``, based at 0, which is again a polynomial.

    With ``y = x r^power`` it is ``int (1 - r^power)^(order-1) r^(power lead - 1) p(t r) dr``
    times ``power / Gamma(order)``.
    """
    rule = tanh_sinh(nodes.count)
    logs = power * rule.logs
    weights = np.exp(lead * logs + (order - 1) * np.log(-np.expm1(logs))) * rule.weights
    weights *= power * order / math.gamma(order + 1)
    # At low orders the kernel has mass beyond the last point, up to all of it at order 0.
    weights[-1] += math.gamma(lead) / math.gamma(lead + order) - weights.sum()
    return _dilated(nodes, weights)


def logarithmic_from_tip(nodes: Nodes, power: float, lead: float, excess: float) -> Reals:
    """``int_0^x soft_log(1 - y/x, excess) y^(lead-1) p dy / x^lead``."""
    rule = tanh_sinh(nodes.count)
    logs = power * rule.logs
    kernel = soft_log(np.log(-np.expm1(logs)), excess)
    return _dilated(nodes, power * kernel * np.exp(lead * logs) * rule.weights)


def toward_tip(nodes: Nodes, targets: Nodes, power: float, order: float) -> Reals:
    """``I^order p``, based at 1, at the ``targets``."""
    rule, inside = tanh_sinh(nodes.count), targets.points < 1
    t, starts = np.exp(targets.logs[inside, None]), targets.logs[inside, None]
    rises = np.log1p((1 - t) / t * rule.points)
    exponents = (power * order - 1) * (starts + rises)
    exponents += (order - 1) * np.log(-np.expm1(-power * rises))
    weights = np.zeros((targets.count, rule.points.size))
    weights[inside] = np.exp(exponents) * (1 - t) * (power * order * rule.weights * rule.points)
    weights[:, 0] += abs(np.expm1(power * targets.logs)) ** order - weights.sum(axis=1)
    return np.asarray((weights[:, None] @ above(nodes, targets))[:, 0] / math.gamma(order + 1))


def soft_log(logs: Reals, excess: float) -> Reals:
    """``(r^excess - 1) / excess`` from ``log r``, which it is at ``excess = 0``."""
    return np.asarray(np.expm1(excess * logs) / excess) if excess else logs


def _dilated(nodes: Nodes, weights: Reals) -> Reals:
    """``p(t r)`` is a polynomial in ``r`` too, so the rule's weights gather at the nodes."""
    count, gathered = nodes.count, weights @ at_rule(nodes, nodes.count)
    return np.asarray(gathered @ below_nodes(nodes).reshape(count, -1)).reshape(count, count)
