"""Components of a system that are zero but for rounding, since the terms that drive them cancel.

The middle of a symmetric chain is one. It has no digits of its own, so its error is measured
against its *gross* size: what it would have reached had the terms not cancelled. A component that
is truly small, as a trace species is, has small terms too, and keeps its relative accuracy.
"""

from __future__ import annotations

import numpy as np

from ..._types import Mask, Reals
from .equation import Equation
from .newton import Root
from .rounding import ROUNDING

ZERO = 1e-12  # of its gross size: a smaller component is zero but for rounding
# The errors that a loose pass leaves in the terms count as rounding too, up to this share. A
# component that ends above ZERO is then resolved by a stricter pass.
_LOOSEST = 1e-9
_HEADROOM = 1e3  # no gross size is taken to exceed the largest component by more


class Cancellation:
    """The gross size of each component so far. It is zero for those that were never tiny."""

    def __init__(self, equation: Equation, start: float, tol: float) -> None:
        """``start`` is the first time, and ``tol`` bounds each element's own error."""
        self._equation, self._start = equation, start
        self._share = min(max(tol, ZERO), _LOOSEST)
        self.gross: Reals = np.zeros(equation.size)

    def is_zero(self, peaks: Reals, gross: Reals) -> Mask:
        """Tell which components, of these largest values, are lost in the errors of their terms."""
        return (peaks > 0) & (peaks <= self._share * gross)

    def sizes(self, peaks: Reals, gross: Reals) -> Reals:
        """Return what each component's error is measured against."""
        return np.where(self.is_zero(peaks, gross), np.minimum(gross, peaks.max()), peaks)

    def gross_after(self, root: Root, peaks: Reals) -> Reals:
        """Return the gross sizes with one more element, by the end of which ``y`` has ``peaks``.

        The terms of component ``i`` are ``sum_j |df_i/dy_j| |y_j|``. A component that is zero
        hands its gross size on to those that it drives, but never gets it back.
        """
        most, gross = _HEADROOM * peaks.max(), self.gross
        is_tiny = (peaks > 0) & (peaks <= self._share * most)
        if not is_tiny.any():
            return gross
        slopes = np.abs(root.jacobian).max(axis=(0, 1))
        width = root.posed.width
        elapsed = max(root.posed.times[-1] - self._start, width)
        resistance = np.maximum(self._inertia(root, elapsed), slopes.diagonal())
        briefly = self._inertia(root, width)
        np.fill_diagonal(slopes, 0)
        terms = np.fmax(slopes @ np.abs(root.y).max(axis=1), _hidden_terms(root, is_tiny))
        while is_tiny.any():
            # A jump in f looks like a huge term, but only on an element that is as thin.
            reached = np.minimum(terms / resistance, self.gross + terms / briefly)
            gross = np.where(is_tiny, np.fmax(gross, np.minimum(reached, most)), gross)
            if not (found := is_tiny & self.is_zero(peaks, gross)).any():
                break
            is_tiny &= ~found
            terms = terms + slopes[:, found] @ gross[found]
        return gross

    def _inertia(self, root: Root, time: float) -> Reals:
        """Return ``sum_k |c_k| time^-order_k``, about the force that moves ``y`` by 1 so soon."""
        terms = np.abs(root.posed.coefficients[..., -1]) * time**-self._equation.orders
        return np.asarray(terms.sum(axis=1))


def _hidden_terms(root: Root, is_tiny: Mask) -> Reals:
    """Estimate terms that cancel within ``f`` and leave no trace in its Jacobian, from their noise.

    Each node is moved by another number of roundings, since one such move often changes nothing.
    """
    times, y = root.posed.times, root.y
    counts = np.arange(1, times.size + 1)
    moved = np.where(is_tiny[:, None], y, y * (1 - ROUNDING * counts))
    changes = np.abs(root.f(np.nextafter(times, times[times.size // 2]), moved) - root.f(times, y))
    return np.asarray(np.nan_to_num(changes / counts, posinf=0).max(axis=1) / ROUNDING)
