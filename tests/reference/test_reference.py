"""The reference element, against definitions worked out in high precision."""

from functools import cache

import mpmath
import numpy as np
import pytest
from numpy.polynomial import legendre
from numpy.testing import assert_allclose
from scipy.special import eval_jacobi, eval_legendre

from fracsem._reference import polynomials
from fracsem._reference.fractional import integral_matrix, symmetric_matrix
from fracsem._reference.laplace import fast_rate, transforms

mp = mpmath.MPContext()
mp.dps = 100
Z = np.linspace(-1, 1, 41)


@cache
def from_right_end(k, mu):
    """The coefficients of ``P_k^(mu,-mu)`` in powers of ``(1 - z) / 2``."""
    mu = mp.mpf(mu)
    return [(-1) ** m * mp.binomial(k + mu, k - m) * mp.binomial(k + m, m) for m in range(k + 1)]


def integral_entry(nu, mu, k, p):
    """``int v_k I^nu P_p dz``, power by power."""
    nu, weight = mp.mpf(nu), mp.mpf(mu)
    tests = [c * mp.gamma(weight + m + 1) for m, c in enumerate(from_right_end(k, mu))]
    trials = [(-1) ** p * c * mp.factorial(j) for j, c in enumerate(from_right_end(p, 0))]
    sums = np.convolve(tests, trials)
    series = mp.fsum(c * mp.rgamma(weight + nu + n + 2) for n, c in enumerate(sums))
    return 2 ** (1 + weight + nu) * series


def transform(k, mu, rate):
    """Each power of ``1 - z`` transforms to Kummer's function."""
    mu = mp.mpf(mu)
    terms = (
        c / (mu + m + 1) * kummer(mu + m + 2, rate) for m, c in enumerate(from_right_end(k, mu))
    )
    return 2 ** (1 + mu) * mp.fsum(terms)


@cache
def kummer(b, rate):
    return mp.hyp1f1(1, b, -2 * mp.mpf(rate))


@pytest.mark.parametrize("mu", [0.0, 0.01, 0.5, 0.99, 1.0])
@pytest.mark.parametrize("count", [1, 2, 5, 21, 60])
def test_gauss_rules_are_exact_at_their_degree_and_not_above(count, mu):
    points, weights = polynomials.gauss(count, mu)
    integrals = eval_jacobi(np.arange(2 * count + 1)[:, None], mu, 0, points) @ weights
    assert integrals[0] == pytest.approx(2 ** (1 + mu) / (1 + mu), rel=1e-14)
    assert abs(integrals[1:-1]).max() < 2e-13  # orthogonal to a constant
    assert abs(integrals[-1]) > 0.05


@pytest.mark.parametrize("mu", [0.0, 0.01, 0.5, 1.0])
@pytest.mark.parametrize("degree", [0, 1, 7, 100])
def test_jacobi_polynomials(degree, mu):
    values = polynomials.jacobi(degree, mu, Z)
    series = from_right_end(degree, mu)
    exact = [
        float(mp.fsum(c * ((1 - mp.mpf(z)) / 2) ** m for m, c in enumerate(series))) for z in Z
    ]
    assert values.shape == (degree + 1, Z.size)
    assert_allclose(values[-1], exact, rtol=1e-12, atol=1e-13)


@pytest.mark.parametrize("mu", [0.0, 0.3, 0.99])
def test_interpolation_finds_the_coefficients_of_a_polynomial(mu):
    coefficients = np.cos(np.arange(25.0))
    points, _ = polynomials.gauss(25)
    values = coefficients @ eval_jacobi(np.arange(25)[:, None], mu, -mu, points)
    assert_allclose(values @ polynomials.interpolation(25, mu), coefficients, atol=1e-12)


@pytest.mark.parametrize("degree", [1, 2, 9, 40])
def test_the_basis_is_the_papers(degree):
    p = np.arange(1, degree)[:, None]
    bubbles = (1 - Z**2) / 4 * eval_jacobi(p - 1, 1, 1, Z)
    modal = legendre.legval(Z, polynomials.modal_basis(degree).T)
    trial = legendre.legval(Z, polynomials.trial_basis(degree).T)
    slopes = legendre.legval(Z, polynomials.trial_slopes(degree).T)
    assert_allclose(modal, [(1 - Z) / 2, *bubbles, (1 + Z) / 2], atol=1e-14)
    assert_allclose(trial, [Z**0, *bubbles, (1 + Z) / 2], atol=1e-14)
    assert_allclose(slopes, [0 * Z, *(-p / 2 * eval_legendre(p, Z)), Z**0 / 2], atol=1e-12)


def test_cached_tables_cannot_be_overwritten():
    for table in (*polynomials.gauss(3), polynomials.modal_basis(3), polynomials.interpolation(3)):
        with pytest.raises(ValueError, match="read-only"):
            table[0] = 0


@pytest.mark.parametrize(
    ("nu", "mu"),
    [(0, 0), (0, 0.5), (0, 1), (-0.5, 0), (-0.99, 0), (-1, 0), (0.7, 0.2), (-0.3, 0.9), (-1.5, 0)],
)
def test_fractional_integrals_in_closed_form(nu, mu):
    rows, columns = [0, 1, 2, 7, 40], [0, 1, 2, 3, 6, 29]
    exact = np.array([[integral_entry(nu, mu, k, p) for p in columns] for k in rows], float)
    matrix = integral_matrix(nu, mu, 41, 30)
    assert matrix.shape == (41, 30)
    assert_allclose(matrix[np.ix_(rows, columns)], exact, rtol=1e-13, atol=1e-40)


@pytest.mark.parametrize("mu", [0.01, 0.5, 1.0])
def test_the_local_stiffness_is_diagonal(mu):
    diagonal = [float(mp.rf(k + 1, mu)) * 2 / (2 * k + 1) for k in range(41)]
    assert_allclose(integral_matrix(-mu, mu, 41, 41), np.diag(diagonal), rtol=1e-13)


@pytest.mark.parametrize("nu", [-0.9, -0.5, 0.0, 1e-9, 0.5, 0.9])
def test_the_laplacians_block_is_the_odd_part_and_outlasts_order_one(nu):
    near = mp.mpf(nu or 1e-30)
    entries = np.array([[integral_entry(near, 0, k, p) for p in range(6)] for k in range(6)])
    exact = (entries - entries.T) / (4 * mp.sinpi(near / 2))
    assert_allclose(symmetric_matrix(nu, 6, 6), exact.astype(float), rtol=1e-13, atol=1e-25)


@pytest.mark.parametrize("mu", [0.0, 0.01, 0.5, 1.0])
@pytest.mark.parametrize("degree", [0, 1, 4, 7, 23, 40])
def test_laplace_transforms_at_every_rate(degree, mu):
    switch = fast_rate(degree)
    rates = np.array([0, 1e-9, 0.499, 0.5, 3, 19, switch / 5, switch * 0.999, switch, 1e5, 1e20])
    rows = sorted({0, degree // 2, degree})
    exact = np.array([[transform(k, mu, rate) for rate in rates] for k in rows], float)
    errors = abs(transforms(degree, mu, rates)[rows] - exact) / abs(exact).max(axis=0)
    assert errors.max() < 1e-13


def test_laplace_transforms_keep_the_shape_of_many_rates():
    rates = np.geomspace(1e-6, 1e6, 30_000).reshape(100, 300)
    assert_allclose(transforms(3, 0.0, rates)[0], -np.expm1(-2 * rates) / rates, rtol=1e-13)
