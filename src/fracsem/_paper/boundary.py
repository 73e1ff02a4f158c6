"""Solutions that are singular at one end or both, with one thin element at each such end."""

import fracsem as fs

from . import published
from .exact import power_product
from .outcome import Case, Comparison, Finding, Outcome, Table

MU = 0.5
_OTHER_DEGREE = 10


def single() -> Outcome:
    layer = _single_table("boundary", published.SINGLE_BOUNDARY_LAYER)
    interior = _single_table("interior", published.SINGLE_BOUNDARY_INTERIOR)
    wide, thin = (layer.rows[2.5, 10, length] for length in (1e-2, 1e-4))
    return Outcome(
        "Single-boundary singularity",
        "u = x^power (1 - x) with mu = 1/2, on a boundary element of the given length and one "
        f"interior element. The element that a table does not report has degree {_OTHER_DEGREE}.",
        {"single-boundary-layer": layer, "single-boundary-interior": interior},
        (
            Finding(
                "Interior errors agree within 4%, and to four digits or more where they exceed "
                "1e-6. Boundary errors above 1e-12 agree within 10%."
            ),
            Finding(
                "The boundary error should scale like length^(power + 1/2). For power 2.5 and "
                f"degree 10 it falls by {wide.computed / thin.computed:.2e} from length 1e-2 to "
                "1e-4, as predicted; the printed values fall by 3.48e+06. For power 5.5 and degree "
                "10 the printed errors are over ten times the computed ones at lengths 0.1 and "
                "0.01.",
                "These printed entries carry quadrature error of their own.",
            ),
            Finding(
                "The two printed errors near 1e-29 cannot be checked: rounding in the solve "
                "leaves more than that on the boundary element, so their ratios mean nothing."
            ),
        ),
    )


def _single_table(part: str, printed: dict[float, dict[int, tuple[float, float, float]]]) -> Table:
    rows: dict[Case, Comparison] = {}
    element = ("boundary", "interior").index(part)
    for power, by_degree in printed.items():
        exact = power_product(power, 1)
        for degree, values in by_degree.items():
            degrees = [degree if e == element else _OTHER_DEGREE for e in range(2)]
            for length, value in zip(published.LAYER_LENGTHS, values, strict=True):
                u = exact.solve(MU, fs.Scheme(fs.Mesh([0, length, 1]), degrees))
                error = u.l2_error(exact.u, per_element=True)[element]
                rows[power, degree, length] = Comparison(value, float(error))
    return Table(f"L2 error on the {part} element", ("power", "degree", "length"), rows)


def full() -> Outcome:
    exact = power_product(3 + 2 / 3, 3 + 1 / 4)
    rows: dict[Case, Comparison] = {}
    for (length, outer), by_degree in published.FULL_BOUNDARY.items():
        mesh = fs.Mesh([0, length, 1 - length, 1])
        for inner, values in by_degree.items():
            u = exact.solve(MU, fs.Scheme(mesh, [outer, inner, outer]))
            errors = u.l2_error(exact.u, per_element=True).tolist()
            for part, *pair in zip(("left", "interior", "right"), values, errors, strict=True):
                rows[length, outer, inner, part] = Comparison(*pair)
    columns = ("length", "P_b", "P_I", "element")
    return Outcome(
        "Full-boundary singularity",
        "u = x^(3 + 2/3) (1 - x)^(3 + 1/4), on two boundary elements of degree P_b and one "
        "interior element of degree P_I. The paper does not state mu; 1/2 reproduces its values.",
        {"full-boundary": Table("L2 error on each element", columns, rows)},
        (
            Finding(
                "All entries but one agree within 1%. For length 1e-4, P_b = 6 and P_I = 10 the "
                f"left element's error is {rows[1e-4, 6, 10, 'left'].computed:.4e}, and "
                "1.2676e-10 is printed. The same case with P_b = 10 is printed as 1.2676e-12.",
                "The exponent is a misprint.",
            ),
        ),
    )
