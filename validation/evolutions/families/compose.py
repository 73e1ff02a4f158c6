"""Makes a statement of an equation and its data, with the Laplace transform as its truth."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..data import STEADY, End, Shape, Signal
from ..equation import ORDINARY, Equation
from ..problem import Statement
from ..truth.laplace import Laplace
from ..truth.one_sided import OneSided
from ..truth.two_sided import TwoSided


def compose(
    equation: Equation,
    times: tuple[float, ...],
    start: Shape | None = None,
    *,
    velocity: Shape | None = None,
    source: Shape | None = None,
    signal: Signal = STEADY,
    ends: dict[End, Signal] | None = None,
    resolvent: Callable[..., Any] | None = None,
) -> Statement:
    """``signal`` multiplies ``source``."""
    frame, ends = equation.frame, ends or {}
    drives = (*ends.items(), *([(source, signal)] if source else []))
    resolvent = resolvent or (OneSided if equation.space.is_one_sided else TwoSided)
    shapes = [shape for shape in (start, velocity, source) if shape]
    if source and signal is not STEADY:
        source = _modulated(source, signal)
    named = {"u0": start, "velocity": velocity, "source": source}
    named |= {f"u({(frame.base, frame.far)[end.value]})": value for end, value in ends.items()}
    parts = [f"{name} = {value.text}" for name, value in named.items() if value]
    return Statement(
        ", ".join([str(equation), *parts, f"t = {list(times)}"]),
        equation.op,
        times,
        Laplace(equation, resolvent, start, velocity, drives),
        frame.domain,
        start,
        velocity,
        source,
        bc=tuple(_end_value(ends.get(end)) for end in End)[:: frame.sign],
        time_operator=equation.time_operator,
        breakpoints=tuple(x for shape in shapes for x in shape.breakpoints),
        time_breakpoints=tuple(t for _, drive in drives for t in drive.breakpoints),
        singular=tuple(sorted({x for shape in shapes for x in shape.singular})),
        peaks=peaks(equation, [x for shape in shapes for x in shape.centres], times),
        switches=tuple(switch.delay for _, drive in drives for switch in drive.switches),
    )


def peaks(
    equation: Equation, centres: list[float], times: tuple[float, ...], width: float = 0.0
) -> tuple[tuple[float, float], ...]:
    """Roughly where a release from each centre is, and how wide, while it is narrow."""
    found = []
    for t in times:
        age = abs(1 / equation.spectral(1 / t + 0j))
        spread = max(width, age ** (1 / equation.space.order))
        moved = equation.speed.real * t if equation.memory == ORDINARY else 0
        if spread < 0.05:
            found += [(centre + moved, spread * equation.frame.length) for centre in centres]
    return tuple(found)


def _modulated(shape: Shape, signal: Signal) -> Shape:
    def source(x, t):
        return shape.function(x) * signal.function(t)

    return Shape(f"({shape.text}) {signal.text}", None, stated=lambda: source)


def _end_value(signal: Signal | None) -> Any:
    return 0 if signal is None else 1 if signal is STEADY else signal.function
