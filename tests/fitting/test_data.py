"""Which column is which, and data that end where the model does."""

from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from fracsem._cli.app import app
from fracsem._cli.fit_columns import gives_place
from fracsem._cli.fit_data import read_measured
from fracsem._files.tables import Request
from tests.command_line import run

from .files import fitted, write

T = np.linspace(0.5, 4, 8)
HOURS = np.array([0.25, 0.5, 1, 2, 4, 8, 16, 24, 48])
DECAY = "--alpha 1 --f -k*y --y0 1 --data data.csv --guess k=0.02"


def columns_for(header, probes, columns=None):
    """The column that each probe gets, counted from 1 after the time."""
    write(header, T, *(i + 0 * T for i in range(1, 1 + header.count(","))))
    headers = [(f"x={x}", float(x)) for x in probes]
    return [c.y[0] for c in read_measured(["data.csv"], Request(columns), headers, "t", "plain")]


@pytest.mark.parametrize(
    ("header", "probes", "expected"),
    [
        ("t,Well 1,Well 2,Well 3", [3, 1, 2], [1, 2, 3]),
        ("t,Well 1,Well 2,Well 3", [2, 5, 10], [1, 2, 3]),
        ("t,Sensor #1 (mg/L),Sensor #2 (mg/L)", [2, 1], [1, 2]),
        ("t,Well 12,Well 30", [12, 30], [1, 2]),
        ("t,Well 7", [12], [1]),
        ("t,1 m,2 m,3 m", [3, 1, 2], [3, 1, 2]),
        ("t,well at 1,well at 2", [2], [2]),
        ("t,1,2,3", [3, 1], [3, 1]),
    ],
)
def test_a_number_in_a_name_is_no_distance(header, probes, expected):
    assert columns_for(header, probes) == expected


@pytest.mark.parametrize(
    ("header", "probes"),
    [("t,Well 1,Well 2,Well 3", [2]), ("t,Well 12,Well 30", [30, 12]), ("t,Well 2,Well 1", [1, 2])],
)
def test_a_number_that_may_be_either_is_asked_about(header, probes):
    with pytest.raises(ValueError, match=r"only part of a name.*--columns"):
        columns_for(header, probes)
    assert columns_for(header, probes, ",".join(["3", "2"][: len(probes)]))[0] == 2


def test_a_header_gives_a_place_or_a_time():
    for title in ("49", "Day 49", "49 days", "49d", "u(t=49)", "c(49)", "4.9e1 (mg/L)"):
        assert gives_place(title, "t")
    for title in ("Survey 2", "2nd survey", "run=2", "Well (2)", "12m"):
        assert not gives_place(title, "t")
    assert not gives_place("Day 2", "x")


@pytest.mark.parametrize(
    ("header", "t", "y"),
    [
        ("sorbed,time (h)", HOURS, np.exp(-HOURS / 20)),
        ("counts per second,elapsed time", HOURS, HOURS / 2),
        ("", T, np.exp(-T)),
        ("", T, np.exp(T / 3)),
        ("", T, np.exp(-((T - 2.1) ** 2))),
        ("Gehalt,Zeit", HOURS, np.exp(-HOURS / 20)),
        ("", HOURS, 1 - np.exp(-HOURS / 20)),
    ],
)
def test_swapped_columns_are_refused_with_the_remedy(header, t, y):
    def read(**options):
        return read_measured(["data.csv"], Request(**options), [("y", None)], "t", "plain")[0].x

    write(header, y, t)
    for sort in (False, True):
        with pytest.raises(ValueError, match=r"may be swapped.*--columns 2 1"):
            read(sort=sort)
    assert read(columns="2,1") == pytest.approx(t)
    write(",".join(header.split(",")[::-1]), t, y)
    assert read() == pytest.approx(t)


