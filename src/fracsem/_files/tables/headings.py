"""The rows of names above the data, each name set over its own column."""

import re
from collections.abc import Sequence
from itertools import pairwise

from .moments import is_date_and_clock
from .numerals import is_numeral
from .rows import Row


def spans(row: Row, width: int, longest: int) -> bool:
    """Whether it has a name for each column, and perhaps for remarks. Only x may go unnamed."""
    is_named = sum(map(bool, row.cells)) >= 2 or row.length == 2
    return is_named and width <= row.length <= max(width, longest)


def find_headings(
    above: list[Row],
    comments: list[Row],
    data: list[Row],
    width: int,
    delimiter: str,
    wanted: Sequence[str],
) -> list[Row]:
    """Nearest first. ``wanted`` holds the names that were asked for."""
    longest = max(len(row.cells) for row in data)
    if above and (mended := _mended(above, data, width, delimiter, wanted)):
        above = [*above[:-1], mended]
        longest = max(longest, mended.length)
    headings = sorted((row for row in above + comments if spans(row, width, longest)), reverse=True)
    if delimiter == "," and above and not headings:
        _refuse_split_decimals(above[-1], data[0], width)
    return headings


def counts_rows(rows: list[Row], column: int) -> bool:
    """Whether the column numbers the rows from 0 or 1. Some lines may be out of sight."""
    if not all(re.fullmatch(r"\d{1,15}", row.cells[column]) for row in rows):
        return False
    return int(rows[0].cells[column]) <= 1 and all(
        int(after.cells[column]) - int(before.cells[column]) in (1, after.line - before.line)
        for before, after in pairwise(rows)
    )


def _mended(
    above: list[Row], data: list[Row], width: int, delimiter: str, wanted: Sequence[str]
) -> Row | None:
    """The row above the data, if it is a header that was split into too many or too few cells."""
    row, first = above[-1], data[0]
    if delimiter == "," and row.length > max(len(other.cells) for other in data):
        names = [name.strip() for name in re.split(r",(?! )", row.text)]  # as in "Depth, m"
        return row._replace(cells=names) if len(names) == width else None
    if row.numerals == row.length and delimiter != " ":
        return None
    names = row.cells[: row.length]
    if len(names) == 1 and len(above) > 1 and _is_set_off(above[-2], first, delimiter):
        # pandas prints the name of its index on a line of its own.
        names = [*names, *above[-2].cells]
    clocks = [i for i in range(1, width) if is_date_and_clock(*first.cells[i - 1 : i + 1])]
    clocks = clocks if delimiter == " " else []  # only a blank cuts one cell in two
    labelled = _is_set_off(row, first, delimiter) or _follows_r(names, data, delimiter, wanted)
    if labelled and len(names) < len(first.cells) and clocks[:1] != [1]:
        names = ["", *names]
    if len(names) + len(clocks) == width:
        for column in clocks:
            names.insert(column, "")
    fits = len(names) in (width, len(first.cells)) and len(names) > row.length
    return row._replace(cells=names) if fits else None


def _is_set_off(header: Row, first: Row, delimiter: str) -> bool:
    """Whether the rows open with a label as R quotes it, or as pandas prints it in the margin."""
    if header.text.startswith('"'):
        numbers = [cell for cell in first.cells[1:] if is_numeral(cell)]
        return first.text.startswith('"') and not any(f'"{n}"' in first.text[1:] for n in numbers)
    return delimiter == " " and header.text.startswith(" ") and not first.text.startswith(" ")


def _follows_r(names: list[str], data: list[Row], delimiter: str, wanted: Sequence[str]) -> bool:
    """Whether R wrote the table without quotes. The words might else be a title."""
    may_be_split = delimiter == "," and not any("." in row.text for row in data)
    are_names = delimiter == "\t" or names[0] == "x" or not set(names).isdisjoint(wanted)
    is_one_short = len(names) == len(data[0].cells) - 1 > 1
    numbered = data[0].cells[0] == "1" and counts_rows(data, 0)
    return is_one_short and are_names and numbered and not may_be_split


def _refuse_split_decimals(names: Row, first: Row, width: int) -> None:
    if 2 <= names.length < width and len(names.cells) < width:
        raise ValueError(
            f"{names} has fewer cells than {first}, so commas may be splitting numbers; save the "
            "table with semicolons between the cells, or pass header=False (--no-header) if "
            f"line {names.line} is a title"
        )
