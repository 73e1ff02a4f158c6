"""Telling the rows of data from the titles, headers, remarks and notes around them."""

import re
from collections import Counter
from typing import NamedTuple

from .headings import find_headings, spans
from .moments import is_moment
from .number_header import starts_with_header
from .numerals import SKIP_IT, SPOILT_NUMBER, is_missing, is_numeral
from .request import Request
from .rows import Grid, Row, spread

SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
NOTE = re.compile(r"[*†‡§©¹²³]+ ?[^\W\d]|[^\W\d][^\d:]*:(?!\d)|[^\W\d]+ ?= ")
WORDS = re.compile(r"[^\w.+-]*[^\W\d].*|\*+|<?-+>? ?[^\W\d].*|#.*", re.DOTALL)
NO_FINITE_NUMBER = re.compile(r"[+-]?inf(inity)?|#[A-Z/0]+[!?]", re.IGNORECASE)


class Table(NamedTuple):
    headings: list[Row]
    """The rows above the data that have a cell for each column, nearest first."""
    rows: list[Row]
    width: int
    """The number of columns, without those of remarks at the end."""


class _Lead(NamedTuple):
    """The column in which rows of data have their first number, or the date of their only one."""

    column: int
    dated: bool

    @classmethod
    def of(cls, row: Row) -> "_Lead":
        dated = row.numerals < 2
        return cls([*map(is_moment if dated else is_numeral, row.cells)].index(True), dated)

    def is_in(self, row: Row) -> bool:
        return (is_moment if self.dated else is_numeral)(row.cell(self.column))


def find_table(grid: Grid, request: Request) -> Table:
    rows, header = grid.rows, request.header
    lead = _find_lead(rows)
    start, stop = _extent(rows, lead)
    if request.skip_missing:
        start = _start_with_gaps(rows, start)
    above, data = rows[:start], rows[start:stop]
    width = _width(data)
    if any(map(SUMMARY.fullmatch, data[-1].cells[:width])):
        raise ValueError(f"{data[-1]} sums up the rows above it; delete it or start it with #")
    if above and not header:
        _refuse_damaged_first_row(above, lead.column, width, max(row.length for row in data))
    if header is False:
        return Table([], data, width)
    comments = [row for row in grid.comments if row.line < data[0].line]
    headings = find_headings(above, comments, data, width, grid.delimiter, request.names)
    if above and any(row.line == above[-1].line for row in headings):
        return Table(headings, data, width)
    nearest = max(above + comments, default=None)
    if len(data) > 1 and starts_with_header(data, nearest, lead.column, width, request):
        headings.insert(0, data.pop(0))
    return Table(headings, data, width)


def _find_lead(rows: list[Row]) -> _Lead:
    if not rows:
        raise ValueError("the file holds no data; it needs rows with two numbers, x and y")
    for sample in (rows[spread(len(rows))], rows):  # a sample may miss the few full rows
        if leads := Counter(_Lead.of(row) for row in sample if row.holds_a_point):
            return leads.most_common(1)[0][0]
    raise ValueError(
        f"found no rows with two numbers, x and y; the last row is {rows[-1]}; write plain "
        "numbers, or dates such as 2024-01-31, and if need be name what separates them with "
        "delimiter= (--delimiter)"
    )


def _extent(rows: list[Row], lead: _Lead) -> tuple[int, int]:
    """Where the data start and stop. Damaged rows at either end count, so as to be reported."""
    least = 1 if lead.dated else 2
    start = next(i for i, row in enumerate(rows) if lead.is_in(row) and row.numerals >= least)
    model, stop = rows[start], len(rows)
    while stop - 1 > start and _is_note(rows[stop - 1], lead, model):
        stop -= 1
    while start and (lead.is_in(row := rows[start - 1]) or _is_dated_like(row, model)):
        counts = (stop - start, rows[stop - 1].line - row.line)
        if row.cells in ([str(count)] for count in counts):  # of the rows that follow
            break
        start -= 1
    return start, stop


def _start_with_gaps(rows: list[Row], start: int) -> int:
    """Under a header, rows of numbers and gaps are data even if they open with a gap."""
    first = start
    while first and all(is_missing(cell) or is_numeral(cell) for cell in rows[first - 1].cells):
        first -= 1
    return first if first and spans(rows[first - 1], 2, len(rows[start].cells)) else start


def _is_dated_like(row: Row, model: Row) -> bool:
    pairs = zip(row.cells, model.cells, strict=False)
    return len(row.cells) == len(model.cells) and any(all(map(is_moment, pair)) for pair in pairs)


def _is_note(row: Row, lead: _Lead, model: Row) -> bool:
    """Whether the row is text, and neither holds a point nor stands in for one."""
    if NOTE.match(" ".join(row.cells).strip()) and not (lead.is_in(row) and row.holds_a_point):
        return True
    if lead.is_in(row) or _is_dated_like(row, model):
        return False
    words = " ".join(row.cells[lead.column :]).split()
    if not row.numerals:
        return not (words and SPOILT_NUMBER.fullmatch(words[0]))
    opening = row.cell(lead.column)
    is_prose = " " in opening or row.length > model.length + 1
    return is_prose and not SPOILT_NUMBER.fullmatch(opening) and not any(row.cells[: lead.column])


def _is_words(cell: str) -> bool:
    return bool(WORDS.fullmatch(cell)) and not (
        is_missing(cell) or is_moment(cell) or is_numeral(cell) or NO_FINITE_NUMBER.fullmatch(cell)
    )


def _width(data: list[Row]) -> int:
    shortest = min(data, key=lambda row: len(row.cells))
    width = len(shortest.cells)
    while width > 2 and all(
        not row.cells[width - 1] or _is_words(row.cells[width - 1]) for row in data
    ):
        width -= 1
    for row in data:
        if row.length <= len(shortest.cells):
            continue
        # Words in the last column show that a cell was lost, and the remark has moved up.
        moved_up = _is_words(shortest.cells[width - 1])
        if moved_up or not _is_words(next(filter(None, row.cells[width:]))):
            raise ValueError(
                f"{shortest} has {len(shortest.cells)} of the {row.length} cells that {row} has; "
                "give every row the same cells, start a line that is not data with #, or name "
                "what separates the cells with delimiter= (--delimiter)"
            )
    return width


def _refuse_damaged_first_row(above: list[Row], lead: int, width: int, data_length: int) -> None:
    """A row such as ``n/a,1.5`` must not pass for a header such as ``x,49``."""
    row = above[-1]
    if row.length not in (width, data_length) or not row.numerals:
        return
    under_header = (
        len(above) > 1 and spans(above[-2], width, data_length) and not above[-2].numerals
    )
    if under_header or SPOILT_NUMBER.fullmatch(row.cells[lead]):
        skip = f", or {SKIP_IT}" if under_header and is_missing(row.cells[lead]) else ""
        raise ValueError(
            f"{row} has {row.cells[lead]!r:.30} where the rows below have a number; correct it "
            f"or start it with #{skip}, or pass header=True (--header) if it is the header"
        )
