"""``fracsem paper``: the paper's experiments, beside its printed values."""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

from .._files.paths import expanded
from .._paper import EXPERIMENTS, folder
from .._paper.outcome import Outcome, Table
from .._paper.published import CITATION
from .._paper.report import CONVENTIONS, NO_FIGURES
from .._progress import report
from .messages import say, tell
from .progress import show_progress

_NAMES = ", ".join(EXPERIMENTS)


def paper(
    experiments: Annotated[
        list[str] | None,
        typer.Argument(metavar="[EXPERIMENT]...", help=f"Any of {_NAMES}. By default, all."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Write CSV files, figures and report.html here."
        ),
    ] = None,
) -> None:
    """Run the paper's experiments, and compare the results with its tables."""
    names = list(dict.fromkeys(experiments or EXPERIMENTS))
    for name in names:
        if name not in EXPERIMENTS:
            raise ValueError(f"there is no experiment {name!r}; choose from {_NAMES}")
    if output is not None:
        output = expanded(output)
        folder.prepare(output)
    outcomes = {}
    with show_progress():
        for done, name in enumerate(names):
            tell(f"[{done + 1}/{len(names)}] {name}")
            report(name, done, len(names) + 1)
            outcomes[name] = EXPERIMENTS[name]()
        if output is not None:
            report("writing the report", len(names), len(names) + 1)
            folder.write(output, outcomes)
    _paragraph(f"{CITATION} {CONVENTIONS}")
    for outcome in outcomes.values():
        _print_outcome(outcome)
    if output is not None:
        tell(f"Wrote {output / folder.REPORT}")
        if not folder.can_draw():
            tell(NO_FIGURES)


def _print_outcome(outcome: Outcome) -> None:
    typer.secho(f"{outcome.title}\n{'=' * len(outcome.title)}", bold=True)
    _paragraph(outcome.setup)
    for table in outcome.tables.values():
        _print_table(table)
    for shown, inferred in outcome.findings:
        _paragraph(f"Shown: {shown}")
        if inferred:
            _paragraph(f"Inferred: {inferred}")


def _print_table(table: Table) -> None:
    rows = [list(table.header), *table.cells()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.rjust, row, widths)) for row in rows)
    say("\n".join([table.title, *lines, ""]))


def _paragraph(text: str) -> None:
    say(textwrap.fill(text, 80, break_on_hyphens=False) + "\n")
