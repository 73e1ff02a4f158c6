"""``apply`` on samples and solutions, and what can be done with its result."""

import pickle
from contextlib import nullcontext
from math import inf

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.special import gamma

import fracsem as fs

from .truth import X, error, exponential, power

D, C, Laplacian, Dx = fs.RiemannLiouville, fs.Caputo, fs.FractionalLaplacian, fs.Derivative()
KNOTS = np.linspace(0, 1, 11)


@pytest.mark.parametrize("order", [0.4, 1.6, -0.7, -2.3])
def test_linear_samples_are_a_sum_of_ramps(order):
    rng = np.random.default_rng(0)
    knots, y = 2 + np.cumsum(np.append(0, rng.uniform(0.1, 1, 12))), rng.standard_normal(13)
    x = np.append(knots[1:], rng.uniform(2, knots[-1], 20))
    kinks = np.diff(np.diff(y) / np.diff(knots), prepend=0)
    exact = y[0] * power(0, order, x - 2) + power(1, order, x[:, None] - knots[:-1]) @ kinks
    with pytest.warns(fs.AccuracyWarning, match="too rough") if order > 1 else nullcontext():
        op = D(order) if order > 0 else fs.Integral(-order)
        result = fs.apply(op, fs.Samples(knots, y, "linear"))
    assert result.domain == (2, knots[-1])
    assert error(result, exact, x) < 1e-12
    assert result.error_estimate < 1e-12


@pytest.mark.parametrize("order", [1, 1.5, 2, 2.5, 3, 3.5, 4])
def test_samples_get_a_curve_that_suits_the_order(order):
    t, x = np.linspace(0, 1, 101), np.array([0.2, 0.333, 0.9])
    exact = exponential(order, x, int(np.ceil(order)))
    assert fs.apply(C(order), fs.Samples(t, np.exp(t)))(x) == pytest.approx(exact, rel=1e-3)


def test_the_suited_curve_holds_a_parabola_exactly():
    t = np.linspace(0, 1, 101)
    parabola = fs.Samples(t, t**2)
    assert fs.apply(C(1.5), parabola)(0.2) == pytest.approx(4 * (0.2 / np.pi) ** 0.5, rel=1e-9)
    assert fs.apply(fs.Derivative(2), parabola)(0.2) == pytest.approx(2, rel=1e-9)
    copy = pickle.loads(pickle.dumps(fs.apply(Dx, parabola, domain=(0.105, 0.5))))
    assert copy([0.105, 0.2]) == pytest.approx([0.21, 0.4], rel=1e-9)


def test_each_side_of_a_jump_has_its_own_spline():
    t = np.concatenate([KNOTS, 1 + KNOTS**1.2, [2, 2.5, 3], [3, 4]])
    y = np.concatenate([1j * t[:11] ** 5, t[11:22] ** 4, t[22:25] ** 2, [0, 1]])
    result = fs.apply(fs.Derivative(3), fs.Samples(1e3 + t, y))
    assert result(1e3 + np.array([0.5, 1.5, 2.7, 3.5])) == pytest.approx([15j, 36, 0, 0], abs=1e-6)


def test_corners_are_not_taken_for_a_smooth_curve():
    ramp_and_hold = fs.Samples([0, 1, 10], [0, 1, 1])
    assert fs.apply(Dx, ramp_and_hold)([0.5, 5]) == pytest.approx([1, 0], abs=1e-14)
    with pytest.raises(ValueError, match="too far apart"):
        fs.apply(C(1.5), ramp_and_hold)


@pytest.mark.parametrize(("kind", "order"), [("linear", 1.5), ("pchip", 2), ("cubic", 3.5)])
def test_a_chosen_curve_that_is_too_rough_does_not_pass_in_silence(kind, order):
    samples = fs.Samples(KNOTS, np.exp(KNOTS), kind)
    with pytest.warns(fs.AccuracyWarning, match="too rough") as caught:
        fs.apply(C(order), samples)
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="point mass on every knot"):
        fs.apply(fs.Derivative(int(order) + 1), samples)
    assert fs.apply(fs.Derivative(4), fs.Samples([0, 1, 2], [1, 2, 3], kind))(0.5) == 0


def test_many_noisy_samples_lose_no_digits():
    count, rng = 6000, np.random.default_rng(1)
    x, y = np.arange(count) / 8, rng.standard_normal(count)
    result = fs.apply(C(0.7), fs.Samples(x, y))
    for i in (count - 1, 700, 512):
        weights = 8**0.7 * np.diff(np.arange(i + 1, dtype=np.longdouble) ** (1 - 0.7))
        assert result(x[i]) == pytest.approx(
            np.diff(y)[i - 1 :: -1] @ weights / gamma(1.3), abs=1e-11
        )


