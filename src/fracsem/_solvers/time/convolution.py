"""What a signal in time puts on each node of a contour.

The response at ``t`` to a signal ``g`` has the factor ``int_0^t exp(z (t - s)) g(s) ds``. That
decays too slowly along a contour, because of the last moments before ``t``. Over those, ``g`` is
taken as a parabola, whose transform has the factor ``exp(z lag)``.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._model import positions
from ..._model.piecewise import Piecewise
from ..._reference.polynomials import gauss, interpolation, parity
from ..._types import Mask, Positions, Reals, Values

_ROUNDING = 1e-15  # of a signal on one piece
_FUZZ = 64  # floats: a time so little after a switch was meant to be the switch
_SPARE_ORDERS = 24  # from which a downward recurrence has forgotten its start
_LEAST_ARGUMENT = 4  # from which an upward one is stable at low degrees
_BATCH = 400_000  # numbers at a time
# A parabola through these shares of the last moments, and its derivatives at their start.
_TAYLOR_POINTS = (1 + gauss(3)[0]) / 2
_TO_DERIVATIVES = np.linalg.inv(_TAYLOR_POINTS[:, None] ** np.arange(3) / [1, 1, 2])


class Recent(NamedTuple):
    """For each time, the start of its last moments, and the Taylor terms there."""

    starts: Reals
    lags: Reals
    scales: Reals
    """The time over which the signals change; infinite if they are straight between switches."""
    terms: Values
    """``(signals, 3, times)``, of ``g(s) exp((s - start) / scale)``."""


@dataclass
class Memory:
    """How far the integrals for one contour have come, so that later times go on from there."""

    time: float = 0.0
    totals: Values | float = 0.0


class Convolution:
    """Of signals that share their pieces, at the given times."""

    def __init__(
        self, signals: list[Piecewise], switches: Reals, times: Reals, share: float, faintest: float
    ) -> None:
        """The last moments are ``share`` of the time over which the signals change.

        ``faintest`` is the share of their largest value below which the signals are not known.
        """
        self._signals, self._share, self._faintest = signals, share, faintest
        self._latest = switches[np.searchsorted(switches, times - _FUZZ * np.spacing(times)) - 1]
        following = switches[
            np.minimum(np.searchsorted(switches, self._latest) + 1, switches.size - 1)
        ]
        self._times = np.where(following > self._latest, np.minimum(times, following), times)

    @cached_property
    def values(self) -> Values:
        """Just before each time, ``(signals, times)``."""
        return np.array([signal(self._just_before) for signal in self._signals])

    @cached_property
    def _just_before(self) -> Positions:
        return positions.shifted(self._times, -np.spacing(self._times) / 4)

    @cached_property
    def _piece_sizes(self) -> Reals:
        return np.asarray(np.sum([abs(s.coefficients).sum(axis=1) for s in self._signals], axis=0))

    @cached_property
    def recent(self) -> Recent:
        since, scales = self._times - self._latest, np.full(self._times.size, np.inf)
        if max(signal.degree for signal in self._signals) > 1:
            scales = np.minimum(self._change_times(), self._times)
        lags = np.minimum(since, self._share * scales)
        starts = np.where(lags == since, self._latest, self._times - lags)
        lags = self._times - starts
        offsets = np.outer(_TAYLOR_POINTS, lags)
        points = positions.shifted(starts, offsets).ravel()
        values = np.array([signal(points).reshape(offsets.shape) for signal in self._signals])
        # Values, unlike derivatives, do not magnify the noise of a thin piece.
        values = values * np.exp(offsets / scales)
        terms = _TO_DERIVATIVES @ (values - values[:, :1]) / lags ** np.arange(3)[:, None]
        terms[:, 0] += values[:, 0]
        terms[:, 2, np.isinf(scales)] = 0
        return Recent(starts, lags, scales, terms)

    @property
    def memories(self) -> Reals:
        """For each time, the shortest lag at which the signals did something."""
        return np.asarray(np.minimum(self._times - self._latest, self.recent.scales))

    @property
    def is_silent(self) -> Mask:
        """Where no signal has a pole, so that a contour may pass to the left of 0."""
        return np.asarray(~self.recent.terms.any(axis=(0, 1)))

    @cached_property
    def doubts(self) -> Reals:
        """The signals' errors over the largest value that they have had by each time."""
        pieces = self._signals[0].piece_of(self._just_before)
        sizes = np.maximum.accumulate(self._piece_sizes)
        so_far = np.maximum(np.append(0, sizes)[pieces], np.abs(self.values).max(axis=0))
        errors = _ROUNDING * sizes[pieces] + self._faintest * sizes[-1]
        return np.asarray(np.divide(errors, so_far, out=np.zeros(so_far.size), where=so_far > 0))

    def factors(self, z: Values, memory: Memory) -> Values:
        """``(signals, nodes, times)``."""
        starts, lags, scales, terms = self.recent
        inverse = 1 / (z[:, None] + 1 / scales)
        g, g1, g2 = terms.transpose(1, 0, 2)[:, :, None]
        taylor = inverse * (g + inverse * (g1 + inverse * g2))
        return np.asarray((self._until(z, starts, memory) + taylor) * np.exp(np.outer(z, lags)))

    def _change_times(self) -> Reals:
        """From the third derivative, beside the size that the signals have had until then."""
        pieces = self._signals[0].piece_of(self._just_before)
        sizes = np.maximum.accumulate(self._piece_sizes)[pieces]
        thirds = (s.derivative().derivative().derivative().coefficients for s in self._signals)
        bends = np.sum([abs(third[pieces]).sum(axis=1) for third in thirds], axis=0)
        cubes = np.divide(sizes, bends, out=np.full(bends.size, np.inf), where=bends > 0)
        return np.asarray(np.cbrt(cubes))

    def _until(self, z: Values, stops: Reals, memory: Memory) -> Values:
        """``int_0^stop exp(z (stop - s)) g(s) ds``, carried from piece to piece."""
        result = np.zeros((len(self._signals), z.size, stops.size), complex)
        if memory.time > stops.min():
            memory.time, memory.totals = 0.0, 0.0
        total = result[:, :, 0] + memory.totals
        result[:, :, stops == memory.time] = total[..., None]
        if stops.max() == memory.time:
            return result
        nodes = self._signals[0].nodes
        between = nodes[(nodes.real > memory.time) & (nodes.real < stops.max())]
        edges = np.union1d(between, positions.at(np.append(memory.time, stops)))
        widths, wanted = positions.widths(edges), np.searchsorted(edges, positions.at(stops))
        count = max(signal.degree for signal in self._signals) + 1
        points = positions.shifted(edges[:-1, None], np.outer(widths, (1 + gauss(count)[0]) / 2))
        values = np.array([signal(points.ravel()) for signal in self._signals])
        series = values.reshape(-1, *points.shape).transpose(1, 0, 2) @ interpolation(count)
        step = _BATCH // (z.size * count) + 1
        order = np.argsort(wanted)
        firsts = np.searchsorted(wanted[order], np.arange(edges.size + 1)).tolist()
        for start in range(0, widths.size, step):
            distinct, which = np.unique(widths[start : start + step], return_inverse=True)
            arguments = np.outer(distinct, z)
            moments, decays = (
                _moments(arguments / 2, count) * distinct[:, None, None],
                np.exp(arguments),
            )
            for piece, kind in enumerate(which.tolist(), start):
                total = total * decays[kind] + series[piece] @ moments[kind]
                if firsts[piece + 1] < firsts[piece + 2]:
                    result[:, :, order[firsts[piece + 1] : firsts[piece + 2]]] = total[..., None]
        # The next times' last moments may start before the latest of these.
        memory.time, memory.totals = float(stops.min()), result[:, :, stops.argmin()].copy()
        return result


