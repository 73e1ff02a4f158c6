"""Writing named columns of real numbers or of names in the format that a file's ending names."""

import io
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._types import Indices, Reals

Names: TypeAlias = NDArray[np.str_]
NamedColumns: TypeAlias = list[tuple[str, Reals | Indices | Names]]
Writer: TypeAlias = Callable[[NamedColumns, BinaryIO], None]

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384  # the most that a spreadsheet opens
_CELLS_AT_ONCE = 100_000
_FINITE = re.compile(r"-?\d")


def writer_for(path: str) -> Writer:
    """CSV, unless the ending is that of a workbook or of tab-separated text."""
    if _is_workbook(path):
        _require_openpyxl()
        return _write_workbook
    return partial(_write_text, delimiter="\t" if Path(path).suffix.lower() == ".tsv" else ",")


def has_room(path: str, rows: int, columns: int) -> bool:
    """Tell whether the format of ``path`` holds a header and this many real numbers."""
    return not _is_workbook(path) or (rows < SHEET_ROWS and columns <= SHEET_COLUMNS)


def _is_workbook(path: str) -> bool:
    return Path(path).suffix.lower() == ".xlsx"


def _require_openpyxl() -> None:
    try:
        import openpyxl  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "writing .xlsx files needs openpyxl, which could not be imported; install the excel "
            'extra with pip install "fracsem[excel]"'
        ) from error


def _write_text(table: NamedColumns, file: BinaryIO, delimiter: str) -> None:
    file.write((delimiter.join(name for name, _ in table) + "\n").encode())
    for rows in _numerals(table):
        file.write("".join(delimiter.join(row) + "\n" for row in rows).encode())


def _write_workbook(table: NamedColumns, file: BinaryIO) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("fracsem")

    def cell(text: str, kind: str) -> Cell:
        # Left to itself, openpyxl rounds to 16 digits and takes "=..." for a formula.
        made = WriteOnlyCell(sheet, text)
        made.data_type = kind
        return made

    # openpyxl leaves its files open when it fails, and Python then prints their tracebacks. So the
    # sheet is closed in any case, and the workbook is packed in memory.
    try:
        sheet.append([cell(name, "s") for name, _ in table])
        for rows in _numerals(table):
            for row in rows:
                sheet.append([cell(text, "n" if _FINITE.match(text) else "s") for text in row])
        sheet.close()
    except MemoryError:
        raise
    except Exception as error:  # each of its XML libraries has its own type for a full disk
        raise OSError(
            f"cannot draft the workbook in the temporary folder {tempfile.gettempdir()!r} "
            f"({error}); free some space, set TMPDIR to another folder, or write a .csv file"
        ) from error
    finally:
        with suppress(Exception):
            sheet.close()
    packed = io.BytesIO()
    book.save(packed)
    file.write(packed.getvalue())


def _numerals(table: NamedColumns) -> Iterator[Iterator[tuple[str, ...]]]:
    """Batches of rows. Each number has the fewest digits that read back to the same float."""
    columns = [column for _, column in table]
    step = 1 + _CELLS_AT_ONCE // len(columns)
    for start in range(0, len(columns[0]), step):
        yield zip(*(map(str, c[start : start + step].tolist()) for c in columns), strict=True)
