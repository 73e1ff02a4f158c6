"""Global test functions, against their definition in high precision."""

from itertools import pairwise, product

import mpmath as mp
import numpy as np
import pytest

import fracsem as fs

D = fs.RiemannLiouville(1.5)


def jacobi(n, a, b, z):
    return mp.fsum(
        mp.binomial(n + a, n - s) * mp.binomial(n + b, s) * (z - 1) ** s * (z + 1) ** (n - s)
        for s in range(n + 1)
    ) / (2**n)


def trial(p, degree, z):
    if p in (0, degree):
        return (1 + z) / 2 if p else (1 - z) / 2
    return (1 - z * z) / 4 * jacobi(p - 1, 1, 1, z)


def trial_slope(p, degree, z):
    if p in (0, degree):
        return 0.5 if p else -0.5
    return -p * mp.legendre(p, z) / 2


def poly_fractonomial(k, mu, end, x):
    z = 2 * x / end - 1
    return (1 - z) ** mu * jacobi(k, mu, -mu, z) if z < 1 else 0


def entry(mu, lam, k, end, p, degree, a, b):
    """``(u', D_right^mu v) - lam (u, v)`` on ``(a, b)``, for the test that ends at ``end``."""
    scale = mp.gamma(k + mu + 1) / mp.factorial(k) * (2 / end) ** mu * 2 / (b - a)

    def integrand(x):
        z = 2 * (x - a) / (b - a) - 1
        stiffness = scale * trial_slope(p, degree, z) * mp.legendre(k, 2 * x / end - 1)
        return stiffness - lam * trial(p, degree, z) * poly_fractonomial(k, mu, end, x)

    return mp.quad(integrand, [a, b], maxdegree=4)


def reference_system(mu, lam, nodes, degrees, f):
    nodes, starts = [mp.mpf(x) for x in nodes], np.cumsum([0, *degrees])
    matrix, load = np.zeros((starts[-1] + 1,) * 2, complex), np.zeros(starts[-1] + 1)
    for test, end in enumerate(nodes[1:]):
        rows = range(degrees[test] + 1)
        for e, (a, b) in enumerate(pairwise(nodes[: test + 2])):
            for k, p in product(rows, range(degrees[e] + 1)):
                value = entry(mu, lam, k, end, p, degrees[e], a, b)
                matrix[starts[test] + k, starts[e] + p] += complex(value)
        for k in rows:
            load[starts[test] + k] += mp.quad(
                lambda x, k=k, end=end: f(x) * poly_fractonomial(k, mu, end, x), [0, end]
            )
    return matrix[1:-1, 1:-1], load[1:-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mu", "lam", "nodes", "degrees"),
    [(0.5, 3.0, [0, 0.2, 0.7, 1], [2, 3, 2]), (0.125, -1 + 2j, [0, 1.5, 1.625, 2], [2, 1, 3])],
)
def test_entries_and_loads_against_quadrature(mu, lam, nodes, degrees):
    matrix, load = reference_system(mu, lam, nodes, degrees, lambda x: mp.cos(5 * x) / mp.cbrt(x))
    op, scheme = fs.RiemannLiouville(1 + mu) - lam, fs.Scheme(fs.Mesh(nodes), degrees, "global")
    np.testing.assert_allclose(fs.assemble(op, scheme).toarray(), matrix, rtol=0, atol=1e-12)
    u = fs.solve(op, lambda x: np.cos(5 * x) / np.cbrt(x), scheme=scheme)
    nodal = np.linalg.solve(matrix, load)[np.cumsum(degrees)[:-1] - 1]
    np.testing.assert_allclose(u(nodes[1:-1]), nodal, rtol=1e-9)


def cubic(x):
    return x**3 - x**2


def cubic_load(lam):
    return lambda x: (8 * x**1.5 - 4 * x**0.5) / np.sqrt(np.pi) - lam * cubic(x)


@pytest.mark.parametrize("lam", [0, 10, 2j])
def test_a_polynomial_is_found_without_a_warning(lam):
    u = fs.solve(D - lam, cubic_load(lam), scheme=fs.Scheme(fs.Mesh.uniform(5), 3, "global"))
    assert u.l2_error(cubic) < 1e-11


def test_lost_digits_are_announced():
    with pytest.warns(fs.AccuracyWarning, match="ill-conditioned: rounding leaves about"):
        u = fs.solve(D, cubic_load(0), scheme=fs.Scheme(fs.Mesh.uniform(10), 7, "global"))
    assert 1e-12 < u.l2_error(cubic) < 1e-3


SINGULAR = [(2, 1), (2, 2), (2, 3), (2, 5), (2, 10), (2, 14), (10, 12)]


@pytest.mark.parametrize(("elements", "degree"), SINGULAR)
def test_a_singular_system_raises_on_a_load_that_it_can_meet(elements, degree):
    scheme = fs.Scheme(fs.Mesh.uniform(elements), degree, "global")
    with pytest.raises(fs.SingularProblemError, match='use test="local"'):
        fs.solve(D, cubic_load(0), scheme=scheme)


@pytest.mark.parametrize(("elements", "degree"), SINGULAR)
def test_a_singular_system_raises_on_any_other_load(elements, degree):
    with pytest.raises(fs.SingularProblemError, match='use test="local"'):
        fs.solve(D, 1, scheme=fs.Scheme(fs.Mesh.uniform(elements), degree, "global"))


def test_the_error_estimate_exposes_amplified_discretisation_error():
    scheme = fs.Scheme(fs.Mesh.uniform(10), 3, "global")
    u, x = fs.solve(D, 1, scheme=scheme), np.linspace(0, 1, 2001)
    exact = (x**1.5 - x**0.5) / float(mp.gamma(2.5))
    error = abs(u(x) - exact).max() / abs(exact).max()
    assert error > 1
    assert u.error_estimate == pytest.approx(error, rel=0.2)


@pytest.mark.parametrize("op", [fs.Caputo(1.5), D + fs.Derivative(1)], ids=str)
def test_other_operators_are_refused(op):
    with pytest.raises(ValueError, match="one left Riemann-Liouville derivative"):
        fs.solve(op, 1, scheme=fs.Scheme(fs.Mesh.uniform(3), 3, "global"))
