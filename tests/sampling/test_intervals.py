"""The bounds of interval arithmetic hold the true values, and tell smooth cells from others."""

import numpy as np
import pytest
from scipy import special

import fracsem as fs
from fracsem._formulas import parse_function
from fracsem._formulas.vocabulary import FUNCTIONS
from fracsem._sampling.calls import UserFunction
from fracsem._sampling.detail import detail_along, detail_of, first_cells, variable

TABLE = np.linspace(-3, 3, 13), np.sin(np.arange(13.0) ** 2)
EXPRESSIONS = {
    "arithmetic": lambda x: (2 - x) * (x + 1) / (x * x + 0.5) - 3 * x,
    "odd powers": lambda x: x**3 + (x + 4) ** -3 + (x / 2) ** 21,
    "even powers": lambda x: x**2 + (x + 4) ** -2,
    "roots": lambda x: np.sqrt(abs(x)) + np.cbrt(x) + np.hypot(x, 1),
    "exponents": lambda x: 2**x + (x + 4) ** x,
    "pole": lambda x: 1 / x + np.tan(x),
    "waves": lambda x: np.sin(5 * x) * np.cos(3 * x + 1),
    "hyperbolic": lambda x: np.cosh(x) - np.sinh(x) + np.tanh(x) + special.erfc(x),
    "inverse": lambda x: np.arccos(x / 4) + np.arctan(x) + np.log1p(x * x),
    "steps": lambda x: np.floor(2 * x) + np.sign(x) + np.ceil(x) + np.round(x, 1),
    "remainders": lambda x: x % 0.7 + x % -0.4 + np.fmod(x, 0.9) + x // 0.3,
    "logic": lambda x: 1.0 * (((x > 1) | (x <= -1)) & ~(x >= 2)) + ((x > 0) ^ (x > 0.5)),
    "extremes": lambda x: np.maximum(x, -2 * x) + np.minimum(x, 1) + np.clip(x, -1, 0.5),
    "choices": lambda x: np.where(x < 0.2, x, -x) + np.select([x < -1, x < 1], [1, x], 3),
    "branches": lambda x: 1 if -1 < x < 0.3 or x > 2 else max(x, -x * x),
    "complex": lambda x: abs(np.exp(1j * x) / (x + 2j)) + ((x + 1j) ** 3).imag,
    "interp": lambda x: np.interp(2 * x, *TABLE),
    "linear": fs.Samples(*TABLE),
    "pchip": fs.Samples(*TABLE, "pchip"),
    "cubic": fs.Samples(*TABLE, "cubic"),
    "matrix": lambda x: (np.array([[1, -2], [3, 4]]) @ (x * np.array([1, -0.5]) + 1))[0],
}


@pytest.mark.parametrize("name", EXPRESSIONS)
def test_bounds_hold_the_values(name):
    rng, function = np.random.default_rng(0), UserFunction(EXPRESSIONS[name], "f")
    low = rng.uniform(-3, 2, 200)
    high = low + 10 ** rng.uniform(-6, 0, low.size)
    own = function.bounds([variable(low, high)], low.size, np.inf)
    x = low + rng.random((12, 1)) * (high - low)
    values = np.vectorize(EXPRESSIONS[name], otypes=[float])(x)
    slack, is_torn = 1e-9 * (1 + abs(values)), np.isnan(own.low)
    assert (is_torn | ((values >= own.low - slack) & (values <= own.high + slack))).all()
    assert (own.hidden[is_torn] > 0).all()
    assert np.median((own.high - own.low)[~is_torn]) < 0.1


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.exp(x) * np.sin(400 * x),
        lambda x: x * (1 - x) * (x - 0.3) + 1,
        lambda x: 1 / (1 + 25 * x**2),
        lambda x: special.j0(3 * x),
        lambda x: 1.0,
    ],
)
def test_a_smooth_function_is_settled_by_one_call(function):
    detail = detail_of(UserFunction(function, "f"), first_cells((0, 1)))
    assert detail.is_complete
    assert not detail.cells.size


FORMULAS = [
    *(
        f"{name}(x/2 + 0.1 + {int('cosh' in name)})"
        for name in FUNCTIONS
        if FUNCTIONS[name].least == 1
    ),
    *("min(x, 0.3)", "x % 0.3", "x^x", "(-1)^floor(5*x)", "(x + i)^-2", "sqrt(x + i)", "x^(1 + i)"),
    *("tanh(i*x)", "1 if x > 0.3 else i", "not x < 0.5", "x > 0.2 or x == 0.1"),
]


@pytest.mark.parametrize("text", FORMULAS)
def test_no_formula_hides_a_narrow_box(text):
    formula = parse_function(f"(2 + ({text})) * (1 + (0.7712 < x < 0.7712001))")
    detail = detail_of(UserFunction(formula, "f"), first_cells((0, 1)))
    assert detail.is_complete
    assert ((detail.middles > 0.7712) & (detail.middles < 0.7712001)).any()


def test_a_condition_on_the_other_variable_takes_both_branches():
    def source(x, t):
        return 0.0 if x < 0.9 else 1.0 * (0.3 < t < 0.30001)

    detail = detail_along(UserFunction(source, "source", "xt"), 1, first_cells((0, 1)), (0, 1))
    assert detail.switches.mean(axis=1) == pytest.approx([0.3, 0.30001], abs=1e-13)


def test_a_function_that_treats_intervals_differently_is_probed():
    def picky(x):
        return np.exp(-(((x - 0.3) / 1e-4) ** 2)) + 1 if isinstance(x, np.ndarray) else 0.0

    detail = detail_of(UserFunction(picky, "f"), first_cells((0, 1)))
    assert abs(detail.middles - 0.3).min() < 1e-4


def test_the_search_ends_where_the_detail_does_not():
    function = UserFunction(lambda x: np.sign(np.sin(1 / x)), "f")
    assert not detail_of(function, first_cells((0, 1)), 1000).is_complete
