"""The manual's examples run, its links lead somewhere, and its reference is complete."""

import inspect
import os
import re
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

import fracsem as fs

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
RUN, SHOWN = {"python", "sh"}, {"bash", "text", "math", "toml", "csv"}
SLOW = {"README", "accuracy", "command-line", "gallery", "paper", "plume", "tutorial"}


def blocks(page):
    """Each fenced block's language, the line number of its fence, and its code."""
    text = page.read_text(encoding="utf-8")
    for match in FENCE.finditer(text):
        yield match[2], text.count("\n", 0, match.start()) + 1, textwrap.dedent(match[3])


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def links(page):
    """The file and the anchor of each relative link and image."""
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    for target in re.findall(r"\]\(([^)\s]+)\)", text):
        if "://" not in target:
            name, _, anchor = target.partition("#")
            yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    """As GitHub derives them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.fixture
def folder(page, tmp_path_factory, monkeypatch):
    """An empty working folder named after the page, with this Python's commands and no display."""
    path = tmp_path_factory.mktemp(page.stem, numbered=False)
    monkeypatch.chdir(path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    matplotlib.use("Agg")
    with matplotlib.rc_context():
        yield path
    pyplot.close("all")


@pytest.mark.parametrize(
    "page",
    [pytest.param(p, id=p.name, marks=pytest.mark.slow if p.stem in SLOW else ()) for p in PAGES],
)
@pytest.mark.usefixtures("folder")
def test_the_examples_run(page):
    names = {"__name__": "__main__"}
    for language, line, code in blocks(page):
        place = f"{page.name}, line {line}"
        assert language in RUN | SHOWN, f"{place}: mark the block as one of {sorted(RUN | SHOWN)}"
        if language == "python":
            # The padding makes a traceback point at the page's own lines.
            exec(compile("\n" * line + code, str(page), "exec"), names)
        elif language == "sh":
            if sys.platform == "win32":
                pytest.skip("the remaining examples need a POSIX shell")
            done = subprocess.run(["sh", "-ec", code], capture_output=True, text=True, timeout=600)
            assert done.returncode == 0, f"{place}:\n{done.stdout}{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_resolve(page):
    for path, anchor in links(page):
        assert path.exists(), f"{path} is missing"
        assert not anchor or anchor in anchors(path), f"{path.name} has no heading #{anchor}"


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) <= {path for path, _ in links(PAGES[0])}


def test_every_picture_is_shown():
    shown = {path for page in PAGES for path, _ in links(page)}
    assert set((ROOT / "docs" / "images").glob("*.png")) <= shown


def members(kind):
    """The public attributes that fracsem's own classes give to ``kind``."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("fracsem")]
    names = {name for base in own for name in [*vars(base), *inspect.get_annotations(base)]}
    return {name for name in names if not name.startswith("_")}


@pytest.mark.parametrize("name", fs.__all__)
def test_the_reference_names_everything_public(name):
    page, value = ROOT / "docs" / "reference.md", getattr(fs, name)
    code = [*re.findall(r"`([^`\n]+)`", prose(page)), *(code for _, _, code in blocks(page))]
    documented = set(re.findall(r"\w+", " ".join(code)))
    wanted = members(value) if inspect.isclass(value) else set(inspect.signature(value).parameters)
    assert {name, *wanted} - documented == set()
