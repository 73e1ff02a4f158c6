"""Uniform, kernel-based and geometric grids with equal numbers of unknowns."""

import fracsem as fs

from . import published
from .exact import power_product
from .outcome import Case, Comparison, Finding, Outcome, Table

MU = 0.1
RATIOS = {50: 1.2, 25: 1.2, 10: 3.0}  # by element count; the paper gives none


def meshes(elements: int) -> dict[str, fs.Mesh]:
    return {
        "uniform": fs.Mesh.uniform(elements),
        "kernel-based": fs.Mesh.kernel_based(elements, MU),
        "geometric": fs.Mesh.geometric(elements, RATIOS[elements]),
    }


def run() -> Outcome:
    exact = power_product(1 + MU, 1)
    rows: dict[Case, Comparison] = {}
    for (elements, degree), values in published.GRIDS.items():
        for (name, mesh), value in zip(meshes(elements).items(), values, strict=True):
            error = exact.error(MU, fs.Scheme(mesh, degree))
            rows[elements, degree, name] = Comparison(value, error)
    uniform: dict[Case, Comparison] = {
        case: Comparison(value, rows[*case, "uniform"].computed)
        for case, value in published.UNIFORM_SOLUTION_ERRORS.items()
    }
    ratios = ", ".join(f"{ratio:g} for {count} elements" for count, ratio in RATIOS.items())
    return Outcome(
        "Non-uniform grids",
        f"u = x^1.1 (1 - x) with mu = 1/10. The paper gives no ratio for the geometric grids; "
        f"here it is {ratios}.",
        {
            "grids": Table("L2 error", ("elements", "degree", "grid"), rows),
            "grids-uniform": Table(
                "Uniform grids, against the commented-out solution errors",
                ("elements", "degree"),
                uniform,
            ),
        },
        (
            Finding(
                "The printed table is not reproduced. A table that is commented out in the "
                "preprint's source labels its last two rows as projection errors, and lists "
                "solution errors beside them. Those of the uniform grid agree with the computed "
                "ones within 1%. Those of the geometric grid, near 1e-3, do not.",
                "The printed table holds errors of a projection, not of the solution.",
            ),
            Finding("At degrees 4 and 10 both graded grids beat the uniform one, as published."),
        ),
    )
