"""What was released keeps working. Add to the records and programs here; never edit them."""

import json
import runpy
from importlib import metadata
from pathlib import Path

import pytest

import fracsem as fs
from tests.command_line import read_csv, run
from tests.release import surface

HERE = Path(__file__).parent
RECORDS = [json.loads(path.read_text("utf-8")) for path in sorted(HERE.glob("surface-*.json"))]


def released(part):
    entries = [entry for record in RECORDS for entry in record[part].items()]
    return pytest.mark.parametrize(("name", "then"), entries, ids=[name for name, _ in entries])


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def signatures():
    return surface.signatures()


@pytest.fixture(scope="module")
def flags():
    return surface.flags()


@released("signatures")
def test_every_released_call_is_still_accepted(name, then, signatures):
    assert name in signatures
    now = signatures[name]
    assert (now is None) == (then is None)
    for place, (parameter, kind, default) in enumerate(then or []):
        (match,) = [entry for entry in now if entry[0] == parameter]
        assert match[1] == kind
        assert default in (None, match[2])
        assert kind != "POSITIONAL_OR_KEYWORD" or now[place] is match
    known = {entry[0] for entry in then or []}
    added = [entry for entry in now or [] if entry[0] not in known]
    assert all(default is not None or kind.startswith("VAR") for _, kind, default in added)


@released("base_classes")
def test_classes_keep_their_bases(name, then):
    assert set(then) <= set(surface.base_classes()[name])


@released("flags")
def test_every_released_flag_is_still_accepted(name, then, flags):
    assert then.items() <= flags[name].items()


HEAT = "evolve --op Dxx --u0 sin(pi*x) --times 0.1 0.25 --tol 1e-3"


@pytest.mark.parametrize(
    ("line", "header", "rows"),
    [
        ("solve --alpha 1.5 --f 1 --output", "x,u", 201),
        ("solve --alpha 1.5 --lambda 2i --f 1 --points 5 --output", "x,u_real,u_imag", 5),
        ("eigs --op -Dxx --k 2 --output", "n,value", 2),
        ("eigs --op -Caputo(1.5) --k 2 --tol 1e-3 --output", "n,value_real,value_imag", 2),
        ("eigs --op -Dxx --k 2 --at 0.5 --modes", "x,u1,u2", 1),
        (f"{HEAT} --output", "x,u(t=0.1),u(t=0.25)", 201),
        (f"{HEAT} --probe 0.5 1 --breakthrough", "t,u(x=0.5),u(x=1)", 2),
        (f"{HEAT} --mass", "t,mass", 2),
    ],
)
@pytest.mark.parametrize("path", ["table.csv", "table.txt", "table"])
def test_tables_keep_their_headers(line, header, rows, path):
    run(f"{line} {path}")
    found, columns = read_csv(path)
    assert found == header
    assert columns.shape == (header.count(",") + 1, rows)


@pytest.mark.parametrize("path", sorted(HERE.glob("programs/*.py")), ids=lambda path: path.stem)
def test_a_released_program_runs(path):
    assert runpy.run_path(str(path))["finished"]


def test_a_released_shell_script_runs():
    Path("load.csv").write_text("depth;other;load\n0;7;2,0\n1;8;2,0\n2;9;2,0\n")
    for line in (HERE / "programs" / "commands.txt").read_text("utf-8").splitlines():
        status, _, command = line.partition(" fracsem ")
        run(command, int(status))
    assert read_csv("parabola.csv")[1].ravel() == pytest.approx([0.5, -0.75], rel=1e-8)
    assert read_csv("later.csv")[1].ravel() == pytest.approx([0.5, 0.138911133], rel=1e-5)


def test_the_version_is_the_installed_one():
    assert fs.__version__ == metadata.version("fracsem")
    assert run("--version").output == f"fracsem {fs.__version__}\n"
