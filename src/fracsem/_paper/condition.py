"""Condition numbers with local and with global test functions."""

import numpy as np

import fracsem as fs

from .._types import Values
from . import published
from .outcome import Case, Comparison, Finding, Outcome, Table


def matrix(scheme: fs.Scheme) -> Values:
    return fs.assemble(fs.RiemannLiouville(1.5), scheme).toarray()


def run() -> Outcome:
    local, global_ = _table("local"), _table("global")
    row_sizes = np.abs(matrix(fs.Scheme(fs.Mesh.uniform(2), 3, "global"))).max(axis=1)
    return Outcome(
        "Condition numbers",
        "The assembled matrix on uniform elements, in the infinity norm, with mu = 1/2. The paper "
        "states neither the norm nor mu; these reproduce its values.",
        {"condition-local": local, "condition-global": global_},
        (
            Finding(
                "Five of the six local values agree within 0.03%. For ten elements of "
                f"degree 10 the result is {local.rows[10, 10].computed:.2f}, not 420.24.",
                "The history integrals between neighbours are singular, and the Gauss rule that "
                "the paper names converges slowly on them. That may be the cause.",
            ),
            Finding(
                "With global test functions the values computed for ten elements are those "
                "printed for two, as far as rounding allows. On two elements the row of the "
                "shared node vanishes (here "
                f"{row_sizes.min() / row_sizes.max():.0e} of the largest row), so the matrix is "
                "singular and its computed condition number is rounding noise.",
                "The two columns of the printed table are swapped.",
            ),
        ),
    )


def _table(test: str) -> Table:
    rows: dict[Case, Comparison] = {}
    for degree, values in published.CONDITION[test].items():
        for elements, value in zip(published.CONDITION_ELEMENTS, values, strict=True):
            scheme = fs.Scheme(fs.Mesh.uniform(elements), degree, test)
            condition = float(np.linalg.cond(matrix(scheme), np.inf))
            rows[elements, degree] = Comparison(value, condition)
    return Table(f"Condition number, {test} test functions", ("elements", "degree"), rows)
