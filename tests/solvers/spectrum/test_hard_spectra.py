"""Weights, barriers, poles, clusters and drift, against closed forms and series."""

import numpy as np
import pytest
from scipy import optimize, special

import fracsem as fs
from validation.mittag_leffler import mp

FREE, DX = -fs.Derivative(2), fs.Derivative()
N = np.arange(1, 6)


def gram(modes, weight=np.ones_like):
    z, shares = special.roots_legendre(40)
    nodes = np.union1d(modes[0].scheme.mesh.nodes, np.linspace(*modes[0].domain, 11))
    half = np.diff(nodes)[:, None] / 2
    x, shares = (nodes[:-1, None] + half * (1 + z)).ravel(), (half * shares).ravel()
    values = np.array([mode(x) for mode in modes])
    return values * shares * weight(x) @ values.conj().T


@pytest.mark.parametrize(("half", "marks"), [(5e-5, ()), (5e-5, [0.29995, 0.30005]), (5e-8, [0.3])])
def test_a_thin_barrier(half, marks):
    height = 5 / half

    def shot(value):
        k, decay = np.sqrt(value), np.sqrt(height - value)
        u, slope = np.sin(k * (0.3 - half)), k * np.cos(k * (0.3 - half))
        c, s = np.cosh(2 * half * decay), np.sinh(2 * half * decay)
        u, slope = c * u + s / decay * slope, decay * s * u + c * slope
        return u * np.cos(k * (0.7 - half)) + slope / k * np.sin(k * (0.7 - half))

    known = [optimize.brentq(shot, *bracket, xtol=1e-13) for bracket in ((10, 30), (40, 70))]
    values, _ = fs.eigs(FREE + (lambda x: height * (abs(x - 0.3) < half)), 2, breakpoints=marks)
    assert values == pytest.approx(known, rel=1e-8)
    assert values == pytest.approx([16.08351, 55.59642], rel=1e-4)


def test_the_modes_of_a_deep_double_well_are_orthonormal():
    values, modes = fs.eigs(FREE + (lambda x: 1500 * (x * x - 1) ** 2), 4, domain=(-3, 3))
    assert values.dtype == float
    assert values[::2] == pytest.approx(values[1::2], rel=1e-12)
    assert gram(modes) == pytest.approx(np.eye(4), abs=1e-12)


@pytest.mark.parametrize("depth", [1000, pytest.param(10_000, marks=pytest.mark.slow)])
def test_a_count_that_cuts_a_band(depth):
    potential = lambda x: depth * np.sin(np.pi * x) ** 2  # noqa: E731
    values, modes = fs.eigs(FREE + potential, 5, domain=(-5.5, 5.5))
    q = depth / (4 * np.pi**2)
    low, high = np.pi**2 * np.array([special.mathieu_a(0, q), special.mathieu_b(1, q)]) + depth / 2
    assert np.all((low * (1 - 1e-8) <= values) & (values <= high * (1 + 1e-8)))
    assert gram(modes) == pytest.approx(np.eye(5), abs=1e-12)


@pytest.mark.parametrize("l", [0, 1])
def test_coulomb_and_centrifugal_terms(l):  # noqa: E741
    op = FREE + (lambda x: 1.5 - 2 / x + l * (l + 1) / x**2)
    values, _ = fs.eigs(op, 3, domain=(0, 100 + 50 * l))
    assert values == pytest.approx(1.5 - 1 / (N[:3] + l) ** 2, rel=1e-8)


@pytest.mark.slow
def test_an_attraction_that_leaves_no_spectrum_is_named():
    with pytest.raises(fs.ToleranceError, match="attracts"):
        fs.eigs(FREE + (lambda x: -1 / x**2), 1, tol=1e-3)


@pytest.mark.parametrize("v", [50, -200])
def test_drift_at_order_two(v):
    values, _ = fs.eigs(FREE + v * DX, 5, tol=1e-10)
    assert values == pytest.approx(v**2 / 4 + (N * np.pi) ** 2, rel=1e-10)


@pytest.mark.slow
def test_drift_at_a_fractional_order():
    def shot(value):
        """``u(1)`` from ``1 / (s^1.2 - 3 s + value)``, by the powers of ``s^-0.2``."""
        terms = [mp.one]
        for n in range(1, 4500):
            terms.append(3 * terms[-1] - (value * terms[n - 6] if n >= 6 else 0))
        return mp.fsum(term * mp.rgamma(mp.mpf(n + 6) / 5) for n, term in enumerate(terms))

    values, _ = fs.eigs(-fs.RiemannLiouville(1.2) + 3 * DX, 4)
    assert values == pytest.approx([48.85827858, 48.94872804, 49.09943966, 49.31035739], rel=1e-8)
    with mp.workdps(130):
        for value in values[[0, 3]].tolist():
            assert shot(mp.mpf(value * (1 - 1e-8))) * shot(mp.mpf(value * (1 + 1e-8))) < 0


def test_a_weight_with_a_pole():
    values, modes = fs.eigs(FREE, 3, weight=lambda x: 1 / x, tol=1e-10)
    assert values == pytest.approx(special.jn_zeros(1, 3) ** 2 / 4, rel=1e-10)
    assert gram(modes, np.reciprocal) == pytest.approx(np.eye(3), abs=1e-10)


@pytest.mark.parametrize("weight", [4, 2j, fs.Samples([0, 1], [4, 4])], ids=str)
def test_a_constant_weight_divides_the_values(weight):
    constant = weight(0.5) if callable(weight) else weight
    values, modes = fs.eigs(-fs.RiemannLiouville(1.5, "right"), 2, weight=weight)
    assert values * constant == pytest.approx([5.0754300295434, 17.472015449822], rel=1e-8)
    assert modes[0].l2_error(np.zeros_like) ** 2 * abs(constant) == pytest.approx(1, rel=1e-8)


def test_a_weight_that_changes_sign_gives_values_of_both_signs():
    values, modes = fs.eigs(FREE, 2, domain=(-1, 1), weight=lambda x: x)
    assert sorted(values) == pytest.approx([-abs(values[0]), abs(values[0])], rel=1e-8)
    ai, _, bi, _ = special.airy(abs(values[0]) ** (1 / 3) * np.array([-1, 1]))
    assert ai[0] * bi[1] == pytest.approx(ai[1] * bi[0], abs=1e-7)
    assert np.diag(gram(modes, abs)) == pytest.approx(1, rel=1e-10)


@pytest.mark.parametrize(
    ("weight", "error", "message"),
    [
        (0, ValueError, "weight must not be zero"),
        (np.zeros_like, ValueError, "weight must not be zero"),
        ("x", TypeError, "weight must be a number"),
        (lambda x, t: x, TypeError, "weight must be a function of x alone"),
        (lambda x: abs(x - 0.3) ** -0.5, ValueError, "weight is unbounded at 0.3"),
    ],
)
def test_a_bad_weight(weight, error, message):
    with pytest.raises(error, match=message):
        fs.eigs(FREE, 1, weight=weight)
