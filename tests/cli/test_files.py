"""Odd names, streams, full disks and the limits of a sheet lose nothing and give no traceback."""

import gc
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

import fracsem as fs
from fracsem._files.tables import writing
from tests.command_line import read_csv, run

SOLVE = "solve --op Dxx --f 8"
EVOLVE = "evolve --op Dxx --u0 'sin(pi*x)'"
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs the devices of Linux")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_a_name_may_start_with_a_tilde(folder, monkeypatch):
    Path("~load.csv").write_text("0,8\n1,8\n")
    run("solve --op Dxx --f-data ~load.csv --at 0.5 --output ~u.csv --save ~u")
    assert read_csv("~u.csv")[1][1] == pytest.approx(-1)
    run("apply --op Dxx --u-data ~u")
    run("history build ~store --alpha 1.5 --elements 2 --degree 2")
    assert "~absent.csv" in run("solve --op Dxx --f-data ~absent.csv", 1).stderr
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder))
    assert fs.load("~/~u")(0.5) == pytest.approx(-1)


@linux_only
@pytest.mark.slow
def test_a_log_on_the_standard_error_is_kept():
    Path("log").write_text("earlier\n")
    command = [sys.executable, "-m", "fracsem", *SOLVE.split(), "--at", "0", "-o", "/dev/stderr"]
    with Path("log").open("a") as log:
        subprocess.run(command, stdout=log, stderr=log, check=True)
    assert Path("log").read_text().startswith("earlier\nx,u\n0.0,0.0\nu'' = 8")


@linux_only
def test_a_full_disk_under_a_workbook():
    Path("u.xlsx").symlink_to("/dev/full")
    assert "the disk is full" in run(f"{SOLVE} -o u.xlsx", 1).stderr
    gc.collect()  # pytest fails on what a file that was left open would print now


@linux_only
@pytest.mark.parametrize(("points", "limit"), [(2, 100), (2, 2000), (201, 9000), (2000, 20_000)])
def test_a_workbook_that_is_cut_off(points, limit, folder):
    import resource

    run(f"{SOLVE} -o u.xlsx")
    old, usual = Path("u.xlsx").read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, usual[1]))
    try:
        result = run(f"{SOLVE} --points {points} -o u.xlsx", 1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert "File too large" in result.stderr
    assert [path.read_bytes() for path in folder.iterdir()] == [old]
    del result
    gc.collect()


@pytest.mark.parametrize(
    ("line", "solver", "size"),
    [
        (f"{SOLVE} --points 2^20 -o", "steady.solve", "1,048,576 rows"),
        ("eigs --op Dxx --at 0:1:2e6 --modes", "eigs.eigenpairs", "2,000,000 rows"),
        ("apply --op Dx --u x --points 2e6 -o", "apply.apply_operator", "2,000,000 rows"),
        (
            "ivp --op Dt --f y --y0 1 --t-span 0 1 --points 2e6 -o",
            "initial_problem.solve_ivp",
            "2,000,000 rows",
        ),
        (f"{EVOLVE} --times 0:1:16384 -o", "transient.evolve", "16,385 columns"),
        (f"{EVOLVE} --times 1 --probe 0:1:2e4 --breakthrough", "transient.evolve", "20,001 col"),
        (f"{EVOLVE} --times 0:1:2e6 --at 0 -o u --mass", "transient.evolve", "000 rows"),
        (f"{EVOLVE} --times 0:1:2e6 --at 0 -o u --flux", "transient.evolve", "000 rows"),
    ],
)
def test_too_large_a_sheet_is_refused_before_the_work(line, solver, size, monkeypatch):
    module, name = solver.split(".")
    monkeypatch.delattr(importlib.import_module(f"fracsem._cli.{module}"), name)
    assert size in run(f"{line} u.xlsx", 2).stderr
    assert not Path("u.xlsx").exists()


def test_complex_columns_count_twice(monkeypatch):
    def evolve(op, u0, times, **settings):
        assert len(times) < 9
        return fs.evolve(op, u0, times, **settings)

    monkeypatch.setattr(writing, "SHEET_COLUMNS", 10)
    run(f"{EVOLVE} --times 0:0.1:9 --points 3 -o u.xlsx")
    monkeypatch.setattr("fracsem._cli.transient.evolve", evolve)
    assert "19 columns" in run(f"{EVOLVE} --lambda i --times 0:0.1:9 -o u.xlsx", 2).stderr
