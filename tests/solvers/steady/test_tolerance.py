"""``solve(..., tol=)`` meets the tolerance with an honest estimate, or raises."""

import logging
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import gamma

import fracsem as fs
from validation import exact
from validation.exact import Power
from validation.mittag_leffler import mittag_leffler, mp
from validation.problems import forcing
from validation.problems.forcing import Forcing, Frame
from validation.problems.one_sided import UNIT, state
from validation.sweep import keeps_promise, relative_error

D = fs.RiemannLiouville(1.5)
ONE = forcing.constant(1.0)
NEAR = np.geomspace(1.01e-8, 1e-2, 5)
X = np.concatenate([NEAR, np.linspace(0.037, 0.961, 12), 1 - NEAR])
FIRST_EIGENVALUE = 5.0754300295434  # of -D


def assert_promise(u, x, values, tol):
    error = relative_error(u(x), values)
    assert keeps_promise(error, u.error_estimate, tol), (error, u.error_estimate)
    assert u.error_estimate <= tol


def check(problem, tol, **options):
    """Compares near the ends, on both sides of rough points and through pulses."""
    a, b = problem.domain
    beside = [p + (b - a) * np.array([-1e-4, -2e-8, 2e-8, 1e-4]) for p in problem.singular]
    through = [np.linspace(*pulse, 5)[1:-1] for pulse in problem.pulses]
    x = np.concatenate([a + (b - a) * X, *beside, *through])
    x = x[(a < x) & (x < b)]
    u = fs.solve(problem.op, problem.f, domain=problem.domain, bc=problem.bc, tol=tol, **options)
    assert_promise(u, x, problem.solution(x), tol)


def label(value):
    return value.label if isinstance(value, Forcing) else None


def step(at):
    return Forcing(f"step({at})", lambda x: 1.0 * (x > at), [Power(1, at)], (at,))


def root(at, p):
    return Forcing(
        f"(x-{at})_+^{p}", lambda x: np.maximum(x - at, 0) ** p, [Power(1, at, p)], (at,)
    )


@pytest.mark.parametrize("tol", [10.0**-n for n in range(2, 12)])
def test_every_tolerance(tol):
    check(state(1.5, 1, ONE), tol)


def test_a_looser_tolerance_takes_fewer_unknowns():
    loose, middle, tight = (fs.solve(D - 1, 1, tol=tol).dofs for tol in (1e-3, 1e-7, 1e-11))
    assert loose < middle < tight


@pytest.mark.parametrize("alpha", [1.001, 1.01, 1.1, 1.9, 1.9999, 2])
def test_every_order(alpha):
    check(state(alpha, 1, ONE), 1e-11)


@pytest.mark.parametrize("alpha", [1.01, 1.5, 2])
@pytest.mark.parametrize("lam", [-1e3, 1e4, 1e8, 30j, -200 + 100j])
def test_layers_oscillation_and_complex_lambda(alpha, lam):
    check(state(alpha, lam, ONE), 1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [1.1, 1.7])
@pytest.mark.parametrize(
    "load",
    [
        step(0.3),
        step(1 - 1e-5),
        root(0.7, 1),
        root(0.3, 0.5),
        forcing.box(0.6173, 1e-3),
        forcing.box(3e-4, 1e-3),
        forcing.spline_bump(0.2719, 1e-3),
        forcing.pole_at_left(-0.7),
        forcing.pole_at_left(-0.99),
        forcing.wave(UNIT, 200),
    ],
    ids=label,
)
def test_rough_loads_need_no_hints(alpha, load):
    check(state(alpha, 1, load), 1e-10)


@pytest.mark.parametrize(
    "load",
    [
        forcing.gaussian(0.8311, 1e-3),
        forcing.pole_at_right(-0.7),
        forcing.pole_inside(0.3, -0.7, 0, 1),
        forcing.pole_inside(0.3, -0.5, -1, 1),
    ],
    ids=label,
)
def test_gaussian_pulses_and_poles_away_from_the_base_point(load):
    check(state(1.5, 0, load), 1e-10)


