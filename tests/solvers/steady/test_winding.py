"""``solve`` on the line where the symbol winds around zero, against Fourier's integral."""

import numpy as np
import pytest
from scipy.special import erfcx, roots_legendre

import fracsem as fs

from .test_line import LINE, Dx, Dxx, Laplacian, check, gaussian

D = fs.RiemannLiouville
X = np.array([-30, -3, -1, 0, 0.6, 2, 5, 11, 40])


def inverse_transform(symbol):
    """For the load ``gaussian``, by Gauss's rule on panels that shrink toward ``k = 0``."""
    edges = np.concatenate([[0], np.geomspace(1e-16, 0.02, 40), np.arange(0.04, 13, 0.02)])
    z, w = roots_legendre(16)
    halves = np.diff(edges)[:, None] / 2
    k, weights = (edges[:-1, None] + halves * (1 + z)).ravel(), (halves * w).ravel()
    k, weights = np.append(k, -k), np.tile(weights * gaussian(k / 2) / (2 * np.pi**0.5), 2)
    return lambda x: np.exp(1j * np.outer(x, k)) @ (weights / symbol(1j * k))


def test_a_sum_of_left_sided_terms():
    u = fs.solve(D(1.5) + D(0.5) + 1, gaussian, domain=LINE)
    assert u([0, 2]) == pytest.approx([0.356471771464, 0.292695730487], abs=1e-9)


@pytest.mark.parametrize(
    ("op", "symbol"),
    [
        (fs.Caputo(1.5) + 1, lambda s: s**1.5 + 1),
        (-D(1.6, "right") - 3, lambda s: -((-s) ** 1.6) - 3),
        (Dxx - 5 * Dx + 1, lambda s: s**2 - 5 * s + 1),
        (Dxx + D(1.5) / 2 + 0.5, lambda s: s**2 + s**1.5 / 2 + 0.5),
        (4 * D(1.5) + D(1.5, "right") + 5, lambda s: 4 * s**1.5 + (-s) ** 1.5 + 5),
        (Laplacian(0.75) + Dx - 1, lambda s: abs(s) ** 1.5 + s - 1),
        (D(0.5) - 1, lambda s: s**0.5 - 1),
        (D(1.5) + 1 + 0.3j, lambda s: s**1.5 + 1 + 0.3j),
        pytest.param(Dxx + Dx / 10 + 1, lambda s: s**2 + s / 10 + 1, marks=pytest.mark.slow),
    ],
    ids=lambda each: "" if not isinstance(each, fs.Operator) else str(each),
)
def test_any_symbol_without_a_zero(op, symbol):
    check(fs.solve(op, gaussian, domain=LINE), inverse_transform(symbol), X)


@pytest.mark.slow
def test_a_damped_oscillator_is_at_rest_until_it_is_struck():
    u = fs.solve(Dxx + 2 * Dx + 5, fs.PointMass(1, 2j), domain=LINE)
    check(u, lambda x: 1j * (x > 1) * np.exp(-abs(x - 1)) * np.sin(2 * (x - 1)), X)


@pytest.mark.slow
def test_a_load_with_jumps():
    """``1 / (s^0.5 - 1)`` is the transform of the slope of ``exp(x) erfc(-sqrt x) - 1``.

    The solution that decays lacks the part ``2 exp(x)``, on the whole line.
    """

    def step_response(x):
        return np.where(x > 0, -erfcx(abs(x) ** 0.5) - 1, -2 * np.exp(-abs(x)))

    u = fs.solve(D(0.5) - 1, lambda x: 1.0 * (abs(x) < 0.7), domain=LINE)
    check(u, lambda x: step_response(x + 0.7) - step_response(x - 0.7), X)


def test_coefficients_that_vary():
    def stiffness(x):
        return 2 + np.tanh(x)

    def load(x):
        return (4 * x**2 - 2 - 2 * x + stiffness(x)) * gaussian(x)

    check(fs.solve(Dxx + Dx + stiffness, load, domain=LINE), gaussian, X)


def test_a_nonlinear_term_is_refused_for_the_true_reason():
    with pytest.raises(ValueError, match="cannot be solved with a nonlinear term"):
        fs.solve(Dxx + Dx + 1, gaussian, domain=LINE, nonlinear=lambda x, u: u**3)


def test_waves_that_hardly_fade_are_refused_only_if_the_load_excites_them():
    for stiffness, tol in ((1, 1e-8), (55, 1e-5)):
        with pytest.raises(fs.ToleranceError, match="waves that op hardly damps"):
            fs.solve(Dxx + Dx / 1000 + stiffness, gaussian, domain=LINE, tol=tol)
    u = fs.solve(Dxx + Dx / 1000 + 400, gaussian, domain=LINE, tol=1e-6)
    check(u, inverse_transform(lambda s: s**2 + s / 1000 + 400), X, 1e-6)


@pytest.mark.parametrize(
    ("op", "domain", "message"),
    [
        (D(1.6) + 1, (-np.inf, 0), "no solution tends to zero"),
        (D(1.6) + np.tanh, LINE, "does not single out"),
        (D(1.5) - 1j**1.5, LINE, "radiates"),
        (Laplacian(0.75) - Laplacian(0.3) + Dx, LINE, "no term c u"),
    ],
)
def test_a_singular_problem_is_refused_for_its_own_reason(op, domain, message):
    with pytest.raises(fs.SingularProblemError, match=message):
        fs.solve(op, gaussian, domain=domain)
