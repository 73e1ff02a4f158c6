"""The outcomes as one HTML page that needs no other file."""

import base64
from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import NamedTuple

from .outcome import Outcome, Table
from .published import CITATION

NO_FIGURES = 'The figures need Matplotlib: install the plot extra, pip install "fracsem[plot]".'
CONVENTIONS = (
    "The equation is D^(1 + mu) u = f on (0, 1) with zero ends. Errors are absolute, in the L2 "
    "norm. A ratio is computed over published."
)
_FAR = 0.2  # a ratio this far from 1 is marked
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h2 { border-bottom: 1px solid #ccc; margin-top: 2.5rem }
.tables { display: flex; flex-wrap: wrap; gap: 1rem 3rem; align-items: start; overflow-x: auto }
table { border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums }
caption { font-weight: 600; text-align: left }
th, td { padding: .1rem .6rem; text-align: right; border-bottom: 1px solid #ddd }
.far { background: #fff1cc }
.finding { border-left: 3px solid #999; padding-left: 1rem }
figure { margin: 1.5rem 0 } img { max-width: 100% } figcaption { color: #555 }
"""


class Picture(NamedTuple):
    name: str
    caption: str
    png: bytes


def page(outcomes: Mapping[str, Outcome], pictures: Mapping[str, list[Picture]] | None) -> str:
    """Both mappings are by experiment; ``pictures`` is ``None`` without Matplotlib."""
    links = (f'<a href="#{name}">{escape(item.title)}</a>' for name, item in outcomes.items())
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>fracsem: the paper's experiments</title>\n<style>{_STYLE}</style>",
        "</head>\n<body>\n<h1>The paper's experiments, computed by fracsem</h1>",
        _tag("p", CITATION),
        _tag("p", f"{CONVENTIONS} Shaded rows differ by more than {_FAR:.0%}."),
        _tag("p", NO_FIGURES) if pictures is None else "",
        f"<nav>{' &middot; '.join(links)}</nav>",
    ]
    for name, outcome in outcomes.items():
        lines += _section(name, outcome, pictures[name] if pictures else [])
    return "\n".join([*lines, "</body>\n</html>\n"])


def _section(name: str, outcome: Outcome, pictures: list[Picture]) -> Iterator[str]:
    yield f'<h2 id="{name}">{escape(outcome.title)}</h2>'
    yield _tag("p", outcome.setup)
    for shown, inferred in outcome.findings:
        guess = f"<br><b>Inferred.</b> {escape(inferred)}" if inferred else ""
        yield f'<p class="finding"><b>Shown.</b> {escape(shown)}{guess}</p>'
    yield '<div class="tables">'
    for table in outcome.tables.values():
        yield from _table(table)
    yield "</div>"
    for _, caption, png in pictures:
        source = "data:image/png;base64," + base64.b64encode(png).decode()
        image = f'<img alt="{escape(caption)}" src="{source}">'
        yield f"<figure>{image}{_tag('figcaption', caption)}</figure>"


def _table(table: Table) -> Iterator[str]:
    yield f"<table>{_tag('caption', table.title)}<tr>{_tags('th', table.header)}</tr>"
    for row, cells in zip(table.rows.values(), table.cells(), strict=True):
        mark = ' class="far"' if row.ratio is not None and abs(row.ratio - 1) > _FAR else ""
        yield f"<tr{mark}>{_tags('td', cells)}</tr>"
    yield "</table>"


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _tags(name: str, texts: Iterable[str]) -> str:
    return "".join(_tag(name, text) for text in texts)
