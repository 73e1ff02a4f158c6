"""This module reads a sheet of an ``.xlsx`` workbook, whose cells python-calamine gives."""

import io
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from python_calamine import CalamineWorkbook, SheetTypeEnum, load_workbook

from .cells import read_cells
from .points import Points
from .request import Choice, Request
from .rows import Grid, Row, without_comments
from .source import SHRINK_IT, TooLargeError, unpacking
from .uncalculated import Place, uncalculated_cells

MAX_CELLS = 3_000_000  # with the empty ones between, for which a file needs no bytes


class _Sheet(NamedTuple):
    name: str
    grid: Grid
    uncalculated: set[Place]
    """The formulas without a result. The grid has 0 for them, so that it keeps its layout."""


def read_workbook(content: bytes, request: Request) -> Points:
    """A formula gives the value that the spreadsheet last computed for it."""
    with unpacking("workbook"):
        book = load_workbook(io.BytesIO(content))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if request.sheet is not None:
        names = [_find(names, request.sheet)]
    tables = []
    for name in names:
        sheet = _sheet(book, content, name, request.decimal or ".")
        if len(names) == 1 or sum(row.holds_a_point for row in sheet.grid.rows) > 1:
            tables.append(sheet)
        if len(tables) > 1:
            break
    if len(tables) != 1:
        raise ValueError(
            f"{'several' if tables else 'none'} of the sheets {_listing(names)} hold a table of "
            "numbers; choose one with sheet= (--sheet)"
        )
    try:
        return _points(tables[0], request)
    except ValueError as error:
        raise ValueError(f"sheet {tables[0].name!r}: {error}") from None


def _points(sheet: _Sheet, request: Request) -> Points:
    try:
        reading = read_cells(sheet.grid, request)
    except ValueError as error:
        if not sheet.uncalculated:
            raise
        cause = _never_calculated(min(sheet.uncalculated))
        raise ValueError(f"{cause}. With 0 in its place: {error}") from None
    lines, columns = set(reading.points.lines.tolist()), {*reading.x, *reading.y}
    if needed := [p for p in sheet.uncalculated if p.line in lines and p.column in columns]:
        raise ValueError(_never_calculated(min(needed)))
    return replace(reading.points, sheet=sheet.name)


def _never_calculated(place: Place) -> str:
    return (
        f"line {place.line}, column {place.column + 1} holds a formula that was never calculated; "
        "open the file in a spreadsheet, recalculate all and save it, or write numbers in place "
        "of the formulas"
    )


def _find(names: list[str], choice: Choice) -> str:
    """A name goes before a position."""
    for name in names:
        if isinstance(choice, str) and name.casefold() == choice.casefold():
            return name
    if str(choice).isdecimal() and 1 <= int(choice) <= len(names):
        return names[int(choice) - 1]
    raise ValueError(
        f"there is no sheet {choice!r}; set sheet= (--sheet) to one of {_listing(names)}, or to a "
        "position counted from 1"
    )


def _listing(names: list[str]) -> str:
    return ", ".join(map(repr, names))


def _sheet(book: CalamineWorkbook, content: bytes, name: str, mark: str) -> _Sheet:
    with unpacking("workbook"):
        stored = book.get_sheet_by_name(name, load_merged_cells=False)
        spans = uncalculated_cells(content, name)
    last_row, last_column = stored.end or (0, 0)
    height = max([last_row + 1, *(span.last.line for span in spans)])
    width = max([last_column, *(span.last.column for span in spans)]) + 1
    if height * width > MAX_CELLS:
        raise TooLargeError(
            f"sheet {name!r} reaches line {height:,} and column {width:,}, past the limit of "
            f"{MAX_CELLS:,} cells; {SHRINK_IT}"
        )
    table = [[""] * width for _ in range(height)]
    values: Sequence[Sequence[object]] = stored.to_python(
        skip_empty_area=False, preserve_errors=True
    )
    for i, row in enumerate(values):
        table[i][: len(row)] = [_as_text(value, mark) for value in row]
    uncalculated = {place for span in spans for place in span.places()}
    for line, column in uncalculated:
        table[line - 1][column] = "0"
    rows = [Row(line, cells) for line, cells in enumerate(table, 1) if any(cells)]
    return _Sheet(name, without_comments(Grid(rows, [], "")), uncalculated)


def _as_text(value: object, mark: str) -> str:
    """Write the cell as a CSV file would hold it, with every digit."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", mark)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(getattr(value, "value", value)).strip()  # an error's value is such as #N/A
