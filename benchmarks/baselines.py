"""The methods that fracsem is compared with.

The steady ones solve ``D^alpha u - lam u = f`` on (0, 1) with zero ends, where ``D`` is the left
Riemann-Liouville derivative and ``1 < alpha <= 2``. All return their own points and ``u`` there.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import NDArray
from scipy.linalg import solve_toeplitz
from scipy.special import poch, roots_jacobi, roots_legendre

from .hessenberg import HessenbergToeplitz

Data: TypeAlias = complex | Callable[[NDArray], NDArray]
Profile: TypeAlias = tuple[NDArray, NDArray]


def pycaputo_route(alpha: float, lam: complex, f: Data, n: int) -> Profile:
    """Collocation on ``n`` Lobatto points, with the matrix of pycaputo's ``SpectralJacobi``.

    pycaputo offers the integral as an action only, so each column takes one call of ``quad``.
    """
    from pycaputo.grid import make_jacobi_gauss_lobatto_points
    from pycaputo.quadrature import quad
    from pycaputo.quadrature.riemann_liouville import SpectralJacobi

    points, method = make_jacobi_gauss_lobatto_points(n), SpectralJacobi(-alpha)
    integral = np.column_stack([quad(method, column, points) for column in np.eye(n)])
    return _solve_integral_form(alpha, lam, f, points.x, integral)


def pycaputo_modal_route(alpha: float, lam: complex, f: Data, n: int) -> Profile:
    """The same collocation in one pass, by reaching below ``quad`` to its recurrences."""
    from pycaputo.grid import make_jacobi_gauss_lobatto_points
    from pycaputo.jacobi import jacobi_riemann_liouville_integral

    points = make_jacobi_gauss_lobatto_points(n)
    of_modes = np.column_stack(list(jacobi_riemann_liouville_integral(points, alpha)))
    modes = legvander(2 * points.x - 1, n - 1)
    # pycaputo leaves one factor of half the domain's length to its projection.
    projection = 0.5 * modes.T * points.w / (points.w @ modes**2)[:, None]
    return _solve_integral_form(alpha, lam, f, points.x, of_modes @ projection)


def shifted_grunwald(alpha: float, lam: complex, f: Data, n: int) -> Profile:
    """First-order differences on ``n`` cells: ``D^alpha u_i = n^alpha sum_k g_k u_(i+1-k)``.

    The cost is ``O(n log n)`` for real ``lam >= 0``, and otherwise Levinson's ``O(n^2)``.
    """
    x = np.linspace(0, 1, n + 1)
    load = _sample(f, x[1:-1]) / n**alpha
    c = _grunwald_weights(alpha, n) - lam / n**alpha * (np.arange(n) == 1)
    if np.isrealobj(c) and np.isrealobj(load) and lam.real >= 0:
        return x, np.pad(HessenbergToeplitz(c).solve(load), 1)
    first_row = np.pad(c[1::-1], (0, n - 3))
    return x, np.pad(solve_toeplitz((c[1:], first_row), load), 1)


def polyfractonomial(alpha: float, lam: complex, f: Data, n: int) -> Profile:
    """A Petrov-Galerkin method on one domain, in Zayernouri and Karniadakis's basis.

    With ``mu = alpha - 1``, the trial functions are ``x^mu P_k^(-mu,mu)(2x - 1)`` for ``k <= n``.
    ``D^mu`` takes them to ``Gamma(k + mu + 1) / k!`` times Legendre polynomials, so testing with
    integrated Legendre polynomials makes the stiffness diagonal. One more row sets ``u(1) = 0``.
    """
    mu, k = alpha - 1, np.arange(1, n + 1)
    nodes, weights = roots_jacobi(n + 2, 0, mu)
    trial = _skew_jacobi(mu, np.append(nodes, 1), n)
    mass = (_integrated_legendre(nodes, n).T * weights / 2**alpha) @ trial[:-1]
    stiffness = -np.diag(poch(k + 1, mu) / (2 * k + 1), 1)[:-1]
    load_nodes, load_weights = roots_legendre(n + 2)
    load = load_weights / 2 * _sample(f, (1 + load_nodes) / 2) @ _integrated_legendre(load_nodes, n)
    coefficients = np.linalg.solve(
        np.vstack([trial[-1], stiffness - lam * mass]), np.append(0, load)
    )
    x = (1 + nodes) / 2
    return x, x**mu * (trial[:-1] @ coefficients)


def crank_nicolson(
    alpha: float,
    d: float,
    v: float,
    u0: Data,
    domain: tuple[float, float],
    duration: float,
    cells: int,
    steps: int,
) -> Profile:
    """``u_t = d D^alpha u - v u_x`` with zero ends, to second order in space and time.

    The Grünwald sums shifted by one and by none are weighted ``alpha / 2`` and ``1 - alpha / 2``,
    and the drift is centred. With ``A`` their matrix, a step is ``2 (I - dt A / 2)^-1 u - u``.
    """
    x, h = np.linspace(*domain, cells + 1, retstep=True)
    g = _grunwald_weights(alpha, cells)
    c = d / h**alpha * (alpha / 2 * g + (1 - alpha / 2) * np.append(0, g[:-1]))
    c[:3] -= v / (2 * h) * np.array([1, 0, -1])
    half_implicit = HessenbergToeplitz((np.arange(cells) == 1) / 2 - duration / (4 * steps) * c)
    u = _sample(u0, x[1:-1])
    for _ in range(steps):
        u = half_implicit.solve(u) - u
    return x, np.pad(u, 1)


def _solve_integral_form(
    alpha: float, lam: complex, f: Data, x: NDArray, integral: NDArray
) -> Profile:
    """``(I - lam K) u = K f``, where ``K g = I^alpha g - x^(alpha-1) (I^alpha g)(1)``."""
    green = integral - np.outer(x ** (alpha - 1), integral[-1])
    return x, np.linalg.solve(np.eye(len(x)) - lam * green, green @ _sample(f, x))


def _grunwald_weights(alpha: float, count: int) -> NDArray:
    """The coefficients of ``(1 - z)^alpha``."""
    return np.cumprod(np.append(1, 1 - (alpha + 1) / np.arange(1, count)))


def _skew_jacobi(mu: float, xi: NDArray, n: int) -> NDArray:
    """``P_k^(-mu,mu)(xi)`` for ``k <= n``, one column each."""
    p = np.empty((n + 1, len(xi)))
    p[0], p[1] = 1, xi - mu
    for k in range(1, n):
        p[k + 1] = (2 * k + 1) / (k + 1) * xi * p[k] - (k - mu * mu / k) / (k + 1) * p[k - 1]
    return p.T


def _integrated_legendre(xi: NDArray, n: int) -> NDArray:
    """``int_0^x P_k(2y - 1) dy`` at ``x = (1 + xi) / 2`` for ``1 <= k <= n``, one column each."""
    p = legvander(xi, n + 1)
    return (p[:, 2:] - p[:, :-2]) / (4 * np.arange(1, n + 1) + 2)


def _sample(f: Data, x: NDArray) -> NDArray:
    return np.broadcast_to(f(x) if callable(f) else f, x.shape)
