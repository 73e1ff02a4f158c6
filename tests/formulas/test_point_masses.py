import math

import pytest

from fracsem import PointMass
from fracsem._formulas import parse_data, parse_function, parse_operator


@pytest.mark.parametrize(
    ("text", "at", "mass"),
    [
        ("delta(x)", 0, 1),
        ("2.5*delta(x - 0.3)", 0.3, 2.5),
        ("delta(x + 2)/4", -2, 0.25),
        ("-delta(x - 1e3)", 1e3, -1),
        ("(1 + 2i)*δ(pi/2 - x)*2", math.pi / 2, 2 + 4j),
        ("delta(-x + 1 + 2)", 3, 1),
        ("+delta(1 + x)", -1, 1),
    ],
)
def test_accepted_forms(text, at, mass):
    assert parse_data(text, ("x", "t")) == PointMass(at, mass)


@pytest.mark.parametrize(
    "text",
    [
        "delta",
        "delta(0.5)",
        "delta(2*x - 1)",
        "delta(x, 1)",
        "delta(t)",
        "delta(x - t)",
        "x*delta(x)",
        "delta(x)*exp(-t)",
        "1 + delta(x)",
        "1/delta(x)",
        "delta(x)^2",
        "delta(x) + delta(x - 1)",
        "sin(delta(x))",
    ],
)
def test_other_uses_are_told_the_form(text):
    with pytest.raises(ValueError, match=r"^--source .*m\*delta\(x - a\)"):
        parse_data(text, ("x", "t"), "--source")


@pytest.mark.parametrize(
    ("parse", "text", "words"),
    [
        (parse_function, "delta(x)", "of a load"),
        (parse_operator, "Dxx - delta(x - 0.5)", "of a load"),
        (parse_operator, "u'' - delta(x - 0.5) u", "of a load"),
        (parse_data, "delta(x - i)", "must be real"),
        (parse_data, "delta(x)/0", "divides by zero"),
        (parse_data, "m*delta(x)", "unknown name 'm'"),
    ],
)
def test_faults(parse, text, words):
    with pytest.raises(ValueError, match=words):
        parse(text)
