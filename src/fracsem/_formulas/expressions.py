"""From a syntax tree to a number or a vectorised function."""

import ast
import cmath
import difflib
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._reference.intervals import is_interval
from .syntax import Source
from .vocabulary import CONSTANTS, DELTA, DELTA_FORM, FUNCTIONS, INFINITY, OPERATIONS, Builtin, both

Evaluator: TypeAlias = Callable[[Sequence[Any]], Any]
"""Takes the values of the variables, in order."""


@dataclass(frozen=True)
class Formula:
    """The function of ``variables`` that ``text`` describes. It is NaN where undefined."""

    text: str
    variables: tuple[str, ...]
    _evaluate: Evaluator = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        source = Source(self.text)
        object.__setattr__(self, "_evaluate", _Walk(source, self.variables).visit(source.tree))
        self(*[0.0] * len(self.variables))  # any point reveals a misuse of complex values

    def __call__(self, *values: ArrayLike) -> Any:
        if len(values) != len(self.variables):
            raise TypeError(
                f"the formula {self.text!r} takes ({', '.join(self.variables)}), "
                f"got {len(values)} values"
            )
        if any(map(is_interval, values)):
            return self._evaluate(values)
        arrays = [np.asarray(v, complex if np.iscomplexobj(v) else float) for v in values]
        with np.errstate(all="ignore"):
            result = self._evaluate(arrays)
        return np.broadcast_arrays(result, *arrays)[0].copy()[()]

    def uses(self, variable: str) -> bool:
        parts = ast.walk(Source(self.text).tree)
        return any(isinstance(part, ast.Name) and part.id == variable for part in parts)

    def __str__(self) -> str:
        return self.text

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.text, self.variables)


def to_function(source: Source, node: ast.expr, variables: tuple[str, ...]) -> Formula | complex:
    formula = Formula(source.text(node), variables)
    if any(map(formula.uses, variables)):
        return formula
    return to_number(source, node)


def to_number(source: Source, node: ast.expr) -> complex:
    value = complex(Formula(source.text(node), ())())
    if cmath.isnan(value):
        raise ValueError(
            f"{source.quote(node)} is undefined; for a complex root or logarithm make its "
            "argument complex, as in sqrt(-2 + 0i)"
        )
    if cmath.isinf(value):
        raise ValueError(
            f"{source.quote(node)} is infinite; avoid division by zero and sizes above 1e308"
        )
    return value if value.imag else value.real


@dataclass(frozen=True)
class _Walk:
    source: Source
    variables: tuple[str, ...]

    def visit(self, node: ast.expr) -> Evaluator:
        match node:
            case ast.Constant(int() | float() | complex() as value):
                return self._literal(node, value)
            case ast.Name(name) | ast.Call(ast.Name(name)) if name in DELTA:
                raise ValueError(DELTA_FORM)
            case ast.Name(name):
                return self._name(name)
            case ast.UnaryOp(op, operand) if type(op) in OPERATIONS:
                return self._apply(node, OPERATIONS[type(op)], [operand])
            case ast.BinOp(left, op, right) if type(op) in OPERATIONS:
                return self._apply(node, OPERATIONS[type(op)], [left, right])
            case ast.BoolOp(op, conditions):
                return self._apply(node, OPERATIONS[type(op)], conditions)
            case ast.IfExp(condition, chosen, otherwise):
                return self._apply(node, FUNCTIONS["where"], [condition, chosen, otherwise])
            case ast.Compare(left, ops, rest) if all(type(op) in OPERATIONS for op in ops):
                return self._apply(node, _chain(ops), [left, *rest])
            case ast.Call(ast.Name(name), arguments, []) if name in FUNCTIONS:
                return self._apply(node, self._function(node, name, len(arguments)), arguments)
        raise ValueError(self._fault(node))

    def _literal(self, node: ast.expr, value: complex) -> Evaluator:
        if abs(value) > sys.float_info.max:
            raise ValueError(f"{self.source.quote(node)} is too large; stay below 1e308")
        number = value if isinstance(value, complex) else float(value)
        return lambda values: number

    def _name(self, name: str) -> Evaluator:
        if name in self.variables:
            index = self.variables.index(name)
            return lambda values: values[index]
        if name in CONSTANTS:
            return lambda values: CONSTANTS[name]
        if name in FUNCTIONS:
            raise ValueError(f"{name!r} is a function; give it an argument, as in {name}(2)")
        if name.lower() in INFINITY:
            raise ValueError(f"only an end of the domain may be {name}; give a finite number")
        known = [*self.variables, "pi", "e", "i"]
        raise ValueError(f"unknown name {name!r}; {_suggestion(name, known)}")

    def _function(self, node: ast.expr, name: str, count: int) -> Builtin:
        builtin = FUNCTIONS[name]
        if not builtin.least <= count <= builtin.most:
            needed = f"{builtin.least}{' or more' if builtin.most > builtin.least else ''}"
            raise ValueError(
                f"{self.source.quote(node)} has {count} argument(s); give {name} {needed}, "
                "and write decimals with a point"
            )
        return builtin

    def _apply(self, node: ast.expr, builtin: Builtin, operands: list[ast.expr]) -> Evaluator:
        parts = [self.visit(operand) for operand in operands]

        def evaluate(values: Sequence[Any]) -> Any:
            arguments = [part(values) for part in parts]
            if builtin.real_only and any(map(np.iscomplexobj, arguments)):
                raise ValueError(
                    f"{self.source.quote(node)} needs real values, not complex ones; "
                    "take real(), imag() or abs() of them"
                )
            return builtin.function(*arguments)

        return evaluate

    def _fault(self, node: ast.expr) -> str:
        piece = self.source.quote(node)
        match node:
            case ast.Attribute(attr=name) | ast.Call(ast.Attribute(attr=name)):
                return f"{piece} has a prefix; write {name} alone"
            case ast.Call(ast.Name(name)) if name in FUNCTIONS:
                return f"{piece} names an argument; give the values only"
            case ast.Call(ast.Name(name)) if name not in (*self.variables, *CONSTANTS):
                return f"unknown function {name!r}; {_suggestion(name, sorted(FUNCTIONS))}"
            case ast.Call():
                return f"{piece} lacks an operation; write * before the parenthesis"
            case ast.BinOp(op=ast.MatMult()):
                return f"{piece} has no Dx before its @; write * for a product"
            case ast.Tuple([_, *_]):
                return f"{piece} is a list; give one value, and write decimals with a point"
        return f"{piece} is not part of a formula; use numbers, names, functions and + - * / ^"


def _chain(ops: list[ast.cmpop]) -> Builtin:
    """``a < b < c`` as ``a < b and b < c``."""
    links = [OPERATIONS[type(op)] for op in ops]

    def holds(*values: Any) -> Any:
        result = 1.0
        for link, left, right in zip(links, values, values[1:], strict=False):
            result = both(result, link.function(left, right))
        return result

    return Builtin(holds, real_only=any(link.real_only for link in links))


def _suggestion(name: str, known: list[str]) -> str:
    close = difflib.get_close_matches(name.lower(), known, 1, cutoff=0.7)
    return f"did you mean {close[0]!r}?" if close else f"use one of {', '.join(known)}"
