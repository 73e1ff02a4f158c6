"""``solve`` with a nonlinear term."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import erf

import fracsem as fs
from validation.nonlinear.steady import KINDS, problem_at
from validation.nonlinear.truth import beside_a_wall
from validation.sweep import run

D, LAPLACIAN, SECOND = fs.RiemannLiouville, fs.FractionalLaplacian, fs.Derivative(2)
LINE, X = (-np.inf, np.inf), np.linspace(0.01, 0.99, 9)
BRATU = 0.350353045347


def bratu(lam, op=None, **options):
    return fs.solve(op or D(1.5), 0, nonlinear=lambda x, u: lam * np.exp(u), **options)


@pytest.mark.usefixtures("either_elements")
@pytest.mark.parametrize(("op", "value"), [(D(1.5), BRATU), (fs.Caputo(1.5), 0.122364742131)])
def test_bratu(op, value):
    assert bratu(1, op, tol=1e-10)(0.5) == pytest.approx(value, abs=1e-10)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_u_may_have_any_unit(unit):
    u = fs.solve(D(1.5), 0, nonlinear=lambda x, u: unit * np.exp(u / unit))
    assert u(0.5) / unit == pytest.approx(BRATU, abs=1e-8)


def test_a_function_of_two_numbers():
    assert fs.solve(D(1.5), 0, nonlinear=lambda x, u: math.exp(u))(0.5) == pytest.approx(BRATU)


@pytest.mark.parametrize(("order", "fold"), [(1.5, 1.688926130181), (1.8, 2.559300709830)])
def test_up_to_the_fold_and_past_it(order, fold):
    assert bratu(fold - 1e-7, D(order)).error_estimate < 1e-8
    with pytest.raises(fs.ToleranceError, match=r"a fold, at 0\.(8|7999)") as refusal:
        bratu(fold / 0.8, D(order))
    assert refusal.value.solution is None


def test_a_solution_as_the_guess_follows_its_branch():
    """With ``u''``, the height is ``2 log cosh a`` at ``lam = 8 (a / cosh a)^2``."""
    u = lambda x: 16 * x * (1 - x)  # noqa: E731
    for a in (2.7, 2.3, 1.9, 1.5, 1.25):
        u = bratu(8 * (a / math.cosh(a)) ** 2, SECOND, guess=u)
        assert u(0.5) == pytest.approx(2 * math.log(math.cosh(a)), rel=1e-8)


@pytest.mark.parametrize("guess", [1, fs.Samples([-0.5, 0, 0.5], [0.6, 1, 0.6])])
def test_allen_cahn(guess):
    wells = {"domain": (-1, 1), "nonlinear": lambda x, u: 3 * (u**3 - u)}
    assert fs.solve(LAPLACIAN(0.5), 0, guess=guess, **wells)(0) == pytest.approx(0.841701942047)


def test_below_the_first_eigenvalue_only_zero_is_left():
    u = fs.solve(LAPLACIAN(0.5), 0, domain=(-1, 1), nonlinear=lambda x, u: u**3 - u, guess=1)
    assert not u(X).any()


@pytest.mark.usefixtures("either_elements")
def test_a_load_with_a_pole_is_not_taken_for_the_term_at_zero():
    def exact(x):
        return x**0.6 - x

    def f(x):
        return 1 + exact(x) - x**-0.6 / math.gamma(0.4)

    u = fs.solve(D(1.6), f, nonlinear=lambda x, u: 1 + u)
    assert_allclose(u(X), exact(X), atol=1e-8)
    assert run(problem_at(38)).status == "met"


def test_a_term_that_is_all_rounding_along_the_solution_is_pointwise():
    assert run(problem_at(116)).status == "met"


@pytest.mark.parametrize(("order", "k"), [(1.56, 0.001), (1.6, 0.1), (1.85, 0.1)])
def test_a_square_along_the_pole_at_a_wall(order, k):
    x, given = np.array([1e-8, 1e-4, 0.1, 0.5]), {"bc": (fs.Flux(), 0), "tol": 1e-4}
    steady = fs.solve(D(order), -1, nonlinear=lambda x, u: -k * u * u, **given)
    settled = fs.evolve(D(order), 0, [30], source=1, nonlinear=lambda x, u: -k * u * u, **given)[0]
    exact = beside_a_wall(order, k, x)
    for u in (steady, settled):
        assert (abs(u(x) - exact) <= u.error_estimate * np.maximum(exact, 1)).all()


@pytest.mark.parametrize(("order", "verdict"), [(1.5, "does not"), (1.52, "barely does")])
def test_a_square_that_has_no_integral_at_a_wall(order, verdict):
    with pytest.raises(fs.ToleranceError, match=verdict):
        fs.solve(D(order), -1, nonlinear=lambda x, u: -u * u, bc=(fs.Flux(), 0))


def test_a_narrow_band_of_u_is_not_missed():
    def term(x, u):
        return 1 + 0.9 * np.exp(-(((u - 0.081) / 0.0005) ** 2))

    # With a first integral, the time from u = 0 to the peak gives the peak.
    def half_width(peak):
        def slowness(z):
            u = peak * (1 - z * z)
            band = 0.00045 * math.pi**0.5 * (erf((peak - 0.081) / 5e-4) - erf((u - 0.081) / 5e-4))
            return 2 * peak * z / math.sqrt(2 * peak * z * z + band)

        return quad(slowness, 0, 1, points=[math.sqrt(1 - 0.081 / peak)], limit=200)[0]

    peak = brentq(lambda peak: half_width(peak) - 0.5, 0.1, 0.2)
    assert fs.solve(SECOND, 0, nonlinear=term, tol=1e-4)(0.5) == pytest.approx(peak, rel=1e-4)


@pytest.mark.usefixtures("either_elements")
def test_a_load_that_the_term_cancels():
    assert not fs.solve(D(1.6), 1, nonlinear=lambda x, u: np.exp(u))(X).any()


@pytest.mark.parametrize(("centre", "inside", "height"), [(0, 0, 2), (30, 1, 2), (0, 0, 0.5)])
def test_benjamin_ono(centre, inside, height):
    u = fs.solve(
        LAPLACIAN(0.5) + (1 - inside),
        0,
        domain=LINE,
        nonlinear=lambda x, u: inside * u - u * u,
        guess=lambda x: height * np.exp(-((x - centre) ** 2) / 2),
    )
    z = np.array([-1e3, -2, 0, 0.7, 40])
    assert_allclose(u(centre + z), 2 / (1 + z * z), atol=2e-8, rtol=0)


def test_a_soliton_under_drift_is_not_steady():
    with pytest.raises(fs.ToleranceError, match="would travel along the line"):
        fs.solve(
            1 - SECOND + 0.1 * fs.Derivative(),
            0,
            domain=LINE,
            nonlinear=lambda x, u: -(u**3),
            guess=lambda x: 1.4 * np.exp(-x * x / 2),
        )


def test_the_term_makes_zero_slopes_regular():
    u = fs.solve(-SECOND, 8, bc=(fs.Neumann(), fs.Neumann()), nonlinear=lambda x, u: u**3)
    assert_allclose(u(X), 2)


@pytest.mark.usefixtures("either_elements")
def test_a_term_that_is_not_analytic():
    def exact(x):
        return (2 + 1j) * x**0.8 + 1j * x**1.8

    def f(x):
        return abs(exact(x)) ** 2 * exact(x) - 1j * math.gamma(2.8)

    u = fs.solve(-D(1.8), f, bc=(0, exact(1)), nonlinear=lambda x, u: abs(u) ** 2 * u, tol=1e-10)
    assert_allclose(u(X), exact(X), atol=3e-10, rtol=0)


def test_a_fixed_scheme():
    u = bratu(1, scheme=fs.Scheme(fs.Mesh.geometric(12, ratio=4), 8))
    assert 0 < abs(u(0.5) - BRATU) < u.error_estimate < 1e-2
    assert bratu(1, scheme=bratu(1).scheme)(0.5) == pytest.approx(BRATU)


def test_a_guess_that_fails_is_announced():
    with pytest.warns(UserWarning, match="may lie on another branch"):
        assert bratu(1, guess=10)(0.5) == pytest.approx(BRATU)


def test_no_fold_is_claimed_without_one():
    with pytest.raises(fs.ToleranceError, match="without a fold"):
        fs.solve(-SECOND, 0, bc=(fs.Neumann(), fs.Neumann()), nonlinear=lambda x, u: 1 + u * u)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"nonlinear": 2}, TypeError, r"function of \(x, u\)"),
        ({"nonlinear": lambda v: v}, TypeError, "function of x and u"),
        ({"nonlinear": lambda x, u: u[:2]}, ValueError, "one value per point"),
        ({"nonlinear": lambda x, u: np.log(u)}, ValueError, "-inf at x = .* default guess"),
        ({"nonlinear": lambda x, u: u * u.mean()}, ValueError, "at that x alone"),
        ({"nonlinear": np.hypot, "guess": "1"}, TypeError, "guess must be"),
        ({"guess": 1}, ValueError, "guess is for problems with a nonlinear term"),
        (
            {"nonlinear": np.hypot, "scheme": fs.Scheme(fs.Mesh.uniform(2), 3, "global")},
            ValueError,
            "no global test functions",
        ),
    ],
)
def test_bad_input(options, error, message):
    with pytest.raises(error, match=message):
        fs.solve(D(1.6), 1, **options)


def test_a_term_that_loads_the_whole_line():
    with pytest.raises(ValueError, match="nonlinear at u = 0"):
        fs.solve(LAPLACIAN(0.6) + 1, 0, domain=LINE, nonlinear=lambda x, u: np.exp(u))


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "lone_front"])
def test_the_promise_is_kept(kind):
    outcome = run(problem_at(KINDS.index(kind)))
    assert outcome.status == "met", str(outcome)
