"""A long text, most of which NumPy reads, gives what it gives when read cell by cell."""

import io

import numpy as np
import pytest

from fracsem import Samples
from fracsem._files.tables import text as text_module

X = np.arange(200) / 8
LAYOUTS = {
    "plain": ("x,y\n", "{x},{y}", None),
    "blanks": ("# x y\n", "  {x}   {y}", None),
    "continental": ("x;y\n", "{x};{y};", None),
    "from R": ('"","x","site","y"\n', '"{i}",{x},"well, deep",{y}', "y"),
    "complex": ("x,u_real,u_imag\n", "{x},{y},{y}", None),
}
INTRUDERS = ["", "# {row}", "{row} #peak", "{row},5", "{row},high", "{row};5", "{row}e999", "nan"]
INTRUDERS += ['{row},"a\nb"', '{row},"a' + "\nlong remark" * 99 + '"', '{row},"open', '"#2",{row}']


def outcome(text, **options):
    try:
        return Samples.read(io.StringIO(text), **options)
    except ValueError as error:
        return str(error)


def table(layout, intruder="{row}", place=0):
    header, form, _ = LAYOUTS[layout]
    rows = [form.format(i=i + 1, x=x, y=np.sin(x)) for i, x in enumerate(X)]
    if layout == "continental":
        rows = [row.replace(".", ",") for row in rows]
    rows[place] = intruder.format(row=rows[place])
    return header + "\n".join(rows) + "\nSource: survey, 2020\n"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_clean_blocks_are_not_split_into_cells(layout, monkeypatch):
    def counting(lines, delimiter):
        lines = list(lines)
        seen.append(len(lines))
        return split_lines(lines, delimiter)

    seen, split_lines = [], text_module.split_lines
    monkeypatch.setattr(text_module, "split_lines", counting)
    monkeypatch.setattr(text_module, "BLOCK_SIZE", 400)
    y = np.sin(X) * (1 + 1j if layout == "complex" else 1)
    assert outcome(table(layout), columns=LAYOUTS[layout][2]) == Samples(X, y)
    assert sum(seen) < X.size / 3


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("intruder", INTRUDERS)
def test_an_odd_line_has_the_same_effect_in_a_block(layout, intruder, monkeypatch):
    text, columns = table(layout, intruder, 101), LAYOUTS[layout][2]
    expected = outcome(text, columns=columns)
    monkeypatch.setattr(text_module, "BLOCK_SIZE", 400)
    assert outcome(text, columns=columns) == expected


def test_doubt_and_disorder_within_a_block_are_found(monkeypatch):
    monkeypatch.setattr(text_module, "BLOCK_SIZE", 100)
    rows = [f"{i};{i}" for i in range(200)]
    for row, message in (("101;1.250", "the '.' in '1.250'"), ("7;7", "x = 7 follows x = 100")):
        rows[101] = row
        assert f"line 102: {message}" in outcome("\n".join(rows))
