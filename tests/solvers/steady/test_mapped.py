"""Mapped elements meet the tolerance with few unknowns, and leave the rest to layers."""

import logging

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import eval_jacobi, gamma

import fracsem as fs
from validation import exact
from validation.exact import Power
from validation.mittag_leffler import mittag_leffler, mp
from validation.sweep import keeps_promise, relative_error

D, C, L = fs.RiemannLiouville, fs.Caputo, fs.FractionalLaplacian
NEAR = np.geomspace(1.01e-8, 1e-2, 4)
X = np.concatenate([NEAR, np.linspace(0.037, 0.961, 8), 1 - NEAR])


def is_mapped(u):
    return u.scheme.mesh._maps is not None


def assert_promise(u, values, tol, x=X):
    assert is_mapped(u)
    error = relative_error(u(x), values)
    assert keeps_promise(error, u.error_estimate, tol), (error, u.error_estimate)


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize(
    ("kind", "alpha", "lam"),
    [(D, 1.05, 1), (D, 1.5, 20), (D, 1.95, 3 + 9j), (C, 1.1, -3), (C, 1.7, 5)],
)
def test_ten_digits_take_few_unknowns(kind, alpha, lam, side):
    bc = (0.4, -1) if kind is C else (0, 2)[:: 1 if side == "left" else -1]
    u = fs.solve(kind(alpha, side) - lam, 1, bc=bc, tol=1e-10)
    truth = exact.one_sided(alpha, lam, [Power()], X, bc=bc, side=side, caputo=kind is C)
    assert_promise(u, truth, 1e-10)
    assert u.dofs < 70
    assert_allclose(u([0, 1]), bc, rtol=4e-15, atol=0)


@pytest.mark.parametrize("point", [0.37, 0.5, 1e-4, 1 - 1e-4])
@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_a_rough_point_becomes_a_node(point, power):
    u = fs.solve(D(1.4) - 2, lambda x: (x > point) * abs(x - point) ** power, tol=1e-9)
    x = np.append(X, point + np.array([-2e-8, 2e-8]))
    assert_promise(u, exact.one_sided(1.4, 2, [Power(1, point, power)], x), 1e-9, x)
    assert abs(u.scheme.mesh.nodes - point).min() < 1e-12


@pytest.mark.parametrize("power", [1, 2, 3])
def test_a_break_on_the_edge_of_a_panel_is_counted(power):
    u = fs.solve(D(1.825) - 75 * fs.Derivative(), lambda x: np.maximum(x - 0.5, 0) ** power)
    truth = exact.one_sided(1.825, 75, [Power(1, 0.5, power)], X, beta=1)
    assert relative_error(u(X), truth) <= max(u.error_estimate, 1e-13)


@pytest.mark.parametrize(("alpha", "lam", "beta"), [(2, 2204, 0), (1.546, 12.5, 1), (1.5, 1e4, 0)])
def test_the_estimate_covers_rounding_in_a_layer_at_the_far_end(alpha, lam, beta):
    u = fs.solve(D(alpha) - lam * (fs.Derivative() if beta else 1), 1, tol=1e-9)
    assert is_mapped(u)
    truth = exact.one_sided(alpha, lam, [Power()], X, beta=beta)
    assert relative_error(u(X), truth) <= u.error_estimate


@pytest.mark.parametrize("s", [0.25, 0.4, 0.5, 0.55, 0.95])
def test_the_laplacian_with_a_complex_potential(s):
    def truth(x):
        return (x * (1 - x)) ** s * eval_jacobi(3, s, s, 2 * x - 1)

    def potential(x):
        return np.exp(x) + 1j * x

    def load(x):
        return gamma(2 * s + 4) / 6 * eval_jacobi(3, s, s, 2 * x - 1) + potential(x) * truth(x)

    assert_promise(fs.solve(L(s) + potential, load), truth(X), 1e-8)


@pytest.mark.parametrize(("alpha", "left"), [(1.2, 0.5), (1.5, 0.6), (1.9, 0.99)])
def test_a_skewed_sum_with_a_variable_coefficient(alpha, left):
    share, rest, factor = exact.two_sided_weights(alpha, left)
    op = np.cosh * (share * D(alpha) + rest * D(alpha, "right"))
    u = fs.solve(op, lambda x: factor * gamma(alpha + 1) * np.cosh(x), tol=1e-10)
    assert_promise(u, X**left * (1 - X) ** (alpha - left), 1e-10)


@pytest.mark.parametrize("alpha", [1.05, 1.3, 1.8])
@pytest.mark.parametrize("side", ["left", "right"])
def test_caputos_slope_at_the_base_point(alpha, side):
    a, lam = mp.mpf(alpha), mp.mpf(3)
    slope = float(-mittag_leffler(a, a + 1, lam) / mittag_leffler(a, mp.mpf(2), lam))
    u = fs.solve(C(alpha, side) - 3, 1)
    assert (u.derivative(0) if side == "left" else -u.derivative(1)) == pytest.approx(slope, 1e-8)


