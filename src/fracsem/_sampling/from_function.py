"""A user's function, resolved by probing it."""

import numpy as np

from .._model import positions
from .._model.operators import Function
from .._model.piecewise import Piecewise, as_coefficients
from .._reference.polynomials import gauss, interpolation, parity
from .._types import Coefficients, Positions, Reals, Values
from .calls import evaluate
from .panels import POINTS, Accuracy, Panels
from .resolved import Resolved, Roughness
from .rough_points import PowerLaw, Sampler, locate, power_law

_DEEPEST = 1e-45  # of the domain: the last panel toward an unbounded point


def from_function(
    function: Function,
    name: str,
    domain: tuple[float, float],
    breakpoints: Reals,
    accuracy: Accuracy,
) -> Resolved:
    def strict(x: Reals) -> Values:
        return evaluate(function, x, name)

    def lenient(x: Reals) -> Values:
        return evaluate(function, x, name, finite=False)

    points = np.union1d(domain, breakpoints)
    for searching in (True, True, True, False):
        panels = Panels(strict, points, breakpoints, accuracy)
        low, high = panels.refine(stop_at_suspects=searching)
        if not low.size:
            break
        points = np.union1d(points, locate(lenient, low, high, 1e-18 * panels.length))
    return _finish(panels, lenient, name)


def _finish(panels: Panels, sample: Sampler, name: str) -> Resolved:
    """Describe each rough point, and continue unbounded ones below the reach of floats."""
    edges, points = panels.edges, panels.points
    floor = np.maximum(2 * panels.tails, 4e-16 * abs(panels.coefficients).max(axis=1))
    significant = abs(panels.coefficients) > floor[:, None]
    significant[:, 0] = True
    significant[panels.tails > 1e-13 * abs(panels.coefficients).max(axis=1)] = True
    kept = np.logical_or.accumulate(significant[:, ::-1], axis=1)[:, ::-1]
    coefficients = panels.coefficients * kept
    doubts = panels.errors / 8  # noise spreads over all coefficients; the mean gets the least
    starts, series, rough = [positions.at(edges[:-1])], [coefficients], []
    replaced = np.zeros(edges.size - 1, dtype=bool)
    for i, edge in enumerate(np.searchsorted(edges, points).tolist()):
        point = float(points[i])
        if 0 < i < points.size - 1:
            rough.append(
                _break(point, coefficients[edge - 1 : edge + 1], edges[edge - 1 : edge + 2])
            )
        for side in (-1, 1):
            if not 0 <= i + side < points.size:
                continue
            panel, width = edge - (side < 0), float(edges[edge + side] - point)
            if panels.tails[panel] <= 1e-11 * abs(coefficients[panel]).max():
                continue
            law = power_law(
                sample, point, width, min(abs(points[i + side] - point), panels.length) / 8
            )
            if law is None:
                rough.append(Roughness(point, side, 0.0, float(abs(coefficients[panel, 1]))))
                continue
            _check_integrable(law, name, point)
            rough.append(Roughness(point, side, law.exponent, abs(law.size)))
            if law.exponent < -1e-3:
                replaced[panel], doubts[panel] = True, law.doubt / abs(width)
                head = _head(law, point, width, _DEEPEST * panels.length)
                starts.append(head[0] if side > 0 else np.append(edges[panel], head[0][1:]))
                series.append(
                    as_coefficients(head[1] if np.iscomplexobj(coefficients) else head[1].real)
                )
    starts[0], series[0] = starts[0][~replaced], series[0][~replaced]
    order = np.argsort(np.concatenate(starts))
    joined = np.concatenate(series)[order]
    degree = np.flatnonzero(joined.any(axis=0)).max(initial=0)
    signs = np.random.default_rng(0).choice([-1.0, 1.0], doubts.size)
    return Resolved(
        Piecewise(np.append(np.concatenate(starts)[order], edges[-1]), joined[:, : degree + 1]),
        panels.mean,
        tuple(rough),
        doubt=Piecewise(positions.at(edges), (signs * doubts)[:, None]),
    )


def _break(point: float, series: Coefficients, edges: Reals) -> Roughness:
    """The jump between two neighbouring panels or, if there is none, the kink."""
    k, widths = np.arange(POINTS), np.diff(edges)
    jump = abs(series[1] @ parity(POINTS) - series[0].sum())
    if jump > 1e-9 * abs(series).max():
        return Roughness(point, 0, 0.0, float(jump))
    slopes = k * (k + 1)
    kink = series[1] @ (slopes * parity(POINTS)) / widths[1] + series[0] @ slopes / widths[0]
    return Roughness(point, 0, 1.0, float(abs(kink)))


def _check_integrable(law: PowerLaw, name: str, point: float) -> None:
    if law.exponent <= -1 + 1e-6:
        raise ValueError(
            f"{name} grows like distance^{law.exponent:.3g} toward {point!r}, which is not "
            "integrable; the exponent must be greater than -1"
        )


def _head(law: PowerLaw, point: float, width: float, deepest: float) -> tuple[Positions, Values]:
    """Left edges and series of panels for a power law; the innermost holds the rest of its mass."""
    count = max(1, int(np.log(abs(width) / deepest) / np.log(3)))
    outer = abs(width) * 3.0 ** -np.arange(count, -1, -1)
    distances = outer[1:, None] * (2 + gauss(POINTS)[0]) / 3
    series = np.zeros((count + 1, POINTS), dtype=complex)
    series[0, 0] = law.integral(outer[0]) / outer[0]
    series[1:] = (law.size * distances**law.exponent + law.constant) @ interpolation(POINTS)
    if width > 0:
        return positions.shifted(point, np.append(0.0, outer[:-1])), series
    return positions.shifted(point, -outer[::-1]), series[::-1] * parity(POINTS)
