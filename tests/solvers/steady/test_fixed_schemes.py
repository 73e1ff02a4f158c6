"""Solves on a scheme chosen by hand, against exact solutions."""

import cmath
import math
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fracsem as fs
from validation.exact import (
    MIDDLES,
    Exponential,
    Power,
    eigenvalue,
    one_sided,
    piecewise_linear,
    sine,
)
from validation.sweep import relative_error

D = fs.RiemannLiouville(1.5)
GRADED = fs.Scheme(fs.Mesh.geometric(36, 4), 20)
COARSE = fs.Scheme(fs.Mesh.uniform(4), 3)
X = np.array([1e-8, 1e-6, 1e-4, 1e-2, 0.1, 0.25, 0.26, 0.4, 0.5, 0.7, 0.9, 0.999])


def for_unit_load(alpha, x):
    return (x**alpha - x ** (alpha - 1)) / math.gamma(alpha + 1)


@cache
def factors():
    return fs.Factorization(D - 2, GRADED)


@pytest.mark.parametrize("solver", ["dense", "structured"])
@pytest.mark.parametrize(("alpha", "lam", "middle"), MIDDLES)
def test_mittag_leffler_solutions(alpha, lam, middle, solver):
    u = fs.solve(fs.RiemannLiouville(alpha) - lam, 1, scheme=GRADED, solver=solver)
    assert u(0.5) == pytest.approx(middle, rel=1e-10)
    assert relative_error(u(X), one_sided(alpha, lam, [Power()], X)) < 1e-10
    assert (u.scheme, u.dofs, u.solver) == (GRADED, 719, solver)


@pytest.mark.parametrize("alpha", [1.01, 1.1, 1.5, 1.9, 1.999999, 2])
def test_a_graded_mesh_resolves_the_singular_term(alpha):
    u = fs.solve(fs.RiemannLiouville(alpha), 1, scheme=GRADED)
    assert relative_error(u(X), for_unit_load(alpha, X)) < 1e-10


@pytest.mark.parametrize(
    ("elements", "degree", "expected"), [(10, 4, 0.12), (10, 16, 0.12), (100, 4, 0.015)]
)
def test_a_uniform_mesh_does_not_whatever_the_degree(elements, degree, expected):
    u = fs.solve(D, 1, scheme=fs.Scheme(fs.Mesh.uniform(elements), degree))
    norm = 12**-0.5 / math.gamma(2.5)
    assert u.l2_error(lambda x: for_unit_load(1.5, x)) / norm == pytest.approx(expected, rel=0.05)


def test_convergence_is_exponential_in_the_degree():
    degrees = np.arange(4, 20, 3)
    solutions = [fs.solve(D, 1, scheme=fs.Scheme(GRADED.mesh, p)) for p in degrees]
    errors = [relative_error(u(X), for_unit_load(1.5, X)) for u in solutions]
    assert np.polyfit(degrees, np.log(errors), 1)[0] < -1
    assert errors[-1] < 1e-9


@pytest.mark.parametrize("test", ["local", "continuous"])
@pytest.mark.parametrize("alpha", [1.01, 1.5, 2])
@pytest.mark.parametrize(
    ("nodes", "degrees"),
    [([0, 1], 3), ([0, 1], 100), ([0, 1e-6, 0.3, 0.30001, 1], [3, 40, 5, 4])],
    ids=["one element", "highest degree", "mixed"],
)
def test_a_polynomial_solution_is_found_to_rounding(nodes, degrees, alpha, test):
    def f(x):
        derivative = 2 * x ** (2 - alpha) * (1 - 3 * x / (3 - alpha)) / math.gamma(3 - alpha)
        return derivative - np.exp(x) * (x**2 - x**3)

    scheme = fs.Scheme(fs.Mesh(nodes), degrees, test)
    u = fs.solve(fs.RiemannLiouville(alpha) - np.exp, f, scheme=scheme)
    assert relative_error(u(X), X**2 - X**3) < 1e-10


