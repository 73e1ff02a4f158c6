"""From cells to numbers, whichever way their decimals and thousands are marked."""

import cmath
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._types import Values

OTHER_MARK = {".": ",", ",": "."}
SPELLINGS = str.maketrans("−–\uff0d\uff0edDi\xa0\u2009\u202f’", "---.eej   '")
MISSING = re.compile(r"[-–—.?]*|[+-]?nan|<?na>?|nat|#?n/a|#nv|n\.[ad]\.|null|none", re.IGNORECASE)
SPOILT_NUMBER = re.compile(
    r"(?s).*\d.*|\W*|#.*|[+-]?(nan?|n/a|inf(inity)?|null|none)", re.IGNORECASE
)
SKIP_IT = "pass skip_missing=True (--skip-missing) to leave out such rows"


class DecimalMark(NamedTuple):
    mark: str
    certain: bool
    """Whether no further cell with this mark could put it in doubt."""


def _pattern(mark: str) -> re.Pattern[str]:
    point, separator = re.escape(mark), f"[{OTHER_MARK[mark]} ']"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{separator}\d{{3}})+)"
    size = rf"(?:{whole}(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?"
    value = rf"[+-]?{size}(?:j|[+-]{size}j)?"
    return re.compile(rf"{value}|\([+-]?{size}[+-]{size}j\)")


NUMBER = {mark: _pattern(mark) for mark in OTHER_MARK}


def read_numeral(cell: str, mark: str) -> complex | None:
    """The value of ``cell`` if ``mark`` is the decimal mark, or None if it then has none."""
    text = cell.translate(SPELLINGS)
    if not NUMBER[mark].fullmatch(text):
        return None
    for separator in (OTHER_MARK[mark], " ", "'"):
        text = text.replace(separator, "")
    return complex(text.replace(mark, "."))


def numeral_value(cell: str) -> complex | None:
    """The value of a cell taken alone, which is good enough to tell the layout by."""
    value = read_numeral(cell, ".")
    return read_numeral(cell, ",") if value is None else value


def is_numeral(cell: str) -> bool:
    return numeral_value(cell) is not None


def is_missing(cell: str) -> bool:
    return MISSING.fullmatch(cell) is not None


def to_numbers(
    cells: Sequence[str], lines: Sequence[int], column: int, mark: str, skip_missing: bool
) -> Values:
    """Complex values, with NaN for a missing cell that is to be skipped."""
    values = []
    for line, cell in zip(lines, cells, strict=True):
        value = read_numeral(cell, mark)
        if value is None or not cmath.isfinite(value):
            if not (skip_missing and is_missing(cell)):
                raise ValueError(f"line {line}, column {column + 1}: {_fault(cell, mark)}")
            value = cmath.nan
        values.append(value)
    return np.array(values, complex)


def _fault(cell: str, mark: str) -> str:
    if is_missing(cell):
        fault = f"{cell!r:.60} is not a finite number" if cell else "the cell is empty"
        return f"{fault}; fill it in, or {SKIP_IT}"
    if read_numeral(cell, mark) is None and is_numeral(cell):
        return (
            f"{cell!r:.60} is not a number if {mark!r} is the decimal mark; use one mark "
            "throughout, and name it with decimal= (--decimal)"
        )
    return (
        f"{cell!r:.60} is not a finite number; correct it, delete the row or start it with #, "
        "or choose other columns with columns= (--columns)"
    )


def find_decimal_mark(columns: list[list[str]], lines: list[int], delimiter: str) -> DecimalMark:
    """Cells such as 0,5 settle the mark. Cells such as 1,234 can be read with either."""
    proven: str | None = None
    grouping_seen = False
    doubtful: dict[str, tuple[int, str]] = {}
    for line, *cells in zip(lines, *columns, strict=True):
        for cell in cells:
            if "," not in cell and ("." not in cell or proven == "."):
                continue
            marks = [mark for mark in NUMBER if read_numeral(cell, mark) is not None]
            if len(marks) == 1:
                proven = proven or marks[0]
                grouping_seen |= OTHER_MARK[marks[0]] in cell
            elif marks:
                doubtful.setdefault("," if "," in cell else ".", (line, cell))
    if proven and grouping_seen:
        return DecimalMark(proven, True)
    if proven:
        doubtful.pop(proven, None)
    elif not _points_may_group(columns, delimiter):
        doubtful.pop(".", None)
    if doubtful:
        written, (line, cell) = next(iter(doubtful.items()))
        raise ValueError(
            f"line {line}: the {written!r} in {cell!r} may mark decimals or thousands; "
            f"pass decimal={written!r} (--decimal {written}) for decimals, or "
            f"decimal={OTHER_MARK[written]!r} (--decimal {OTHER_MARK[written]}) for thousands"
        )
    return DecimalMark(proven or ".", bool(proven) or delimiter not in (";", "\t"))


def _points_may_group(columns: list[list[str]], delimiter: str) -> bool:
    """Whether the file looks like the export of a spreadsheet that writes 1000 as 1.000."""
    uneven = any(
        len({"." in cell for cell in cells if not is_missing(cell)}) == 2 for cells in columns
    )
    return delimiter == ";" or (delimiter == "\t" and uneven)
