"""From a syntax tree to a point mass: ``m*delta(x - a)``."""

import ast

from .._model.point_mass import PointMass
from .expressions import to_number
from .syntax import Source
from .vocabulary import DELTA, DELTA_FORM


def has_delta(node: ast.expr) -> bool:
    return _uses(node, *DELTA)


def to_point_mass(source: Source, node: ast.expr) -> PointMass:
    match node:
        case ast.Call(ast.Name(name), [argument], []) if name in DELTA:
            return PointMass(_solved_for_x(source, argument, 0.0))
        case ast.UnaryOp(ast.UAdd(), operand):
            return to_point_mass(source, operand)
        case ast.UnaryOp(ast.USub(), operand):
            return -to_point_mass(source, operand)
        case ast.BinOp(factor, ast.Mult(), rest) if _is_constant(factor):
            return to_number(source, factor) * to_point_mass(source, rest)
        case ast.BinOp(rest, ast.Mult(), factor) if _is_constant(factor):
            return to_number(source, factor) * to_point_mass(source, rest)
        case ast.BinOp(rest, ast.Div(), factor) if _is_constant(factor):
            if not (divisor := to_number(source, factor)):
                raise ValueError(f"{source.quote(node)} divides by zero; change the divisor")
            return to_point_mass(source, rest) / divisor
    raise ValueError(DELTA_FORM)


def _solved_for_x(source: Source, node: ast.expr, value: float) -> float:
    """The ``x`` at which ``node`` has this value, if it only adds numbers to ``x`` or ``-x``."""
    match node:
        case ast.Name("x"):
            return value + 0.0
        case ast.UnaryOp(ast.USub(), operand):
            return _solved_for_x(source, operand, -value)
        case ast.BinOp(rest, ast.Add() | ast.Sub() as op, shift) if _is_constant(shift):
            sign = 1 if isinstance(op, ast.Add) else -1
            return _solved_for_x(source, rest, value - sign * _place(source, shift))
        case ast.BinOp(shift, ast.Add() | ast.Sub() as op, rest) if _is_constant(shift):
            sign = 1 if isinstance(op, ast.Add) else -1
            return _solved_for_x(source, rest, sign * (value - _place(source, shift)))
    raise ValueError(DELTA_FORM)


def _place(source: Source, node: ast.expr) -> float:
    value = to_number(source, node)
    if value.imag:
        raise ValueError(f"the place of a point mass must be real, got {source.quote(node)}")
    return value.real


def _is_constant(node: ast.expr) -> bool:
    return not _uses(node, "x", "t", *DELTA)


def _uses(node: ast.expr, *names: str) -> bool:
    return any(isinstance(part, ast.Name) and part.id in names for part in ast.walk(node))
