"""Reading a text table of any length.

The text is cut into blocks, and the inner ones are folded: only their first lines are split into
cells, which is enough to find the layout. NumPy then reads each of them whole. A block that it
cannot read as that layout says is unfolded and read cell by cell, which names the fault.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._types import Values
from .cells import Reading, read_cells
from .points import Points
from .request import Request
from .rows import COMMENT_MARKS, Row, split_lines

BLOCK_SIZE = 32_768  # characters; the first lines of a thousand blocks take little time
_OTHER_BYTES = bytes(byte for byte in range(256) if byte not in b'"\n')


class _Block(NamedTuple):
    line: int
    """The number of its first line."""
    lines: int
    start: int
    stop: int


def read_text(text: str, request: Request) -> Points:
    blocks = list(_blocks(text))
    folded = {block for block in blocks[1:-1] if _has_whole_rows(text[block.start : block.stop])}
    while True:
        grid = split_lines(_lines_in_sight(text, blocks, folded), request.delimiter)
        reading = read_cells(grid, request)
        if not folded:
            return reading.points
        rows = {row.line: row for row in reading.table.rows}
        bulk = {
            block: numbers
            for block in folded
            if block.line in rows
            and (
                numbers := _bulk(
                    text[block.start : block.stop], rows[block.line], reading, grid.delimiter
                )
            )
            and numbers[0].size == block.lines
        }
        if len(bulk) == len(folded):
            return _joined(reading.points, bulk)
        folded = set(bulk)


def _blocks(text: str) -> Iterator[_Block]:
    start, line = 0, 1
    while start < len(text):
        stop = text.find("\n", start + BLOCK_SIZE)
        stop = len(text) if stop < 0 else stop
        lines = text.count("\n", start, stop) + 1
        yield _Block(line, lines, start, stop)
        start, line = stop + 1, line + lines


def _has_whole_rows(text: str) -> bool:
    """Tell whether each line is a row, so that the first may stand for all."""
    if '"' not in text:
        return True
    quotes_and_ends = text.encode(errors="replace").translate(None, _OTHER_BYTES)
    return b'"' not in quotes_and_ends.replace(b'""', b"")


def _lines_in_sight(
    text: str, blocks: list[_Block], folded: set[_Block]
) -> Iterator[tuple[int, str]]:
    for block in blocks:
        if block in folded:
            yield block.line, text[block.start : block.stop].partition("\n")[0]
        else:
            yield from enumerate(text[block.start : block.stop].split("\n"), block.line)


def _bulk(text: str, first: Row, reading: Reading, delimiter: str) -> tuple[Values, Values] | None:
    """``x`` and ``y``, if every line is as plain as NumPy needs and has the cells of the first."""
    mark, certain = reading.decimal
    if reading.points.elapsed or any(comment in text for comment in COMMENT_MARKS):
        return None
    if (mark in text and not certain) or (delimiter == " " and not _has_plain_blanks(text)):
        return None
    if mark == ",":
        if "." in text or delimiter == ",":
            return None
        text = text.replace(",", ".")
    chosen, width = (*reading.x, *reading.y), reading.table.width
    fields = [(str(i), "f8" if i in chosen else "U1") for i in range(len(first.cells))]
    try:
        table = np.loadtxt(
            text.split("\n"),
            np.dtype(fields),
            delimiter=delimiter.strip(" ") or None,
            comments=None,
            quotechar='"',
            ndmin=1,
        )
    except ValueError:
        return None
    x, *parts = (table[str(i)].copy() for i in chosen)
    # A numeral where the other rows have a remark or nothing may be the rest of a split number.
    spills = any(np.isin(table[name], list("0123456789.+-")).any() for name, _ in fields[width:])
    if spills or not all(np.isfinite(values).all() for values in (x, *parts)):
        return None
    return x, parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1]


def _has_plain_blanks(text: str) -> bool:
    """NumPy also splits at a no-break space, and at the blank before a unit in brackets."""
    return text.isascii() and not any(character in text for character in "([\v\f")


def _joined(seen: Points, bulk: dict[_Block, tuple[Values, Values]]) -> Points:
    """The points in sight, with each block's own in place of its first."""
    x, y = (values if values.imag.any() else values.real for values in (seen.x, seen.y))
    xs, ys, lines, start = [], [], [], 0
    for block in sorted(bulk):
        stop = int(np.searchsorted(seen.lines, block.line))
        xs += [x[start:stop], bulk[block][0]]
        ys += [y[start:stop], bulk[block][1]]
        lines += [seen.lines[start:stop], np.arange(block.line, block.line + block.lines)]
        start = stop + 1
    return replace(
        seen,
        x=np.concatenate([*xs, x[start:]]),
        y=np.concatenate([*ys, y[start:]]),
        lines=np.concatenate([*lines, seen.lines[start:]]),
    )
