"""What dropping distant history, in full or in part, costs in accuracy."""

import fracsem as fs

from . import published
from .exact import POLYNOMIAL
from .outcome import Case, Comparison, Finding, Outcome, Table

ELEMENTS, DEGREE = 19, 6
CASES = {
    "nothing": "full",
    "corners": "case I",
    "border": "case II",
    "border+diagonal": "case III",
}


def table_name(keep: str) -> str:
    return "fading-" + CASES[keep].lower().replace(" ", "-")


def run() -> Outcome:
    tables = {table_name(keep): _table(keep) for keep in CASES}
    full, corners = (tables[table_name(keep)].rows for keep in ("nothing", "corners"))
    return Outcome(
        "Memory fading",
        f"u = x^7 - x^6 on {ELEMENTS} uniform elements of degree {DEGREE}. 'faded' counts the "
        "most distant element differences whose blocks are faded.",
        tables,
        (
            Finding(
                "The printed table for full fading equals that for case I in every digit. Case I "
                "as computed matches it, and full fading does not: with mu = 1/2 and 17 blocks "
                f"faded its error is {full[0.5, 17].computed:.2e}, against "
                f"{corners[0.5, 17].computed:.2e} for case I.",
                "The table for case I was printed twice.",
            ),
            Finding(
                "Partial fading agrees within 3% at mu = 1/2 and within 17% at mu = 1/10. At "
                "mu = 9/10 the printed errors level off near 4.25e-9, while the computed error "
                f"without fading is {full[0.9, 0].computed:.2e}. Printed errors above 1e-7 agree "
                "within 3%.",
                "The printed floor is quadrature error in the history between neighbours, whose "
                "integrand grows more singular with mu.",
            ),
        ),
    )


def _table(keep: str) -> Table:
    rows: dict[Case, Comparison] = {}
    for column, mu in enumerate(published.FADING_MUS):
        for faded, values in published.FADING[keep].items():
            scheme = fs.Scheme(fs.Mesh.uniform(ELEMENTS), DEGREE, fading=fs.Fading(faded, keep))
            rows[mu, faded] = Comparison(values[column], POLYNOMIAL.error(mu, scheme))
    return Table(f"L2 error, {CASES[keep]} (keep {keep})", ("mu", "faded"), rows)
