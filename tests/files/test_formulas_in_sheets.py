"""A formula gives its stored result, and one that was never calculated is refused."""

import io
import re
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest
import xlsxwriter

from fracsem import Samples

SQUARES = Samples([0, 1, 2], [0, 1, 4])
FORMULAS = [["x", "y"], [0, "=A2^2"], [1, "=A3^2"], [2, "=A4^2"]]
NUMBERS = [["x", "y"], [0, 0], [1, 1], [2, 4]]


def by_xlsxwriter(rows, then=lambda book, sheet: None):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.add_worksheet("Notes").write(0, 0, "=TODAY()")
        sheet = book.add_worksheet("Data & more")
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)
        then(book, sheet)
    return io.BytesIO(file.getvalue())


def by_openpyxl(rows):
    file, book = io.BytesIO(), openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return io.BytesIO(file.getvalue())


def edited(file, pattern, replacement):
    copy = io.BytesIO()
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(pattern, replacement, old.read(name).decode()))
    return io.BytesIO(copy.getvalue())


@pytest.mark.parametrize("write", [by_xlsxwriter, by_openpyxl])
@pytest.mark.parametrize("skip_missing", [False, True])
@pytest.mark.parametrize(
    ("rows", "place"),
    [
        (FORMULAS, "line 2, column 2"),
        ([*NUMBERS, ["=A4+1", "=A5^2"]], "line 5, column 1"),
        ([*NUMBERS[:2], ["=1/2", "=1/4"], *NUMBERS[2:]], "line 3, column 1"),
        ([["=-1", "=1"], *NUMBERS[1:]], "line 1, column 1"),
        ([["day", "y"], ["2024-01-01", 1], ["2024-01-02", 1], ["=A3+1", 2]], "line 4, column 1"),
    ],
)
def test_a_formula_without_a_result_is_refused(write, skip_missing, rows, place):
    with pytest.raises(ValueError, match=f"{place} holds a formula that was never calculated"):
        Samples.read(write(rows), skip_missing=skip_missing)


@pytest.mark.parametrize(
    "file",
    [
        by_xlsxwriter(FORMULAS, lambda book, _: book.set_calc_mode("manual")),
        by_xlsxwriter(NUMBERS, lambda _, sheet: sheet.write_array_formula("B2:C4", "{=A2:A4}")),
        edited(by_xlsxwriter(FORMULAS), r' r="\w+"', ""),
    ],
)
def test_other_ways_to_store_a_formula(file):
    with pytest.raises(ValueError, match=r"line 2, column \d holds a formula that was never"):
        Samples.read(file, columns=(1, 2))


@pytest.mark.parametrize("write", [by_xlsxwriter, by_openpyxl])
def test_formulas_in_other_columns_do_no_harm(write):
    rows = [[*row, "=A2*3"] for row in NUMBERS]
    assert Samples.read(write(rows), columns=("x", "y")) == SQUARES


def test_stored_results_are_read_though_one_is_zero():
    def supply(_, sheet):
        for x in range(3):
            sheet.write_formula(x + 1, 1, f"=A{x + 2}^2", None, x * x)

    assert Samples.read(by_xlsxwriter(FORMULAS, supply)) == SQUARES


def test_a_spreadsheet_may_calculate_zeros_and_empty_text():
    saved = edited(by_xlsxwriter([*FORMULAS, ['=""', '=""']]), ' fullCalcOnLoad="1"', "")
    saved = edited(saved, '><f>""</f><v>0</v>', ' t="str"><f>""</f><v></v>')
    assert Samples.read(saved) == Samples([0, 1, 2], [0, 0, 0])


def test_reading_leaves_the_warning_filters_alone(monkeypatch):
    # The filters belong to all threads, so a change to them is never safely undone.
    files = [edited(by_openpyxl(NUMBERS), "<cellStyles.*</cellStyles>", "") for _ in range(4)]
    with monkeypatch.context() as patch, ThreadPoolExecutor(4) as pool:
        patch.delattr(warnings, "catch_warnings")
        assert list(pool.map(Samples.read, files)) == [SQUARES] * 4
