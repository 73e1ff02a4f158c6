"""The exact solutions against published values, closed forms and each other."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import gamma

from validation import exact
from validation.exact import Exponential, Gaussian, Power, ReversedPower, one_sided
from validation.mittag_leffler import mittag_leffler, mp

X = np.array([0, 1e-8, 1e-4, 0.1, 0.3, 0.5, 0.7, 0.99, 1 - 1e-6, 1 - 1e-8, 1])


def assert_close(actual, expected, tol=1e-14):
    assert_allclose(actual, expected, rtol=0, atol=tol * np.abs(expected).max())


def long_series(a, b, z):
    with mp.workdps(200):
        a, b, z = map(mp.convert, (a, b, z))
        return mp.fsum(z**k * mp.rgamma(a * k + b) for k in range(int(450 / a)))


@pytest.mark.slow
@pytest.mark.parametrize(("a", "b"), [(0.5, 1.5), (1.01, 1.01), (1.5, 5.5), (2, 2)])
@pytest.mark.parametrize("radius", [75, 85])
@pytest.mark.parametrize("direction", [1, -1, 0.6 + 0.8j, -0.8 - 0.6j])
def test_mittag_leffler_on_both_sides_of_its_switch(a, b, radius, direction):
    z = direction * radius**a
    assert abs(mittag_leffler(a, b, z) / long_series(a, b, z) - 1) < 1e-25


def test_mittag_leffler_far_beyond_the_range_of_doubles():
    assert abs(mittag_leffler(2, 1, 1e16) / mp.cosh(1e8) - 1) < 1e-30
    assert abs(mittag_leffler(2, 1, -1e16) - mp.cos(1e8)) < 1e-30


@pytest.mark.parametrize(
    ("alpha", "lam", "value"),
    [
        (1.5, 1, -0.219769752087675),
        (1.5, 10, -0.0817028390692586),
        (1.1, 1, -0.350283317501508),
        (1.9, -20, 0.116968358233525),
    ],
)
def test_unit_load_at_the_midpoint(alpha, lam, value):
    assert_close(one_sided(alpha, lam, [Power()], 0.5), value)


def test_eigenvalues():
    assert exact.eigenvalue(1.5) == pytest.approx(5.0754300295434, rel=1e-13)
    assert exact.eigenvalue(2) == pytest.approx(np.pi**2, rel=1e-15)
    assert abs(mittag_leffler(1.5, 1.5, -32.129476499286)) < 1e-14
    assert abs(mittag_leffler(1.5, 2, -11.146667587964 + 6.1222835580274j)) < 1e-13


@pytest.mark.parametrize("p", [-0.7, 0, 1])
def test_truncated_power_without_reaction(p):
    a, b = 1.3, 0.4
    shape = np.maximum(X - b, 0) ** (p + a) - (1 - b) ** (p + a) * X ** (a - 1)
    assert_close(one_sided(a, 0, [Power(1, b, p)], X), gamma(p + 1) / gamma(p + 1 + a) * shape)


def test_thin_layers_at_order_two():
    expected = -1e-8 + (2 + 1e-8) * np.exp(-1e4 * X) + (3 + 1e-8) * np.exp(-1e4 * (1 - X))
    assert_close(one_sided(2, 1e8, [Power()], X, bc=(2, 3), caputo=True), expected)


@pytest.mark.slow
@pytest.mark.parametrize("lam", [150, 100 + 90j, -150])
def test_cancelling_the_growth_agrees_with_brute_force(lam):
    with mp.workdps(200):
        a, b = mp.mpf(1.1), mp.mpf(0.2)

        def kernel(order, t):
            return t ** (order - 1) * long_series(a, order, lam * t**a) if t > 0 else 0

        weight = kernel(a + 1, 1 - b) / kernel(a, mp.one)
        expected = exact.rounded(lambda t: kernel(a + 1, t - b) - weight * kernel(a, t), X[2::2])
    assert_close(one_sided(1.1, lam, [Power(1, 0.2)], X[2::2]), expected)


def test_a_huge_reaction_balances_the_load():
    u = one_sided(1.01, 1e8, [Power(1), Power(1, 0.4)], [0.2, 0.7])
    assert_allclose(-1e8 * u, [1, 2], rtol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("lam", [0, 3, -1e3, 1e8, 40 - 300j])
@pytest.mark.parametrize(("alpha", "beta"), [(1.01, 0), (1.7, 0), (2, 0), (1.6, 1)])
def test_exponential_loads_agree_with_their_taylor_series(alpha, beta, lam):
    for rate in (-1, 1j):
        taylor = [Power(rate**k / mp.factorial(k), 0, k) for k in range(20)]
        expected = one_sided(alpha, lam, taylor, X[1::3], beta=beta)
        assert_close(one_sided(alpha, lam, [Exponential(1, rate)], X[1::3], beta=beta), expected)


def test_fast_sine_at_order_two():
    expected = exact.rounded(lambda x: (x * mp.sin(200) - mp.sin(200 * x)) / 200**2, X)
    assert_close(one_sided(2, 0, exact.sine(1, 200), X), expected)


def test_drift_at_order_two():
    expected = (np.expm1(30 * X) / np.expm1(30) - X) / 30
    assert_close(one_sided(2, 30, [Power()], X, beta=1), expected)


def test_reversed_ramp_is_a_broken_line():
    line = exact.piecewise_linear([0, 0.6, 1], [0.6, 0, 0])
    assert_close(one_sided(1.4, 2, [ReversedPower(1, 0.6, 1)], X), one_sided(1.4, 2, line, X))


def test_mirrored_pole_at_order_two():
    from_left = one_sided(2, 2, [ReversedPower(1, 0.75, -0.7)], X)
    assert_close(from_left, one_sided(2, 2, [Power(1, 0.25, -0.7)], X, side="right"))


def test_gaussian_against_quadrature_of_the_green_function():
    a, lam, x = 1.4, 2, 0.8
    z, weights = np.polynomial.hermite_e.hermegauss(8)

    def kernel(t):
        return t ** (a - 1) * float(mittag_leffler(a, a, lam * t**a))

    green = [kernel(x - y) - kernel(1 - y) * kernel(x) / kernel(1) for y in 0.3 + 1e-3 * z]
    assert_close(one_sided(a, lam, [Gaussian(1, 0.3, 1e-3)], x), 1e-3 * weights @ green, 1e-13)


def test_units_only_rescale():
    x = np.array([0.125, 0.5, 0.875])
    wide = one_sided(1.5, 3 / 8, [Power()], 1000 + 4 * x, domain=(1000, 1004))
    assert_close(wide, 8 * one_sided(1.5, 3, [Power()], x))


def test_problems_without_a_formula_are_refused():
    with pytest.raises(ValueError, match="base point"):
        one_sided(1.5, 0, [], X, bc=(1, 0))
    with pytest.raises(ValueError, match="too large"):
        one_sided(1.5, 1e3, [ReversedPower(1, 1, -0.5)], X)
