import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fracsem._formulas import parse_function, parse_number, parse_operator
from fracsem._model.operators import Caputo, Derivative, FractionalLaplacian, RiemannLiouville

D = RiemannLiouville(1.5)
NAN = math.nan


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-pi^2", -(math.pi**2)),
        ("2*3^2", 18.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        (" −2 × 3² ", -18.0),
        ("1e-3 + 1/2", 0.501),
        ("2+3j", 2 + 3j),
        ("2 + 3e0i", 2 + 3j),
        ("i*i", -1.0),
        ("sqrt(-4 + 0i)", 2j),
        ("sqrt(-(4 + 0i))", 2j),
        ("gamma(5) + ln(e) + erf(0) + erfc(0) + 7 % 4", 29.0),
        ("max(1, 3, 2) - min(4, 5) + floor(1.5)", 0.0),
    ],
)
def test_numbers(text, value):
    for result in (parse_number(text, "--lambda"), parse_function(text)):
        assert result == pytest.approx(value)
        assert type(result) is type(value)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("-x^2", [-1, 0, -16]),
        ("x^-0.5", [NAN, math.inf, 0.5]),
        ("sin(pi*x/2) + abs(x)*sign(x)", [-2, 0, 4]),
        ("step(x) + heaviside(x - 1)", [0, 0.5, 2]),
        ("-1 < x <= 0", [0, 1, 0]),
        ("(x > -1) + (x > 0) - (x != 4)", [-1, 0, 2]),
        ("x < 0 or not x", [1, 1, 0]),
        ("x > 0 and log(x) > 1", [0, 0, 1]),
        ("sqrt(x) > 1", [NAN, 0, 1]),
        ("where(x > 0, sqrt(x), 7)", [7, 7, 2]),
        ("1/x if x != 0 else 3", [-1, 3, 0.25]),
        ("exp(i*pi*x)", [-1, 1, 1]),
    ],
)
def test_functions(text, values):
    f = parse_function(text)
    assert_allclose(f(np.array([-1, 0, 4])), values, atol=1e-14)
    assert_allclose(f(-1), values[0], atol=1e-14)
    assert str(f) == text


def test_a_function_is_a_value_with_the_shape_of_all_its_arguments():
    f = pickle.loads(pickle.dumps(parse_function("t", ("x", "t"))))
    assert f == parse_function("t", ("x", "t"))
    assert_array_equal(f(np.zeros((2, 3)), 5), np.full((2, 3), 5.0), strict=True)
    t = np.ones(3)
    assert not np.shares_memory(f(0, t), t)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "empty"),
        ("2x", r"write 2\*x"),
        ("1.0D-3", "exponent with e"),
        ("x(1 - x)", r"write \* before"),
        ("sin x", "cannot read the formula from 'x' on"),
        ("sin(x", r"1 '\(' and 0 '\)'"),
        ("x +", "ends too early"),
        ("y = x", "one side of an equation"),
        ("0,5*x", "decimals with a point"),
        ("sin(0,5)", r"2 argument\(s\); give sin 1"),
        ("sinn(x)", "did you mean 'sin'"),
        ("x*t", "unknown name 't'; use one of x, pi"),
        ("np.sin(x)", "write sin alone"),
        ("|x|", r"abs\(x\)"),
        ("1 + (i*x < 1)", r"'i\*x < 1' needs real values"),
        ("sqrt(-1)", "undefined"),
        ("1/0", "infinite"),
        ("9^9^9^9", "infinite"),
        ("9" * 400, "too large"),
        ("x" + " " * 2000, "shorten"),
        ("-" * 1999 + "x", "levels"),
        ("(" * 300 + "x" + ")" * 300, "levels"),
        ("x+" * 200 + "x", "levels"),
        ("print(1)", "unknown function 'print'"),
        ("x.real", "prefix"),
        ("'x' * 3", "not part of a formula"),
        ("x in x", "not part of a formula"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_function_is_explained(text, message):
    with pytest.raises(ValueError, match=f"^--source .*{message}"):
        parse_function(text, name="--source")


def test_a_number_has_no_variable():
    with pytest.raises(ValueError, match=r"^--alpha '2\*x': unknown name 'x'"):
        parse_number("2*x", "--alpha")


@pytest.mark.parametrize(
    ("text", "operator"),
    [
        ("D(1.5) - 10", D - 10),
        ("10 - D(3/2)", 10 - D),
        ("0.3*RL(1.4) - Dx", 0.3 * RiemannLiouville(1.4) - Derivative(1)),
        ("Dxx + D(0.5) + 1", Derivative(2) + RiemannLiouville(0.5) + 1),
        ("-(D(1.5) - 1)/2*3", -1.5 * D + 1.5),
        ("+Caputo(1.5, right)", Caputo(1.5, "right")),
        ('RiemannLiouville(alpha=1.5, side="right")', RiemannLiouville(1.5, "right")),
        ("FractionalLaplacian(s=0.5) - Derivative(2)", FractionalLaplacian(0.5) - Derivative(2)),
        ("Laplacian(0.75) + 100*x^2", FractionalLaplacian(0.75) + parse_function("100*x^2")),
        ("2*i*D(1.5) - x", 2j * D - parse_function("x")),
    ],
)
def test_operators(text, operator):
    assert pickle.loads(pickle.dumps(parse_operator(text))) == operator


@pytest.mark.parametrize(
    "text",
    [
        "D(1.5) - 10",
        "-D(0.5, right) + 1e-5*Caputo(1.25) - 1e20*Caputo(1e-5, right)",
        "Laplacian(0.75) + 100*x^2",
        "-Dxx + (2-3i)*Dx - 2i + 1e-7i*D(1.5)",
        "-2*(1 - x)^2*(sin(x)*D(1.5)) - (1 if x > 0.5 else -x)*Dx + exp(-x)",
        "x*(sqrt(x)*(Dxx + 1))",
        "0*Dx",
    ],
)
def test_a_printed_operator_reads_back(text):
    operator = parse_operator(text)
    assert parse_operator(str(operator)) == operator


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("D(1.5)*u - 10*u", "D(1.5) - 10"),
        ("D^(3/2)u−10u", "D(1.5) - 10"),
        ("2 * Caputo(1.5) u + u′", "2*Caputo(1.5) + Dx"),  # noqa: RUF001
        ("(-Laplacian)^0.5 u + (1-x)^2 u", "Laplacian(0.5) + (1-x)^2"),
        ("(Dxx - 1) u + sin(x) u'", "Dxx - 1 + sin(x)*Dx"),
    ],
)
def test_an_operator_may_be_written_with_u(text, plain):
    assert parse_operator(text) == parse_operator(plain)