def test_a_pulse_is_found_on_a_background():
    pulse = forcing.box(0.4471, 1e-3)
    load = Forcing("", lambda x: 1 + pulse.f(x), [Power(), *pulse.loads], pulse.singular)
    check(state(1.5, 1, load), 1e-10)


def test_breakpoints_reveal_a_narrower_pulse():
    pulse = forcing.box(0.4471, 1e-6)
    check(state(1.5, 1, pulse), 1e-8, breakpoints=pulse.singular)


def test_a_pole_at_a_breakpoint():
    check(state(1.5, 1, forcing.pole_inside(0.3, -0.7, 0, 1)), 1e-10, breakpoints=[0.3])


def test_many_jumps():
    stairs = Forcing("", lambda x: np.floor(50 * x), [Power(1, k / 50) for k in range(1, 50)])
    check(state(1.6, 0, stairs), 1e-10)


def test_a_logarithmic_load():
    # I^a log(x) = x^a (log(x) + psi(1) - psi(a + 1)) / Gamma(a + 1)
    shift = float(mp.digamma(1) - mp.digamma(2.5))
    values = (X**1.5 * (np.log(X) + shift) - shift * X**0.5) / gamma(2.5)
    assert_promise(fs.solve(D, np.log, tol=1e-10), X, values, 1e-10)


def test_a_solution_as_the_load():
    inner = fs.solve(D, gamma(2.5), tol=1e-11)
    check(state(1.5, 1, Forcing("", inner, [Power(1, 0, 1.5), Power(-1, 0, 0.5)])), 1e-9)


@pytest.mark.parametrize(
    "f",
    [lambda x: np.exp(x.astype(np.float32)), lambda x: np.round(np.exp(x), 6)],
    ids=["single precision", "six decimals"],
)
def test_a_rounded_load_meets_a_tolerance_above_its_noise(f):
    check(state(1.5, 0, Forcing("", f, [exact.Exponential(1, 1)])), 1e-5)


def kinked(x):
    return x**2 * (1 - x) ** 2 * abs(x - 0.5)


def kinked_load(x):
    """``D^1.5 kinked``. With ``p = x^2 (1-x)^2 (1/2 - x)``, ``kinked`` is ``p``, then ``-p``."""

    def derivative(p, y):
        terms = [c * gamma(k + 1) / gamma(k - 0.5) * y ** (k - 1.5) for k, c in enumerate(p) if c]
        return sum(terms)

    t = np.polynomial.Polynomial([0, 1])
    p = t**2 * (1 - t) ** 2 * (0.5 - t)
    after = derivative(p(t + 0.5).coef, np.where(x > 0.5, x - 0.5, 1))
    return derivative(p.coef, x) - 2 * (x > 0.5) * after


def test_the_kinked_solution_on_two_elements():
    u = fs.solve(D, kinked_load, scheme=fs.Scheme(fs.Mesh.uniform(2), 5))
    assert abs(u(X) - kinked(X)).max() < 1e-12


def test_the_kinked_solution_to_a_tolerance():
    assert_promise(fs.solve(D, kinked_load, tol=1e-10), X, kinked(X), 1e-10)


@pytest.mark.parametrize("f", [0, np.zeros_like, fs.Samples([0, 1], [0, 0])])
def test_a_zero_load_gives_zero(f):
    u = fs.solve(D - 1, f, tol=1e-11)
    assert not u(X).any()
    assert u.error_estimate == 0


def test_a_few_samples():
    x, y = [0, 0.13, 0.5, 0.51, 0.9, 1], [1, -2, 0.5, 3, 0, 1]
    load = Forcing("", fs.Samples(x, y), exact.piecewise_linear(x, y), tuple(x[1:-1]))
    check(state(1.3, 5, load), 1e-10)


