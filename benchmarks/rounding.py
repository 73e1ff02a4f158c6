"""How rounding grows with the number of elements, at several orders."""

from __future__ import annotations

import fracsem as fs

from .large import bump_error, one_sided_bump
from .report import Report, Table, scientific

_ORDERS = (1.1, 1.5, 1.9, 2.0)


def run(quick: bool) -> Report:
    counts = (10, 1000) if quick else (10, 1000, 10_000, 100_000, 1_000_000)
    schemes = [fs.Scheme(fs.Mesh.uniform(count), 4) for count in counts]
    rows = [
        [f"{alpha:g}", *(scientific(bump_error(one_sided_bump(alpha, s))) for s in schemes)]
        for alpha in _ORDERS
    ]
    return Report(
        "Rounding",
        [
            "The problem is `D^alpha u - u = f` with `u = x^2 (1 - x)^2`, on uniform elements of "
            "degree 4. That solution lies in the trial space, so the error, "
            "`max|u_h - u| / max|u|`, is rounding.",
            Table(("Order", *(f"{count:,} elements" for count in counts)), rows),
        ],
    )
