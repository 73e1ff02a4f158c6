"""This module finds the formulas of a workbook that were never calculated.

Programs that write formulas do not calculate them. Some store no result. Others store 0, and mark
the workbook to be calculated when it is opened. The reader of cells shows neither the formulas nor
that mark, so they are looked up in the file's XML.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from .source import WORKBOOK

_PARTS = "xl/_rels/workbook.xml.rels"
_FORMULA_TAG = re.compile(rb"[<:]f[\s/>]")
_TRUE, _FALSE = ("1", "true"), ("0", "false")


class Place(NamedTuple):
    """A cell lies on a line, counted from 1, and in a column, counted from 0."""

    line: int
    column: int


class Span(NamedTuple):
    """A formula fills one cell, or as an array formula a rectangle."""

    first: Place
    last: Place

    def places(self) -> Iterator[Place]:
        ranges = (range(low, high + 1) for low, high in zip(self.first, self.last, strict=True))
        return map(Place._make, product(*ranges))


def uncalculated_cells(content: bytes, sheet: str) -> list[Span]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        book = ElementTree.fromstring(archive.read(WORKBOOK))
        xml = archive.read(_part_of(sheet, book, ElementTree.fromstring(archive.read(_PARTS))))
    if not _FORMULA_TAG.search(xml):
        return []
    awaits_calculation = any(
        mark.get("fullCalcOnLoad") in _TRUE or mark.get("calcOnSave") in _FALSE
        for mark in book.iterfind("{*}calcPr")
    )
    spans, zeros, supplied = [], [], set()
    for place, cell, formula in _formulas(xml):
        result = cell.findtext("{*}v") or cell.findtext("{*}is/{*}t")
        corners = formula.get("ref", "").split(":") if formula.get("t") == "array" else []
        span = Span(place, _place(corners[-1]) if corners else place)
        # The copies of a formula down a column differ only in their numbers.
        family = place.column, formula.get("si") or re.sub(r"\d+", "", formula.text or "")
        if not result and cell.get("t") != "str":  # else its result is the empty text
            spans.append(span)
        elif awaits_calculation and result in ("0", "0.0"):
            zeros.append((family, span))
        else:
            supplied.add(family)
    # A program may supply the results itself, and then a 0 among them is true.
    return spans + [span for family, span in zeros if family not in supplied]


def _part_of(sheet: str, book: Element, parts: Element) -> str:
    """Return the name of the sheet's XML in the archive."""
    entry = next(s for s in book.iterfind("{*}sheets/*") if s.get("name") == sheet)
    key = next(value for name, value in entry.items() if name.endswith("}id"))
    target = next(part.attrib["Target"] for part in parts if part.get("Id") == key)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _formulas(xml: bytes) -> Iterator[tuple[Place, Element, Element]]:
    """Yield each cell that has a formula. A row or a cell without an address follows the last."""
    line = 0
    for _, row in ElementTree.iterparse(io.BytesIO(xml)):
        if row.tag.endswith("}row"):
            line, column = int(row.get("r", line + 1)), -1
            for cell in row:
                column = _place(address).column if (address := cell.get("r")) else column + 1
                if (formula := cell.find("{*}f")) is not None:
                    yield Place(line, column), cell, formula
            row.clear()


def _place(address: str) -> Place:
    letters = address.rstrip("0123456789")
    column = sum((ord(c) - ord("A") + 1) * 26**i for i, c in enumerate(reversed(letters.upper())))
    return Place(int(address[len(letters) :]), column - 1)
