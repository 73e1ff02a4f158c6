"""A user's function, resolved by probing it."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from .._model import positions
from .._model.operators import Function
from .._model.piecewise import Piecewise, as_coefficients
from .._reference.polynomials import frozen, gauss, interpolation, parity
from .._types import Coefficients, Mask, Positions, Reals, Values
from .calls import NotFiniteError, UserFunction
from .detail import CELLS, Detail, detail_of, first_cells, unmarked
from .panels import POINTS, Accuracy, Panels
from .resolved import Resolved, Roughness
from .rough_points import PowerLaw, Sampler, blind_radius, locate, power_law
from .smooth import as_one_polynomial

_SEARCHES = 3  # for rough points: each can uncover smaller ones that the last ones hid
_RESOLUTION = 1e-18  # of the domain: how closely a rough point near 0 is located
_DEEPEST = 1e-45  # of the domain: the last panel toward an unbounded point
_HEAD_RATIO = 3  # from one of those panels to the next
_SMOOTH_TAIL = 1e-11  # a panel with a smaller relative tail is smooth up to its edge
_RESOLVED_TAIL = 1e-13  # only below this relative tail is a series cut where it reaches noise
_LEAST_JUMP = 1e-9  # a smaller relative mismatch is the error of the two series
# A kink bends a panel by this share of the function's peak, and by so many times its tail. More
# than a few come from a table.
_LEAST_KINK, _SLOPE_NOISE, _MOST_KINKS = 1e-9, 1e5, 8
# A probe contradicts an interpolant by so many doubts, and so much of the size of its piece. The
# difference must also hold more mass than rounding does, and lie this clear of a singular point.
_DOUBTS, _ROUNDING, _LEAST_MASS, _BESIDE = 400, 1e-12, 1e-14, 1e-9
_PASSES = 5  # each adds panels on what the last interpolant missed
_REPEATED = frozen((np.arange(5) + 0.5**0.5) / 5)  # shares of the domain, asked before and after
_SIGNS = 1024  # of the doubt on successive panels, after which they repeat
MAX_KNOTS = 200_000


class NotIntegrableError(ValueError):
    def __init__(self, message: str, pole: Roughness = Roughness(np.nan, 0, -1, 0)) -> None:  # noqa: B008
        super().__init__(message)
        self.pole = pole


def from_function(
    function: Function,
    name: str,
    domain: tuple[float, float],
    breakpoints: Reals,
    accuracy: Accuracy,
    variable: str = "x",
) -> Resolved:
    """Interpolate the function, and again with more edges wherever its detail contradicts that."""
    user = UserFunction.of(function, name, variable)
    left, right = accuracy.core or domain
    x = left + (right - left) * _REPEATED
    first = user.values(x)
    detail = (accuracy.detail or detail_of(user, first_cells(domain))).within(*domain)
    if detail.knots.size > MAX_KNOTS:
        raise ValueError(
            f"{name} holds a table that bends at {detail.knots.size:,} places, and within a "
            f"function the limit is {MAX_KNOTS:,}; give the function's own values as Samples"
        )
    points = np.union1d(domain, breakpoints) if breakpoints.size else np.array(domain, float)
    switches, takes_switches = detail.switches, False
    if switches.size:  # where a function overflows beside a pole, the panels keep clear
        switches = switches[np.isfinite(user.values(switches)).all(axis=1)]
        # The first panels find a lone switch, and need none that changes nothing.
        takes_switches = bool((np.diff(switches[:, 0]) < (right - left) / CELLS / POINTS).any())
    for _ in range(_PASSES):
        if takes_switches:
            low, high = unmarked(switches, points).T
            found = locate(user.values, low, high, _RESOLUTION * (right - left))
            points, switches = np.union1d(points, found), switches[:0]
        data = _fitted(user, name, points, breakpoints, detail.knots, accuracy)
        misses, takes_switches = _misses(data, user, detail, accuracy.reach), switches.size > 0
        if not (misses.any() or (data.exhausted and takes_switches)):
            if (again := user.values(x)).tobytes() != first.tobytes():
                # Noise is left to the solvers, which weigh it against tol.
                noise = _DOUBTS * np.abs(data.doubt(x)) if data.doubt else 0.0
                user.require_same([x], first, again, np.maximum(data.peak, np.abs(first)), noise)
            return data
        if not takes_switches:
            accuracy = replace(accuracy, cuts=(*accuracy.cuts, *_cuts(detail.cells, misses)))
    return _in_doubt(data, float(misses.sum()))


def _fitted(
    user: UserFunction, name: str, points: Reals, hinted: Reals, knots: Reals, accuracy: Accuracy
) -> Resolved:
    """Give one polynomial if that will do, and else panels with edges at the ``points``."""
    needs_panels = hinted.size or knots.size or accuracy.cuts or accuracy.horizons
    if not (points.size > 2 or needs_panels or accuracy.local or accuracy.causal or accuracy.core):
        domain = float(points[0]), float(points[1])
        if data := as_one_polynomial(user.values, domain, accuracy.slack):
            return data
    strict = partial(user.values, finite=True)
    panels = _interpolated(strict, user.values, points, hinted, knots, accuracy)
    return _finish(panels, user.values, name)


def _misses(data: Resolved, user: UserFunction, detail: Detail, reach: float) -> Reals:
    """Give by cell the mass that the interpolant lacks, per ``reach``, unless it is noise."""
    if not detail.cells.size:
        return np.empty(0)
    x, function = detail.middles, data.function
    with np.errstate(all="ignore"):
        gaps = np.abs(user.values(x) - function(x))
    sizes = np.abs(function.coefficients).max(axis=1)[function.piece_of(positions.at(x))]
    allowed = _ROUNDING * sizes + (_DOUBTS * np.abs(data.doubt(x)) if data.doubt else 0)
    masses = gaps * np.minimum(np.diff(detail.cells)[:, 0] / reach, 1)
    counts: Mask = np.isfinite(gaps) & (gaps > allowed) & (masses > _LEAST_MASS * data.mean)
    for point in {item.point for item in data.rough if item.side}:
        counts &= np.abs(x - point) > _BESIDE * data.length
    return np.where(counts, masses, 0)


def _cuts(cells: Reals, misses: Reals) -> list[float]:
    """Give edges around each run of cells that were missed, and at the worst of them."""
    runs = np.flatnonzero(np.diff(misses > 0, prepend=False, append=False)).reshape(-1, 2)
    worst = cells[[first + int(misses[first:stop].argmax()) for first, stop in runs.tolist()]]
    edges = cells[runs[:, 0], 0], cells[runs[:, 1] - 1, 1], *worst.T, worst.mean(axis=1)
    return list(np.concatenate(edges))


def _in_doubt(data: Resolved, missed: float) -> Resolved:
    """Count what is still missed as an error of the data, which the solvers then weigh."""
    doubt = data.doubt or Piecewise(data.function.nodes[[0, -1]], as_coefficients(np.zeros((1, 1))))
    doubt = replace(doubt, coefficients=as_coefficients(np.abs(doubt.coefficients) + missed))
    return replace(data, mean=data.mean + missed, doubt=doubt, exhausted=True)


def _interpolated(
    strict: Sampler,
    lenient: Sampler,
    points: Reals,
    hinted: Reals,
    knots: Reals,
    accuracy: Accuracy,
) -> Panels:
    """Refine, locate the rough points that show, and start again with edges there."""
    left, right = accuracy.core or (points[0], points[-1])
    searches, blind, length = _SEARCHES, 0.0, float(right - left)
    while True:
        try:
            panels = Panels(strict, points, hinted, knots, accuracy, blind)
            low, high = panels.refine(stop_at_suspects=searches > 0)
        except NotFiniteError as error:
            # Special functions overflow some floats before their pole: keep clear of those.
            if not (radius := blind_radius(lenient, points.clip(left, right), error.point)) > blind:
                raise
            blind = radius
            continue
        if not low.size:
            return panels
        searches -= 1
        points = np.union1d(points, locate(lenient, low, high, _RESOLUTION * length))


def _finish(panels: Panels, sample: Sampler, name: str) -> Resolved:
    """Describe each rough point, and continue unbounded ones below the reach of floats."""
    if not panels.coefficients.any():
        nothing = as_coefficients(np.zeros((1, 1)))
        return Resolved(Piecewise(positions.at(panels.points[[0, -1]]), nothing), 0.0)
    edges, points, coefficients = panels.edges, panels.points, _without_noise(panels)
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
            if panels.tails[panel] <= _SMOOTH_TAIL * abs(coefficients[panel]).max():
                continue
            room = min(abs(points[i + side] - point), panels.length) / 8
            law = power_law(sample, point, width, room, panels.blind)
            if law is None:
                rough.append(Roughness(point, side, 0.0, float(abs(coefficients[panel, 1]))))
                continue
            rough.append(
                require_integrable(Roughness(point, side, law.exponent, abs(law.size)), name)
            )
            if rough[-1].unbounded:
                replaced[panel], doubts[panel] = True, law.doubt / abs(width)
                lefts, head = _head(law, point, width, _DEEPEST * panels.length)
                starts.append(lefts if side > 0 else np.append(edges[panel], lefts[1:]))
                series.append(as_coefficients(head if np.iscomplexobj(coefficients) else head.real))
    rough += [] if panels.knots.size else _kinks_on_edges(panels, coefficients)
    starts[0], series[0] = starts[0][~replaced], series[0][~replaced]
    order = np.argsort(np.concatenate(starts))
    joined = np.concatenate(series)[order]
    degree = np.flatnonzero(joined.any(axis=0)).max(initial=0)
    signs = np.resize(_signs(), doubts.size)
    return Resolved(
        Piecewise(np.append(np.concatenate(starts)[order], edges[-1]), joined[:, : degree + 1]),
        panels.mean,
        tuple(rough),
        panels.knots,
        doubt=Piecewise(positions.at(edges), as_coefficients((signs * doubts)[:, None])),
        exhausted=panels.exhausted,
    )


@cache
def _signs() -> Reals:
    """Fixed, but without a pattern."""
    return frozen(np.random.default_rng(0).choice([-1.0, 1.0], _SIGNS))


def _without_noise(panels: Panels) -> Coefficients:
    """Each resolved series, cut after its last coefficient that stands above the tail."""
    sizes = abs(panels.coefficients)
    largest = sizes.max(axis=1)
    significant = sizes > np.maximum(2 * panels.tails, 4e-16 * largest)[:, None]
    significant[:, 0] = True
    significant[panels.tails > _RESOLVED_TAIL * largest] = True
    kept = np.logical_or.accumulate(significant[:, ::-1], axis=1)[:, ::-1]
    return as_coefficients(panels.coefficients * kept)


def _break(point: float, series: Coefficients, edges: Reals) -> Roughness:
    """The jump between two neighbouring panels or, if there is none, the kink."""
    k, widths = np.arange(POINTS), np.diff(edges)
    jump = abs(series[1] @ parity(POINTS) - series[0].sum())
    if jump > _LEAST_JUMP * abs(series).max():
        return Roughness(point, 0, 0.0, float(jump))
    slopes = k * (k + 1)
    kink = series[1] @ (slopes * parity(POINTS)) / widths[1] + series[0] @ slopes / widths[0]
    return Roughness(point, 0, 1.0, float(abs(kink)))


def _kinks_on_edges(panels: Panels, coefficients: Coefficients) -> list[Roughness]:
    """At a round place, such as the middle, a kink fails no panel and so starts no search."""
    k, widths = np.arange(POINTS), panels.widths
    slopes = k * (k + 1.0)
    ends, starts = (coefficients @ (slopes * signs) / widths for signs in (1, parity(POINTS)))
    noise = (_LEAST_KINK * abs(coefficients).max() + _SLOPE_NOISE * panels.tails) / widths
    kinks = abs(ends[:-1] + starts[1:])
    found = np.flatnonzero(kinks > noise[:-1] + noise[1:]).tolist()
    new = [
        i
        for i in found[: _MOST_KINKS + panels.points.size]
        if panels.edges[i + 1] not in panels.points
    ]
    if len(new) > _MOST_KINKS:
        return []
    return [Roughness(float(panels.edges[i + 1]), 0, 1.0, float(kinks[i])) for i in new]


def require_integrable(item: Roughness, name: str) -> Roughness:
    if not item.integrable:
        raise NotIntegrableError(
            f"{name} grows like distance^{item.exponent:.3g} toward {item.point!r}, which is not "
            "integrable; the exponent must be greater than -1",
            item,
        )
    return item


def _head(law: PowerLaw, point: float, width: float, deepest: float) -> tuple[Positions, Values]:
    """Left edges and series of panels for a power law; the innermost holds the rest of its mass."""
    count = max(1, int(np.log(abs(width) / deepest) / np.log(_HEAD_RATIO)))
    outer = abs(width) * float(_HEAD_RATIO) ** -np.arange(count, -1, -1)
    shares = (_HEAD_RATIO + 1) / 2 + (_HEAD_RATIO - 1) / 2 * gauss(POINTS)[0]
    distances = outer[1:, None] * shares / _HEAD_RATIO
    series = np.zeros((count + 1, POINTS), dtype=complex)
    series[0, 0] = law.integral(outer[0]) / outer[0]
    series[1:] = (law.size * distances**law.exponent + law.constant) @ interpolation(POINTS)
    if width > 0:
        return positions.shifted(point, np.append(0.0, outer[:-1])), series
    return positions.shifted(point, -outer[::-1]), series[::-1] * parity(POINTS)
