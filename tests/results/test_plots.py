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
