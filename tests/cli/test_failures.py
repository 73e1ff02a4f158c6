"""Whatever goes wrong, the command line says so plainly and leaves no file behind."""

import errno
import importlib
import logging
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

import fracsem as fs
from fracsem._cli import progress
from fracsem._progress import logger, report
from tests.command_line import run

SOLVE = "solve --alpha 1.5 --f 1"
EVOLVE = "evolve --alpha 1.5 --u0 1"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def raising(error):
    def fail(*args, **kwargs):
        raise error

    return fail


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve --f 1", "--alpha or --op"),
        ("solve --alpha 1.5", "--f or --f-data"),
        ("solve --alpha 2.5 --f 1", "0 < alpha <= 2"),
        ("solve --alpha 1,5 --f 1", "with a point"),
        ("solve --alpha 1.5 --f 'sqrt(x - 2)'", "nan"),
        ("solve --alpha 1.5 --f '[/red]'", "[/red]"),
        ("solve --alpha --f 1", "--alpha needs a value"),
        (f"{SOLVE} --op Dxx", "exclude"),
        (f"{SOLVE} --f 2", "repeats"),
        (f"{SOLVE} --domain 1 0", "left < right"),
        (f"{SOLVE} --domain 1", "two values"),
        (f"{SOLVE} --breakpoints 0,3 0,5", "mixes commas"),
        (f"{SOLVE} --at 2", "--at must lie"),
        (f"{SOLVE} --at 0.5 --points 3", "exclude"),
        (f"{SOLVE} --points 1e12", "count from 2"),
        (f"{SOLVE} --points 2.5", "whole number"),
        (f"{SOLVE} --no-header", "--f-data"),
        (f"{SOLVE} --header --no-header", "contradicts"),
        (f"{SOLVE} --show-mesh", "--plot"),
        (f"{SOLVE} --plot u.txt", ".png"),
        (f"{SOLVE} --save ./out.csv", "both name"),
        (f"{SOLVE} --save -", "name of a file"),
        (f"{SOLVE} --degree 5", "--elements"),
        (f"{SOLVE} --elements 4 --tol 1e-3", "--tol"),
        (f"{SOLVE} --elements 4 --ratio 2", "--mesh geometric"),
        (f"{SOLVE} --elements 4 --mesh geometric --mu 0.5", "--mesh kernel"),
        (f"{SOLVE} --elements 4 --side right", "--side"),
        (f"{SOLVE} --elements 4 --mesh kernel --layer-length 0.1", "together"),
        (f"{SOLVE} --elements 4 --keep border", "--fade"),
        (f"{SOLVE} --elements 1e9", "GB"),
        (f"{SOLVE} --nodes 0 0.6 0.3 1", "must increase"),
        (f"{SOLVE} --nodes 0 1 --elements 1", "--nodes"),
        (f"{SOLVE} --nodes 0 2 --domain 0 1", "--domain"),
        (f"{SOLVE} --save u.png", "names another format"),
        (f"{SOLVE} --sort", "--f-data"),
        (f"{SOLVE} --at {'0:1:1e7 ' * 60}", "600,000,000 values"),
        ("solve --alpha 1.5 --f load.csv", "give it to --f-data"),
        ("evolve --alpha 1.5 --u0 data/start.xlsx --times 1", "give it to --u0-data"),
        (f"{EVOLVE} --times 1 --mass m.png", "names another format"),
        ("eigs --alpha 1.5 --modes m.json", "names another format"),
        ("eigs --alpha 1.5 --k 0", "at least 1"),
        ("eigs --alpha 1.5 --points 5", "--modes"),
        (EVOLVE, "--times"),
        (f"{EVOLVE} --times 0:1", "start:stop:count"),
        (f"{EVOLVE} --times 0:1:0.1", "whole count"),
        (f"{EVOLVE} --times 0:1:5:log", "positive start"),
        (f"{EVOLVE} --times 1:9:5:geom", "count:log"),
        (f"{EVOLVE} --times 1 --time-op 'D(0.5)'", "Dt, Dtt or Caputo"),
        (f"{EVOLVE} --times 1 --velocity x", "at most 1"),
        (f"{EVOLVE} --times 1 --source 't*delta(x - 0.5)'", "m*delta(x - a)"),
        (f"{EVOLVE} --times 1 --plot u.png --log t", "add --plot-breakthrough"),
        (f"{EVOLVE} --times 1 --plot u.png --log xy", "x, t, u"),
        (f"{EVOLVE} --times 0 --plot-mass m.png --log t", "positive --times"),
        (f"{SOLVE} --log u", "add --plot"),
        (f"{SOLVE} --log u --plot u.png", "would show nothing"),
        (f"{SOLVE} --log x --plot u.png --domain -1 0", "positive x"),
        ("solve --alpha 1.5 --f delta(x)", "strictly inside"),
        (f"{EVOLVE} --times 2 1", "must increase"),
        (f"{EVOLVE} --times 1 --start 2", "--start"),
        (f"{EVOLVE} --times 3 --start 2 --time-breakpoints 1", "--start"),
        (f"{EVOLVE} --times 1 --breakthrough b.csv", "--probe"),
        (f"{EVOLVE} --times 1 --probe 7", "--probe must lie"),
        (f"{EVOLVE} --times 1 --plot-spacetime s.png", "several"),
        (f"{EVOLVE} --times 0:1:9000 --points 9000", "past the limit"),
        (f"{EVOLVE} --times 1 --dispersion -1", "backward"),
        ("evolve --op Dxx --drift 1 --u0 1 --times 1", "--alpha"),
    ],
)
def test_bad_input(line, words, folder):
    result = run(f"{line} --output out.csv", 2)
    assert words.lower() in result.stderr.lower()
    assert result.stderr.startswith("Error: ")
    assert result.stderr.count("\n") == 1
    assert not result.stdout
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve --alpha 2 --lambda -pi^2 --f 1", "singular"),
        (f"{SOLVE} --tol 1e-17", "was not met"),
        ("solve --alpha 2 --f-data absent.csv", "absent.csv"),
    ],
)
def test_failed_work(line, words, folder):
    assert words in run(f"{line} --output u.csv", 1).stderr
    assert not list(folder.iterdir())


