"""What an experiment hands back: tables, and what they say about the printed values."""

from dataclasses import dataclass
from typing import Any, NamedTuple

Case = tuple[Any, ...]


class Comparison(NamedTuple):
    published: float | None
    computed: float

    @property
    def ratio(self) -> float | None:
        """Computed over published."""
        return None if self.published is None else self.computed / self.published


@dataclass(frozen=True)
class Table:
    """One comparison per case; ``columns`` name the parts of a case."""

    title: str
    columns: tuple[str, ...]
    rows: dict[Case, Comparison]

    @property
    def header(self) -> tuple[str, ...]:
        return (*self.columns, "published", "computed", "ratio")

    def cells(self) -> list[list[str]]:
        """The rows as text, rounded for reading."""
        return [
            [
                *map(str, case),
                "-" if row.published is None else f"{row.published:.5e}",
                f"{row.computed:.5e}",
                "-" if row.ratio is None else f"{row.ratio:#.5g}",
            ]
            for case, row in self.rows.items()
        ]


class Finding(NamedTuple):
    """``shown`` can be checked from the tables or by derivation; ``inferred`` cannot."""

    shown: str
    inferred: str = ""


@dataclass(frozen=True)
class Outcome:
    title: str
    setup: str
    tables: dict[str, Table]  # by the stem of the CSV file
    findings: tuple[Finding, ...] = ()
