"""The everyday calls that have speed targets, each over a range of orders and parameters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

import fracsem as fs

TOL = 1e-10
JUMP = 0.37
_ORDERS = (1.05, 1.1, 1.2, 1.3, 1.45, 1.6, 1.8, 1.95)
_LAPLACIAN_ORDERS = (0.5, 0.6, 0.7, 0.8, 1.0, 1.26, 1.6, 1.9)  # 2 s
_LAMBDAS = (-20, -10, -3, 1, 5, 10, 20)


@dataclass(frozen=True)
class Family:
    """Each case is a call, which takes the order and options, and the order to give it."""

    name: str
    cases: Sequence[tuple[Callable[..., Any], float]]
    yardstick: int
    """The size of the LU that a call should not take longer than."""


def one_sided(lam: float, f: Any, alpha: float, **options: Any) -> fs.Solution:
    return fs.solve(fs.RiemannLiouville(alpha) - lam, f, **{"tol": TOL} | options)


def laplacian(constant: float, order: float, **options: Any) -> fs.Solution:
    op = fs.FractionalLaplacian(order / 2) + constant
    return fs.solve(op, 1, domain=(-1, 1), **{"tol": TOL} | options)


def five_values(order: float, **options: Any) -> Any:
    return fs.eigs(fs.FractionalLaplacian(order / 2), 5, domain=(-1, 1), **options)


def wave(x: NDArray) -> NDArray:
    return np.sin(3 * x)


def step(x: NDArray) -> NDArray:
    return 1.0 * (x > JUMP)


def _caputo(alpha: float, **options: Any) -> fs.Solution:
    op = (lambda x: 1 + x * x) * fs.Caputo(alpha) - np.exp
    return fs.solve(op, 1, bc=(1, 2), **{"tol": TOL} | options)


def _skewed(drift: float, alpha: float, **options: Any) -> fs.Solution:
    spread = 0.7 * fs.RiemannLiouville(alpha) + 0.3 * fs.RiemannLiouville(alpha, "right")
    return fs.solve(spread - drift * fs.Derivative(), 1, **{"tol": TOL} | options)


def _oscillator(order: float, **options: Any) -> Any:
    return fs.eigs(fs.FractionalLaplacian(order / 2) + np.square, 5, domain=(-50, 50), **options)


def _fifty_values(alpha: float, **options: Any) -> Any:
    return fs.eigs(-fs.RiemannLiouville(alpha), 50, **options)


def _on_geometric_mesh(alpha: float, **options: Any) -> fs.Solution:
    return one_sided(1, 1, alpha, **options or {"scheme": fs.Scheme(fs.Mesh.geometric(36, 4), 20)})


def _over(
    call: Callable[..., Any], orders: Sequence[float], *parameters: Sequence[Any]
) -> list[tuple[Callable[..., Any], float]]:
    return [(partial(call, *own), order) for own in product(*parameters) for order in orders]


FAMILIES = (
    Family("`D^a u - lam u = 1`", _over(one_sided, _ORDERS, _LAMBDAS, [1]), 300),
    Family("`D^a u - lam u = sin(3 x)`", _over(one_sided, _ORDERS, _LAMBDAS, [wave]), 300),
    Family("An undeclared jump", _over(one_sided, _ORDERS, (1, 10), [step]), 500),
    Family("Caputo, variable coefficients", _over(_caputo, _ORDERS), 500),
    Family("Laplacian plus a constant", _over(laplacian, _LAPLACIAN_ORDERS, (1, 10)), 500),
    Family("Skewed sum with drift, `a >= 1.2`", _over(_skewed, _ORDERS[2:], (-1, 1)), 500),
    Family("Skewed sum with drift, `a <= 1.1`", _over(_skewed, _ORDERS[:2], (-1, 1)), 500),
    Family("5 eigenvalues of the Laplacian", _over(five_values, _LAPLACIAN_ORDERS), 600),
    Family("5 eigenvalues of `(-Δ)^0.5 + x^2`", _over(_oscillator, [1.0]), 2000),
    Family("50 eigenvalues of `-D^1.5`", _over(_fifty_values, [1.5]), 2000),
    Family("36 geometric elements of degree 20", _over(_on_geometric_mesh, [1.5]), 1200),
)

TYPICAL: dict[str, Callable[[float], Any]] = {
    "`D^1.5 u - u = 1`": partial(one_sided, 1, 1),
    "`D^1.5 u - u = sin(3 x)`": partial(one_sided, 1, wave),
    f"`D^1.5 u - u = (x > {JUMP})`": partial(one_sided, 1, step),
    "`(-Δ)^0.75 u + u = 1`": partial(laplacian, 1),
}
"""Solves that are looked at more closely, each at order 1.5."""
