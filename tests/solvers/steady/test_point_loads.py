"""A point mass as the load gives the Green's function."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.special import gamma, hyp2f1

import fracsem as fs
from validation.exact import one_sided

D = fs.RiemannLiouville(1.5)
MASS = fs.PointMass(0.3)


@dataclass(frozen=True)
class Impulse:
    """A load for ``one_sided``, at this distance from the base point."""

    mass: complex
    distance: float

    def response(self, equation):
        return equation.kernel(equation.alpha, self.mass, self.distance)


def places(domain, at):
    """Down to the margins of the promise, beside the ends and the mass."""
    left, right = domain
    near = (right - left) * np.geomspace(1.1e-8, 0.3, 12)
    x = np.concatenate([left + near, right - near, at - near, at + near])
    return x[(x > left) & (x < right)]


def assert_promise(u, x, exact, tol):
    assert u.error_estimate <= tol
    assert abs(u(x) - exact).max() <= tol * abs(exact).max()


@pytest.mark.parametrize(
    ("alpha", "caputo", "side", "lam", "domain", "at", "mass", "tol"),
    [
        (2, False, "left", 0, (0, 1), 0.3, 1, 1e-12),
        (2, False, "left", 1e6, (0, 1), 0.3, 1, 1e-8),
        (1.9, False, "right", -20, (-1, 1), 0, -2, 1e-10),
        (1.5, False, "left", 3 + 4j, (0, 1), 0.999, 1j, 1e-8),
        (1.5, True, "left", 0, (0, 1), 1e-3, 1, 1e-8),
        (1.7, False, "left", 1e-4, (0, 5000), 500, 2e-6, 1e-8),
        (1.3, True, "right", 1e9, (1e-6, 3e-6), 2e-6, 1e3, 1e-6),
        (1.1, False, "right", 1, (0, 1), 0.8, 1, 1e-8),
        (1.1, True, "left", 0, (0, 1), 0.3, 1, 1e-8),
        (1.1, True, "right", 5, (0, 1), 0.1, 1, 1e-4),
        (1.15, True, "left", 2, (0, 1), 0.5, 1, 1e-10),
    ],
)
def test_one_sided(alpha, caputo, side, lam, domain, at, mass, tol):
    op = (fs.Caputo if caputo else fs.RiemannLiouville)(alpha, side) - lam
    u, x = fs.solve(op, fs.PointMass(at, mass), domain=domain, tol=tol), places(domain, at)
    load = Impulse(mass, abs(at - domain[side == "right"]))
    exact = one_sided(alpha, lam, [load], x, domain=domain, side=side, caputo=caputo)
    assert_promise(u, x, exact, tol)


@pytest.mark.parametrize("s", [0.55, 0.9])
def test_the_laplacian(s):
    u = fs.solve(fs.FractionalLaplacian(s), MASS, domain=(-1, 1))
    x = places((-1, 1), MASS.at)
    r = (1 - x**2) * (1 - MASS.at**2) / (x - MASS.at) ** 2
    integral = r**s / s * hyp2f1(0.5, s, s + 1, -r)  # of t^(s-1) / sqrt(1 + t), from 0 to r
    assert_promise(u, x, abs(x - MASS.at) ** (2 * s - 1) * integral / (4**s * gamma(s) ** 2), 1e-8)


def test_with_end_values_and_a_coefficient():
    u = fs.solve((lambda x: 1 + x) * fs.Derivative(2), 1.3 * MASS, bc=(1, 2))
    x = places((0, 1), 0.3)
    assert_promise(u, x, 1 + x + np.maximum(x - 0.3, 0) - 0.7 * x, 1e-8)


@pytest.mark.parametrize("mesh", [fs.Mesh.uniform(40), fs.Mesh.uniform(41)])
def test_a_factorization_knows_its_error(mesh):
    u = fs.Factorization(D, fs.Scheme(mesh, 4, "continuous")).solve(MASS)
    x = places((0, 1), 0.3)
    exact = one_sided(1.5, 0, [Impulse(1, 0.3)], x)
    error = abs(u(x) - exact).max() / abs(exact).max()
    assert error <= u.error_estimate <= 2 * error < 0.2


def test_a_solution_lends_its_scheme_to_another_mass():
    u = fs.solve(D, MASS)
    other = fs.Factorization(D, u.scheme).solve(-MASS / 2)
    assert other(0.6) == pytest.approx(-u(0.6) / 2, rel=1e-10)


def test_no_mass():
    assert fs.solve(D, 0 * MASS)(0.3) == 0


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: fs.solve(fs.FractionalLaplacian(0.5), MASS), ValueError, "unbounded"),
        (lambda: fs.solve(D, MASS, domain=(0.3, 1)), ValueError, "strictly inside"),
        (
            lambda: fs.solve(D, MASS, scheme=fs.Scheme(fs.Mesh.uniform(4), 4)),
            ValueError,
            'test="continuous"',
        ),
        (lambda: D - MASS, TypeError, "a coefficient must .* a load"),
        (lambda: MASS + D, TypeError, "a coefficient must .* a load"),
        (lambda: MASS * D, TypeError, "a coefficient must .* a load"),
        (lambda: fs.eigs(D, 1, weight=MASS), TypeError, "weight must .* got PointMass"),
        (lambda: fs.solve(D, 1, bc=(0, MASS)), TypeError, "bc must .* got PointMass"),
        (lambda: fs.evolve(D, 1, [1], bc=(0, MASS)), TypeError, "bc.* got PointMass"),
        (lambda: fs.PointMass(1j), TypeError, "at must be a real"),
        (lambda: fs.PointMass(0, np.inf), ValueError, "mass must be finite"),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()
