"""The manual's examples print what it shows, its links resolve, and its reference is complete."""

import contextlib
import inspect
import io
import os
import re
import subprocess
import sys
import sysconfig

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import fracsem as fs

from .pages import PAGES, ROOT, anchors, blocks, links, prose
from .printed import shows

DOCS = ROOT / "docs"
RUN, SHOWN = {"python", "sh"}, {"bash", "text", "math", "toml", "csv", "matlab"}
SLOW = {
    "README",
    "accuracy",
    "basics",
    "command-line",
    "fitting",
    "gallery",
    "initial-values",
    "nonlinear",
    "paper",
    "plume",
    "tutorial",
}


@pytest.fixture
def folder(page, tmp_path_factory, monkeypatch):
    """An empty working folder named after the page, with this Python's commands and no display."""
    path = tmp_path_factory.mktemp(page.stem, numbered=False)
    monkeypatch.chdir(path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    matplotlib.use("Agg")
    with matplotlib.rc_context(), np.printoptions():
        yield path
    pyplot.close("all")


def run_python(page, block, names):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        # The padding makes a traceback point at the page's own lines.
        exec(compile("\n" * block.line + block.code, str(page), "exec"), names)
    return printed.getvalue()


def run_shell(block, place):
    if sys.platform == "win32":
        pytest.skip("the remaining examples need a POSIX shell")
    done = subprocess.run(["sh", "-ec", block.code], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, f"{place}:\n{done.stdout}{done.stderr}"
    return done.stdout


@pytest.mark.parametrize(
    "page",
    [pytest.param(p, id=p.name, marks=pytest.mark.slow if p.stem in SLOW else ()) for p in PAGES],
)
@pytest.mark.usefixtures("folder")
def test_the_examples_run_and_print_what_is_shown(page):
    names, stale = {"__name__": "__main__"}, []
    for block in blocks(page):
        place = f"{page.name}, line {block.line}"
        assert block.language in RUN | SHOWN, f"{place}: mark it as one of {sorted(RUN | SHOWN)}"
        if block.language in RUN:
            is_shell = block.language == "sh"
            printed = run_shell(block, place) if is_shell else run_python(page, block, names)
            if block.output is not None and not shows(block.output, printed):
                stale.append(f"{place} prints:\n{printed}")
    assert not stale, "\n".join(stale)


@pytest.mark.slow
def test_the_table_of_equations_holds_calls_that_work():
    page, names = DOCS / "index.md", {}
    run_python(page, next(block for block in blocks(page) if block.language == "python"), names)
    calls = re.findall(r"\| `(fs\.[^`]+)` \|", prose(page))
    assert len(calls) > 10
    for call in calls:
        result = eval(call, names)
        while not isinstance(result, fs.Solution):
            result = result[-1]
        assert 0 < abs(result(0.5)) < np.inf, call


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_resolve(page):
    for path, anchor in links(page):
        assert path.exists(), f"{path} is missing"
        assert not anchor or anchor in anchors(path), f"{path.name} has no heading #{anchor}"


def test_the_readme_leads_to_every_page():
    stand_ins = {DOCS / "changelog.md", DOCS / "contributing.md"}
    assert set(PAGES[1:]) - stand_ins <= {path for path, _ in links(PAGES[0])}


def test_every_picture_is_shown():
    shown = {path for page in PAGES for path, _ in links(page)}
    assert set((ROOT / "docs" / "images").glob("*.png")) <= shown


def test_the_version_is_the_same_everywhere():
    assert f"\nversion: {fs.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.search(r"^## (\d.+)", prose(ROOT / "CHANGELOG.md"), re.MULTILINE)[1] == fs.__version__


@pytest.mark.parametrize("name", fs.__all__)
def test_the_reference_leads_to_each_docstring(name):
    source = re.search(rf"^\| \[`{name}`\]\((\S+)\)", prose(DOCS / "reference.md"), re.MULTILINE)
    assert source, f"reference.md needs a row for {name}"
    code = (DOCS / source[1]).read_text("utf-8")
    assert re.search(rf"^(def|class) {name}\b", code, re.MULTILINE)


def members(kind):
    """The public methods and properties that fracsem's own classes give to ``kind``."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("fracsem")]
    names = {name for base in own for name in vars(base) if not name.startswith("_")}
    found = {name: getattr(kind, name) for name in names}
    return {name: m for name, m in found.items() if callable(m) or hasattr(m, "__get__")}


def arguments(value):
    """Those that its docstring must name. All plots share some, which the reference lists once."""
    is_raised = inspect.isclass(value) and issubclass(value, Exception)
    if not callable(value) or is_raised or value in (fs.Solution, fs.Evolution):
        return set()
    return set(inspect.signature(value).parameters) - {"self", "ax", "xscale", "yscale", "style"}


@pytest.mark.parametrize("name", fs.__all__)
def test_the_docstrings_name_every_argument(name):
    value = getattr(fs, name)
    for label, part in {name: value, **(members(value) if inspect.isclass(value) else {})}.items():
        assert part.__doc__, f"{label} has no docstring"
        assert arguments(part) - set(re.findall(r"\w+", part.__doc__)) == set(), label