def _moments(w: Values, count: int) -> Values:
    """The means of ``exp(w (1 - y)) P_k(y)`` over (-1, 1), with ``k`` as a new second axis.

    They are modified spherical Bessel functions, whose recurrence is stable upward for large
    arguments and downward for small ones.
    """
    moments = np.empty((count, *w.shape), complex)
    moments[0] = np.expm1(2 * w) / (2 * w)
    if count > 1:
        large = np.abs(w) > max(count, _LEAST_ARGUMENT)
        inverse = 1 / w[large]
        terms = [
            moments[0][large],
            (np.exp(2 * w[large]) + 1) * inverse / 2 - moments[0][large] * inverse,
        ]
        for k in range(1, count - 1):
            terms.append(terms[-2] - (2 * k + 1) * inverse * terms[-1])
        moments[:, large] = terms
        small, ratios = w[~large], [np.zeros(w.size - inverse.size, complex)]
        for k in range(count + max(count, _LEAST_ARGUMENT) + _SPARE_ORDERS, 0, -1):
            ratios.append(small / (2 * k + 1 + small * ratios[-1]))
        moments[1:, ~large] = moments[0][~large] * np.cumprod(ratios[:-count:-1], axis=0)
    return np.asarray(moments.transpose(1, 0, 2) * parity(count)[:, None])
