import copy
import pickle
from math import gamma

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline, PchipInterpolator

import fracsem as fs
from fracsem._model.operators import RiemannLiouville
from fracsem._sampling.samples import Samples

INTERPOLATIONS = ["linear", "pchip", "cubic"]


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@pytest.mark.parametrize("slope", [2, 2 - 3j])
@pytest.mark.parametrize("x", [[0, 1], [0, 0.1, 0.7, 1], [1, 0.7, 0.1, 0]])
def test_a_line_is_reproduced_in_the_shape_asked_for(interpolation, slope, x):
    f = Samples(x, slope * np.array(x) + 1, interpolation)
    points = np.linspace(0, 1, 6).reshape(2, 3)
    assert_allclose(f(points), slope * points + 1)
    assert isinstance(f(0.5), complex if slope.imag else float)
    assert f([]).shape == (0,)
    assert_array_equal(f.x, sorted(x))


def test_each_interpolation_has_its_own_virtue():
    x, fine = np.arange(5.0), np.linspace(0, 4, 41)
    assert Samples(x, x**3)(1.5) == 4.5
    assert_allclose(Samples(x, x**3, "cubic")(fine), fine**3, atol=1e-13)
    assert (np.diff(Samples(x, [0, 0, 1, 1, 1], "pchip")(fine)) >= 0).all()


def test_a_single_column_or_row_is_a_list():
    x, y = np.array([[0.0], [1.0], [3.0]]), np.array([[2, 4, 5]])
    assert Samples(x, y) == Samples(x.T, y.T.tolist()) == Samples([0, 1, 3], [2, 4, 5])


@pytest.mark.parametrize(("kind", "fit"), [("cubic", CubicSpline), ("pchip", PchipInterpolator)])
def test_each_side_of_a_jump_has_its_own_curve(kind, fit):
    x, y = np.array([0, 1, 3, 4, 4, 5, 7, 8.0]), np.array([1, 3, 2, 5, -4, -1, 0, -2.0])
    left, right = np.linspace(0, 4, 17), np.linspace(4.001, 8, 17)
    for f in (Samples(x, y, kind), Samples(x[::-1], y[::-1], kind)):
        assert_allclose(f(left), fit(x[:4], y[:4])(left), atol=1e-14)
        assert_allclose(f(right), fit(x[4:], y[4:])(right), atol=1e-14)


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@pytest.mark.parametrize("domain", [(0, 1), (0, 0.3), (0.3, 1), (0.1, 0.1 + 0.2)])
def test_a_load_with_jumps_is_solved_exactly(interpolation, domain):
    f = Samples([0, 0, 0.3, 0.3, 1, 1], [9, 1, 1, 3j, 3j, 9], interpolation)
    a, b = domain

    def integral(x):
        return ((x - a) ** 1.5 + (3j - 1) * np.maximum(x - 0.3, 0) ** 1.5) / gamma(2.5)

    x = np.linspace(a, b, 41)
    exact = integral(x) - integral(b) * np.sqrt((x - a) / (b - a))
    u = fs.solve(RiemannLiouville(1.5), f, domain=domain, tol=1e-10)
    assert_allclose(u(x), exact, rtol=0, atol=1e-10 * abs(exact).max())


def test_heat_spreads_from_a_box():
    box = Samples([0, 0.2, 0.2, 0.6, 0.6, 1], [0, 0, 1, 1, 0, 0], "cubic")
    x, k = np.linspace(0, 1, 21), np.pi * np.arange(1, 60)
    weights = 2 * (np.cos(0.2 * k) - np.cos(0.6 * k)) / k * np.exp(-0.01 * k**2)
    (u,) = fs.evolve(fs.Derivative(2), box, [0.01])
    assert_allclose(u(x), np.sin(np.outer(x, k)) @ weights, rtol=0, atol=1e-6)


