"""``solve`` where the Jacobian of a nonlinear problem is nearly singular."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ellipj, ellipk

import fracsem as fs

SECOND, SINGULAR = fs.Derivative(2), "singular to working precision"


def bistable(x, u):
    return u - u**3


def kink(length, centre, term=bistable, **options):
    setting = {"domain": (0, length), "bc": (-1, 1), "nonlinear": term} | options
    return fs.solve(SECOND, 0, guess=lambda x: np.tanh(x - centre), **setting)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("length", "centre", "options"),
    [
        (40, 15, {}),
        (20, 8, {}),
        (30, 12, {"tol": 1e-3}),
        (100, 40, {"tol": 1e-3}),
        (40, 15, {"tol": 1e-3, "solver": "structured"}),
        (40, 15, {"term": lambda x, u: np.sin(np.pi * u)}),
        (40, 15, {"term": lambda x, u: np.clip(2 * u, -1, 1) - u, "tol": 1e-4}),
        (40, 16, {"bc": (fs.Neumann(), fs.Neumann())}),
    ],
)
def test_a_kink_that_can_shift_almost_freely_is_refused(length, centre, options):
    """The true one lies in the middle, but any other place leaves only a tiny residual."""
    with pytest.raises(fs.ToleranceError, match=SINGULAR) as refusal:
        kink(length, centre, **options)
    assert refusal.value.solution is None or refusal.value.solution.error_estimate == np.inf


@pytest.mark.slow
def test_a_bump_far_from_both_ends_is_refused():
    def guess(x):
        return 1.5 / np.cosh((x - 24) / 2) ** 2

    with pytest.raises(fs.ToleranceError, match=SINGULAR):
        fs.solve(SECOND, 0, domain=(0, 60), nonlinear=lambda x, u: u * u - u, guess=guess)


def test_the_remedy_of_half_the_domain():
    x = np.linspace(20.5, 39.5, 20)
    u = kink(40, 20, domain=(20, 40), bc=(0, 1))
    assert_allclose(u(x), np.tanh((x - 20) / 2**0.5), atol=1e-8, rtol=0)


@pytest.mark.parametrize("tol", [1e-3, 1e-8])
def test_a_kink_that_the_ends_hold(tol):
    x, end = np.linspace(0.5, 9.5, 19), np.tanh(5 / 2**0.5)
    u = kink(10, 4.5, bc=(-end, end), tol=tol)
    assert_allclose(u(x), np.tanh((x - 5) / 2**0.5), atol=tol, rtol=0)


def test_several_kinks_that_hold_each_other():
    m = 0.98
    k = (1 + m) ** -0.5

    def exact(x):
        return (2 * m) ** 0.5 * k * ellipj(k * x, m)[0]

    length = 6 * ellipk(m) / k
    x = np.linspace(0.01, 0.99, 30) * length
    u = fs.solve(
        SECOND, 0, domain=(0, length), nonlinear=bistable, guess=lambda x: exact(1.005 * x)
    )
    assert_allclose(u(x), exact(x), atol=1e-8, rtol=0)


def test_a_free_phase_is_no_singularity():
    """The modulus is Jacobi's ``sn`` again, on one half wave."""
    m = 0.3
    k = (1 + m) ** -0.5
    length = 2 * ellipk(m) / k
    u = fs.solve(
        SECOND,
        0,
        domain=(0, length),
        nonlinear=lambda x, u: u - abs(u) ** 2 * u,
        guess=lambda x: (0.5 + 0.4j) * np.sin(np.pi * x / length),
        tol=1e-6,
    )
    assert abs(u(length / 2)) == pytest.approx((2 * m) ** 0.5 * k, rel=1e-6)
