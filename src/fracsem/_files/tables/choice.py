"""Which columns of a table are ``x`` and ``y``."""

import re
import unicodedata
from functools import partial
from itertools import takewhile
from typing import TypeAlias

from .headings import counts_rows
from .layout import Table
from .moments import is_date_and_clock, is_moment
from .numerals import SPOILT_NUMBER, is_numeral, numeral_value
from .request import Choice, Curve, Request

Columns: TypeAlias = tuple[int, ...]
"""The indices of one variable's cells: one, a date and a clock, or a real and an imaginary part."""

LISTED_COLUMNS = 12
CHOOSE_CURVES = "name x and then each curve, by header or by position, as in --columns 2 1"
LABEL = re.compile(r"(?<![\w.,-])-?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?")
RULE = re.compile(r"[-:=+ ]+")
NO_NAME = re.compile(r"|Unnamed: [\d.]+|\.\.\.\d+")  # as pandas and R leave or call their index
COUNTER_NAME = re.compile(r"index|level_0|id|row|n[or]\.?|#", re.IGNORECASE)


def choose_columns(table: Table, request: Request) -> tuple[Columns, Columns]:
    chosen = request.find_columns(partial(_find, table))
    if request.curve and not chosen:
        chosen = _of_curve(table, request.curve)
    if len(chosen) == 2:
        x, y = chosen
    else:
        x, y = (_x_for(table, chosen[0]), chosen[0]) if chosen else _only_pair(table)
    if _has_clock(table, x[0]):
        x = (x[0], x[0] + 1)
    elif len(x) == 2:
        raise ValueError("x is complex; choose another column for it with columns= (--columns)")
    if shared := set(x) & set(y):
        raise ValueError(
            f"x and y are both column {min(shared) + 1}; choose two columns, as in "
            "columns=(1, 2) or --columns 1,2"
        )
    return x, y


def describe(table: Table, columns: Columns) -> str:
    """Such as ``column 2 'salt'``."""
    names = {column + 1: title(table, column) for column in columns}
    parts = [f"{place} {name!r:.60}" if name else f"{place}" for place, name in names.items()]
    return ("column " if len(parts) == 1 else "columns ") + " and ".join(parts)


def title(table: Table, column: int) -> str:
    """A name over a unit shows with it."""
    stacked = len(table.headings) > 1 and table.headings[1].line + 1 == table.headings[0].line
    names = filter(None, reversed(_names(table, column)[: 1 + stacked]))
    return " ".join(_plain(name) if is_numeral(name) else name for name in names)


def _of_curve(table: Table, curve: Curve) -> list[Columns]:
    """The column headed by the curve's label, or else the one in its turn."""
    variables, count = _variables(table), len(curve.labels)

    def headed_by(label: float | str, among: list[Columns]) -> list[Columns]:
        if isinstance(label, str):
            return [c for c in among if c[0] in _headed(table, label)]
        return [c for c in among if _label(table, c[0]) == label]

    headed = [headed_by(label, variables[1:]) for label in curve.labels]
    for label, own in zip(curve.labels, headed, strict=True):
        if label and not own and headed_by(label, variables[:1]):
            raise ValueError(
                f"the first of the columns{_listing(table)} is headed like a curve, so they may be "
                f"swapped; {CHOOSE_CURVES}"
            )
    if all(len(own) == curve.labels.count(x) for own, x in zip(headed, curve.labels, strict=True)):
        earlier = curve.labels[: curve.which].count(curve.labels[curve.which])
        return [headed[curve.which][earlier]]
    if count == 1:
        return []
    if len(variables) != count + 1 or any(
        own not in ([], [variables[i]]) for i, own in enumerate(headed, 1)
    ):
        raise ValueError(
            f"cannot tell which of the {table.width} columns{_listing(table)} hold the {count} "
            f"curves; {CHOOSE_CURVES}"
        )
    return [variables[curve.which + 1]]


def _label(table: Table, column: int) -> complex | None:
    """The number of a header such as ``49``, ``u(x=12)`` or ``12 m``."""
    name = next(iter(_names(table, column)), "")
    numbers = LABEL.findall(name)
    return numeral_value(numbers[0] if len(numbers) == 1 else name)


def _variables(table: Table) -> list[Columns]:
    """What is left without the empty columns and those of plain words."""
    found: list[Columns] = []
    for i in range(table.width):
        cells = (row.cells[i] for row in table.rows)
        if (found and i in found[-1]) or not any(c and SPOILT_NUMBER.fullmatch(c) for c in cells):
            continue
        stems = [name[: -len("_real")] for name in _names(table, i) if name.endswith("_real")]
        is_complex = any(_complex_parts(table, stem) == (i, i + 1) for stem in stems)
        found.append((i, i + 1) if is_complex or _has_clock(table, i) else (i,))
    return found