@pytest.mark.slow
@pytest.mark.parametrize(("wave", "tol"), [(1, 1e-6), (1, 1e-8), (0, 1e-6)])
def test_ten_thousand_noisy_samples_take_one_round(wave, tol, caplog):
    caplog.set_level(logging.INFO, "fracsem")
    t = np.linspace(0, 1, 10_000)
    y = wave * np.cos(5 * t) + 0.3 * np.random.default_rng(0).standard_normal(t.size)
    bends = np.diff(np.diff(y) / np.diff(t), prepend=0)

    def integral(x):
        ramps = np.maximum(x[:, None] - t[:-1], 0) ** 2.5
        return y[0] * x**1.5 / gamma(2.5) + ramps @ bends / gamma(3.5)

    values = integral(X) - X**0.5 * integral(np.ones(1))
    assert_promise(fs.solve(D, fs.Samples(t, y), tol=tol), X, values, tol)
    assert "round 1" in caplog.text
    assert "round 2" not in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_noise_that_a_loose_tolerance_need_not_resolve(seed):
    t = np.linspace(0, 1, 81)
    y = np.cos(7 * t) + 0.012 * np.random.default_rng(seed).standard_normal(t.size)
    x = np.linspace(0.3, 0.9, 25)
    values = exact.one_sided(1.97, 0, exact.piecewise_linear(t.tolist(), y.tolist()), x)
    assert_promise(fs.solve(fs.RiemannLiouville(1.97), fs.Samples(t, y), tol=1e-4), x, values, 1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("centre", [0.186, 0.401, 0.576, 0.648, 0.814])
@pytest.mark.parametrize("shape", [forcing.gaussian, forcing.front])
@pytest.mark.parametrize("alpha", [1.3, 2])
def test_a_narrow_detail_in_the_load_or_in_the_coefficient(alpha, shape, centre):
    g = shape(centre, 0.005).times(0.2).plus(1)
    problem = state(alpha, 0, g)
    check(problem, 1e-3)
    check(replace(problem, op=(lambda x: 1 / g.f(x)) * problem.op, f=1), 1e-3)


@pytest.mark.parametrize("domain", [(0, 1e-6), (0, 1e6), (1000, 1001)], ids=str)
@pytest.mark.parametrize("size", [1e-30, 1e30])
def test_any_units(domain, size):
    frame = Frame(domain)
    check(state(1.5, 10, forcing.exponential(frame, 2).times(size), frame), 1e-10)


def test_a_refusal_carries_the_best_solution_and_a_tolerance_that_works():
    with pytest.raises(fs.ToleranceError, match="tol = 1e-17 was not met") as caught:
        fs.solve(D - 1, 1, tol=1e-17)
    best, values = caught.value.solution, exact.one_sided(1.5, 1, [Power()], X)
    assert isinstance(caught.value, fs.FracsemError)
    assert best.error_estimate > 1e-17
    assert_promise(best, X, values, 1e-12)
    advised = float(str(caught.value).rpartition("ask for tol = ")[2].split()[0])
    assert_promise(fs.solve(D - 1, 1, tol=advised), X, values, advised)


def test_a_refusal_survives_pickling():
    best = fs.solve(D, 1, tol=1e-3)
    copy = pickle.loads(pickle.dumps(fs.ToleranceError("not met", best)))
    assert (str(copy), copy.solution(0.5)) == ("not met", best(0.5))


@pytest.mark.slow
def test_a_refusal_names_noise():
    rng = np.random.default_rng(0)
    with pytest.raises(fs.ToleranceError, match=r"noisy.*Samples") as caught:
        fs.solve(D, lambda x: 1 + 1e-3 * rng.standard_normal(x.shape), tol=1e-8)
    assert_promise(caught.value.solution, X, (X**1.5 - X**0.5) / gamma(2.5), 1e-4)


@pytest.mark.parametrize("tol", [0, -1e-8, 1, np.nan])
def test_a_tolerance_out_of_range(tol):
    with pytest.raises(ValueError, match="tol must"):
        fs.solve(D, 1, tol=tol)


@pytest.mark.parametrize("f", [lambda x: x**-1.1, lambda x: abs(x - 0.3) ** -1.2])
def test_a_load_that_is_not_integrable(f):
    with pytest.raises(ValueError, match="not integrable"):
        fs.solve(D, f)


def zero_of(alpha, beta, guess):
    return complex(mp.findroot(lambda z: mittag_leffler(alpha, beta, -z), guess, tol=1e-40))


SINGULAR = {
    "first": lambda: D + zero_of(1.5, 1.5, 5.07).real,
    "second": lambda: D + zero_of(1.5, 1.5, 17.5).real,
    "right-sided": lambda: fs.RiemannLiouville(1.5, "right") + zero_of(1.5, 1.5, 5.07).real,
    "Caputo": lambda: fs.Caputo(1.8) + zero_of(1.8, 2, 9.5).real,
    "complex": lambda: fs.Caputo(1.5) + zero_of(1.5, 2, 11.1 + 6.1j),
    "order 2": lambda: fs.Derivative(2) + np.pi**2,
    "order 2, odd mode": lambda: fs.Derivative(2) + 4 * np.pi**2,
    "order 2, tenth mode": lambda: fs.Derivative(2) + 100 * np.pi**2,
}


@pytest.mark.parametrize("name", SINGULAR)
@pytest.mark.parametrize(("f", "tol"), [(1, 1e-3), (1, 1e-10), (0, 1e-8)])
def test_at_an_eigenvalue(name, f, tol):
    with pytest.raises(fs.SingularProblemError, match="eigenvalue"):
        fs.solve(SINGULAR[name](), f, tol=tol)


@pytest.mark.parametrize("tol", [1e-3, 1e-9])
@pytest.mark.parametrize(
    ("name", "f"),
    [
        ("order 2", lambda x: x - 0.5),
        ("order 2", lambda x: np.sin(3 * np.pi * x)),
        ("first", lambda x: FIRST_EIGENVALUE * (x**0.5 - x**1.5) - gamma(2.5)),
    ],
    ids=["by symmetry", "another mode", "the image of x^0.5 - x^1.5"],
)
def test_at_an_eigenvalue_with_a_load_orthogonal_to_the_mode(name, f, tol):
    with pytest.raises(fs.SingularProblemError):
        fs.solve(SINGULAR[name](), f, tol=tol)


@pytest.mark.parametrize("f", [1, 0, lambda x: x], ids=["even", "zero", "odd"])
def test_at_an_eigenvalue_of_the_laplacian(f):
    op = fs.FractionalLaplacian(0.75)
    (value,), _ = fs.eigs(op, 1, domain=(-1, 1), tol=1e-11)  # for its last digits
    assert value == pytest.approx(1.597503545650, abs=1e-12)
    with pytest.raises(fs.SingularProblemError):
        fs.solve(op - value, f, domain=(-1, 1))


@pytest.mark.parametrize(("gap", "tol"), [(1e-2, 1e-10), (-1e-4, 1e-9), (1e-7, 1e-6)])
def test_near_an_eigenvalue(gap, tol):
    check(state(1.5, -FIRST_EIGENVALUE * (1 + gap), ONE), tol)


@pytest.mark.slow
@pytest.mark.parametrize("gap", [-3e-7, 8e-7, 1.6e-5, -6.5e-5])
@pytest.mark.parametrize("k", [2.753, 5.633, 10.15])
def test_rounding_near_an_eigenvalue_is_estimated_with_few_unknowns(k, gap):
    check(state(2, -(np.pi**2) * (1 + gap), forcing.wave(UNIT, k, 0.06)), 1e-6)


def test_too_near_an_eigenvalue_for_the_tolerance():
    lam = -FIRST_EIGENVALUE * (1 + 1e-9)
    with pytest.raises(fs.ToleranceError, match="eigenvalue") as caught:
        fs.solve(D - lam, 1, tol=1e-10)
    assert_promise(caught.value.solution, X, exact.one_sided(1.5, lam, [Power()], X), 1e-3)


def test_refinement_is_logged(caplog):
    with caplog.at_level(logging.INFO, logger="fracsem"):
        u = fs.solve(D + 300, 1)
    assert caplog.messages[0].startswith("round 1:")
    assert f"{u.dofs} unknowns, estimate {u.error_estimate:.1e}" in caplog.messages[-1]


def test_nothing_is_printed_or_logged_by_default(caplog, capsys):
    fs.solve(D + 300, 1)
    assert not caplog.records
    assert capsys.readouterr() == ("", "")
