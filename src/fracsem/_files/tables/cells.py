"""From a grid of cells to the points in its chosen columns."""

from typing import NamedTuple

import numpy as np

from .choice import Columns, choose_columns, describe, title
from .layout import Table, find_table
from .moments import is_moment, to_elapsed, unpack_dates
from .numerals import DecimalMark, find_decimal_mark, is_missing, is_numeral, to_numbers
from .points import Points
from .request import Request
from .rows import Grid, spread


class Reading(NamedTuple):
    """The points, and how they were found, so that more rows can be read alike."""

    points: Points
    table: Table
    x: Columns
    y: Columns
    decimal: DecimalMark


def read_cells(grid: Grid, request: Request) -> Reading:
    table = find_table(grid, request)
    x, y = choose_columns(table, request)
    lines = [row.line for row in table.rows]
    cells = {column: [row.cells[column] for row in table.rows] for column in (*x, *y)}
    cells[x[0]] = unpack_dates(cells[x[0]], lines, request.date_order)
    sample = cells[x[0]][spread(len(lines))]
    elapsed = None
    if sum(map(is_moment, sample)) > sum(map(is_numeral, sample)):
        halves = zip(*(cells.pop(column) for column in x), strict=True)
        moments = ["" if any(map(is_missing, parts)) else " ".join(parts) for parts in halves]
        elapsed = to_elapsed(
            moments, lines, request.time_unit, request.date_order, request.skip_missing
        )
    else:
        request.refuse(("time_unit", "date_order"), "an x that holds no dates or clock times")
    if request.decimal:
        decimal = DecimalMark(request.decimal, True)
    else:
        decimal = find_decimal_mark(list(cells.values()), lines, grid.delimiter)
    values = {
        column: to_numbers(texts, lines, column, decimal.mark, request.skip_missing)
        for column, texts in cells.items()
    }
    points = Points(
        elapsed.times if elapsed else values[x[0]],
        values[y[0]] if len(y) == 1 else values[y[0]] + 1j * values[y[1]],
        np.array(lines),
        describe(table, x),
        describe(table, y),
        elapsed=elapsed,
        titles=(title(table, x[0]), title(table, y[0])),
    )
    return Reading(points, table, x, y, decimal)
