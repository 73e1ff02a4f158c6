"""The kinds of function and operator that the sweep draws."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

import fracsem as fs

from ..problems.draw import Draw
from .atoms import Bump, Gaussian, Onset, Tail, mp


@dataclass(frozen=True, eq=False)
class Case:
    """``image(x)`` is exact. ``apply`` is told nothing of the fields after ``domain``."""

    op: fs.Operator
    order: float
    u: Any
    label: str
    image: Callable[[float], Any]
    domain: tuple[float, float]
    singular: tuple[float, ...] = ()
    pulses: tuple[tuple[float, float], ...] = ()
    focus: tuple[float, float] | None = None


class Frame(NamedTuple):
    domain: tuple[float, float]
    side: str

    @classmethod
    def drawn(cls, draw: Draw) -> Frame:
        domain = draw.choice((0.0, 1.0), (0.0, 1.0), (-1.0, 1.0), (2.0, 5.0), (0, 3600), (0, 2e-3))
        return cls(domain, draw.side())

    @property
    def length(self) -> float:
        return self.domain[1] - self.domain[0]

    def place(self, share: float) -> float:
        return float(f"{self.domain[0] + share * self.length:.6g}")

    def onset(self, size: complex, power: float = 0, rate: complex = 0, at: Any = None) -> Onset:
        start = self.domain[self.side == "right"] if at is None else self.place(at)
        way = 1 if self.side == "left" else -1
        return Onset(start, way, size / self.length**power, power, rate / self.length)


class Term(NamedTuple):
    """Below order 0 it is an integral. A ``raised`` one stands under ``Derivative() @``."""

    order: float
    caputo: bool = False
    tempering: float = 0.0
    raised: int = 0

    def op(self, side: str) -> fs.Operator:
        if self.order < 0:
            return fs.Integral(-self.order, side)
        return (fs.Caputo if self.caputo else fs.RiemannLiouville)(self.order, side, self.tempering)

    def image(self, frame: Frame, atoms: list[Onset], x: float):
        at_base = [atom for atom in atoms if atom.start in frame.domain] if self.caputo else []
        taylor = [term for atom in at_base for term in atom.taylor(math.ceil(self.order))]
        tempering = self.tempering * (self.order % 1 != 0)
        total = sum(a.image(self.order, x, tempering, self.raised) for a in [*atoms, *taylor])
        return total * (-1 if self.raised and frame.side == "right" else 1)


def _term(draw: Draw, highest: float = 2) -> Term:
    if draw.chance(0.2):
        return Term(-draw.choice(1, 2, draw.uniform(0.05, 1), draw.uniform(1, 8)))
    order = draw.choice(0.01, 0.5, 0.99, 1, 1.01, 1.99, 2) if draw.chance(0.25) else 0
    order = order or draw.uniform(0.05, highest)
    return Term(order, caputo=order > 2 or draw.chance())


def _smooth_atoms(draw: Draw, frame: Frame) -> list[Onset]:
    def rate() -> complex:
        return draw.choice(draw.signed(0.1, 10), 1j * draw.log_uniform(1, 60), draw.complex(1, 8))

    count = draw.integer(1, 3)
    return [frame.onset(draw.signed(), draw.choice(0, 0, 1, 2), rate()) for _ in range(count)]


def _case(draw: Draw, frame: Frame, term: Term, atoms: list[Onset]) -> Case:
    part = np.real if draw.chance(0.7) else np.asarray
    return Case(
        term.op(frame.side),
        term.order + term.raised,
        lambda x: part(sum(atom(x) for atom in atoms)),
        "Re of " * (part is np.real) + " + ".join(map(str, atoms)),
        lambda x: part(complex(term.image(frame, atoms, x))),
        frame.domain,
        tuple(atom.start for atom in atoms if atom.start not in frame.domain),
    )


def smooth(draw: Draw) -> Case:
    frame = Frame.drawn(draw)
    return _case(draw, frame, _term(draw, 4), _smooth_atoms(draw, frame))


def powers(draw: Draw) -> Case:
    """Cusps and poles at the base point, as far as a Caputo derivative allows them."""
    frame, term = Frame.drawn(draw), _term(draw, 3)
    least = math.ceil(term.order) - 0.9 if term.caputo and term.order % 1 else -0.9
    exponents = (draw.uniform(least, least + 3) for _ in range(draw.integer(1, 2)))
    atoms = [frame.onset(draw.signed(), power, draw.uniform(-3, 3)) for power in exponents]
    return _case(draw, frame, term, atoms + _smooth_atoms(draw, frame)[: draw.integer(0, 1)])


def _rough_atoms(draw: Draw, frame: Frame) -> list[Onset]:
    def power() -> float:
        return draw.choice(0, 0, 1, 1, 2, 3, draw.uniform(0.1, 3), draw.uniform(-0.6, -0.1))

    places = {round(draw.place(), 3) for _ in range(draw.integer(1, 3))}
    atoms = [frame.onset(draw.signed(), power(), draw.uniform(-2, 2), at) for at in sorted(places)]
    return atoms + _smooth_atoms(draw, frame)[: draw.integer(0, 1)]


def piecewise(draw: Draw) -> Case:
    frame = Frame.drawn(draw)
    return _case(draw, frame, _term(draw), _rough_atoms(draw, frame))


def tempered(draw: Draw) -> Case:
    frame = Frame.drawn(draw)
    term = Term(draw.uniform(0.05, 1.99), draw.chance(), draw.log_uniform(0.01, 300) / frame.length)
    return _case(draw, frame, term, draw.choice(_smooth_atoms, _rough_atoms)(draw, frame))


def conservation(draw: Draw) -> Case:
    """``(K B u)'`` and a plain term with a coefficient that jumps."""
    frame, order, k = Frame.drawn(draw), draw.uniform(-1.5, 1), draw.uniform(0.5, 8)
    tempering = draw.log_uniform(0.1, 10) / frame.length * (order > 0 and draw.chance(0.3))
    term, atoms = Term(order, order > 0 and draw.chance(), tempering), _smooth_atoms(draw, frame)
    k, edge = k / frame.length, frame.place(draw.place())
    size = draw.signed() / frame.length ** (order + 1)
    op = fs.Derivative() @ ((lambda x: 2 + np.sin(k * x)) * term.op(frame.side))

    def image(x: float) -> Any:
        flux, slope = (each.image(frame, atoms, x) for each in (term, term._replace(raised=1)))
        plain = size * (x > edge) * Term(0).image(frame, atoms, x)
        return k * mp.cos(k * mp.mpf(x)) * flux + (2 + mp.sin(k * mp.mpf(x))) * slope + plain

    return Case(
        op + (lambda x: size * (x > edge)),
        order + 1,
        lambda x: sum(atom(x) for atom in atoms),
        " + ".join(map(str, atoms)),
        image,
        frame.domain,
        (edge,),
    )


