"""Results as Markdown."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

NO_PYCAPUTO = "The pycaputo routes are left out: install the `benchmark` extra."


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def __str__(self) -> str:
        head, *body = (f"| {' | '.join(row)} |" for row in (self.header, *self.rows))
        return "\n".join([head, "|---" * len(self.header) + "|", *body])


@dataclass(frozen=True)
class Report:
    """``parts`` are paragraphs and tables; ``draw`` writes a figure to the path it is given."""

    title: str
    parts: Sequence[str | Table]
    draw: Callable[[Path], None] | None = None

    def markdown(self) -> str:
        blocks = (
            str(part)
            if isinstance(part, Table)
            else textwrap.fill(part, 100, break_on_hyphens=False)
            for part in self.parts
        )
        return "\n\n".join([f"## {self.title}", *blocks])


def digits(value: float, count: int = 3) -> str:
    """``count`` significant digits, without an exponent."""
    if value >= 1000:
        return f"{float(f'{value:.{count}g}'):,.0f}"
    return np.format_float_positional(value, count, fractional=False, trim="-")


def duration(seconds: float) -> str:
    return f"{digits(seconds)} s" if seconds >= 0.9995 else f"{digits(1e3 * seconds)} ms"


def scientific(value: float, decimals: int = 1) -> str:
    """``1.2e-8``, where Python would print ``1.2e-08``."""
    return f"{value:.{decimals}e}".replace("e-0", "e-").replace("e+0", "e")


def megabytes(size: float) -> str:
    return f"{digits(size / 1e6)} MB"


def yes_no(condition: bool) -> str:
    return "yes" if condition else "**no**"