def test_an_end_value_switches_at_a_jump():
    inlet = Samples([0, 0.1, 0.1, 0.15, 0.15, 1], [0, 0, 1, 1, 0, 0])
    x, k = np.linspace(0, 1, 21), np.pi * np.arange(1, 60)
    weights = 2 / k * (np.exp(-0.05 * k**2) - np.exp(-0.1 * k**2))
    (u,) = fs.evolve(fs.Derivative(2), 0, [0.2], bc=(inlet, 0))
    assert_allclose(u(x), np.sin(np.outer(x, k)) @ weights, rtol=0, atol=2e-7)


def test_samples_are_a_value():
    x, y = np.array([0.0, 1.0]), np.array([1.0, 2.0])
    f = Samples(x, y, "pchip")
    x[0] = y[0] = -5
    assert f(0) == 1
    for twin in (
        Samples([1, -0.0], [2, 1 + 0j], "pchip"),
        pickle.loads(pickle.dumps(f)),
        copy.deepcopy(f),
    ):
        assert twin == f
        assert hash(twin) == hash(f)
        with pytest.raises(ValueError, match="read-only"):
            twin.y[0] = 3
    assert f not in (Samples([0, 1], [1, 2]), Samples([0, 1], [1, 3], "pchip"), 1)
    assert repr(f) == "Samples(2 points, 0.0 <= x <= 1.0, pchip)"
    with pytest.raises(AttributeError):
        f.x = x


def test_samples_serve_as_a_coefficient():
    f = Samples([0, 1], [1, 2])
    assert [term.functions for term in (f * RiemannLiouville(1.5) - f)._terms] == [(f,), (f,)]


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([0, 1], [1, 2, 3]), ValueError, "same length, got 2 and 3"),
        (([0], [1]), ValueError, "at least 2 points"),
        (([], []), ValueError, "at least 2 points"),
        (([0, np.inf], [1, 2]), ValueError, r"x\[1\] = inf"),
        (([0, 1], [1, np.nan]), ValueError, r"y\[1\] = nan"),
        (([0, 1], np.ma.array([1, 2], mask=[0, 1])), ValueError, "masked"),
        (([0, 2, 1, 3], [0] * 4), ValueError, r"x\[1\] = 2.0 and then x\[2\] = 1.0; sort"),
        (([2, 1, 1, 1], [0] * 4), ValueError, r"x\[2\] = 1.0 and then x\[3\] = 1.0"),
        (([1, 1], [0, 1]), ValueError, r"x\[0\] = 1.0 and then x\[1\] = 1.0"),
        (([0, 1j], [1, 2]), TypeError, "x must be a list of real numbers"),
        (([0, 1], ["1", "2"]), TypeError, "y must be a list"),
        (([0, 1], [[1, 2], [3, 4]]), TypeError, "y must be a list"),
        (([0, 1], [1, 2], "spline"), ValueError, "'pchip'.*got 'spline'"),
    ],
)
def test_bad_data_are_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        Samples(*arguments)


def test_rounding_at_the_ends_is_forgiven_and_no_more():
    f = Samples([0, 0.3], [1, 2], "cubic")
    assert_allclose(f([-1e-17, 0.1 + 0.2]), [1, 2])
    f._require_cover((0, 0.1 + 0.2), "f")
    for x in (-1e-12, [0.1, 0.31], np.nan):
        with pytest.raises(ValueError, match=r"outside the data, which cover 0.0 <= x <= 0.3"):
            f(x)
    with pytest.raises(ValueError, match=r"for u0 cover .* is \(0.0, 1.0\); set domain=\(0.0, 0.3"):
        f._require_cover((0, 1), "u0")


def test_an_interpolation_that_was_not_chosen_stays_so(tmp_path):
    (path := tmp_path / "points.csv").write_text("0,1\n1,3\n")
    plain, chosen = Samples([0, 1], [1, 3]), Samples([0, 1], [1, 3], "linear")
    assert plain.interpolation == chosen.interpolation == "linear"
    assert plain == chosen
    assert not Samples.read(path)._is_chosen
    assert Samples.read(path, interpolation="linear")._is_chosen
    for f, is_chosen in ((plain, False), (chosen, True)):
        for twin in (pickle.loads(pickle.dumps(f)), Samples(f.x, 2 * f.y, f.interpolation)):
            assert twin._is_chosen == is_chosen
