"""The distance of a solution from a given function, in the L2 norm."""

import numpy as np

from .._model import positions
from .._model.operators import Function
from .._reference.polynomials import gauss
from .._sampling.calls import UserFunction
from .._sampling.detail import detail_of, first_cells
from .._types import Reals
from .ends import PROMISED, window
from .solution import Solution


def l2_errors(u: Solution, exact: Function) -> Reals:
    """``sqrt(int |u - exact|^2 dx)`` on each element."""
    function, (left, right) = u._function.layered(), window(u._function, u._extent)
    # Exact solutions are singular at the ends, so the rule is graded there.
    steps = (right - left) * 0.25 ** np.arange(1, 25)
    cuts = np.array([positions.shifted(left, steps), positions.shifted(right, -steps)])
    gaps = PROMISED * (right - left) * np.sign(u._extent.poles) * [-1, 1]
    outer = positions.shifted(function.nodes[[0, -1]], gaps)
    edges = np.union1d(function.nodes, np.append(cuts[np.isfinite(u.domain)], outer))
    given = UserFunction(exact, "exact")
    edges = np.union1d(edges, detail_of(given, first_cells((left, right))).cells)
    edges = edges[(edges >= outer[0]) & (edges <= outer[1])]
    z, weights = gauss(function.degree + (24 if edges.size < 20_000 else 3))
    nodes = u._function.nodes
    norms = np.zeros(nodes.size - 1)
    for start in range(0, edges.size - 1, 20_000):
        part = edges[start : start + 20_001]
        half = positions.widths(part)[:, None] / 2
        x = np.clip(part[:-1, None].real + half * (1 + z), *np.nextafter(u.domain, u.domain[::-1]))
        errors = abs(u(x) - given.values(x, finite=True))
        # Squares could overflow.
        shares = np.hypot.reduce(errors * np.sqrt(half * weights), axis=1)
        np.hypot.at(norms, nodes[1:-1].searchsorted(part[:-1], "right"), shares)
    return norms
