"""From a sheet of an ``.xlsx`` workbook to points."""

import io
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

from .cells import read_cells
from .points import Points
from .request import Choice, Request
from .rows import COMMENT, Grid, Row
from .source import SHRINK_IT, TooLargeError, unpacking

MARK = "xl/workbook.xml"
MAX_CELLS = 3_000_000  # with the empty ones between, for which a file needs no bytes


def read_workbook(content: bytes, request: Request) -> Points:
    """A formula gives the value that the spreadsheet last computed for it."""
    from openpyxl import load_workbook

    with unpacking("workbook"):
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    with closing(book):
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        names = list(sheets) if request.sheet is None else [_find(list(sheets), request.sheet)]
        grids: dict[str, Grid] = {}
        for name in names:
            with unpacking("workbook"):
                sheets[name].reset_dimensions()  # the declared ones are often wrong
                grid = _grid(sheets[name].iter_rows(values_only=True), request.decimal or ".")
            if len(names) == 1 or sum(row.holds_a_point for row in grid.rows) > 1:
                grids[name] = grid
            if len(grids) > 1:
                break
    if len(grids) != 1:
        raise ValueError(
            f"{'several' if grids else 'none'} of the sheets {_listing(names)} hold a table of "
            "numbers; choose one with sheet= (--sheet)"
        )
    ((name, grid),) = grids.items()
    try:
        return replace(read_cells(grid, request).points, sheet=name)
    except ValueError as error:
        raise ValueError(f"sheet {name!r}: {error}") from None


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


def _grid(lines: Iterable[tuple[object, ...]], mark: str) -> Grid:
    rows, comments, count, width = list[Row](), list[Row](), 0, 1
    for number, values in enumerate(lines, 1):
        width = max(width, len(values))
        count += max(len(values), 1)
        if max(count, width * len(rows)) > MAX_CELLS:
            raise TooLargeError(f"a sheet is past the limit of {MAX_CELLS:,} cells; {SHRINK_IT}")
        cells = [_as_text(value, mark) for value in values]
        if cells and (marker := COMMENT.match(cells[0])):
            cells[0] = cells[0][marker.end() :]
            comments += [Row(number, cells)] if any(cells) else []
        elif any(cells):
            rows.append(Row(number, cells))
    for row in rows:  # a file leaves out the empty cells at the end of a row
        row.cells.extend([""] * (width - len(row.cells)))
    return Grid(rows, comments, "")


def _as_text(value: object, mark: str) -> str:
    """The cell as a CSV file would hold it, with every digit."""
    if isinstance(value, float):
        return repr(value).replace(".", mark)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value).strip()