def test_an_input_is_not_overwritten():
    Path("f.csv").write_text("0,1\n1,1\n")
    assert "both name" in run("solve --alpha 2 --f-data f.csv --output f.csv", 2).stderr
    os.link("f.csv", "link.csv")
    assert "both name" in run("solve --alpha 2 --f-data f.csv --output link.csv", 2).stderr


@pytest.mark.parametrize("held", ["u.csv", "u.svg", "u"])
def test_an_output_that_is_held_open_keeps_all_as_they_were(held, folder, monkeypatch):
    def replace(draft, target):
        if target.name == held:
            raise PermissionError(errno.EACCES, "held open")
        os.replace(draft, target)  # noqa: PTH105

    for name in ("u.csv", "u.svg", "u"):
        Path(name).write_text("old")
    monkeypatch.setattr(Path, "replace", replace)
    assert repr(held) in run(f"{SOLVE} --output u.csv --plot u.svg --save u", 1).stderr
    assert [path.read_text() for path in folder.iterdir()] == ["old"] * 3


def test_outputs_are_checked_before_the_work(monkeypatch):
    command = importlib.import_module("fracsem._cli.steady")
    monkeypatch.setattr(command, "solve", raising(AssertionError))
    assert "folder does not exist" in run(f"{SOLVE} --plot absent/u.png", 1).stderr
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "fracsem[plot]" in run(f"{SOLVE} --plot u.png", 1).stderr
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "fracsem[excel]" in run(f"{SOLVE} --output u.xlsx", 1).stderr


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (KeyboardInterrupt, 130),
        (MemoryError, 1),
        (OverflowError("too large"), 1),
        (OSError(errno.ENOSPC, "full"), 1),
    ],
)
def test_files_appear_together_or_not_at_all(error, status, folder, monkeypatch):
    Path("u.csv").write_text("old")
    monkeypatch.setattr(fs.Solution, "save", raising(error))
    assert run(f"{SOLVE} --output u.csv --plot u.svg --save u", status).stderr
    assert [path.read_text() for path in folder.iterdir()] == ["old"]


def test_lost_digits_are_a_plain_warning():
    result = run("solve --alpha 1.5 --f 'sin(1e9*x)' --elements 2 --output u.csv")
    assert result.stderr.startswith("Warning: f is noisy")
    assert result.stderr.count("\n") == 1


@pytest.mark.parametrize(("delay", "shown"), [(0, True), (60, False)])
def test_only_long_work_shows_progress(delay, shown, monkeypatch, capsys):
    for name, value in {"FORCE_COLOR": "1", "TERM": "xterm", "TTY_INTERACTIVE": "1"}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(progress, "DELAY", delay)
    with progress.show_progress():
        report("[/busy]", 1, 2)
        time.sleep(0.1)
    assert ("[/busy]" in capsys.readouterr().err) == shown
    assert (logger.level, logger.handlers) == (logging.NOTSET, [])


@pytest.mark.slow
def test_the_module_runs_and_fails_without_a_traceback():
    command = [sys.executable, "-m", "fracsem", "solve", "--alpha", "3", "--f", "1"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 2
    assert result.stderr.startswith("Error: alpha")


@pytest.mark.slow
def test_the_library_loads_nothing_of_the_command_line():
    code = "import sys, fracsem; assert not {'typer', 'rich', 'matplotlib'} & set(sys.modules)"
    code += "; assert not {'openpyxl', 'python_calamine', 'scipy.io'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
