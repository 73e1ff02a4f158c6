"""The resolvent of a one-sided operator with drift, by the Laplace transform in space."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..data import End, Frame, Onset, Shape
from ..equation import Space
from .hyperbola import Hyperbola

_NEAREST = 5e-9  # no point of comparison is nearer to an onset
_NEWTON_STEPS = 40


class OneSided:
    """Solves ``(z - space) u = load`` at ``x``, with a column for each ``z``.

    With ``Q = p^order - drift p - z``, every part of ``u`` is the inverse transform of some
    ``p^c / Q``: without drift, a Mittag-Leffler function. One root of ``Q`` lies to the right. Its
    exponential would swamp the rest, so it is kept apart and cancelled by hand.
    """

    def __init__(self, frame: Frame, space: Space, z: NDArray, x: NDArray, fine: bool) -> None:
        self.frame, self.space, self.x = frame, space, np.append(x, frame.far)
        order, drift = space.order, space.drift
        contour = Hyperbola(4.0 if fine else 4.4, 0.5 if fine else 0.53, _NEAREST)
        self.p, self.weights = contour.rule()
        self.reciprocals = 1 / ((self.p**order - drift * self.p)[:, None] - z)

        self.roots, is_root = _roots(order, drift, z)
        slopes = np.where(is_root, order * self.roots ** (order - 1) - drift, 1)
        is_apart = is_root & (self.roots.real > 1)
        self.residues = is_root * (contour.missed_share(self.roots) - is_apart) / slopes
        self.residues[is_apart & (self.roots.real > contour.size)] = 0
        self.grows = is_apart.any(axis=0)
        self.growth = np.where(self.grows, (is_apart * self.roots).sum(axis=0), 1)
        self.growth_residue = (is_apart / slopes).sum(axis=0)

        # The free solution starts as y^(order - 1), or as y for Caputo's derivative.
        self.free_power = order - 2 if space.form == "caputo" else 0
        self.free = self._bounded([Onset(1, frame.base, -1 - self.free_power)])
        rising = np.exp(-np.outer(frame.rest(self.x), self.growth))
        rising *= self.growth_residue * self.growth**self.free_power
        lift = self.free * np.exp(-self.growth) + rising
        self.lift = lift / lift[-1]

    def __call__(self, load: Shape | End) -> NDArray:
        if load is End.FAR:
            return self.lift[:-1]
        if load is End.BASE:
            base = self.frame.base
            onsets = [Onset(-1, base, -self.space.order), Onset(self.space.drift, base, -1)]
        else:
            onsets = load.onsets
        u = self._bounded(onsets)
        for size, at, power in onsets:
            # A multiple of the free solution cancels the growth beyond the onset.
            distance = self.frame.beyond(self.x, at)
            share = size * self.growth ** (-1.0 - power)
            before = (distance < 0) | ((distance == 0) & (power > -1))
            u[before] -= (
                share * self.growth_residue * np.exp(np.outer(distance[before], self.growth))
            )
            decay = np.exp(-self.growth * self.frame.y(at)) / self.growth**self.free_power
            u -= self.grows * share * decay * self.free
        return (u[-1] * self.lift - u)[:-1]

    def _bounded(self, onsets: Sequence[Onset]) -> NDArray:
        """The inverse transform of ``onsets / Q``, less the growing exponential."""
        transform = np.zeros((self.x.size, self.p.size), complex)
        poles = np.zeros((self.x.size, self.growth.size), complex)
        for at in {onset.at for onset in onsets}:
            terms = [(size, -1.0 - power) for size, place, power in onsets if place == at]
            distance = self.frame.beyond(self.x, at)
            rows = np.flatnonzero(distance > 0)
            factor = self.weights * sum(size * self.p**c for size, c in terms)
            transform[rows] += _exponentials(distance[rows], self.p) * factor
            for roots, residues in zip(self.roots, self.residues, strict=True):
                kept = np.flatnonzero(residues)
                factor = residues[kept] * sum(size * roots[kept] ** c for size, c in terms)
                poles[np.ix_(rows, kept)] += _exponentials(distance[rows], roots[kept]) * factor
        return transform @ self.reciprocals + poles


def _exponentials(distances: NDArray, rates: NDArray) -> NDArray:
    """Skips those that vanish, which are most, and slow to compute."""
    exponents = np.outer(distances, rates)
    return np.exp(exponents, out=np.zeros_like(exponents), where=exponents.real > -60)


def _roots(order: float, drift: float, z: NDArray) -> tuple[NDArray, NDArray]:
    """Rows of candidates for ``p^order - drift p = z``, and which are distinct principal roots."""
    turns = 2j * np.pi * np.array([[-1], [0], [1]])
    logs = (np.log(z) + turns) / order
    is_root = np.ones(logs.shape, bool)
    if drift:
        # Newton's method starts from each balance of two of the three terms.
        layer = np.log(abs(drift)) / (order - 1) + np.array([[0], [2j], [-2j]]) + 0 * z
        logs = np.vstack([logs, np.log(-z / drift), layer])
        for _ in range(_NEWTON_STEPS):
            power, linear = np.exp(order * logs), drift * np.exp(logs)
            step = (power - linear - z) / (order * power - linear)
            logs -= step / np.maximum(1, abs(step))
        is_root = abs(step) < 1e-12
    is_root &= abs(logs.imag) < np.pi
    for row in range(1, len(logs)):
        is_root[row] &= ~(is_root[:row] & (abs(logs[:row] - logs[row]) < 1e-8)).any(axis=0)
    return np.exp(np.where(is_root, logs, 0)), is_root