def _fraction(draw: Draw) -> float:
    return (
        draw.choice(0.5, 0.5, 0.496, 0.511, 0.02, 0.99)
        if draw.chance(0.4)
        else draw.uniform(0.05, 0.95)
    )


def _laplacian(s: float, atoms: list[Any], domain: tuple[float, float], **places: Any) -> Case:
    return Case(
        fs.FractionalLaplacian(s),
        2 * s,
        lambda x: sum(atom(x) for atom in atoms),
        " + ".join(map(str, atoms)),
        lambda x: sum(atom.laplacian(s, x) for atom in atoms),
        domain,
        **places,
    )


def bumps(draw: Draw) -> Case:
    frame, s = Frame.drawn(draw), _fraction(draw)
    inner = frame.place(draw.uniform(0.1, 0.45)), frame.place(draw.uniform(0.55, 0.9))
    supports = draw.choice([frame.domain], [inner], [frame.domain, inner])
    exponents = (draw.choice(0, 1, 2, s, draw.uniform(-0.5, 3)) for _ in supports)
    atoms = [Bump(*ends, draw.signed(), p) for ends, p in zip(supports, exponents, strict=True)]
    return _laplacian(s, atoms, frame.domain, singular=inner if inner in supports else ())


def pulse(draw: Draw) -> Case:
    frame = Frame.drawn(draw)
    centre, width = frame.place(draw.uniform(0.3, 0.7)), draw.log_uniform(1e-3, 0.04) * frame.length
    atoms = [Gaussian(centre, width, draw.signed()), Bump(*frame.domain, draw.signed(), 1)]
    pulses = ((centre - width, centre + width),)
    return _laplacian(_fraction(draw), atoms[: draw.integer(1, 2)], frame.domain, pulses=pulses)


