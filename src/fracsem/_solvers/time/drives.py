"""The data of a problem in time, each as a shape in space and its transform in time."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..._linalg.limits import require_memory
from ..._model.piecewise import Piecewise
from ..._reference.polynomials import parity
from ..._sampling.resolved import Resolved
from ..._types import Mask, Reals, Values
from .contour import Contour
from .convolution import Convolution, Memory
from .pencil import Pencil
from .time_operator import TimeOperator

_CONTINUOUS = 1e-11  # of the signals' size: a smaller jump is the error of their series
# A thin piece knows its slope to this over its width. A larger kink than the second is real.
_SLOPE_NOISE, _SURE_KINK = 2e-14, 1e-9
_COPIES = 8  # of the factors, while they are computed and kept
_MOST_KEPT = 8  # sets of factors; a new estimate of an eigenvalue makes a new contour


@dataclass(frozen=True, eq=False)
class Group:
    """Signals that share their pieces, and the times from 0 on at which they switch."""

    signals: list[Piecewise]
    switches: Reals
    faintest: float = 0.0
    """The share of their largest value below which they are not known."""
    memories: dict[Contour, Memory] = field(default_factory=dict)

    @classmethod
    def of(cls, signals: list[Piecewise], data: Resolved | None = None) -> Group:
        """A loose tolerance can leave a jump between pieces that is no rough point of ``data``."""
        nodes = signals[0].nodes.real
        breaks = np.zeros(nodes.size - 2, bool)
        size = max(float(abs(signal.coefficients).max()) for signal in signals)
        widths = signals[0].widths / nodes[-1]
        noise = _SLOPE_NOISE / np.minimum(widths[:-1], widths[1:])
        least_kinks = np.clip(noise, _CONTINUOUS, _SURE_KINK)
        for signal in signals:
            breaks |= _mismatches(signal) > _CONTINUOUS * size
            if signal.degree == 1:  # such a signal is continued as a straight line
                breaks |= _mismatches(signal.derivative()) * nodes[-1] > least_kinks * size
        known = [[item.point for item in data.rough], data.knots] if data else []
        return cls(
            signals, np.unique(np.concatenate([nodes[[0, -1]], nodes[1:-1][breaks], *known]))
        )


def _mismatches(signal: Piecewise) -> Reals:
    series = signal.coefficients
    return np.asarray(np.abs(series[:-1].sum(axis=1) - series[1:] @ parity(series.shape[1])))


@dataclass(frozen=True, eq=False)
class Drive:
    """A first state, a velocity, one shape of the source or of the exterior, or one end's value."""

    shapes: tuple[Resolved, ...] = ()
    mixing: tuple[complex, ...] = (1.0,)
    end: int | None = None
    start: int = 0
    """1 for the first state and 2 for the velocity, which have no signal."""
    group: Group | None = None
    member: int = 0
    outside: Values | None = None
    """For a shape of the exterior, the two end values that go with its ``shapes``."""

    @property
    def end_values(self) -> Values:
        """What its signal multiplies at the two ends."""
        if self.outside is not None:
            return self.outside
        return np.zeros(2) if self.end is None else np.eye(2)[self.end]

    @property
    def roughness(self) -> int:
        """1 if high modes keep their share of it, and 0 if they answer with less."""
        return int(self.start == 1 or self.end_values.any()) + (self.start == 2)

    @property
    def is_real(self) -> bool:
        arrays: list[Values] = [
            np.array(self.mixing),
            self.end_values,
            *(shape.function.coefficients for shape in self.shapes),
        ]
        arrays += [self.group.signals[self.member].coefficients] if self.group else []
        return not any(map(np.iscomplexobj, arrays))

    def rows(self, pencil: Pencil, pole: float) -> tuple[Values, Values | None]:
        """The right-hand side, and for an end the state that follows its value directly.

        With that state ``E``, the solution for ``p`` is ``E + (pole - p) (p M - A)^-1 M E``.
        """
        pairs = zip(self.mixing, self.shapes, strict=False)
        loads = [share * pencil.load_of(shape) for share, shape in pairs if share]
        if not (ends := self.end_values).any():
            return np.sum(loads, axis=0), None
        state = np.sum([g * pencil.extension(pole, i) for i, g in enumerate(ends) if g], axis=0)
        if loads:
            state = state + pencil.solve(pole, np.sum(loads, axis=0))
        return pencil.mass(state), state


class Schedule:
    """Drives at some times. It outlasts the meshes, and keeps what does not depend on them."""

    def __init__(
        self, drives: list[Drive], time: TimeOperator, times: Reals, requested: Mask, share: float
    ) -> None:
        """``share`` is as in ``Convolution``. Times that are not ``requested`` may be rough."""
        self.drives, self.times, self.requested, self._time = drives, times, requested, time
        self._share = share
        self.is_real = all(drive.is_real for drive in drives)
        groups = dict.fromkeys(drive.group for drive in drives if drive.group)
        self._convolutions = {
            g: Convolution(g.signals, g.switches, times, share, g.faintest) for g in groups
        }
        self._kept: dict[tuple[Group | int, Contour], Values] = {}

    @cached_property
    def lags(self) -> tuple[float, float]:
        """The shortest and the longest for which a contour must hold."""
        recent = [each.recent.lags.min() for each in self._convolutions.values()]
        return float(min([self.times.min(), *recent])), float(self.times.max())

    @cached_property
    def scales(self) -> tuple[float, float]:
        """The shortest and the longest over which the requested states are made."""
        shortest = [self.times[self.requested].min()]
        shortest += [each.memories[self.requested].min() for each in self._convolutions.values()]
        return float(min(shortest)), self.lags[1]

    def is_silent(self, drive: Drive) -> Mask:
        if drive.group is None:
            return np.ones(self.times.size, bool)
        return self._convolutions[drive.group].is_silent

    def doubts(self, drive: Drive) -> Reals | float:
        return self._convolutions[drive.group].doubts if drive.group else 0.0

    def batch(self, part: slice) -> Schedule:
        """Some of the times, on the same contours."""
        batch = Schedule(
            self.drives, self._time, self.times[part], self.requested[part], self._share
        )
        batch.lags = self.lags
        return batch

    def values(self, drive: Drive) -> Values:
        assert drive.group is not None
        return np.asarray(self._convolutions[drive.group].values[drive.member])

    def factors(self, drive: Drive, contour: Contour) -> Values:
        """The weight of each node's solution at each time, ``(nodes, times)``."""
        key, z = (drive.group or drive.start, contour), contour.nodes
        if key not in self._kept:
            if len(self._kept) > _MOST_KEPT:
                self._kept.clear()
            count = len(drive.group.signals) if drive.group else 1
            require_memory(
                _COPIES * count * z.nbytes * self.times.size,
                f"a source of {count} shapes on a contour of {z.size:,} nodes",
                "ask for fewer times",
            )
            if drive.group:
                memory = drive.group.memories.setdefault(contour, Memory())
                factors = self._convolutions[drive.group].factors(z, memory)
            else:
                on_start = self._time.on_start(z, drive.start)[:, None]
                factors = (on_start * np.exp(np.outer(z, self.times)))[None]
            self._kept[key] = factors * contour.weights[:, None]
        return np.asarray(self._kept[key][drive.member])
