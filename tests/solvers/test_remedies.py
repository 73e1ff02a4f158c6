"""A refusal advises a larger ``tol`` only if that works."""

import re

import numpy as np
import pytest

import fracsem as fs

D = fs.Derivative


def unstable(end):
    """The solution is ``y = t``, and errors grow like ``exp(9 t)``."""
    return lambda tol: fs.solve_ivp(D(), lambda t, y: 9 * (y - t) + 1, (0, end), 0, tol=tol)


def offset_sine(offset):
    return lambda tol: fs.apply(fs.Caputo(3.5), lambda x: offset + np.sin(x), tol=tol)


def pole(exponent):
    return lambda tol: fs.solve_ivp(D(), lambda t, y: abs(t - 1) ** exponent, (0, 2), 0, tol=tol)


def message_of(call, tol):
    with pytest.raises(fs.ToleranceError) as caught:
        call(tol)
    return str(caught.value)


@pytest.mark.parametrize(
    ("call", "tol"),
    [
        (unstable(2.5), 1e-10),
        (pole(-0.6), 1e-8),
        (offset_sine(1e4), 1e-8),
        (lambda tol: fs.solve_ivp(fs.Caputo(0.5), 1, (0, 1), 0, tol=tol), 1e-17),
        (lambda tol: fs.eigs(-D(2), 2, tol=tol)[1][0], 1e-17),
    ],
)
def test_the_tolerance_that_is_advised_is_met(call, tol):
    advised = float(re.search(r"ask for tol = (1e-\d+|0\.0*1)", message_of(call, tol))[1])
    assert call(advised).error_estimate <= advised


@pytest.mark.parametrize("call", [unstable(10), pole(-0.85), offset_sine(1e10)])
def test_no_tolerance_is_advised_where_none_would_do(call):
    strict, loose = message_of(call, 1e-8), message_of(call, 0.1)
    assert "tol = 0.001, the loosest that is ever used," in loose
    assert not re.search("larger tol|raise tol|for tol", strict + loose)
