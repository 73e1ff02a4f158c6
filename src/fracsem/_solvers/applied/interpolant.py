"""The curve through ``Samples`` that an operator of some order acts on.

A derivative of order ``alpha`` of a spline is continuous if the degree exceeds ``alpha``, and then
errs like ``spacing^(degree + 1 - alpha)``. On a rougher curve it does not converge at the knots.
"""

from __future__ import annotations

import math
import warnings
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from ..._errors import AccuracyWarning, callers_level
from ..._model.piecewise import Piecewise, as_coefficients
from ..._sampling.samples import Samples
from .pieces import Pieces
from .terms import Term

# A spline that strays further from the straight lines, as a share of the data's range, shows that
# the points are corners or steps, or are too few to tell.
_STRAYS = 0.1
_LOOKS = np.linspace(-1, 1, 9)  # where on each piece that is measured


def suited(samples: Samples, pieces: Pieces, terms: list[Term]) -> Pieces:
    """Return ``pieces``, which are the samples' own interpolant, or a spline in their place.

    A choice of the user's always stands. Else the lines stay below order 1, since they never
    overshoot, and from there on the spline has the least odd degree above the order.
    """
    order = max((term.order for term in terms), default=0.0)
    if samples._is_chosen:
        _check_choice(samples, pieces, terms)
    if samples._is_chosen or order < 1:
        return pieces
    degree, lines = 3 if order < 3 else 5, pieces.function
    spline = _spline(samples, lines, degree)
    looks = legendre.legvander(_LOOKS, degree).T
    straight = lines.coefficients @ looks[:2]
    extent = np.hypot(np.ptp(straight.real), np.ptp(straight.imag))
    strays = np.abs(spline.coefficients @ looks - straight).max(axis=1)
    if strays.max() <= _STRAYS * extent + 1e-14 * np.abs(straight).max():
        return Pieces(spline, None, degree, pieces.breaks)
    if order == 1:  # the lines have a slope
        return pieces
    raise ValueError(
        f"a derivative of order {order:g} depends on the curve between the points of u, which near "
        f"x = {lines.nodes[strays.argmax()].real:.6g} are too far apart or too rough to show it. "
        "Give more points, or a jump as an x that stands twice, or choose the curve, as with "
        'interpolation="cubic" (--interpolation on the command line)'
    )


def _check_choice(samples: Samples, pieces: Pieces, terms: list[Term]) -> None:
    """Refuse or warn where the result comes from the knots, and not from what was sampled."""
    smooth, kind = pieces.continuous, samples.interpolation
    # The second derivative of PCHIP is bounded, but does not converge near an extremum.
    steep = [term for term in terms if term.order > smooth or (term.order == 2 and kind == "pchip")]
    if not steep or pieces.breaks is None:
        return
    if not pieces.jumps(smooth + 1)[1:, smooth][~pieces.breaks].any():
        return
    order = max(term.order for term in steep)
    opening = f'interpolation="{kind}" is too rough for a derivative of order {order:g}'
    remedy = "leave interpolation out, and apply takes a curve that suits the order"
    if any(term.order > smooth and not term.remembers for term in steep):
        raise ValueError(f"{opening}, which has a point mass on every knot; {remedy}")
    warnings.warn(
        f"{opening}: the result is exact for that curve, but is not the derivative of a smooth "
        f"function through the points. For that, {remedy}",
        AccuracyWarning,
        stacklevel=callers_level(),
    )


def _spline(samples: Samples, lines: Piecewise, degree: int) -> Piecewise:
    """Fit a not-a-knot spline to each stretch between jumps, on the pieces of ``lines``.

    A stretch with too few points gets the polynomial through them. Each piece's Legendre series
    comes from the Taylor series at its middle.
    """
    from scipy.interpolate import make_interp_spline

    x, starts, halves = samples.x, lines.nodes.real[:-1], lines.widths / 2
    series = np.pad(lines.coefficients, ((0, 0), (0, degree - 1)))
    units = np.eye(degree + 1)
    powers = np.array(
        [np.pad(legendre.poly2leg(own), (0, degree - n)) for n, own in enumerate(units)]
    )
    for first, stop in pairwise([0, *(np.flatnonzero(np.diff(x) == 0) + 1).tolist(), x.size]):
        if stop - first > 2:
            own = slice(*(starts + halves).searchsorted(x[[first, stop - 1]]))
            curve = make_interp_spline(
                x[first:stop] - x[first], samples.y[first:stop], min(degree, stop - first - 1)
            )
            middles = starts[own] - x[first] + halves[own]
            taylor = [
                curve(middles, n) * halves[own] ** n / math.factorial(n) for n in range(curve.k + 1)
            ]
            series[own] = np.transpose(taylor) @ powers[: curve.k + 1]
    return Piecewise(lines.nodes, as_coefficients(series))
