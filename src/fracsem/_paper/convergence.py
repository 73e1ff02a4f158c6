"""Raising the degree on a fixed mesh: smooth solutions, and solutions with a kink at a node."""

import fracsem as fs

from . import published
from .exact import KINKED_POLYNOMIAL, KINKED_WAVE, POLYNOMIAL, WAVE
from .outcome import Case, Comparison, Finding, Outcome, Table

MU = 0.5
_COLUMNS = ("solution", "elements", "degree")


def smooth() -> Outcome:
    rows: dict[Case, Comparison] = {}
    for exact, degrees in ((POLYNOMIAL, range(2, 9)), (WAVE, range(2, 17, 2))):
        for elements in (2, 4):
            for degree in degrees:
                error = exact.error(MU, fs.Scheme(fs.Mesh.uniform(elements), degree))
                rows[exact.formula, elements, degree] = Comparison(None, error)
    return Outcome(
        "Smooth solutions",
        "Uniform elements and local test functions. The paper plots these errors and prints no "
        "values; mu = 1/2 and the element counts are chosen here.",
        {"smooth": Table("L2 error", _COLUMNS, rows)},
    )


def interior() -> Outcome:
    rows: dict[Case, Comparison] = {}
    for exact, degrees, printed in (
        (KINKED_POLYNOMIAL, range(2, 7), published.KINKED_POLYNOMIAL),
        (KINKED_WAVE, range(3, 20, 2), published.KINKED_WAVE),
    ):
        for degree in degrees:
            error = exact.error(MU, fs.Scheme(fs.Mesh.uniform(2), degree))
            rows[exact.formula, 2, degree] = Comparison(printed.get(degree), error)
    return Outcome(
        "Interior singularity",
        "Two elements that meet at the kink, with mu = 1/2. The paper plots these errors; the "
        "values under 'published' stand in a table that is commented out in the preprint's source.",
        {"interior": Table("L2 error", _COLUMNS, rows)},
        (
            Finding(
                "The first solution is a polynomial of degree 5 on each element, and is found to "
                "rounding. The errors of the second fall at the printed rate, but are larger than "
                "the printed ones by a factor below 1.5.",
                "The paper does not give mu for this test, and may have used another.",
            ),
            Finding(
                "The loads, which the paper calls discontinuous, are unbounded: right of the kink "
                "they behave like (x - 1/2)^(-mu)."
            ),
        ),
    )
