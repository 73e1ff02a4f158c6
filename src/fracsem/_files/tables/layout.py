"""Telling the rows of data from the titles, headers and notes around them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from .numerals import is_numeral, numeral_value
from .rows import Row, spread

SETTLE_HEADER = (
    "pass header=True (--header) if it is the header, or header=False (--no-header) if it is data"
)
SPOILT_NUMBER = re.compile(r".*\d.*|\W*|#.*|[+-]?(nan?|n/a|inf(inity)?|null|none)", re.IGNORECASE)
SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)


class Table(NamedTuple):
    headings: list[Row]
    """The rows above the data that have a cell for each column, nearest first."""
    rows: list[Row]
    width: int


def find_table(
    rows: list[Row],
    comments: list[Row],
    delimiter: str,
    header: bool | None,
    chosen: Sequence[int | str],
) -> Table:
    lead = _leading_column(rows)
    start, stop = _extent(rows, lead)
    above, data = rows[:start], rows[start:stop]
    width = _width(data)
    if any(map(SUMMARY.fullmatch, data[-1].cells)):
        raise ValueError(f"{data[-1]} sums up the rows above it; delete it or start it with #")
    if above and not header:
        _refuse_damaged_first_row(above, lead, width)
    above = sorted(above + [row for row in comments if row.line < data[0].line], reverse=True)
    headings = [row for row in above if _spans(row, width)]
    if header is False:
        return Table([], data, width)
    if delimiter == "," and start and not headings:
        _refuse_split_decimals(rows[start - 1], data[0], width)
    written_header = bool(start) and rows[start - 1] in headings
    if len(data) > 1 and _starts_with_header(data, above, written_header, lead, header, chosen):
        headings.insert(0, data.pop(0))
    return Table(headings, data, width)


def _has_number(row: Row, column: int) -> bool:
    return column < len(row.cells) and is_numeral(row.cells[column])


def _count_numbers(row: Row) -> int:
    return sum(map(is_numeral, row.cells))


def _length(row: Row) -> int:
    """The number of cells, without the empty ones at the end."""
    length = len(row.cells)
    while not row.cells[length - 1]:
        length -= 1
    return length


def _spans(row: Row, width: int) -> bool:
    return _length(row) == width and sum(map(bool, row.cells)) >= 2


def _leading_column(rows: list[Row]) -> int:
    """The column in which most rows have their first number."""
    if not rows:
        raise ValueError("the file holds no data; it needs rows with two numbers, x and y")
    sample = rows[spread(len(rows))]
    firsts = Counter(
        [*map(is_numeral, row.cells)].index(True) for row in sample if _count_numbers(row) >= 2
    )
    if not firsts:
        raise ValueError(
            f"found no rows with two numbers, x and y; the last row is {rows[-1]}; write plain "
            "numbers, and if need be name what separates them with delimiter= (--delimiter)"
        )
    return firsts.most_common(1)[0][0]


def _extent(rows: list[Row], lead: int) -> tuple[int, int]:
    """Where the data start and stop. Damaged rows at either end count, so as to be reported."""
    start = next(
        i for i, row in enumerate(rows) if _has_number(row, lead) and _count_numbers(row) >= 2
    )
    stop = len(rows)
    while _is_note(rows[stop - 1], lead):
        stop -= 1
    while start and _has_number(rows[start - 1], lead):
        if rows[start - 1].cells == [str(stop - start)]:  # a count of the rows that follow
            break
        start -= 1
    return start, stop


def _is_note(row: Row, lead: int) -> bool:
    """Whether the row is text, and neither holds a number nor stands in for one."""
    words = " ".join(row.cells[lead:]).split()
    return not _count_numbers(row) and not (words and SPOILT_NUMBER.fullmatch(words[0]))


def _width(data: list[Row]) -> int:
    longest = max(data, key=_length)
    width = _length(longest)
    for row in data:
        if len(row.cells) < width:
            raise ValueError(
                f"{row} has {len(row.cells)} of the {width} cells that {longest} has; give every "
                "row the same cells, start a line that is not data with #, or name what "
                "separates the cells with delimiter= (--delimiter)"
            )
    return width


def _refuse_damaged_first_row(above: list[Row], lead: int, width: int) -> None:
    """A row such as ``n/a,1.5`` must not pass for a header such as ``x,49``."""
    row = above[-1]
    if _length(row) != width or not _count_numbers(row):
        return
    under_header = len(above) > 1 and _spans(above[-2], width) and not _count_numbers(above[-2])
    if under_header or SPOILT_NUMBER.fullmatch(row.cells[lead]):
        raise ValueError(
            f"{row} has {row.cells[lead]!r:.30} where the rows below have a number; correct it "
            "or start it with #, or pass header=True (--header) if it is the header"
        )


def _refuse_split_decimals(names: Row, first: Row, width: int) -> None:
    if 2 <= _length(names) < width and len(names.cells) < width:
        raise ValueError(
            f"{names} has fewer cells than {first}, so commas may be splitting numbers; save the "
            "table with semicolons between the cells, or pass header=False (--no-header) if "
            f"line {names.line} is a title"
        )


def _starts_with_header(
    data: list[Row],
    above: list[Row],
    written_header: bool,
    lead: int,
    header: bool | None,
    chosen: Sequence[int | str],
) -> bool:
    """Whether the first row of numbers names the columns."""
    first = data[0]
    if not written_header and any(_names_a_cell(choice, first) for choice in chosen):
        return True
    oddity = _oddity(data, lead)
    if not header:
        if oddity and not written_header:
            raise ValueError(f"{first} may be a header of numbers, as {oddity}; {SETTLE_HEADER}")
        return False
    if written_header or oddity:
        return not written_header
    if above and sum(map(bool, above[0].cells)) >= 2:
        raise ValueError(
            f"the header may be {above[0]} or {first}; leave out header=True (--header) if line "
            f"{first.line} is data, or delete the lines above it if it is the header"
        )
    return True


def _names_a_cell(choice: int | str, row: Row) -> bool:
    """Whether ``choice`` is a number in ``row`` that cannot be meant as a position."""
    value = numeral_value(choice) if isinstance(choice, str) else None
    if value is None or value in range(len(row.cells) + 1):
        return False
    return value in map(numeral_value, row.cells)


def _oddity(data: list[Row], lead: int) -> str | None:
    """What sets the first row apart from the rest, if anything does."""
    first, *rest = (
        [(numeral_value(cell) or 0).real for cell in row.cells[lead : _length(data[0])]]
        for row in data[:1] + data[1:][spread(len(data))]
        if _has_number(row, lead)
    )
    if len(rest) < 2:
        return None
    steps = [after[0] - before[0] for before, after in pairwise([first, *rest])]
    if steps[0] * steps[1] <= 0 and all(step * steps[1] > 0 for step in steps[1:]):
        return "its first number is out of order"
    labels = first[1:]
    largest = max((abs(value) for row in rest for value in row[1:]), default=0)
    if len(labels) > 1 and labels == sorted(set(labels)) and labels[-1] > 10 * largest:
        return "its numbers increase and dwarf those below"
    return None
