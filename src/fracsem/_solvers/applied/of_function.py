"""A function on the widest pieces that hold it to rounding: narrow ones amplify its noise."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..._errors import ToleranceError
from ..._model import positions
from ..._model.operators import Function
from ..._reference.polynomials import gauss
from ..._sampling.calls import evaluate
from ..._sampling.panels import Accuracy
from ..._sampling.resolution import resolve
from ..._sampling.resolved import Resolved
from ..._sampling.rough_points import locate
from ..._types import Mask, Positions, Reals, Values
from .fitting import MODES, TAIL, Fit, Fitter
from .operand import Operand, Stretch, Tip, midpoints
from .pieces import EPS
from .sampled import Sampled

LAYER_RATIO = 4.0
MOST_PIECES = 4000

_REACH = 1e-3  # of the domain: on narrower panels, probing is content with larger errors
_FLOATS, _THINNEST = 2**16, 1e-20  # in the thinnest piece, and its share of the domain
# Noise up to these is the function's own: of its size, and of the doubt that probing left.
_OWN_ROUNDING, _DOUBTS = 200 * EPS, 64
_FAINT = (
    1e-18  # of the mean: detail that no derivative brings out, on a piece as wide as the domain
)
_MISSED = 1e3  # times the noise: a piece that is so far off at a probe has passed over a pulse
_ACROSS = 4  # times the noise allowed: a fit across a node that is so far off shows a rough point
_AVERAGING, _FEW = 1024, 16  # samples on each of so few pieces, where noise matters most


class Division:
    def __init__(
        self, function: Function, name: str, stretch: Stretch, marked: Reals, tol: float
    ) -> None:
        self._function, self._name, self._stretch = function, name, stretch
        accuracy = Accuracy(tol, _REACH * stretch.length, core=stretch.extent.core)
        self._data: Resolved = resolve(function, name, stretch.box, marked, accuracy)
        self._fit = Fitter(self._sample, rounds=True)
        rough = np.append([item.point for item in self._data.rough], self._data.knots)
        self._anchors = np.union1d(stretch.ends, np.append(marked, rough[stretch.covers(rough)]))
        self._poles = {Tip(r.point + 0j, r.side) for r in self._data.rough if r.unbounded}
        self._suspects = np.empty((0, 2))
        self._nodes, self._tips = self._divided()

    def hidden(self) -> Reals:
        """Rough points so faint that halving resolved them, though on needlessly thin pieces."""
        low, high = self._suspects.T
        sample = partial(evaluate, self._function, name=self._name, finite=False)
        return np.unique(locate(sample, low, high, _THINNEST * self._stretch.length))

    def operand(self, *, averaged: bool = False) -> Operand:
        nodes, tips, fit = self._nodes, self._tips, self._fit
        if averaged and nodes.size <= _FEW:
            fit = replace(fit, points=_AVERAGING)
        data = self._data
        source = Sampled(
            fit, self._stretch, self._poles, data.function, data.doubt, self._on_end, self._name
        )
        return source.operand(nodes, self._anchors, tips, self._is_rough)

    def _divided(self) -> tuple[Positions, set[Tip]]:
        nodes, tips = np.union1d(self._stretch.nodes, self._anchors), set[Tip]()
        flagged = {Tip(item.point + 0j, item.side) for item in self._data.rough if item.side}
        done = nodes[:0]
        while (pending := np.flatnonzero(~np.isin(nodes[:-1], done))).size:
            if nodes.size > MOST_PIECES + self._anchors.size:
                raise ToleranceError(
                    f"{self._name} is not resolved by {MOST_PIECES:,} polynomials: it is noisy, or "
                    "oscillates too often, or has too many kinks; give tabulated data as Samples"
                )
            starts, stops = nodes[pending], nodes[pending + 1]
            fit = self._fit(starts, stops)
            holds = self._holds(fit, starts, stops) & ~self._misses(fit, starts, stops)
            is_slow = self._is_slow(fit, starts, stops)
            at_start, at_stop = np.isin(starts, self._anchors), np.isin(stops, self._anchors)
            is_thin = positions.distance(starts, stops) < 2 * LAYER_RATIO * self._thinnest(starts)
            holds = (holds & ~(is_slow & (at_start | at_stop))) | is_thin
            middles = positions.shifted(starts, positions.distance(starts, stops) / 2).real
            suspects = np.column_stack([starts, stops]).real[holds & is_slow & ~is_thin]
            self._suspects = np.vstack([self._suspects, suspects])
            halved = ~holds & (at_start == at_stop)
            cuts, done = [middles[halved]], np.append(done, starts[holds])
            for i in np.flatnonzero(~holds & ~halved).tolist():
                tip = Tip(starts[i], 1) if at_start[i] else Tip(stops[i], -1)
                width = float(positions.distance(starts[i], stops[i]))
                layers, is_singular = self._layers(tip, width, is_singular=tip in flagged)
                cuts.append(layers)
                if is_singular:
                    tips.add(tip)
                    done = np.append(done, tip.point if tip.direction > 0 else layers[-1])
            nodes = np.union1d(nodes, np.concatenate(cuts))
        return nodes, tips

    def _layers(self, tip: Tip, width: float, *, is_singular: bool) -> tuple[Reals, bool]:
        """Cuts toward a point: until one series holds the rest, or else as far as floats go."""
        point = tip.point.real
        count = int(np.log(width / self._thinnest(np.array(point))) / np.log(LAYER_RATIO))
        cuts = point + tip.direction * width * LAYER_RATIO ** -np.arange(1.0, count + 1)
        # Special functions overflow some floats before their pole.
        is_finite = np.isfinite(evaluate(self._function, cuts, self._name, finite=False))
        cuts = cuts[: max(1, int(np.logical_and.accumulate(is_finite).sum()))]
        if not is_finite.all():
            self._poles.add(tip)
        if is_singular or tip in self._poles:
            return cuts, True
        starts, stops = positions.at(np.minimum(cuts, point)), positions.at(np.maximum(cuts, point))
        fit = self._fit(starts, stops)
        holds = self._holds(fit, starts, stops)
        first = int(holds.argmax())
        if not holds.any() or self._is_slow(fit, starts, stops)[first]:
            return cuts, True
        return cuts[: first + 1], False

    def _thinnest(self, places: Positions | Reals) -> Reals:
        floats = _FLOATS * np.spacing(np.abs(places.real))
        return np.asarray(np.maximum(floats, _THINNEST * self._stretch.length))

    def _negligible(self, widths: Reals) -> Reals:
        return np.asarray(
            _FAINT * self._data.mean * np.minimum(widths / self._stretch.length, 1) ** 4
        )

    def _allowed(self, fit: Fit, starts: Positions, stops: Positions) -> Reals:
        """The noise that is no sign of unresolved detail."""
        widths = positions.distance(starts, stops)
        allowed = np.maximum(_OWN_ROUNDING * fit.sizes, self._negligible(widths))
        if self._data.doubt is None:
            return np.asarray(allowed)
        places = positions.shifted(starts[:, None], np.outer(widths, (1 + gauss(9)[0]) / 2))
        doubts = np.abs(self._data.doubt(places.ravel())).reshape(places.shape)
        return np.asarray(np.maximum(allowed, _DOUBTS * np.sort(doubts)[:, -3]))

    def _holds(self, fit: Fit, starts: Positions, stops: Positions) -> Mask:
        is_flat = fit.degrees < MODES - TAIL - 2
        is_faint = fit.noise <= self._negligible(positions.distance(starts, stops))
        return np.asarray((is_flat & (fit.noise <= self._allowed(fit, starts, stops))) | is_faint)

    def _is_slow(self, fit: Fit, starts: Positions, stops: Positions) -> Mask:
        return fit.is_slow & (fit.noise > self._negligible(positions.distance(starts, stops)))

    def _is_rough(self, fit: Fit, nodes: Positions) -> Mask:
        """Halving may have put a node on a rough point, which then failed no piece."""
        starts, stops = nodes[:-1], nodes[1:]
        is_off = fit.noise > _ACROSS * self._allowed(fit, starts, stops)
        return self._is_slow(fit, starts, stops) & is_off

    def _misses(self, fit: Fit, starts: Positions, stops: Positions) -> Mask:
        """Whether a series is off in the middle of a panel, which probing put on every pulse."""
        places = midpoints(self._data.function.nodes).real
        owners = starts.real.searchsorted(places) - 1
        clear = np.minimum(places - starts.real[owners], stops.real[owners] - places)
        inside = (owners >= 0) & (clear > self._thinnest(places))
        if places.size < 2 or not inside.any():
            return np.zeros(starts.size, bool)
        places, owners = places[inside], owners[inside]
        z = 2 * (places - starts.real[owners]) / (stops - starts).real[owners] - 1
        fitted = np.polynomial.legendre.legval(z, fit.series[owners].T, tensor=False)
        allowed = np.maximum(fit.noise, self._negligible((stops - starts).real))[owners]
        if self._data.doubt:
            allowed = np.maximum(allowed, np.abs(self._data.doubt(places)))
        off = np.abs(self._sample(positions.at(places)) - fitted) > _MISSED * allowed
        return np.asarray(np.bincount(owners, off, starts.size) > 0)

    def _sample(self, points: Positions) -> Values:
        sample, x = partial(evaluate, self._function, name=self._name), points.real
        if not (core := self._stretch.extent.core):
            return sample(x)
        values = sample(x, finite=False)  # formulas overflow where they have long died away
        if (failed := x[~np.isfinite(values) & (x > core[0]) & (x < core[1])]).size:
            sample(failed)
        return np.where(np.isfinite(values), values, 0)

    def _on_end(self, tip: Tip) -> list[complex]:
        x = np.full(2, tip.point.real)
        return [evaluate(self._function, x, self._name, finite=False)[0]]
