"""The pictures hold the right curves, at a bounded cost."""

import io
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import fracsem as fs

D2 = fs.Derivative(2)
TIMES = np.linspace(0, 0.1, 21)
DECAY = np.exp(-(np.pi**2) * TIMES)


@pytest.fixture
def ax():
    figure = Figure(layout="constrained")
    yield figure.subplots()
    figure.savefig(io.BytesIO(), format="png", dpi=30)  # some faults show only in drawing


@pytest.fixture(scope="module")
def heat():
    return fs.evolve(D2, lambda x: np.sin(np.pi * x), TIMES)


def test_a_thin_layer_is_drawn_faithfully(ax):
    assert fs.solve(D2 - 1e10, 0, bc=(1, 0)).plot(ax, color="red") is ax
    (line,) = ax.lines
    x = np.geomspace(1e-8, 1, 500)
    assert_allclose(np.interp(x, *line.get_data()), np.exp(-1e5 * x), atol=2e-3)
    assert line.get_color() == "red"


def test_both_parts_of_a_complex_solution_are_named(ax):
    fs.solve(D2, 2 + 4j).plot(ax, ls=":", c="green", label="v")
    real, imaginary = ax.lines
    x = real.get_xdata()
    assert_allclose(
        real.get_ydata() + 1j * imaginary.get_ydata(), (1 + 2j) * x * (x - 1), atol=1e-8
    )
    assert [text.get_text() for text in ax.get_legend().texts] == ["Re v", "Im v"]


def test_the_mesh_shows_each_degree(ax):
    scheme = fs.Scheme(fs.Mesh.geometric(3, 1e6), [2, 5, 3])
    fs.solve(D2, 1, scheme=scheme).plot(ax, mesh=True)
    (strip,) = ax.child_axes
    assert strip.patches[0].get_data().values.tolist() == [2, 5, 3]
    assert_allclose([tie[0, 0] for tie in ax.collections[0].get_segments()], scheme.mesh.nodes)


def test_a_million_elements_take_few_points_and_keep_their_spike(ax):
    coefficients = np.zeros((10**6, 2))
    coefficients[654_321, 0] = 3
    scheme = fs.Scheme(fs.Mesh.uniform(10**6), 1)
    fs.Solution(scheme, coefficients, 0.0, "none").plot(ax, mesh=True)
    y = ax.lines[0].get_ydata()
    assert y.size < 20_000
    assert y.max() == 3


def test_few_profiles_have_a_legend(heat, ax):
    heat[::10].plot(ax)
    assert [text.get_text() for text in ax.get_legend().texts] == ["t = 0", "t = 0.05", "t = 0.1"]
    assert_allclose([line.get_ydata().max() for line in ax.lines], DECAY[::10], atol=1e-5)


def test_many_profiles_have_a_colour_bar(heat, ax):
    heat.plot(ax)
    assert ax.figure.axes[1].get_ylim() == (0, 0.1)


def test_curves_over_time(heat, ax):
    heat.plot_breakthrough([0.5, 1 / 6], ax)
    heat.plot_mass(ax)
    curves = [line.get_ydata() for line in ax.lines]
    assert_allclose(curves, np.outer([1, 0.5, 2 / np.pi], DECAY), atol=1e-5)


def test_spacetime(heat, ax):
    heat.plot_spacetime(ax)
    assert_allclose(ax.collections[0].get_array().max(axis=1), DECAY, atol=1e-5)
    assert (ax.get_xlim(), ax.get_ylim()) == ((0, 1), (0, 0.1))


@pytest.fixture(scope="module")
def injected():
    times = np.append(0, np.geomspace(1e-3, 1, 13))
    return fs.evolve(D2, fs.PointMass(0, 2), times, domain=(-12, 12), tol=1e-4)


def heat_kernel(x, t):
    return np.exp(-(x**2) / (4 * t)) / np.sqrt(np.pi * t)


def test_styles_replace_the_defaults(heat, ax):
    heat[::10].plot(ax, c="red", lw=3, label="run")
    heat.plot_breakthrough(0.5, ax, marker="x", label="well")
    heat.plot_mass(ax, ms=9)
    assert {(line.get_color(), line.get_linewidth()) for line in ax.lines[:3]} == {("red", 3)}
    assert [line.get_label() for line in ax.lines[2:4]] == ["run, t = 0.1", "well"]
    assert (ax.lines[3].get_marker(), ax.lines[4].get_markersize()) == ("x", 9)
    heat.plot(ax, color="grey")
    assert len(ax.figure.axes) == 1  # a colour bar would mean nothing
    heat.plot_spacetime(ax, cmap="magma", vmax=2)
    assert (ax.collections[0].cmap.name, ax.collections[0].norm.vmax) == ("magma", 2)