def line(draw: Draw) -> Case:
    width, s, domain = draw.log_uniform(0.01, 100), _fraction(draw), (-np.inf, np.inf)
    centre = draw.choice(0.0, draw.signed() * width)
    focus = centre - 4 * width, centre + 4 * width
    if draw.chance(0.3):
        return _laplacian(s, [Gaussian(centre, width, draw.signed())], domain, focus=focus)
    tail, side = Tail(centre, width, draw.uniform(0.8, 5)), draw.side()
    op, phase = draw.choice(
        (fs.FractionalLaplacian(s), 1),
        (
            draw.choice(fs.RiemannLiouville, fs.Caputo)(2 * s, side),
            mp.expjpi(s if side == "left" else -s),
        ),
    )
    return Case(
        op, 2 * s, tail, str(tail), lambda x: phase * tail.image(2 * s, x), domain, focus=focus
    )


def _pieces(t: Any, y: Any, kind: str) -> Iterator[tuple[float, Any, list[Any]]]:
    """Each start, width and Taylor series, from SciPy's slopes."""
    slopes = (CubicSpline if kind == "cubic" else PchipInterpolator)(t, y)(t, 1)
    for i, start in enumerate(t[:-1].tolist()):
        width = mp.mpf(t[i + 1]) - start
        chord = (mp.mpf(y[i + 1]) - y[i]) / width
        first, last = (chord, chord) if kind == "linear" else map(mp.mpf, slopes[i : i + 2])
        bends = (3 * chord - 2 * first - last) / width, (first + last - 2 * chord) / width**2
        yield start, width, [mp.mpf(y[i]), first, *bends]


def samples(draw: Draw) -> Case:
    """The interpolant is a sum of truncated powers, one for each jump in a derivative."""
    frame, count = Frame.drawn(draw), draw.integer(4, 12)
    shares = np.cumsum(np.append(0, draw.rng.uniform(0.2, 1, count)))
    x = np.append(frame.domain[0] + frame.length * shares[:-1] / shares[-1], frame.domain[1])
    y, kind = draw.rng.standard_normal(x.size), draw.choice("linear", "pchip", "cubic")
    way = 1 if frame.side == "left" else -1
    t, values = way * x[::way], y[::way]
    atoms, held = [], [mp.zero] * 4
    for start, width, own in _pieces(t, values, kind):
        jumps = [
            (j, own[j] - held[j]) for j in range(4) if abs(own[j] - held[j]) * width**j > 1e-30
        ]
        atoms += [Onset(float(way * start), way, size, j) for j, size in jumps]
        held = [
            sum(math.comb(n, j) * own[n] * width ** (n - j) for n in range(j, 4)) for j in range(4)
        ]
    term = _term(draw, 4)
    if kind == "linear" and term.order == 2:  # which is refused, for its point masses
        term = Term(1.99)
    case = _case(draw, frame, term, atoms)
    return replace(
        case, u=fs.Samples(x, y, kind), label=f"{x.size} samples, {kind}", singular=tuple(x[1:-1])
    )


FAMILIES = (smooth, powers, piecewise, tempered, conservation, bumps, pulse, line, samples)
