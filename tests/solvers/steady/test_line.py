"""``solve`` on the line and on half lines, against closed forms."""

import math

import numpy as np
import pytest
from scipy.special import erfc, erfcx, gamma, hyp1f1

import fracsem as fs

LINE = (-np.inf, np.inf)
Dx, Dxx, Laplacian = fs.Derivative(), fs.Derivative(2), fs.FractionalLaplacian
FAR = np.geomspace(10, 1e14, 40)
X = np.concatenate([-FAR, np.linspace(-9.1, 9.3, 101), FAR])
BOTH_SOLVERS = pytest.mark.parametrize("solver", ["auto", "structured"])


def gaussian(x):
    return np.exp(-(x**2))


def screened(x):
    """Solves ``u - u'' = gaussian``."""
    r = abs(x)
    return np.pi**0.5 / 4 * (np.exp(0.25 - r) * erfc(0.5 - r) + gaussian(r) * erfcx(0.5 + r))


def hump(x, power, order=0.0):
    """``Re (1 - ix)^-power``, or its Laplacian of that order."""
    return gamma(power + order) / gamma(power) * ((1 - 1j * x) ** (-power - order)).real


def check(u, exact, x=X, tol=1e-8):
    values = exact(x)
    error = abs(u(x) - values).max() / abs(values).max()
    assert error <= max(3 * u.error_estimate, 1e-12)
    assert u.error_estimate <= tol


@BOTH_SOLVERS
@pytest.mark.parametrize(("centre", "width"), [(0, 1), (4e4, 1), (3e-9, 1e-9), (0, 1e20)])
def test_a_load_needs_no_box_in_any_unit(centre, width, solver):
    op = 1 - width**2 * Dxx
    u = fs.solve(op, lambda x: gaussian((x - centre) / width), domain=LINE, solver=solver)
    check(u, lambda x: screened((x - centre) / width), centre + width * X)
    assert u.domain == LINE
    assert u.integral() == pytest.approx(width * np.pi**0.5, rel=1e-8)


def test_tol_covers_a_tail_that_has_no_integral():
    u = fs.solve(Laplacian(0.35) + 2j, lambda x: hump(x, 0.8, 0.7) + 2j * hump(x, 0.8), domain=LINE)
    check(u, lambda x: hump(x, 0.8))


def test_the_riesz_potential_needs_no_screening():
    s, x = 0.2, X[abs(X) < 1e8]
    u = fs.solve(Laplacian(s), gaussian, domain=LINE, tol=1e-5)
    height = gamma(0.5 - s) / 4**s / np.pi**0.5
    check(u, lambda x: height * hyp1f1(0.5 - s, 0.5, -(x**2)), x, 1e-5)


@BOTH_SOLVERS
def test_the_integral_holds_the_mass_in_the_tails(solver):
    op = 0.5 - 0.8 * fs.RiemannLiouville(1.3) - 0.2 * fs.RiemannLiouville(1.3, "right") + Dx
    u = fs.solve(op, gaussian, domain=LINE, tol=1e-6, solver=solver)
    assert u.integral() == pytest.approx(2 * np.pi**0.5, rel=1e-6)


def test_a_box_that_cuts_the_solution_off_is_enlarged():
    # Absorbing a little, the waves travel much further than the size of the term suggests.
    k = np.sqrt(1 + 0.3j)
    u = fs.solve(Dxx + k**2, fs.PointMass(0), domain=LINE, tol=1e-4)
    check(u, lambda x: np.exp(1j * k * abs(x)) / (2j * k), 8 * X, 1e-4)


@pytest.mark.slow
def test_mass_that_a_drift_brings_back_from_afar_is_not_lost():
    u = fs.solve(1e-3 + Laplacian(0.75) - Dx @ (lambda x: x), gaussian, domain=LINE, tol=1e-6)
    assert abs(1e-3 * u.integral() / np.pi**0.5 - 1) <= 3 * u.error_estimate


@pytest.mark.parametrize("side", [-1, 1])
def test_a_half_line_takes_a_condition_at_its_end(side):
    ends = slice(None, None, side)
    u = fs.solve(4 - Dxx, 0, domain=(2, side * np.inf)[ends], bc=(fs.Neumann(-6 * side), 0)[ends])
    check(u, lambda x: 3 * np.exp(-2 * abs(x - 2)), 2 + side * abs(X))


@pytest.mark.parametrize("height", [1, 1e-5])
def test_a_narrow_peak_is_not_lost_beside_a_wide_one(height):
    u = fs.solve(
        1 - Dxx, lambda x: height * gaussian(x) + 1e-3 * gaussian(x / 1e4 - 9), domain=LINE
    )
    assert abs(u(0) - height * screened(0)) < 1e-8 * max(height, 1e-3)