def _has_clock(table: Table, column: int) -> bool:
    """Whether the column holds dates, and the next one their times of day."""
    return any(is_date_and_clock(row.cell(column), row.cell(column + 1)) for row in table.rows[:9])


def _only_pair(table: Table) -> tuple[Columns, Columns]:
    variables = _variables(table)
    named = variables[len(_row_labels(table, variables)) :]
    if len(variables) > 2 and len(named) == 2 and _labels_are_certain(table, variables, named):
        variables = named
    if len(variables) != 2:
        raise ValueError(
            f"there are {table.width} columns{_listing(table)}; choose x and y by name or by "
            "position, as in columns=(1, 2) or --columns 1,2"
        )
    x, y = variables
    if _headed(table, "x") == [y[0]]:
        first, second = x[0] + 1, y[0] + 1
        raise ValueError(
            f"'x' is the second of the columns{_listing(table)}; give their order, x first, "
            f"as in columns=({second}, {first}) or --columns {second},{first}"
        )
    return x, y


def _x_for(table: Table, y: Columns) -> Columns:
    """The first column, unless it is empty or only labels the rows."""
    variables = _variables(table)
    labels = _row_labels(table, variables)
    named = variables[len(labels) :]
    if not labels:
        skipped = [i for i in range(variables[0][0]) if any(row.cells[i] for row in table.rows)]
        unnamed = all(any(map(NO_NAME.fullmatch, _names(table, i))) for i in skipped)
        return variables[0] if unnamed else (0,)
    if len(named) < 2 or _has_labels_of_numbers(table, named):
        return labels[-1]
    if len(called_x := _headed(table, "x")) == 1 and called_x[0] not in y:
        return (called_x[0],)
    if len(named) == 2 and named[0] != y and _labels_are_certain(table, variables, named):
        return named[0]
    first, other = labels[0][0] + 1, next(v for v in named if v[0] not in y)[0] + 1
    raise ValueError(
        f"column {first} may be x or only number the rows{_listing(table)}; name x too, as in "
        f"--columns {first},{y[0] + 1} or --columns {other},{y[0] + 1}, or "
        f"columns=({other}, {y[0] + 1})"
    )


def _row_labels(table: Table, variables: list[Columns]) -> list[Columns]:
    """The leading columns that may be the index of a data frame."""

    def may_be_index(columns: Columns) -> bool:
        i = columns[0]
        cells, names = [row.cells[i] for row in table.rows], _names(table, i)
        if any(map(NO_NAME.fullmatch, names)):
            is_text = not any(is_numeral(cell) or is_moment(cell) for cell in cells)
            return is_text or all(map(str.isdecimal, cells))
        renamed_by_r = names[:1] == ["X"] and _names(table, i + 1)[:1] == ["x"]
        is_counter = renamed_by_r or any(map(COUNTER_NAME.fullmatch, names))
        return is_counter and counts_rows(table.rows, i)

    return list(takewhile(may_be_index, variables))


def _labels_are_certain(table: Table, variables: list[Columns], named: list[Columns]) -> bool:
    """Whole numbers with gaps may be the index of a filtered frame, and may be ``x``."""
    if _headed(table, "x") == [named[0][0]]:
        return True
    column = variables[0][0]
    is_text = not is_numeral(table.rows[0].cells[column])
    is_named_above = len(set(_names(table, column))) > 1
    return (is_text or counts_rows(table.rows, column)) and not (
        is_named_above or _has_labels_of_numbers(table, named)
    )


def _has_labels_of_numbers(table: Table, named: list[Columns]) -> bool:
    """Profiles under their days, beside an empty corner. pandas counts nameless columns from 0."""
    names = [next(iter(_names(table, columns[0])), "") for columns in named]
    return all(map(is_numeral, names)) and names != [str(i) for i in range(len(names))]


def _find(table: Table, choice: Choice) -> Columns:
    found = set(_headed(table, choice)) if isinstance(choice, str) else set()
    position = re.fullmatch(r"@?(\d{1,9})", str(choice))
    if position and 1 <= int(position[1]) <= table.width:
        found.add(int(position[1]) - 1)
    if len(found) == 1:
        return (found.pop(),)
    if not found and (parts := _complex_parts(table, str(choice))):
        return parts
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


def _complex_parts(table: Table, name: str) -> Columns:
    """The two columns in which fracsem writes a complex one, if there are such."""
    real, imaginary = _headed(table, f"{name}_real"), _headed(table, f"{name}_imag")
    return (*real, *imaginary) if len(real) == len(imaginary) == 1 else ()


def _names(table: Table, column: int) -> list[str]:
    """Nearest first, without the rule under a Markdown header."""
    return [row.cell(column) for row in table.headings if not RULE.fullmatch("".join(row.cells))]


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
