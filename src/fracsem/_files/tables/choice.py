"""Which two columns of a table are ``x`` and ``y``."""

import numbers
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, TypeAlias

from .layout import SPOILT_NUMBER, Table
from .numerals import numeral_value

Choice: TypeAlias = int | str

LISTED_COLUMNS = 12


def as_pair(columns: Choice | Sequence[Choice] | None) -> tuple[Choice, Choice] | None:
    """Accepts ``(x, y)``, ``y`` alone, and the command line's ``"x,y"``."""
    if columns is None:
        return None
    given: Any = columns.split(",") if isinstance(columns, str) else columns
    items = list(given) if isinstance(given, Sequence) else [given]
    known = all(isinstance(c, str | numbers.Integral) and not isinstance(c, bool) for c in items)
    if not known or len(items) not in (1, 2):
        raise ValueError(
            "columns (--columns) must be one or two columns, each a name or a position counted "
            f"from 1, as in columns=(1, 'name') or --columns 1,name; got {columns!r}"
        )
    x, y = (c.strip() if isinstance(c, str) else int(c) for c in [1, *items][-2:])
    return x, y


def choose_columns(table: Table, pair: tuple[Choice, Choice] | None) -> list[int]:
    """The indices of ``x`` and ``y`` among a row's cells."""
    if pair is None:
        return _only_pair(table)
    x, y = (_find(table, choice) for choice in pair)
    if x == y:
        raise ValueError(
            f"x and y are both column {x + 1}; choose two columns, as in columns=(1, 2) or "
            "--columns 1,2"
        )
    return [x, y]


def _only_pair(table: Table) -> list[int]:
    """The two columns that are left without the empty ones and those of plain words."""
    numeric = [
        i
        for i in range(table.width)
        if any(row.cells[i] and SPOILT_NUMBER.fullmatch(row.cells[i]) for row in table.rows)
    ]
    if len(numeric) != 2:
        raise ValueError(
            f"there are {table.width} columns{_listing(table)}; choose x and y by name or by "
            "position, as in columns=(1, 2) or --columns 1,2"
        )
    if _headed(table, "x") == numeric[1:]:
        first, second = (i + 1 for i in numeric)
        raise ValueError(
            f"'x' is the second of the columns{_listing(table)}; give their order, x first, "
            f"as in columns=({second}, {first}) or --columns {second},{first}"
        )
    return numeric


def _find(table: Table, choice: Choice) -> int:
    found = set(_headed(table, choice)) if isinstance(choice, str) else set()
    position = re.fullmatch(r"@?(\d{1,9})", str(choice))
    if position and 1 <= int(position[1]) <= table.width:
        found.add(int(position[1]) - 1)
    if len(found) == 1:
        return found.pop()
    if found:
        options = " or ".join(f"@{i + 1}" for i in sorted(found))
        raise ValueError(
            f"{choice!r} in columns (--columns) fits more than one of the {table.width} "
            f"columns{_listing(table)}; give its position, as {options}"
        )
    remedy = "set columns= (--columns) to a name from the header or a position counted from 1"
    if isinstance(choice, int) and _headed(table, str(choice)):
        remedy = f"a whole number is a position counted from 1, so write the name as '{choice}'"
    elif not f"{choice}{_listing(table)}".isascii():
        remedy += ", and if the names look garbled set encoding= (--encoding)"
    raise ValueError(
        f"there is no column {choice!r} among the {table.width}{_listing(table)}; {remedy}"
    )


def _headed(table: Table, name: str) -> list[int]:
    """The columns called ``name``: to the letter if any is, or else in case or value."""
    for row in table.headings:
        for form in (str, _plain):
            cells = row.cells[: table.width]
            if matches := [i for i, cell in enumerate(cells) if form(cell) == form(name)]:
                return matches
    return []


def _plain(name: str) -> str:
    value = numeral_value(name)
    if value is None or value.imag:
        return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return repr(value.real).removesuffix(".0")


def _listing(table: Table) -> str:
    row = table.headings[0] if table.headings else table.rows[0]
    cells = [c if numeral_value(c) is None else _plain(c) for c in row.cells[: table.width]]
    shown = ", ".join(f"{cell!r:.40}" for cell in cells[:LISTED_COLUMNS])
    more = ", ..." if table.width > LISTED_COLUMNS else ""
    return f", {'headed' if table.headings else 'starting'} {shown}{more} on line {row.line}"