def test_low_degrees_suffice_in_the_thinnest_layers():
    u = fs.solve(D, 1, scheme=fs.Scheme(GRADED.mesh, np.linspace(2, 20, 36).round().astype(int)))
    assert u.dofs < 400
    assert relative_error(u(X), for_unit_load(1.5, X)) < 1e-9


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize("domain", [(0, 1), (1000, 1001), (-3e-9, 1e-9), (0, 1e12)], ids=str)
def test_any_domain_and_either_side(domain, side):
    length = domain[1] - domain[0]
    lam, x = 3 / length**1.5, domain[0] + length * X
    scheme = fs.Scheme(fs.Mesh.geometric(36, 4, domain, side=side), 20)
    u = fs.solve(fs.RiemannLiouville(1.5, side) - lam, 1, scheme=scheme)
    assert relative_error(u(x), one_sided(1.5, lam, [Power()], x, domain=domain, side=side)) < 1e-10


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize("alpha", [1.05, 1.5, 1.9, 2])
def test_caputo_with_end_values(alpha, side):
    scheme, bc = fs.Scheme(fs.Mesh.geometric(24, 4, side=side), 18), (2, -1j)
    u = fs.solve(fs.Caputo(alpha, side) - 3, 1, bc=bc, scheme=scheme)
    assert (
        relative_error(u(X), one_sided(alpha, 3, [Power()], X, bc=bc, side=side, caputo=True))
        < 1e-10
    )


@pytest.mark.parametrize("s", [0.25, 0.5, 0.75])
def test_the_laplacian_with_continuous_tests(s):
    scheme = fs.Scheme(fs.Mesh.geometric(60, 4, side="both"), 16, "continuous")
    u = fs.solve(fs.FractionalLaplacian(s), 1, scheme=scheme)
    assert relative_error(u(X), (X * (1 - X)) ** s / math.gamma(2 * s + 1)) < 1e-9


@pytest.mark.parametrize("scale", [1, 2 - 1j])
@pytest.mark.parametrize("lam", [4, 4 + 30j])
def test_complex_problems_and_only_those_have_complex_solutions(lam, scale):
    values = fs.solve(D - lam, scale, scheme=GRADED)(X)
    exact = one_sided(1.5, lam, [Power(scale)], X)
    assert relative_error(values, exact) < 1e-10
    assert values.dtype == exact.dtype


@pytest.mark.parametrize(
    ("f", "loads"),
    [
        (np.float32(2), [Power(2)]),
        (1e-200, [Power(1e-200)]),
        (1e200, [Power(1e200)]),
        (lambda x: 2, [Power(2)]),
        (np.sin, sine(1, 1)),
        (math.sin, sine(1, 1)),
        (lambda x: cmath.exp(3j * x), [Exponential(1, 3j)]),
        (lambda x: x if x > 0 else math.nan, [Power(1, 0, 1)]),
        (lambda x: [2 * t for t in x], [Power(2, 0, 1)]),
        (lambda x: np.multiply(x, 2, out=x), [Power(2, 0, 1)]),
        (lambda x: x**-0.25, [Power(1, 0, -0.25)]),
        (fs.Samples([-1, 2], [0, 3j]), [Power(1j), Power(1j, 0, 1)]),
    ],
)
def test_one_factorization_takes_every_kind_of_load(f, loads):
    assert relative_error(factors().solve(f)(X), one_sided(1.5, 2, loads, X)) < 1e-10


def test_a_factorization_takes_end_values_and_is_not_changed_by_a_solve():
    before = factors().solve(1)(X)
    u = factors().solve(0, bc=(0, 3j))
    assert relative_error(u(X), one_sided(1.5, 2, [Power(0)], X, bc=(0, 3j))) < 1e-10
    assert not factors().solve(0)(X).any()
    assert np.array_equal(factors().solve(1)(X), before)