def test_jumps_in_a_tail_are_found():
    u = fs.solve(1 - Dxx, lambda x: gaussian(x) + 1e-3 * (abs(x - 100) < 1), domain=LINE)
    assert abs(u(100) - 1e-3 * (1 - math.exp(-1))) < 1e-8


def test_a_load_that_no_probe_finds_gives_a_warning_and_a_breakpoint_finds_it():
    def load(x):
        return math.exp(-((x - 1e7) ** 2))

    with pytest.warns(fs.AccuracyWarning, match="zero at all .* breakpoints") as caught:
        fs.solve(1 - Dxx, load, domain=LINE)
    assert caught[0].filename == __file__
    u = fs.solve(1 - Dxx, load, domain=LINE, breakpoints=[1e7])
    assert u(1e7) == pytest.approx(screened(0), rel=1e-8)


def test_formulas_may_overflow_far_out():
    def logistic(x):
        return np.exp(x) / (1 + np.exp(x))

    def load(x):
        return 2 / math.cosh(x) ** 3 + 1 / (1 + math.exp(-x)) / math.cosh(x)

    u = fs.solve(1 - Dxx + logistic, load, domain=LINE)
    check(u, lambda x: 1 / np.cosh(x), X[abs(X) < 700])


def test_a_potential_may_grow_exponentially():
    def load(x):
        return (np.cosh(x) + 2 - 4 * x**2) * gaussian(x)

    check(fs.solve(np.cosh - Dxx, load, domain=LINE), gaussian)


def test_a_growing_potential_takes_a_load_that_does_not_decay():
    def load(x):
        return hump(x, 1, 1.2) + x**2 / (1 + x**2)

    check(fs.solve(Laplacian(0.6) + np.square, load, domain=LINE), lambda x: hump(x, 1))


def test_samples_are_zero_beyond_their_range_as_a_load_and_constant_as_a_coefficient():
    ones = fs.Samples([-1, 0, 1], [1, 1, 1], "cubic")
    u = fs.solve(ones - Dxx, ones, domain=LINE)
    assert u([0, 3]) == pytest.approx([1 - math.exp(-1), math.sinh(1) * math.exp(-3)], abs=1e-8)


def test_solutions_are_loads_and_coefficients():
    one = fs.solve(Dxx, 0, domain=(-1, 1), bc=(1, 1))
    assert fs.solve(one - Dxx, one, domain=LINE)(0) == pytest.approx(1 - math.exp(-1), abs=1e-8)
    green = fs.solve(1 - Dxx, fs.PointMass(0), domain=LINE)
    check(fs.solve(1 - Dxx, green, domain=LINE), lambda x: (1 + abs(x)) * np.exp(-abs(x)) / 4)


@pytest.mark.parametrize("load", [1, np.tanh, np.sin, np.exp])
def test_a_load_must_decay(load):
    with pytest.raises(ValueError, match="f must tend to zero"):
        fs.solve(1 - Dxx, load, domain=LINE)


@pytest.mark.parametrize("op", [-Dxx, Dx - Dxx, Laplacian(0.75)], ids=str)
def test_a_solution_that_does_not_decay_is_refused(op):
    with pytest.raises(fs.ToleranceError, match="does not tend to zero"):
        fs.solve(op, gaussian, domain=LINE, tol=1e-3)


def test_without_screening_a_load_without_moments_is_fine():
    check(fs.solve(-Dxx, lambda x: (2 - 4 * x**2) * gaussian(x), domain=LINE), gaussian)


@pytest.mark.parametrize(
    ("op", "domain", "message"),
    [
        (Dxx + 1, LINE, "radiates"),
        (Laplacian(0.6) - 1, LINE, "radiates"),
        (fs.RiemannLiouville(1.6) + 1, (0, np.inf), "does not single out"),
    ],
)
def test_a_decay_term_of_the_wrong_sign_is_refused(op, domain, message):
    with pytest.raises(fs.SingularProblemError, match=message):
        fs.solve(op, gaussian, domain=domain)


def test_a_function_that_is_undefined_on_a_part_of_the_line_is_refused():
    with pytest.raises(ValueError, match="f returned nan"):
        fs.solve(1 - Dxx, lambda x: np.sqrt(x) * gaussian(x), domain=LINE)
    with pytest.raises(ValueError, match="a coefficient returned nan"):
        fs.solve(np.sqrt - Dxx, gaussian, domain=LINE)


def test_a_fixed_scheme_is_refused():
    with pytest.raises(ValueError, match="leave scheme out"):
        fs.solve(1 - Dxx, gaussian, domain=LINE, scheme=fs.Scheme(fs.Mesh.uniform(3), 3))
