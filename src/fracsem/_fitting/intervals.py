"""Confidence intervals from the wild bootstrap, which keep their level on few data."""

import numpy as np
from scipy.optimize import brentq

from .._types import Reals
from .uncertainty import Uncertainty

LEVEL = 0.95
FEWEST_FITS = 40  # so that many lie on each side of the best value
_ANGLES = (np.arange(32) + 0.5) * np.pi / 64  # the midpoint rule on a quarter turn
_LARGEST_FACTOR = 1e4  # beyond it, no residual tells of the parameter's error


def intervals(point: Reals, linear: Uncertainty, drawn: Reals, replicates: Reals) -> Reals:
    """Return the low and the high end for each parameter, in shape ``(parameters, 2)``.

    Row ``b`` of ``replicates`` is the fit to the residuals in row ``b`` of ``drawn``. Their
    percentiles would be too close, as the normal's are beside Student's: the spread is itself
    judged from a few residuals. So an end lies ``c s w`` from ``point``. Here ``s`` is the spread
    of the linearised fits over all signs, and ``c`` its ``critical_factor``. ``w`` is how much
    further the true fits went to that side than the linearised ones, which brings in the model's
    curvature and its bounds. As a ratio over the same draws, it has little noise.
    """
    sides = np.array([-1.0, 1.0])
    reached, expected = (
        np.linalg.norm(np.maximum(moves[..., None] * sides, 0), axis=0)
        for moves in (replicates - point, -drawn @ linear.influences.T)
    )
    stretches = np.divide(reached, expected, out=np.ones_like(reached), where=expected > 0)
    ends = np.tile(sides * np.inf, (point.size, 1))
    for i in np.flatnonzero(np.isfinite(linear.errors)).tolist():
        influence = linear.influences[i]
        if np.isfinite(factor := critical_factor(influence, linear)):
            spread = np.linalg.norm(influence * drawn[0])
            ends[i] = point[i] + sides * factor * spread * stretches[i]
    return ends


def critical_factor(influence: Reals, linear: Uncertainty) -> float:
    """Return the ``c`` with ``P(|a'e| > c s) = 1 - LEVEL``, for normal errors ``e`` of one size.

    ``a`` is the ``influence``, and ``s^2 = sum(D r^2)``, with ``D = a^2 / (1 - leverage)`` and the
    residuals ``r = (I - QQ') e``. For a mean, ``c`` is Student's t. As ``a'e`` is independent of
    ``r``, Craig's form of the normal tail makes the probability the mean over ``0 < phi < pi/2``
    of ``(det(B) det(Q' B^-1 Q))^(-1/2)``, where ``B = I + c^2 D / (|a| sin(phi))^2``.
    """
    basis = linear.basis
    shares = np.square(influence / np.linalg.norm(influence) * linear.inflations)

    def excess(factor: float) -> float:
        diagonals = (1 + (factor / sine) ** 2 * shares for sine in np.sin(_ANGLES))
        logs = [np.log(b).sum() + np.linalg.slogdet(basis.T / b @ basis)[1] for b in diagonals]
        return float(np.exp(-np.array(logs) / 2).mean()) - (1 - LEVEL)

    if excess(_LARGEST_FACTOR) > 0:
        return np.inf
    return float(np.exp(brentq(lambda v: excess(np.exp(v)), 0, np.log(_LARGEST_FACTOR), xtol=1e-5)))