def test_swapped_columns_from_a_pipe_and_a_named_time_in_any_spacing():
    write("c,t", np.exp(-T / 100), T)
    words = f"fit {DECAY} --t-span 0 4".replace("data.csv", "-").split()
    result = CliRunner().invoke(app, words, Path("data.csv").read_text())
    assert (result.exit_code, "may be swapped" in result.stderr) == (2, True)
    levels = np.linspace(0.9, 0.1, 9)
    write("t,T", -100 * np.log(levels), levels)
    assert fitted(f"{DECAY} --t-span 0 240")[0] == pytest.approx({"k": 0.01})


@pytest.mark.parametrize(
    ("t", "span"),
    [
        (np.arange(3000) * 0.1, "0 299.9"),
        (np.cumsum(np.full(3000, 0.3)) - 0.3, "0 899.7"),
        (np.array([0.3 - 0.1 - 0.2, 1, 2, 6.28319]), "0 2*pi"),
        (np.linspace(0, 100.3, 5, dtype=np.float32).astype(float), "0 100.3"),
    ],
)
def test_ends_that_differ_by_rounding_are_equal(t, span):
    write("t,y", t, np.exp(-t / 100))
    assert fitted(f"{DECAY} --t-span {span}")[0] == pytest.approx({"k": 0.01}, rel=1e-5)


def test_a_true_excess_is_refused_with_digits_that_show_it():
    write("t,y", 1e6 + T, np.exp(-T / 100))
    refusal = run(f"fit {DECAY} --t-span 1e6 1000003.9", 2).stderr
    assert "<= 1000004, but the model only (1000000, 1000003.9); widen --t-span" in refusal


def test_a_load_from_a_file_with_the_same_rounded_end():
    t = np.arange(30) * 0.1
    write("t,f", t, 1 + 0 * t, path="load.csv")
    write("t,y", t, 1 - np.exp(-t))
    flags = "--op Dt+k --f-data load.csv --y0 0 --t-span 0 2.9 --data data.csv --guess k=2"
    assert fitted(flags)[0] == pytest.approx({"k": 1})


@pytest.mark.slow
def test_rounded_walls_starts_and_probes():
    wall, heat = "--domain 0 0.3 --bc Neumann() Neumann()", "--op d*Dxx --u0 cos(pi*x/0.3)"
    flags, rate = f"{heat} {wall} --data data.csv --guess d=0.02", 0.01 * (np.pi / 0.3) ** 2
    truth, x, t = pytest.approx({"d": 0.01}, rel=1e-4), np.arange(4) * 0.1, 0.3 + T - T[0]
    write("x,u", x, np.cos(np.pi * x / 0.3) * np.exp(-rate))
    assert fitted(f"{flags} --times 1")[0] == truth
    write("t,u", t, -np.exp(-rate * (t - 0.3)))
    assert fitted(f"{flags} --start 0.1+0.2 --probe 3*0.1")[0] == truth


@pytest.mark.slow
def test_a_domain_that_is_left_out_cuts_no_data():
    x = np.linspace(0, 200, 41)
    write("x,f", x, -1 + 0 * x, path="load.csv")
    write("x,u", x, np.sin(np.pi * x / 200), path="first.csv")
    write("x,u", x, x * (200 - x) / 6)
    flags = "--op d*Dxx --data data.csv --guess d=2"
    assert fitted(f"{flags} --f-data load.csv")[0] == pytest.approx({"d": 3})
    assert "give the model's ends in --domain" in run(f"fit {flags} --f -1", 2).stderr
    write("x,u", x / 2, 0 * x, path="half.csv")
    mixed = f"fit {flags} --f-data load.csv --nonlinear -u^3 --branch half.csv"
    assert "add --domain" in run(mixed, 2).stderr
    write("x,u", x, np.sin(np.pi * x / 200) * np.exp(-3000 * (np.pi / 200) ** 2))
    values, _, _ = fitted(f"{flags} --u0-data first.csv --interpolation cubic --times 1000")
    assert values == pytest.approx({"d": 3}, rel=1e-4)
