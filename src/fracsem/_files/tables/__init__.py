"""Two columns of numbers from a text table, as people and spreadsheets save it.

Bytes become lines (``decoding``), lines become cells (``rows``), the data are told from what
stands above them (``layout``), two columns are picked (``choice``), and their cells become
numbers (``numerals``). A step that could read its input in two ways raises instead.
"""

import os
from collections.abc import Sequence

from ..._model import checks
from ..._types import Array
from .choice import Choice, as_pair, choose_columns
from .decoding import read_lines
from .layout import find_table
from .numerals import to_numbers
from .rows import as_delimiter, split_lines


def read_columns(
    path: str | os.PathLike[str],
    *,
    columns: Choice | Sequence[Choice] | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> tuple[Array, Array]:
    """``x`` and ``y`` in the file's order. The arguments are those of ``Samples.read``."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, got {path!r:.80}")
    if header is not None and not isinstance(header, bool):
        raise TypeError(f"header must be True, False or None, got {header!r}")
    if decimal is not None:
        checks.choice("decimal (--decimal)", decimal, (".", ","))
    pair, delimiter = as_pair(columns), as_delimiter(delimiter)
    try:
        rows, comments, delimiter = split_lines(read_lines(path, encoding), delimiter)
        table = find_table(rows, comments, delimiter, header, pair or ())
        chosen = choose_columns(table, pair)
        lines = [row.line for row in table.rows]
        cells = [[row.cells[column] for row in table.rows] for column in chosen]
        x, y = to_numbers(cells, lines, chosen, delimiter, decimal)
        _check_x(x, cells[0], lines)
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
    return x.real, y


def _check_x(x: Array, cells: list[str], lines: list[int]) -> None:
    other_column = "or choose another column for x with columns= (--columns)"
    if len(x) < 2:
        raise ValueError(f"line {lines[0]} is the only row of data; at least 2 are needed")
    if x.imag.any():
        first = int(x.imag.nonzero()[0][0])
        raise ValueError(
            f"line {lines[first]}: x = {cells[first]} is complex; make it real, {other_column}"
        )
    if (i := checks.first_out_of_order(x.real)) is not None:
        raise ValueError(
            f"line {lines[i]}: x = {cells[i]} follows x = {cells[i - 1]} on line {lines[i - 1]}, "
            "but x must increase or decrease throughout; sort the rows and merge those that "
            f"share an x, {other_column}"
        )