@pytest.mark.parametrize(
    ("f", "loads"),
    [
        (lambda x: 1 if x > 0.3 else 0, [Power(1, 0.3)]),
        (lambda x: x > 0.3, [Power(1, 0.3)]),
        (fs.Samples([0, 0.3, 1], [1, -2, 0.5]), piecewise_linear([0, 0.3, 1], [1, -2, 0.5])),
    ],
    ids=["if", "booleans", "samples"],
)
def test_rough_loads_on_a_mesh_graded_for_them(f, loads):
    nodes = np.concatenate([0.3 * fs.Mesh.geometric(36, 4).nodes, 0.3 + 0.7 / 4 ** np.r_[10:-1:-1]])
    u = fs.solve(D - 2, f, scheme=fs.Scheme(fs.Mesh(nodes), 18))
    assert relative_error(u(X), one_sided(1.5, 2, loads, X)) < 1e-9


def test_a_jump_inside_an_element_is_integrated_exactly():
    """At order 2 Galerkin's method is exact at the nodes, given an exact load."""
    x = np.linspace(0, 1, 5)
    u = fs.solve(fs.Derivative(2), lambda x: x > 0.3, scheme=fs.Scheme(fs.Mesh(x), 1, "continuous"))
    assert_allclose(u(x), (np.maximum(x - 0.3, 0) ** 2 - 0.49 * x) / 2, atol=1e-13)


@pytest.mark.parametrize("alpha", [1.1, 1.5])
@pytest.mark.parametrize(
    "scheme",
    [
        COARSE,
        fs.Scheme(fs.Mesh.geometric(12, 4), 6),
        fs.Scheme(fs.Mesh.geometric(20, 4), 10, "continuous"),
        GRADED,
    ],
    ids=["uniform", "graded", "continuous", "fine"],
)
def test_the_error_estimate_holds_and_is_sharp(alpha, scheme):
    u = fs.solve(fs.RiemannLiouville(alpha), 1, scheme=scheme)
    x = np.append(np.geomspace(1e-8, 0.1, 10_000), np.linspace(0.1, 1 - 1e-8, 5000))
    actual = relative_error(u(x), for_unit_load(alpha, x))
    assert actual <= u.error_estimate <= 2 * actual + 1e-11


def test_the_error_estimate_waits_until_it_is_asked_for():
    u = fs.solve(D, 1, scheme=COARSE)
    assert "estimate" not in repr(u)
    assert u.error_estimate > 0.1
    assert f"error estimate {u.error_estimate:.1e}" in repr(u)


def test_the_error_estimate_is_of_the_problem_as_it_was_solved():
    solutions = [fs.solve(D - (lambda x: lam + 0 * x), 1, scheme=GRADED) for lam in (1, 10)]  # noqa: B023
    assert solutions[0](0.5) == pytest.approx(-0.219769752087675, rel=1e-10)
    assert solutions[0].error_estimate < 1e-9


@pytest.mark.parametrize("solver", ["dense", "structured"])
@pytest.mark.parametrize("f", [1, 0, lambda x: np.sin(2 * np.pi * x)], ids=["one", "zero", "odd"])
def test_an_eigenvalue_is_singular_whatever_the_load(f, solver):
    scheme = fs.Scheme(fs.Mesh.uniform(12), 12)
    with pytest.raises(fs.SingularProblemError, match="eigenvalue"):
        fs.solve(fs.RiemannLiouville(2) + np.pi**2, f, scheme=scheme, solver=solver)


def test_a_fractional_eigenvalue_is_singular_and_its_neighbourhood_is_not():
    lam, scheme = -eigenvalue(1.5), fs.Scheme(fs.Mesh.geometric(60, 3), 22)
    with pytest.raises(fs.SingularProblemError):
        fs.solve(D - lam, 1, scheme=scheme)
    u = fs.solve(D - (lam + 1e-4), 1, scheme=scheme)
    assert relative_error(u(X), one_sided(1.5, lam + 1e-4, [Power()], X)) < 1e-8


@pytest.mark.parametrize("solver", ["dense", "structured"])
def test_caputo_is_regular_at_an_eigenvalue_of_riemann_liouville(solver):
    lam = -eigenvalue(1.9)
    u = fs.solve(fs.Caputo(1.9) - lam, 1, scheme=GRADED, solver=solver)
    assert relative_error(u(X), one_sided(1.9, lam, [Power()], X, caputo=True)) < 1e-10


