"""``fracsem fit``: its models, its data, its report and its refusals."""

import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure
from scipy.special import erfcx, gamma

from fracsem._cli.fit_models import Breakthrough, SteadyProfile, kind_of
from fracsem._cli.fit_parameters import parameters_from
from fracsem._files.tables import writing
from fracsem._formulas import bind
from tests.command_line import run

from .files import STEADY, X, fitted, steady, write

GUESS = "--guess alpha=1.4 d=1"
TRUTH = pytest.approx({"alpha": 1.7, "d": 0.4}, rel=1e-6)
T = np.linspace(0.1, 2, 8)
HEAT = "--op d*Dxx --u0 sin(pi*x) --guess d=0.25 --tol 1e-5"


def heat(x, t=T):
    return np.sin(np.pi * x) * np.exp(-0.2 * np.pi**2 * t)


@pytest.mark.parametrize(
    ("text", "bound"),
    [
        ("D*D(gamma) - gamma(gamma)", "(2.0)*D((2.0)) - gamma((2.0))"),
        ("D D^k u - kk u", "(2.0) D^(2.0) u - kk u"),
        ("Flux(k, rate=rate) + (k==1e-3) + k²", "Flux((2.0), rate=(2.0)) + ((2.0)==1e-3) + (2.0)²"),
    ],
)
def test_a_name_is_bound_only_where_it_stands_for_a_number(text, bound):
    assert bind(text, dict.fromkeys(["D", "gamma", "k", "rate"], 2)) == bound


class Unset(dict):
    def __missing__(self, key):
        return None


@pytest.mark.parametrize(
    ("op", "time_op", "guess", "bounds", "expected"),
    [
        ("D(a)", None, 2, None, (1.01, 2)),
        ("D(a)", None, 1.5, "a=0.5:3", (0.5, 2)),
        ("D(a)", None, 1.5, "a=:1.8", (1.01, 1.8)),
        ("-D(a)", None, 0.5, None, (0.01, 0.99)),
        ("Dx @ C(a - 1)", None, 1.7, None, (1.01, 2)),
        ("-Laplacian(a/2)", None, 1.3, None, (0.01, 1.99)),
        ("D(2 - a)", None, 0, None, (0, 0.99)),
        ("D(1.5) + D(a)", None, 1.5, None, (1.01, 2)),
        ("D^a u", None, 1.5, None, (1.01, 2)),
        ("Dxx", "Dt + Caputo(a)", 0.3, None, (0.01, 1)),
        ("Dxx", "Caputo(0.5, tempering=a)", 1e-7, None, (0, np.inf)),
        ("D(1 + a^2)", None, 0.5, None, (-np.inf, np.inf)),
        ("a*Dxx", None, 1, None, (-np.inf, np.inf)),
    ],
)
def test_orders_get_their_range_unasked(op, time_op, guess, bounds, expected):
    texts = Unset(op=op, time_op=time_op, u0="1", probe="0.5")
    assert kind_of(texts, None, None) is Breakthrough
    (found,) = parameters_from(Breakthrough(texts, ("a",), None), {"a": guess}, bounds)
    assert (found.low, found.high) == expected


def test_a_steady_profile_and_its_tables():
    write("x,u", [0, *X], [0, *steady()])
    values, _, result = fitted(f"{STEADY} {GUESS} --weights log --fitted all.csv")
    assert values == TRUTH
    assert result.stdout.startswith("0.4 D^1.7 u = -1\n")
    assert "Left out 1 of the values" in result.stdout
    assert not result.stderr
    header, zero, first, *_ = Path("all.csv").read_text().splitlines()
    assert (header, zero) == ("curve,x,data,model,residual", "u,0.0,0.0,0.0,nan")
    assert [*map(float, first.split(",")[2:])] == pytest.approx([*steady()[[0, 0]], 0], abs=1e-6)


def test_means_over_bins():
    edges = np.linspace(0, 1, 6)
    masses = np.diff(edges**1.7 / 1.7 - edges**2.7 / 2.7) / (0.4 * gamma(2.7))
    write("x,u", edges[1:] - 0.1, masses / 0.2)
    assert fitted(f"{STEADY} --guess alpha=1.6 d=0.5 --bin-width 0.2")[0] == TRUTH