def test_the_slope_beside_a_singular_end_and_the_integral():
    u = fs.solve(D(1.5), 1)
    assert_allclose(u.derivative(X), (1.5 * X**0.5 - 0.5 * X**-0.5) / gamma(2.5), rtol=1e-9)
    assert u.integral() == pytest.approx((1 / 2.5 - 1 / 1.5) / gamma(2.5), 1e-12)
    errors = u.l2_error(lambda x: (x**1.5 - x**0.5) / gamma(2.5) + 1, per_element=True)
    assert_allclose(errors, [1])


def test_a_solution_serves_as_a_load():
    u = fs.solve(D(1.5), fs.solve(D(1.5), 1, tol=1e-11), tol=1e-10)
    terms = (X**3 - X**0.5) / 6 - (X**2 - X**0.5) / 3
    assert relative_error(u(X), terms) < 1e-10


@pytest.mark.parametrize(
    ("op", "f", "options"),
    [
        (D(1.5), lambda x: x**-0.5, {}),
        (D(1.5) - 1e8, 1, {}),
        (L(0.1), 1, {}),
        (C(1.5) + C(1.5, "right"), 1, {}),
        (D(1.5), 1, {"solver": "structured"}),
    ],
)
def test_what_is_left_to_layers_costs_no_mapped_round(op, f, options, caplog):
    with caplog.at_level(logging.INFO, "fracsem"):
        u = fs.solve(op, f, tol=1e-4, **options)
    assert not is_mapped(u)
    assert sum("round 1:" in message for message in caplog.messages) == 1


class TestTheSchemeOfAResult:
    @pytest.fixture(scope="class")
    @staticmethod
    def scheme():
        return fs.solve(D(1.5) - 1, 1, tol=1e-10).scheme

    @pytest.mark.parametrize("solver", ["auto", "dense", "structured"])
    @pytest.mark.parametrize("extra", [0, 2])
    def test_solves_the_problem_again(self, scheme, solver, extra):
        again = fs.Scheme(scheme.mesh, scheme.degrees + extra, scheme.test)
        u = fs.solve(D(1.5) - 1, 1, scheme=again, solver=solver)
        assert relative_error(u(X), exact.one_sided(1.5, 1, [Power()], X)) < 1e-10
        assert u.solver == ("structured" if solver == "structured" else "dense")
        assert is_mapped(u) == (solver != "structured")

    @pytest.mark.parametrize(("kind", "alpha"), [(D, 1.2), (D, 1.9), (C, 1.3)])
    def test_serves_another_operator(self, scheme, kind, alpha):
        u = fs.solve(kind(alpha) - 2, 1, scheme=scheme)
        error = relative_error(u(X), exact.one_sided(alpha, 2, [Power()], X, caputo=kind is C))
        assert error < 1e-8
        assert keeps_promise(error, u.error_estimate, 1e-8)

    def test_gives_way_to_layers_for_a_load_that_samples_would_miss(self, scheme):
        factors = fs.Factorization(D(1.5) - 1, scheme)
        pole = factors.solve(lambda x: x**-0.3)
        assert relative_error(pole(X), exact.one_sided(1.5, 1, [Power(p=-0.3)], X)) < 1e-10
        a, b = 0.4, 0.403
        pulse = factors.solve(lambda x: (a < x) * (x < b))
        truth = exact.one_sided(1.5, 1, [Power(1, a), Power(-1, b)], X)
        assert relative_error(pulse(X), truth) < min(0.1, pulse.error_estimate)

    def test_assembles_to_its_own_size(self, scheme):
        matrix = fs.assemble(D(1.5) - 1j, scheme)
        dense, vector = matrix.toarray(), np.arange(scheme.dofs)
        assert dense.shape == (scheme.dofs,) * 2
        assert_allclose(matrix @ vector, dense @ vector)
        assert_allclose(matrix.H @ vector, dense.conj().T @ vector)

    @pytest.mark.parametrize(("op", "degree"), [(C(1.1), 100), (L(0.3), 100), (D(1.1), 100)])
    def test_keeps_its_digits_at_the_highest_degree(self, op, degree):
        own = fs.solve(op + 1, 1, tol=1e-10)
        u = fs.solve(op + 1, 1, scheme=fs.Scheme(own.scheme.mesh, degree, own.scheme.test))
        assert relative_error(u(X), own(X)) < 2e-11


def test_a_cusp_in_a_two_sided_coefficient_acts_as_no_jump():
    def cusp(x):
        return 1 + abs(x - 0.812) ** 0.9

    u = fs.solve(cusp * L(0.9), lambda x: gamma(2.8) * cusp(x), tol=1e-10)
    assert_promise(u, (X * (1 - X)) ** 0.9, 1e-10)


@pytest.mark.parametrize("small", [lambda x: 1.6e-4 + x * x, lambda x: x, lambda x: 2e-3 + x])
def test_a_coefficient_that_is_small_at_an_end_is_left_to_layers(small):
    def truth(x):
        return (x * (1 - x)) ** 0.3

    u = fs.solve(small * L(0.3) + 7, lambda x: gamma(1.6) * small(x) + 7 * truth(x), tol=1e-3)
    assert not is_mapped(u)
    assert relative_error(u(X), truth(X)) < 1e-3