def test_lost_digits_are_announced_at_the_callers_line():
    scheme = fs.Scheme(fs.Mesh.uniform(12), 12)
    with pytest.warns(fs.AccuracyWarning, match="ill-conditioned") as caught:
        fs.solve(fs.Derivative(2) + (np.pi**2 + 1e-9), 1, scheme=scheme)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("solver", ["dense", "structured"])
def test_an_operator_that_vanishes_on_an_element_is_singular(solver):
    scheme = fs.Scheme(fs.Mesh([0, 0.5, 0.501, 1]), 4)
    with pytest.raises(fs.SingularProblemError):
        fs.solve((lambda x: (x < 0.5) | (x > 0.501)) * D, 1, scheme=scheme, solver=solver)


def test_an_operator_that_vanishes_on_a_stretch_is_refused():
    with pytest.raises(ValueError, match="zero on a whole stretch"):
        fs.solve((lambda x: x > 0.5) * D, 1, scheme=COARSE)


@pytest.mark.parametrize("solver", ["dense", "structured"])
def test_a_scheme_without_unknowns_gives_the_line(solver):
    scheme = fs.Scheme(fs.Mesh([0, 1]), 1)
    u = fs.solve(fs.Caputo(1.5), 1, bc=(1, 3), scheme=scheme, solver=solver)
    assert (u.dofs, u(0.25)) == (0, 1.5)
    assert fs.assemble(D, scheme, solver=solver).toarray().shape == (0, 0)


@pytest.mark.parametrize(
    ("change", "kind", "message"),
    [
        ({"op": fs.RiemannLiouville(0.5)}, ValueError, "1 < alpha <= 2"),
        ({"op": fs.RiemannLiouville(1)}, ValueError, "1 < alpha <= 2"),
        ({"op": D - D}, ValueError, "highest order"),
        ({"op": 1.5}, TypeError, "op must be an operator"),
        ({"op": fs.FractionalLaplacian(0.75)}, ValueError, 'test="continuous"'),
        ({"op": D - (lambda x: np.log(x - 0.5))}, ValueError, "coefficient returned nan"),
        ({"op": D - (lambda x: abs(x - 0.3) ** -0.5)}, ValueError, "unbounded"),
        ({"domain": (1, 0)}, ValueError, "left < right"),
        ({"domain": (0, 2)}, ValueError, "differs from that of the scheme"),
        ({"f": np.nan}, ValueError, "f must be finite"),
        ({"f": lambda x: np.sqrt(x - 0.5)}, ValueError, "f returned nan at"),
        ({"f": lambda x: math.sqrt(x - 0.5)}, ValueError, "f failed at"),
        ({"f": lambda x: np.ones(3)}, ValueError, r"expected shape \(\d+,\), got \(3,\)"),
        ({"f": lambda x: x[:, None]}, ValueError, "one value per point"),
        ({"f": lambda x: None}, TypeError, "f must return numbers"),
        ({"f": lambda x: 1 / x}, ValueError, "not integrable"),
        ({"f": "sin(x)"}, TypeError, "a number, a function or Samples"),
        ({"f": np.ones(11)}, TypeError, "a number, a function or Samples"),
        ({"f": fs.Samples([0, 0.5], [1, 1])}, ValueError, "cover"),
        ({"bc": (1, 0)}, ValueError, "must be zero"),
        ({"bc": 0}, ValueError, "bc must be a pair"),
        ({"bc": (0, np.nan)}, ValueError, "finite"),
        ({"breakpoints": [2]}, ValueError, "breakpoints must lie in the domain"),
        ({"scheme": COARSE.mesh}, TypeError, r"Scheme\(mesh, degree\)"),
        ({"solver": "fast"}, ValueError, "solver must be one of"),
    ],
)
def test_bad_problems_are_refused(change, kind, message):
    with pytest.raises(kind, match=message):
        fs.solve(**{"op": D, "f": 1, "scheme": COARSE} | change)