def test_variable_coefficients_go_with_their_derivatives():
    operator = parse_operator("gamma(1.2)*x^1.8*D(1.8) + gamma(1.2)*(2-x)^1.8*D(1.8, right)")
    for term, side, distance in zip(operator._terms, ("left", "right"), (0.5, 1.5), strict=True):
        assert term.derivative == RiemannLiouville(1.8, side)
        assert term.functions[0](0.5) == pytest.approx(math.gamma(1.2) * distance**1.8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x - 10", "no derivative"),
        ("D^1.5 u - 10", "'- 10' does not start with a term that ends in u"),
        ("D^1.5 u - 10 + x u", "ends in u"),
        ("u'' + u^2", "ends in u"),
        ("u'' + u u'", "ends in u"),
        ("u'' + sin(u) u", "ends in u"),
        ("u'' + 2**u", "ends too early"),
        ("u'' + 1/u", "ends too early"),
        ("D^1.5 u'", "one derivative"),
        ("Dx x u", "one derivative"),
        ("D^2.5 u", "alpha must satisfy"),
        ("D^1.5", r"order in parentheses; write it like D\(1.5\)"),
        ("D(2.5)", r"in 'D\(2.5\)', alpha must satisfy"),
        ("D(1,5)", r"write it like D\(1.5\)"),
        ("D(1.5, upward)", "'left', 'right'"),
        ("D(x)", "unknown name 'x'"),
        ("Laplacian()", "missing a required argument"),
        ("Derivative(1.5)", "whole number"),
        ("D(1.5)*x", "put it first"),
        ("Dx/0", "divides by zero"),
        ("Dx*Dx", "not a sum of derivatives"),
        ("1 + sin(Dx)", r"'sin\(Dx\)' is not a sum"),
        ("0,3*Dx", "decimals with a point"),
    ],
)
def test_a_bad_operator_is_explained(text, message):
    with pytest.raises(ValueError, match=f"^--op .*{message}"):
        parse_operator(text)


@pytest.mark.parametrize("text", ["2if 1else 3", "2.if.5else 3", "2 if 0or.5e1else 3"])
def test_a_number_may_touch_a_keyword_with_the_warning_filters_left_alone(text, monkeypatch):
    # The filters belong to all threads, so a change to them is never safely undone.
    with monkeypatch.context() as patch:
        patch.delattr("warnings.catch_warnings")
        assert parse_number(text, "--f") == 2
