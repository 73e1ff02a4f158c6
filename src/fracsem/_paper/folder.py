"""The output folder: a CSV file per table, a PNG file per figure, and the report."""

import csv
import io
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from .._files.atomic import all_or_nothing, atomic_write, check_writable
from .outcome import Outcome, Table
from .report import page

REPORT = "report.html"


def can_draw() -> bool:
    return find_spec("matplotlib") is not None


def prepare(folder: Path) -> None:
    """Create ``folder``, or fail before any long work."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(
            f"the output must be a folder, and {str(folder)!r} is a file; name another"
        )
    folder.mkdir(parents=True, exist_ok=True)
    check_writable(folder / REPORT)


def write(folder: Path, outcomes: Mapping[str, Outcome]) -> None:
    files = {
        f"{stem}.csv": _csv(table).encode()
        for outcome in outcomes.values()
        for stem, table in outcome.tables.items()
    }
    pictures = None
    if can_draw():
        from .figures import draw

        pictures = {name: draw(name, outcome) for name, outcome in outcomes.items()}
        files |= {f"{item.name}.png": item.png for group in pictures.values() for item in group}
    files[REPORT] = page(outcomes, pictures).encode()
    with all_or_nothing():  # old and new results must not be left mixed
        for name, content in files.items():
            with atomic_write(folder / name) as file:
                file.write(content)


def _csv(table: Table) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table.header)
    writer.writerows((*case, *row, row.ratio) for case, row in table.rows.items())
    return text.getvalue()
