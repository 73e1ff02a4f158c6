"""Columns of results: where they are sampled, and how they look on the screen."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .._files.tables.writing import NamedColumns, Names
from .._results.solution import Solution
from .._results.view import view
from .._types import Indices, Reals, Values
from . import values

Table: TypeAlias = list[tuple[str, Values | Indices | Names]]
"""Named columns of one length."""

FILE_POINTS = 201
MAX_CELLS = 50_000_000


@dataclass(frozen=True)
class SamplePoints:
    """The rows of a table are counted before the work, and placed after it."""

    count: int
    given: Reals | None = None

    def __call__(self, profiles: Sequence[Solution]) -> Reals:
        """Return the places, which on an infinite domain go where the result lies."""
        if self.given is not None:
            return self.given
        return values.evenly(*view(profiles), self.count, "--points")


def sample_points(
    points: str | None,
    at: str | None,
    domain: tuple[float, float],
    default: int = FILE_POINTS,
    columns: int = 1,
    domain_flag: str = "--domain",
) -> SamplePoints:
    if points is not None and at is not None:
        raise ValueError("--points and --at exclude each other; give one of them")
    if at is not None:
        x = values.places(at, "--at", domain, domain_flag)
        check_cells(x.size, columns)
        return SamplePoints(x.size, x)
    count = default if points is None else values.whole(points, "--points")
    values.check_count(count, "--points")
    check_cells(count, columns)
    return SamplePoints(count)


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise ValueError(
            f"a table of {rows:,} rows and {columns:,} columns is past the limit of "
            f"{MAX_CELLS:,} values; ask for fewer points or times, or use --save"
        )


def as_text(table: Table) -> str:
    columns = [[name, *map(_cell, column.tolist())] for name, column in real_columns(table)]
    widths = [max(map(len, column)) for column in columns]
    rows = zip(*columns, strict=True)
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _cell(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value + 0:.12g}"


def label(number: float) -> str:
    """A time or a place in the name of a column."""
    return repr(float(number) + 0).removesuffix(".0")


def real_columns(table: Table) -> NamedColumns:
    columns: NamedColumns = []
    for name, column in table:
        if np.iscomplexobj(column):
            columns += [(f"{name}_real", column.real), (f"{name}_imag", column.imag)]
        else:
            columns.append((name, column.real))
    return columns
