"""``fracsem paper``: what it prints and the files that it writes."""

import base64
import csv
import re
import sys
from functools import partial

import pytest
from typer.testing import CliRunner

from fracsem._cli.app import app
from fracsem._paper import EXPERIMENTS, retrieval


def paper(*arguments):
    return CliRunner().invoke(app, ["paper", *map(str, arguments)])


@pytest.mark.slow
def test_every_experiment_reaches_the_report(tmp_path, monkeypatch):
    monkeypatch.setitem(EXPERIMENTS, "retrieval", partial(retrieval.run, most_elements=10))
    folder = tmp_path / "new" / "folder"
    result = paper("--output", folder)
    assert result.exit_code == 0, result.output
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert re.findall(r'<h2 id="(.+?)"', page) == list(EXPERIMENTS)
    assert page.count("<table>") == len(list(folder.glob("*.csv"))) == 15
    sources = re.findall(r'src="(.+?)"', page)
    embedded = {base64.b64decode(s.removeprefix("data:image/png;base64,")) for s in sources}
    assert embedded == {path.read_bytes() for path in folder.glob("*.png")}
    assert len(embedded) == 8
    assert not re.search(r'href="[^#]', page)
    assert "[8/8] fading" in result.output


def test_without_matplotlib_the_tables_are_still_written(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    result = paper("grids", "--output", tmp_path)
    assert result.exit_code == 0
    assert {p.name for p in tmp_path.iterdir()} == {"grids.csv", "grids-uniform.csv", "report.html"}
    assert "install the plot extra" in result.output
    assert "install the plot extra" in (tmp_path / "report.html").read_text(encoding="utf-8")
    rows = list(csv.DictReader((tmp_path / "grids.csv").read_text().splitlines()))
    assert len(rows) == 9
    for row in rows:
        assert float(row["ratio"]) == float(row["computed"]) / float(row["published"])


def test_without_an_output_it_only_prints(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = paper("condition")
    assert re.search(r"10 +10 +4.20240e\+02 +3.939\d+e\+02 +0.937", result.output)
    assert "Inferred: The two columns" in result.output
    assert not list(tmp_path.iterdir())


def test_an_unknown_experiment_writes_nothing(tmp_path):
    result = paper("grids", "grid", "--output", tmp_path / "out")
    assert result.exit_code == 2
    assert "no experiment 'grid'; choose from smooth," in result.output
    assert not list(tmp_path.iterdir())


def test_a_bad_output_fails_before_any_work(tmp_path):
    (tmp_path / "file").write_text("mine")
    result = paper("--output", tmp_path / "file")
    assert result.exit_code == 2
    assert "must be a folder" in result.output
    assert "[1/8]" not in result.output


@pytest.mark.parametrize("blocked", ["grids-uniform.csv", "report.html"])
def test_one_unwritable_file_stops_them_all(tmp_path, blocked):
    (tmp_path / blocked).mkdir()
    result = paper("grids", "--output", tmp_path)
    assert result.exit_code == 1
    assert [path.name for path in tmp_path.iterdir()] == [blocked]
