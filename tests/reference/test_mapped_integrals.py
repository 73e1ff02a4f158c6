"""Fractional integrals on a mapped element, against those of powers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import gamma, hyp2f1

from fracsem._reference.mapped_integrals import from_tip, toward_tip
from fracsem._reference.unit_rules import gauss_nodes


@pytest.mark.parametrize("order", [0.02, 0.5, 1, 1.9])
@pytest.mark.parametrize(("power", "lead"), [(1, 1), (3, 1), (7.5, 0.4)])
def test_from_the_tip(order, power, lead):
    nodes, k = gauss_nodes(20, round(power * lead)), np.arange(20)
    monomials, exponents = nodes.points[:, None] ** k, lead + k / power
    expected = monomials * gamma(exponents) / gamma(exponents + order)
    assert_allclose(from_tip(nodes, power, lead, order) @ monomials, expected, atol=1e-12)


@pytest.mark.parametrize("order", [0.1, 1, 1.5])
@pytest.mark.parametrize("power", [1, 2, 3])
def test_toward_the_tip(order, power):
    nodes = gauss_nodes(12, power)
    x, exponent = nodes.points**power, 5 / power
    expected = (1 - x) ** order / gamma(order + 1) * hyp2f1(-exponent, 1, order + 1, 1 - x)
    assert_allclose(toward_tip(nodes, nodes, power, order) @ nodes.points**5, expected, atol=1e-12)
