"""Eigenpairs on mapped elements."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fracsem as fs
from validation.exact import eigenvalue
from validation.spectra import problem_at, run

SECOND = fs.Derivative(2)


@pytest.mark.parametrize("alpha", [1.4, 1.9])
def test_a_one_sided_value_takes_one_element(alpha):
    values, (mode,) = fs.eigs(-fs.RiemannLiouville(alpha), 1, tol=1e-10)
    assert values[0] == pytest.approx(eigenvalue(alpha), 1e-10)
    assert mode.scheme.mesh.elements == 1


def test_weighted_modes_are_orthonormal():
    """``-u'' = value u / (1 + x)^2`` is Euler's equation."""
    values, modes = fs.eigs(-SECOND, 3, weight=lambda x: (1 + x) ** -2, tol=1e-10)
    waves, x = np.pi / np.log(2) * np.arange(1, 4), np.linspace(0, 1, 9)
    assert_allclose(values, 0.25 + waves**2, rtol=1e-10)
    for mode, wave in zip(modes, waves, strict=True):
        assert mode.scheme.mesh._maps is not None
        truth = np.sqrt(2 * (1 + x) / np.log(2)) * np.sin(wave * np.log1p(x))
        assert_allclose(mode(x), truth, atol=1e-10)


def test_a_potential_keeps_its_digits_where_it_is_small():
    values, modes = fs.eigs(-SECOND + np.square, 2, domain=(-35, 45), tol=1e-10)
    assert modes[0].scheme.mesh._maps is not None
    assert_allclose(values, [1, 3], rtol=1e-13)


@pytest.mark.slow
@pytest.mark.parametrize("index", [356, 616, 805, 953])
def test_the_estimate_covers_rounding_at_close_values_and_large_terms(index):
    outcome = run(problem_at(index))
    assert outcome.status == "met", str(outcome)
    assert outcome.error <= max(outcome.estimate, 1e-13)
