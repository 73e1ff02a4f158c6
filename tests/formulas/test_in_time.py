import pytest

from fracsem import Caputo, Derivative
from fracsem._formulas import parse_time_operator, printed_in_time

DT, DTT = Derivative(1), Derivative(2)


@pytest.mark.parametrize(
    ("text", "op", "printed"),
    [
        ("Dt", DT, "u_t"),
        ("Dtt + Dt/4", DTT + DT / 4, "u_tt + 0.25 u_t"),
        ("Caputo(1/2)", Caputo(0.5), "C_t^0.5 u"),
        ("Dt + 0.3*Caputo(0.6)", DT + 0.3 * Caputo(0.6), "u_t + 0.3 C_t^0.6 u"),
        ("Derivative() + Derivative(2)*1e-7", DT + 1e-7 * DTT, "u_t + 1e-07 u_tt"),
        ("-2*(Dt + Caputo(alpha=1.5))", -2 * (DT + Caputo(1.5)), "-2 u_t - 2 C_t^1.5 u"),
        ("i*Dt", 1j * DT, "1j u_t"),
        ("(1+2i)u_t", (1 + 2j) * DT, "(1+2j) u_t"),
        ("2*u_tt + 3C^(1/2) u", 2 * DTT + 3 * Caputo(0.5), "2 u_tt + 3 C_t^0.5 u"),
    ],
)
def test_written_and_printed_forms(text, op, printed):
    assert printed_in_time(op) == printed
    assert [parse_time_operator(form) for form in (text, printed, str(op))] == [op] * 3


@pytest.mark.parametrize(
    "text",
    ["0.5", "Dx", "D(0.5)", "Dt + 1", "t*Dt", "Dt*Dt", "Caputo", "Caputo(0.5, right)", "u_ttt"],
)
def test_other_terms_are_told_the_form(text):
    with pytest.raises(ValueError, match=r"^--time-op .*Dt, Dtt or Caputo\(order\)"):
        parse_time_operator(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Caputo(2.5)", "at most 2"),
        ("Caputo(0,5)", "with a point"),
        ("Dt/0", "divides by zero"),
        ("c*Dt", "unknown name 'c'"),
        ("", "empty"),
    ],
)
def test_faults(text, words):
    with pytest.raises(ValueError, match=words):
        parse_time_operator(text)