def test_repeated_places_loose_typing_and_a_workbook():
    write("x,u", np.tile(X, 3), np.tile(steady(), 3))
    assert "--sort" in run(f"fit {STEADY} {GUESS}", 2).stderr
    run("fit --op k1*D(a) --f -1 --data data.csv --sort --guess 'a = 3/2, k1=1' -o fit.xlsx")
    _, order, factor = openpyxl.load_workbook("fit.xlsx").active.values
    assert (order[:2], factor[:2]) == (("a", pytest.approx(1.7)), ("k1", pytest.approx(0.4)))


@pytest.mark.slow
def test_the_picture_is_labelled_from_the_header(monkeypatch):
    write("depth ($m),salt (g/L)", X, steady(noise=0.01))
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: figures.append(f) or save(f, *a, **k))
    fitted(f"{STEADY} {GUESS} --plot fit.png")
    linear, log, residuals, _ = figures[0].axes
    assert (linear.get_ylabel(), residuals.get_xlabel()) == ("salt (g/L)", "depth ($m)")
    assert (log.get_xscale(), log.get_yscale()) == ("log", "log")
    assert linear.lines[0].get_ydata() == pytest.approx(steady(noise=0.01))
    assert residuals.lines[0].get_ydata() == pytest.approx(steady(noise=0.01) - steady(), abs=3e-3)


@pytest.mark.parametrize(
    ("header", "flags"),
    [
        ("t,near,far", "--probe 0.1 0.5"),
        ("t,u(x=0.1),u(x=0.5)", "--probe 0.5 0.1"),
        ("t,0.1 m,0.5 m", "--probe 0.5"),
        ("t,near,far", "--probe 0.5 0.1 --columns far near"),
        ("t,near,far", "--probe 0.5 0.1 --columns 1 3 2"),
    ],
)
def test_each_probe_finds_its_column(header, flags):
    write(header, T, heat(0.1), heat(0.5))
    values, _, _ = fitted(f"{HEAT} --data data.csv {flags}")
    assert values["d"] == pytest.approx(0.2, rel=1e-4)


@pytest.mark.slow
def test_a_file_for_each_well_and_an_unknown_place():
    write("t,c", T, heat(0.1), path="a,1.csv")
    write("t,c", T[:5] / 3, heat(0.3, T[:5] / 3), path="b.csv")
    values, _, result = fitted(f"{HEAT} --guess b=0.25 --data a,1.csv b.csv --probe 0.1 b")
    assert values == pytest.approx({"d": 0.2, "b": 0.3}, rel=1e-4)
    assert "x=b: column 2 'c', 5 rows" in result.stdout


@pytest.mark.slow
def test_a_time_series_of_one_component():
    write("t,y", T, 3 * erfcx(0.7 * np.sqrt(T)))
    values, _, _ = fitted(
        "--alpha 1 g --f 0 -k*b --names a b --y0 1 c --observe b --t-span 0 2 --data data.csv "
        "--guess g=0.7 k=1 c=1"
    )
    assert values == pytest.approx({"g": 0.5, "k": 0.7, "c": 3}, rel=1e-5)


@pytest.mark.slow
def test_the_upper_branch_of_a_nonlinear_problem():
    """Bratu's problem, at the strength where ``theta`` is 9."""
    write("x,u", X, -2 * np.log(np.cosh((X - 0.5) * 4.5) / np.cosh(2.25)))
    values, _, _ = fitted(
        "--op Dxx --nonlinear k*exp(u) --branch 3*sin(pi*x) --data data.csv --guess k=2"
    )
    assert values["k"] == pytest.approx(40.5 / np.cosh(2.25) ** 2, rel=1e-6)


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        (f"{STEADY} {GUESS} --bounds alpha=:1.6", "alpha is at its bound, 1.6"),
        (f"--op d*D(alpha) --f -q --data data.csv {GUESS} q=2", "cannot tell d and q apart"),
        (f"--op d*D(alpha)+0*q --f -1 --data data.csv {GUESS} q=2", "does not change with q"),
    ],
)
def test_warnings(flags, warning):
    write("x,u", X, steady(noise=0.01))
    (line,) = fitted(flags)[2].stderr.splitlines()
    assert warning in line


def test_weights_that_count_the_models_own_error_are_named():
    """As a warning while the fit holds, and as a cause once it fails."""
    flags = "--op Dxx-k^2 --f 0 --bc 1 0 --domain 0 2 --data data.csv --tol 1e-4 --weights relative"
    write("x,u", X, np.exp(-12 * X))
    assert "lower --tol" in fitted(f"{flags} --guess k=11")[2].stderr
    write("x,u", X, np.exp(-40 * X))
    assert "lower --tol" in run(f"fit {flags} --guess k=39 --max-steps 3", 1).stderr