def test_a_log_scale_shows_no_noise(ax):
    fs.solve(D2 - 1e4, 0, bc=(1, 0)).plot(ax, yscale="log")
    x, y = ax.lines[0].get_data()
    shown = np.isfinite(y)
    assert_allclose(y[shown], np.exp(-100 * x[shown]), rtol=0.5)
    assert 1e-16 < ax.get_ylim()[0] < 1e-8


def test_the_scales_of_the_axes_are_kept_and_zero_ends_add_no_decades(ax):
    ax.loglog()
    fs.solve(-fs.RiemannLiouville(1.5), 1).plot(ax, mesh=True)
    assert ax.lines[0].get_xdata()[0] == 1e-8
    assert 1e-5 < ax.get_ylim()[0] < 1e-4


def test_a_log_scale_shows_the_size_of_complex_values(ax):
    fs.solve(D2, 6 + 8j).plot(ax, yscale="log")
    (line,) = ax.lines
    assert np.nanmax(line.get_ydata()) == pytest.approx(1.25)
    assert ax.get_ylabel() == "|u|"


def test_log_time_leaves_out_zero(heat, ax):
    heat.plot_breakthrough(0.5, ax, xscale="log", yscale="log")
    heat.plot_mass(ax)
    assert [line.get_xdata()[0] for line in ax.lines] == [TIMES[1]] * 2


def test_a_point_mass_is_left_out_of_profiles(injected, ax, tmp_path):
    injected.save(tmp_path / "run")
    stored = fs.load(tmp_path / "run")
    stored[0].plot(ax)
    stored.plot(ax)
    assert len(ax.lines) == 13
    assert ax.get_ylim()[1] < 20
    bar = ax.figure.axes[1]
    assert bar.get_yscale() == "log"
    assert_allclose(bar.get_ylim(), (1e-3, 1))


def test_a_point_mass_has_mass_but_no_values(injected, ax):
    assert injected.breakthrough(0)[0] == 0
    injected.plot_breakthrough(0, ax)
    injected.plot_mass(ax)
    assert [line.get_xdata()[0] for line in ax.lines] == [1e-3, 0]
    assert_allclose(ax.lines[1].get_ydata(), 2, rtol=1e-3)
    again = fs.evolve(D2, injected[0], [1], domain=(-11, 11), tol=1e-4)
    assert again[0](0) == pytest.approx(heat_kernel(0, 1), rel=1e-4)


def test_a_curve_starts_when_it_rises_above_the_error(injected, ax):
    injected.plot_breakthrough(1, ax, xscale="log", yscale="log")
    t, y = ax.lines[0].get_data()
    shown = np.isfinite(y)
    assert 5 < shown.sum() < 10
    assert_allclose(y[shown], heat_kernel(1, t[shown]), rtol=0.5)


def test_spacetime_on_log_scales(injected, ax):
    injected.plot_spacetime(ax, xscale="log", yscale="log", colorscale="log")
    assert_allclose([ax.get_xlim(), ax.get_ylim()], [(12e-4, 12), (1e-3, 1)])
    bar = ax.figure.axes[1]
    assert bar.get_yscale() == "log"
    assert 1e-15 < bar.get_ylim()[0] < 1e-4


def test_log_scales_that_cannot_be(heat, ax):
    with pytest.raises(ValueError, match="yscale must be one of 'linear', 'log'"):
        heat.plot(ax, yscale="ln")
    with pytest.raises(ValueError, match="would show nothing"):
        fs.solve(D2, 1).plot(ax, yscale="log")
    with pytest.raises(ValueError, match="needs positive x"):
        fs.solve(D2, 1, domain=(-1, 0)).plot(ax, xscale="log")
    with pytest.raises(ValueError, match="2 or more times after t = 0"):
        heat[:2].plot_spacetime(ax, yscale="log")
    ax.set(xscale="linear", yscale="linear")


def test_a_new_figure_is_made_when_none_is_given(heat):
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    figure = heat[0].plot().figure
    assert pyplot.gcf() is figure
    pyplot.close(figure)


def test_bad_arguments(heat, ax):
    with pytest.raises(TypeError, match="ax must be"):
        heat[0].plot("u.png")
    with pytest.raises(ValueError, match="2 or more times"):
        heat[:1].plot_spacetime(ax)
    with pytest.raises(ValueError, match="domain"):
        heat.plot_breakthrough(2, ax)


def test_missing_matplotlib_names_the_extra(heat, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"fracsem\[plot\]"):
        heat.plot()
