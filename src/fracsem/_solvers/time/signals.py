"""What the end values and the source do over time: where they switch, and what a step skips."""

from dataclasses import dataclass

import numpy as np

from ..._discrete.quadrature import moments
from ..._model import positions
from ..._sampling.resolved import Resolved
from ..._types import Positions, Reals

_MAX_SWITCHES = 200  # more rough times than this are a moving edge, not switches
_HORIZON_RATIO, _MOST_HORIZONS = 8, 12  # each horizon costs as many probes as the whole run
_ROUNDING = 1e-12  # the data's integral over a step is known no better
# However faint a pulse is beside the rest of the run, it may be all there is at some requested
# time. So a step must catch all but this share of its own part, if that is above rounding.
_OWN_SHARE = 0.1


def horizons(times: Reals) -> tuple[float, ...]:
    """Earlier requested times, far apart, up to which the data are probed more densely."""
    chosen = [float(times[-1])]
    for t in times[times > 0][::-1].tolist():
        if t * _HORIZON_RATIO <= chosen[-1]:
            chosen.append(t)
    return tuple(chosen[1:][-_MOST_HORIZONS:])


@dataclass(frozen=True)
class Signals:
    """The end values and a mean of the source, as functions of time from 0 to ``duration``."""

    resolved: list[Resolved]
    duration: float
    marked: Reals
    stepped: tuple[Resolved, ...] = ()
    """Those among them that take small steps which the data do not, as an edge passes a probe."""
    are_exact: bool = False
    """Whether they are the data's own signals, whose every rough time is a switch."""

    def switches(self) -> Reals:
        """Times from 0 to the last, cut wherever the data switch."""
        rough: list[float] = []
        for signal in self.resolved:
            least = _OWN_SHARE * signal.peak * (signal in self.stepped)
            own = [r.point for r in signal.rough if r.size >= least and not (least and r.exponent)]
            rough += own if self.are_exact or len(own) < _MAX_SWITCHES else []
        knots = (signal.knots for signal in self.resolved)
        return np.unique(np.concatenate([[0.0, self.duration], self.marked, rough, *knots]))

    def strongest(self) -> list[float]:
        """For each signal, a time at which it peaks."""
        pieces = (
            (s.function, np.argmax(abs(s.function.coefficients[:, 0]))) for s in self.resolved
        )
        return [float(function.nodes.real[i : i + 2].mean()) for function, i in pieces]

    def delivered(self, now: float, goal: float) -> float:
        """The largest share that any signal has brought by ``now`` of its sum up to ``goal``."""
        shares = []
        for function in (signal.function for signal in self.resolved):
            sums = np.cumsum(abs(function.coefficients).max(axis=1) * function.widths)
            so_far, whole = sums[function.piece_of(positions.at([now, goal]))]
            shares += [so_far / whole] if whole else []
        return float(np.clip(max(shares, default=1.0), _ROUNDING, 1))

    def missed(self, step: Positions, times: Reals, weights: Reals, tol: float) -> float:
        """What a rule on one step misses, as when it skips a pulse, over what it may miss."""
        worst, size = 0.0, positions.widths(step)[0]
        for signal in self.resolved:
            values, whole = signal.function(times), signal.mean * self.duration
            gap = abs(moments(signal.function, step, 0)[0, 0] - size * (weights @ values))
            own = _OWN_SHARE * size * (weights @ np.abs(values))
            allowed = own if signal in self.stepped else min(tol * whole, own)
            worst = max(worst, gap / max(allowed, _ROUNDING * whole))
        return worst