@pytest.mark.parametrize(
    "op", [C(2.5), Laplacian(0.5), Laplacian(0.8), D(0.5, "right", 2), Dx @ (np.exp * C(0.3))]
)
def test_a_spline_through_a_cubic_has_no_trace_of_its_knots(op):
    def cubic(x):
        return (1 + 2j) * x * (1 - x * x)

    x = np.array([0.1, 0.3 - 1e-13, 0.3, 0.3 + 1e-13, 0.77])
    result = fs.apply(op, fs.Samples(KNOTS, cubic(KNOTS), "cubic"))
    assert error(result, fs.apply(op, cubic)(x), x) < 1e-11


@pytest.mark.parametrize(("s", "is_finite"), [(0.3, True), (0.495, True), (0.5, False)])
def test_the_laplacian_on_the_peak_of_a_hat(s, is_finite):
    value = fs.apply(Laplacian(s), fs.Samples([-1, 0, 1], [0, 1, 0]))(0)
    assert value == (
        pytest.approx(1 / (np.cos(np.pi * s) * gamma(2 - 2 * s))) if is_finite else inf
    )


def test_a_jump_in_samples_and_a_part_of_their_range():
    samples = fs.Samples([-1, 0.5, 0.5, 1], [2, 2, 3, 3])
    result = fs.apply(D(0.4), samples, domain=(0, 1))
    assert error(result, 2 * power(0, 0.4, X) + power(0, 0.4, X - 0.5)) < 1e-13
    assert result(0) == inf
    assert result(np.nextafter(0.5, 1)) == pytest.approx(2 * power(0, 0.4, 0.5))
    with pytest.raises(ValueError, match="cover"):
        fs.apply(D(0.4), samples, domain=(0, 2))
    with pytest.raises(ValueError, match="must lie in the domain"):
        result(-0.5)


@pytest.mark.parametrize(
    ("op", "settings"),
    [
        (D(1.6) - 10, {}),
        (C(1.4) - 1, {"bc": (1, 2)}),
        (Laplacian(0.7) + 1, {"solver": "structured"}),
        (1 - D(1.7), {"bc": (fs.Flux(), fs.Flux())}),
        (Laplacian(0.6) + 1, {"domain": (-inf, inf)}),
    ],
    ids=["mapped", "caputo", "layers", "walls", "line"],
)
def test_a_residual_is_small(op, settings):
    def f(x):
        return np.exp(-x * x)

    x = np.linspace(0.05, 0.95, 19)
    assert error(fs.apply(op, fs.solve(op, f, **settings)), f(x), x) < 1e-7


def test_the_kinks_of_a_coarse_scheme_are_kept():
    u = fs.solve(D(1.4), 1, scheme=fs.Scheme(fs.Mesh(KNOTS), 1))
    kinks = np.diff(np.diff(u(KNOTS)) / 0.1, prepend=0)
    exact = power(1, 1.4, X[:-1, None] - KNOTS[:-1]) @ kinks
    assert error(fs.apply(D(1.4), u), exact, X[:-1]) < 1e-10


def test_a_solution_of_many_elements_is_taken_as_it_stands():
    u = fs.solve(fs.Derivative(2), 2, scheme=fs.Scheme(fs.Mesh.uniform(2000), 2, "continuous"))
    assert error(fs.apply(D(0.7), u), power(2, 0.7, X) - power(1, 0.7, X)) < 1e-10


def test_results_are_data():
    assert error(fs.apply(fs.Integral(0.4), fs.apply(D(0.4), np.cos)), np.cos(X)) < 1e-12
    load = fs.apply(D(0.6), lambda x: 1.0 * (x > 0.3))
    assert error(fs.solve(D(1.6), load), power(1, 0, X - 0.3) - 0.7 * X**0.6) < 1e-8
    steep = fs.apply(D(1.5), 1)
    assert steep.integral() == -inf
    with pytest.raises(ValueError, match=r"f grows like distance\^-1.5 .* not integrable"):
        fs.solve(D(1.5), steep)


@pytest.mark.parametrize("u", [np.cos, fs.Samples(KNOTS, np.cos(KNOTS))], ids=["function", "data"])
def test_a_result_can_be_stored_and_drawn(u, tmp_path):
    result = fs.apply(D(0.5), u)
    result.save(tmp_path / "result.npz")
    for copy in (fs.load(tmp_path / "result.npz"), pickle.loads(pickle.dumps(result))):
        assert error(copy, result(X)) < 1e-10
        assert copy(0) == inf
    x, y = result.plot(Figure().subplots()).lines[0].get_data()
    assert y[x > 0.01] == pytest.approx(result(x[x > 0.01]), abs=0.01)


def test_a_plot_cuts_off_a_pole():
    ax = fs.apply(D(0.5), lambda x: 1.0 * (x > 0.3)).plot(Figure().subplots())
    assert 4 < ax.get_ylim()[1] < 12


def test_too_many_knots_to_store_says_what_to_do(tmp_path):
    x = np.arange(3000.0)
    with pytest.raises(ValueError, match=r"Samples\(x, result\(x\)\)"):
        fs.apply(C(0.5), fs.Samples(x, np.sin(x))).save(tmp_path / "result.npz")
