"""Point masses, operators in time and log scales, from their flags."""

from math import pi, sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import erfcx

from fracsem._cli import outputs
from tests.command_line import read_csv, run

SINE = 'evolve --op Dxx --u0 "sin(pi*x)" --probe 0.5 --breakthrough b.csv'


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def scales(monkeypatch):
    """Of each picture in turn: across, up, and of a colour bar."""
    found, picture = [], outputs._picture

    def recorded(draw, *rest):
        def drawing(ax):
            draw(ax)
            found.append(" ".join([ax.get_xscale(), *(a.get_yscale() for a in ax.figure.axes)]))

        return picture(drawing, *rest)

    monkeypatch.setattr(outputs, "_picture", recorded)
    return found


@pytest.mark.parametrize("scheme", ["", "--elements 4"])
def test_a_point_load(scheme):
    run(f'solve --op Dxx --f "-2*delta(x - 1/4)" --at 0.25 0.5 -o u.csv {scheme}')
    assert_allclose(read_csv("u.csv")[1][1], [0.375, 0.25], rtol=1e-8)


def test_an_injection_on_log_scales(scales):
    run(
        'evolve --op Dxx --u0 "3*delta(x)" --domain -20 20 --times 0 0.02:2:3:log --tol 1e-4 '
        "--at 0 -o u.csv --mass m.csv --probe 1 --log t u --plot u.png --plot-mass m.png "
        "--plot-breakthrough b.png --plot-spacetime s.png"
    )
    header, columns = read_csv("u.csv")
    assert header == "x,u(t=0),u(t=0.02),u(t=0.2),u(t=2)"
    peaks = [3 / sqrt(4 * pi * t) for t in (0.02, 0.2, 2)]
    assert_allclose(columns.ravel(), [0, 0, *peaks], rtol=1e-4)
    assert_allclose(read_csv("m.csv")[1][1], 3, rtol=1e-3)
    assert scales == ["linear log", "log log", "log log", "linear log log"]


def test_log_scales_of_steady_plots(scales):
    run("solve --alpha 1.5 --f -1 --plot u.png --show-mesh --log xu")
    run("eigs --op -Dxx --k 2 --plot modes.png --log x")
    assert scales == ["log log", "log linear"]


def test_a_point_source():
    run('evolve --op Dxx --u0 0 --source "delta(x - 0.5)" --times 9 --at 0.25 -o u.csv')
    assert read_csv("u.csv")[1][1] == pytest.approx(0.125, rel=1e-5)


def test_subdiffusion():
    summary = run(f'{SINE} --time-op "Caputo(0.5)" --times 1e-3:1e3:4:log').output
    assert summary.startswith("C_t^0.5 u = u'' on (0, 1)")
    t, u = read_csv("b.csv")[1]
    assert_allclose(u, erfcx(pi**2 * np.sqrt(t)), rtol=1e-6)


def test_a_first_velocity():
    summary = run(f'{SINE} --time-op Dtt --velocity "pi*sin(pi*x)" --times 0.25').output
    assert summary.startswith("u_tt = u''")
    assert read_csv("b.csv")[1][1] == pytest.approx(sqrt(2), rel=1e-6)
