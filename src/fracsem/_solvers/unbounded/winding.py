"""The path of an operator's symbol around zero, far out on an infinite domain.

With constant coefficients ``op`` multiplies ``exp(ikx)`` by its symbol ``P(k)``. On the whole line
it is invertible if ``P`` has no real zero. Each turn of ``P`` around zero, beyond the part of one
that the leading terms make, moves an end condition to the other side: the Wiener-Hopf index.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import spherical_jn

from ..._discrete.form import Form
from ..._discrete.symbol import leading_symbol, symbol, whole_symbol
from ..._errors import SingularProblemError
from ..._model.piecewise import Piecewise
from ..._refinement.waves import Waves
from ..._types import Reals, Values
from .line import Stretch
from .rays import along, places_beyond

_LOG_WAVES = np.arange(70, -120, -0.125)  # of the wavenumbers per length of the core
_HALVINGS = 36  # of that step: a zero nearer the real axis than 1e-12 of itself lies on it
_WHOLE_TURN = 1.99 * np.pi
_RINGS = 0.25  # a wave rings if it fades by less than so many e-folds a radian
_MOST_RADIANS = 2000  # a longer train is not planned for, since the load may not excite it


class Winding(NamedTuple):
    """What the symbol's path shows."""

    turns: int = 0
    ringing: tuple[complex, ...] = ()
    """With turns, the zeros ``k`` just off the real axis, whose waves ``exp(ikx)`` fade slowly."""
    slopes: tuple[complex, ...] = ()
    """``P'(k)`` at each of those."""

    def with_trains(self, hull: Stretch, tol: float) -> Stretch:
        """Extend a stretch as far as those waves get before they have fallen to ``tol``."""
        reaches = [0.0, *(-np.log(tol) / k.imag for k in self.ringing)]
        wider = hull[0] + min(reaches), hull[1] + max(reaches)
        return wider if self.waves(wider) else hull

    def endless_waves(self, load: Piecewise, tol: float) -> float:
        """Return the height of the waves that a load excites and that no mesh can follow.

        By the residue at a zero ``k`` it is ``|F(k) / P'(k)|``, with ``F`` the load's transform.
        """
        return sum(
            abs(_transform(load, k.real) / slope)
            for k, slope in zip(self.ringing, self.slopes, strict=True)
            if -np.log(tol) * abs(k) > _MOST_RADIANS * abs(k.imag)
        )

    def waves(self, stretch: Stretch) -> Waves | None:
        """Return the waves for which to plan on a stretch, unless there are none or too many."""
        wavenumber = max(map(abs, self.ringing), default=0.0)
        if not 0 < wavenumber * (stretch[1] - stretch[0]) <= _MOST_RADIANS:
            return None
        return Waves(*np.array([[stretch[0]], [stretch[1]], [wavenumber]]))


def winding(form: Form, side: int) -> Winding:
    """Follow the symbol far out on the left (0) or the right (1).

    Raises ``SingularProblemError`` if it vanishes at a real wavenumber. Zero counts only if the
    symbol winds too, since otherwise a load without moments has a solution that decays.
    """
    x = places_beyond(form.window[side], side)[-2 * form.constant :]
    far = [along(part, x)[-1:] for part in form.parts]
    pairs = list(zip(form.parts, far, strict=True))
    damps = all((form.flux_unit * symbol(p, own)).real.max() < 0 for p, own in pairs)
    if damps or not (leading := leading_symbol(form, far)[:, 0]).all():
        return Winding()
    middle = (leading / np.abs(leading)).sum()
    middle = middle if abs(middle) > 1e-9 else -form.flux_unit

    def factors(logs: Reals) -> Values:
        k = np.exp(logs) / form.length
        with np.errstate(all="ignore"):
            return np.asarray(sum(whole_symbol(p, own, k)[..., 0] for p, own in pairs) / middle)

    end = f"x = {('-inf', 'inf')[side]}"
    if (path := _path(factors)) is None:
        raise SingularProblemError(
            f"toward {end}, op u = 0 has waves that never die, so the solution radiates and does "
            "not tend to zero. Check the sign of the term c u, or give c an imaginary part that "
            "absorbs the waves"
        )
    logs, values = path
    forward, backward = np.unwrap(np.angle(values), axis=0)[-1]
    if not (turns := int((forward - backward) / _WHOLE_TURN)):
        return Winding()
    if abs(sum(own[0] for p, own in pairs if not p.order)) < abs(values[-1, 0] * middle) / 2:
        raise SingularProblemError(
            f"toward {end}, a lower term of op feeds long waves instead of damping them, and op "
            "has no term c u there, so its symbol vanishes for the longest; check the signs in op"
        )
    k = np.outer(np.exp(logs), [1, -1]) / form.length
    with np.errstate(all="ignore"):  # a secant step from each wavenumber; the shortest is the best
        slopes = middle * np.diff(values, axis=0) / np.diff(k, axis=0)
        steps = middle * values[1:] / slopes
        shares = np.nan_to_num(np.abs(steps / k[1:]), nan=np.inf)
    signs = np.flatnonzero(shares.min(axis=0) < _RINGS)
    best = shares.argmin(axis=0)[signs], signs
    return Winding(turns, tuple((k[1:] - steps)[best].tolist()), tuple(slopes[best].tolist()))


def _transform(function: Piecewise, k: float) -> complex:
    """Integrate against ``exp(-ikx)``: on (-1, 1), ``P_n`` gives ``2 j_n(k) / i^n``."""
    n, widths = np.arange(function.degree + 1), function.widths
    moments = (-1j * np.sign(k)) ** n * spherical_jn(n, abs(k) * widths[:, None] / 2)
    phases = np.exp(-1j * k * (function.nodes.real[:-1] + widths / 2))
    return complex((function.coefficients * moments).sum(axis=1) @ (widths * phases))


def _path(factors: Callable[[Reals], Values]) -> tuple[Reals, Values] | None:
    """Return ``log k`` from short waves to long ones, and ``P(k)`` and ``P(-k)`` in two columns.

    Steps over which they turn sharply are halved. Return ``None`` if that never ends, as at a zero.
    """
    logs = _LOG_WAVES
    for _ in range(_HALVINGS):
        values = factors(logs)
        usable = np.isfinite(values).all(axis=1)
        logs, values = logs[usable], values[usable]
        turns = np.diff(np.unwrap(np.angle(values), axis=0), axis=0)
        if not (sharp := np.flatnonzero(np.abs(turns).max(axis=1) > np.pi / 3)).size:
            return logs, values
        logs = np.insert(logs, sharp + 1, (logs[sharp] + logs[sharp + 1]) / 2)
    return None