def test_a_fit_that_did_not_converge_fails_and_keeps_the_earlier_table():
    write("x,u", X, steady(noise=0.01))
    Path("fit.csv").write_text("earlier")
    result = run(f"fit {STEADY} {GUESS} --max-steps 1 --output fit.csv", 1)
    assert (result.stdout, Path("fit.csv").read_text()) == ("", "earlier")
    reached = re.search("did not converge, and stopped at (.*);", result.stderr)[1]
    assert fitted(f"{STEADY} --guess {reached}")[0]["alpha"] == pytest.approx(1.7, rel=0.01)


@pytest.mark.slow
def test_a_wrong_frequency_is_left_behind_or_fails():
    t = np.linspace(0, 10, 101)
    write("t,y", t, np.cos(3 * t))
    flags = "--op Dtt+k --f 0 --y0 1 --derivatives 0 --t-span 0 10 --data data.csv --guess k=4"
    values, _, result = fitted(flags)
    assert values == pytest.approx({"k": 9})
    assert "found by searching on" in result.stdout
    refusal = run(f"fit {flags} --bounds k=1:5 --output held.csv --plot held.png", 1).stderr
    assert "misses the data" in refusal
    assert (Path("held.csv").exists(), Path("held.png").exists()) == (False, True)


def test_a_table_too_long_for_a_sheet_is_refused_before_any_solve(monkeypatch):
    write("x,u", X, steady())
    monkeypatch.setattr(writing, "SHEET_ROWS", 10)
    monkeypatch.setattr(SteadyProfile, "curves", None)
    for flags in ("--fitted all.xlsx", "--bootstrap 10 --replicates all.xlsx"):
        assert "write a .csv file" in run(f"fit {STEADY} {GUESS} {flags}", 2).stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (STEADY, "give --guess"),
        (f"{STEADY} --guess alpha=1.5", "needs a first value in --guess"),
        (f"{STEADY} {GUESS} v=1", "'v', which stands in no formula"),
        (f"{STEADY} {GUESS} d=2", "names 'd' twice"),
        (f"{STEADY} {GUESS} x=2", "'x' has its own meaning"),
        (f"{STEADY} --guess alpha=1,5", "Write decimals with a point"),
        (f"{STEADY} --guess alpha=2.5 d=1", "alpha must satisfy"),
        (f"{STEADY} {GUESS} --bounds d=2:3", "no room about its guess"),
        (f"{STEADY} {GUESS} --bounds d=3:0", "takes low:high"),
        (f"{STEADY} {GUESS} --bounds q=0:1", "--bounds names 'q'"),
        (f"{STEADY} {GUESS} --probe 1", "--probe is no flag of solve"),
        (f"{STEADY} {GUESS} --domain 0 0.5", "widen --domain"),
        (
            f"{HEAT} --data data.csv --probe 2",
            "--probe covers 2 <= x <= 2, but the model only (0, 1)",
        ),
        (f"{STEADY} {GUESS} --weights square", "--weights"),
        (f"{STEADY} {GUESS} --workers 2", "no effect on one fit"),
        (f"{STEADY} {GUESS} --bootstrap 1", "--bootstrap"),
        (f"{STEADY} {GUESS} --output data.csv", "both name"),
        (f"{STEADY} data.csv {GUESS}", "2 files for 1 curve"),
        (f"{HEAT} --data data.csv", "give --probe or --times"),
        (f"{HEAT} --data data.csv --probe 0.1 0.2", "which of the 2 columns"),
        (f"{HEAT} --data data.csv --probe 0.1 --start 1", "before the first state"),
    ],
)
def test_bad_input(flags, message):
    write("x,u", X, steady())
    assert message in run(f"fit {flags}", 2).stderr


def test_columns_go_to_the_components_that_they_name():
    model = "--alpha 1 --names A B --f -k*A k*A --y0 1 0 --t-span 0 2 --guess k=0.5 --data data.csv"
    write("t,B,other,A", T, 1 - np.exp(-T), T, np.exp(-T))
    assert fitted(model)[0] == pytest.approx({"k": 1}, rel=1e-6)
    write("B,A,t", 1 - np.exp(-T), np.exp(-T), T)
    assert "headed like a curve" in run(f"fit {model}", 2).stderr
    write("u(x=0.25),u(x=0.5),t", heat(0.25), heat(0.5), T)
    assert "headed like a curve" in run(f"fit {HEAT} --probe 0.25 0.5 --data data.csv", 2).stderr
