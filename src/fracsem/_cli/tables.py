"""Columns of results: where they are sampled, and how they look in a file and on the screen."""

from collections.abc import Iterable
from typing import BinaryIO, TypeAlias

import numpy as np

from .._types import Array
from . import values

Table: TypeAlias = list[tuple[str, Array]]
"""Named columns of one length."""

FILE_POINTS = 201
MAX_CELLS = 50_000_000
_CELLS_AT_ONCE = 100_000


def sample_points(
    points: str | None,
    at: str | None,
    domain: tuple[float, float],
    default: int = FILE_POINTS,
    columns: int = 1,
) -> Array:
    if points is not None and at is not None:
        raise ValueError("--points and --at exclude each other; give one of them")
    if at is None:
        count = default if points is None else values.whole(points, "--points")
        x = values.evenly(*domain, count, "--points")
    else:
        x = values.places(at, "--at", domain)
    check_cells(x.size, columns)
    return x


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise ValueError(
            f"a table of {rows:,} rows and {columns:,} columns is past the limit of "
            f"{MAX_CELLS:,} values; ask for fewer points or times, or use --save"
        )


def write_csv(table: Table, file: BinaryIO) -> None:
    """Each number has the fewest digits that read back to the same float."""
    names, columns = zip(*_real_columns(table), strict=True)
    file.write((",".join(names) + "\n").encode())
    step = 1 + _CELLS_AT_ONCE // len(columns)
    for start in range(0, len(columns[0]), step):
        rows = zip(*(column[start : start + step].tolist() for column in columns), strict=True)
        file.write("".join(",".join(map(repr, row)) + "\n" for row in rows).encode())


def as_text(table: Table) -> str:
    columns = [[name, *(f"{v + 0:.12g}" for v in column)] for name, column in _real_columns(table)]
    widths = [max(map(len, column)) for column in columns]
    rows = zip(*columns, strict=True)
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def label(number: float) -> str:
    """A time or a place in the name of a column."""
    return repr(float(number) + 0).removesuffix(".0")


def _real_columns(table: Table) -> Iterable[tuple[str, Array]]:
    for name, column in table:
        if np.iscomplexobj(column):
            yield f"{name}_real", column.real
            yield f"{name}_imag", column.imag
        else:
            yield name, column
