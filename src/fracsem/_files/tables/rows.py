"""From lines of text to rows of cells."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from .numerals import is_numeral

DELIMITERS = ("\t", ";", "|", ",", " ")  # in order of preference; " " is any run of blanks
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
SAMPLED_LINES = 200

# A spreadsheet's error value, such as #N/A or #DIV/0!, is a bad cell and not a comment.
COMMENT = re.compile(r'\s*"?(?:#(?!N/A|NV\b|[A-Z/0]+[!?])|[%!]|//|```)[#%!/ \t]*')
TRAILING_COMMENT = re.compile(r'(?<=[\d.])[ \t]+[#!] [^"]*$')
DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
WORD = re.compile(r'"([^"]*)"|([^ \t]+(?:[ \t]\([^()\d][^()]*\)|[ \t]\[[^\[\]]*\])?)')


class Row(NamedTuple):
    line: int
    cells: list[str]

    def __str__(self) -> str:
        more = ", ..." if len(self.cells) > 4 else ""
        return f"line {self.line} ({', '.join(f'{cell!r:.30}' for cell in self.cells[:4])}{more})"


def as_delimiter(delimiter: str | None) -> str | None:
    if delimiter is None:
        return None
    character = DELIMITER_NAMES.get(str(delimiter), str(delimiter))
    if len(character) != 1 or character.isalnum() or character in '.+-"\r\n':
        raise ValueError(
            "delimiter (--delimiter) must be 'tab', 'space' or one character that is no part of "
            f"a number, such as ';', got {delimiter!r}"
        )
    return character


def split_lines(lines: list[str], delimiter: str | None) -> tuple[list[Row], list[Row], str]:
    """The rows that are not empty, the comments split likewise, and the delimiter."""
    content: dict[int, str] = {}
    comments: dict[int, str] = {}
    for number, line in enumerate(lines, 1):
        if number == 1 and (declared := DECLARED_DELIMITER.fullmatch(line)):
            delimiter = delimiter or declared[1]
        elif marker := COMMENT.match(line):
            comments[number] = line[marker.end() :]
        elif line.strip():
            content[number] = TRAILING_COMMENT.sub("", line)
    delimiter = delimiter or _find_delimiter(content)
    return _rows(content, delimiter), _rows(comments, delimiter), delimiter


def spread(count: int) -> slice:
    """Enough of ``count`` lines to judge a table by, taken from all along it."""
    return slice(None, None, 1 + count // SAMPLED_LINES)


def _find_delimiter(lines: dict[int, str]) -> str:
    sample = dict(list(lines.items())[spread(len(lines))])

    def merit(delimiter: str) -> tuple[int, int]:
        """How many equally long rows of numbers it gives, then how few other cells in them."""
        rows: Counter[int] = Counter()
        others = 0
        for _, cells in _rows(sample, delimiter):
            numerals = sum(map(is_numeral, cells))
            if numerals >= 2:
                rows[len(cells)] += 1
                others += sum(map(bool, cells)) - numerals
        return max(rows.values(), default=0), -others

    merits = {delimiter: merit(delimiter) for delimiter in DELIMITERS}
    # Commas and blanks also occur within numbers, so they yield to any rival that fits.
    for delimiter in (";", "|"):
        if 2 * merits[delimiter][0] > max(merits.values())[0]:
            return delimiter
    return max(DELIMITERS, key=merits.__getitem__)


def _rows(lines: dict[int, str], delimiter: str) -> list[Row]:
    rows = (Row(number, _cells(line, delimiter)) for number, line in lines.items())
    return [row for row in rows if any(row.cells)]


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":  # a unit in brackets stays with the name before it
        cells = [quoted or bare for quoted, bare in WORD.findall(line)]
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]
