"""The error of integrating a nonlinear term across a place where ``u`` passes one of its kinks.

It falls slowly and erratically with the degree, so two schemes can have as much of it by chance.
Both can also miss a narrow band of ``u`` in which the term differs.
"""

import numpy as np

from ..._types import Positions, Reals, Values
from ..nonlinear_term import WAY, NonlinearTerm
from .equations import Equations, Solve

_KINKED = 0.5  # seventh differences stay below this share of the fourth, if the term is smooth
_ROUNDING = 1e-12  # of the term
_MISSED = 0.2  # of the fourth differences, as a load: the most that a rule misses of a kink
_LONG = 1 / 64  # of the size of u: a longer way is searched for a band, at these shares
_FINE_SHARES = np.linspace(0, 1, 129)[1:-1]
_BETWEEN = WAY.lagrange(_FINE_SHARES).T


def kink_errors(
    term: NonlinearTerm, equations: Equations, state: Values, response: Solve, nodes: Positions
) -> Reals:
    """Absolute, and by element between these ``nodes``."""
    order = np.argsort(equations.x, kind="stable")
    x, u = equations.x[order], equations.values(state)[order]
    inner, before, ways = x[1:-1], u[:-2], u[2:] - u[:-2]
    with np.errstate(all="ignore"):
        forces = term(inner, before + ways * WAY.points)
        fourth = np.diff(forces, 4)
        bends, seventh = (np.abs(own).max(axis=1) for own in (fourth, np.diff(fourth, 3)))
        is_kinked = seventh > _KINKED * bends
        bends = np.where(is_kinked, _MISSED * bends, 0)
        if (long := np.abs(ways[:, 0]) > _LONG * equations.size(state)).any():
            between = term(inner[long], before[long] + ways[long] * _FINE_SHARES)
            misfits = np.abs(between - forces[long] @ _BETWEEN).mean(axis=1)
            bends[long] = np.fmax(bends[long], misfits)
        bends = np.fmax(bends, term.in_bands(inner, before[:, 0], u[2:, 0])[0])
        bends = np.where(bends > _ROUNDING * np.abs(forces).max(), bends, 0)
    if not bends.any():
        return np.zeros(nodes.size - 1)
    missed = np.zeros((x.size, 1))
    missed[order[1:-1], 0] = bends
    elements = nodes.real[1:-1].searchsorted(inner)
    shares = np.bincount(elements, bends * (x[2:] - x[:-2]), nodes.size - 1)
    total = equations.sizes(response(equations.rows(missed)), state)[0]
    return np.asarray(total * shares / (shares.max() or 1))
