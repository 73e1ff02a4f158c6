"""A scheme's blocks gathered in a chain, for work in proportion to the number of elements."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._linalg.chain import Chain, Segment
from .._linalg.limits import require_memory
from .._progress import report
from .._types import Array, Indices
from .elements import Elements
from .history import by_difference
from .matrices import diagonal

_SEGMENT_SLOTS = 2400  # the arrays of a segment then stay in cache
_SHARED_SLOTS = 250_000


class Run(NamedTuple):
    """``chunks`` chunks of ``length`` elements each, from element ``start`` on."""

    start: int
    chunks: int
    length: int
    degree: int

    @property
    def elements(self) -> slice:
        return slice(self.start, self.start + self.chunks * self.length)


def runs(degrees: Indices, chunk_slots: float, run_slots: int = _SEGMENT_SLOTS) -> Iterator[Run]:
    """Cover the mesh so that a few elements of high degree pad only their own run."""
    start = 0
    while start < degrees.size:
        highest = np.maximum.accumulate(degrees[start : start + run_slots // 2])
        count = max(
            1, np.count_nonzero((highest + 1) * np.arange(1, highest.size + 1) <= run_slots)
        )
        length = min(count, max(2, round(chunk_slots / (highest[count - 1] + 1))))
        chunks = count // length
        yield Run(start, chunks, length, int(highest[chunks * length - 1]))
        start += chunks * length


def plan_chunks(elements: Elements, stretch: float = 1.0) -> list[Run]:
    """Chunks of about the size at which their own matrix costs as much as their states."""
    scheme, states = elements.scheme, len(elements.sides) * elements.rule.rates.size
    slots = scheme.dofs + scheme.mesh.elements
    shared = _alike(elements)
    if shared:
        size = float(np.clip(0.7 * slots**0.5, 60, 400))
        plan = list(runs(scheme.degrees, stretch * size, _SHARED_SLOTS))
    else:
        plan = list(runs(scheme.degrees, stretch * max(80, 0.6 * states)))
    leftward = elements.rule.rates.size * ("right" in elements.sides) + 1
    numbers = 0
    for run in plan:
        size = run.length * (run.degree + 1)
        numbers += (1 if shared else run.chunks) * ((size + states) ** 2 + size**2)
        numbers += run.chunks * (2 * (states + leftward) * leftward + 8 * states + 16 * size)
    require_memory(
        numbers * np.result_type(*elements.form.samples).itemsize,
        f"the structured solver, on {scheme.mesh.elements:,} elements of this mesh,",
        "use fewer elements, a lower degree or a less steeply graded mesh",
    )
    return plan


def chain_matrix(elements: Elements, plan: list[Run]) -> Chain:
    segments = []
    for run in plan:
        segments.append(_segment(elements, run))
        report("assembling", run.elements.stop, elements.widths.size)
    left, right = (elements.rule.rates.size * (s in elements.sides) for s in ("left", "right"))
    return Chain(tuple(segments), slice(0, left), slice(left, left + right))


def _alike(elements: Elements) -> bool:
    """Whether all chunks of one length have the same matrices."""
    scheme = elements.scheme
    return scheme.mesh._ratio == 1 and isinstance(scheme.degree, int) and elements.form.constant


def _segment(elements: Elements, run: Run) -> Segment:
    sizes = elements.scheme.degrees[run.elements].reshape(run.chunks, run.length)
    if _alike(elements):
        run = run._replace(chunks=1)
    rule, size, rates = elements.rule, run.degree + 1, elements.rule.rates.size
    degrees, slots = elements.scheme.degrees[run.elements], run.length * size
    widths = elements.widths[run.elements].reshape(run.chunks, run.length)
    own = elements.space.arrange(elements.own(run.elements, run.degree), degrees)
    dtype = np.result_type(own, *elements.form.samples)
    matrix = np.zeros((run.chunks, run.length, size, run.length, size), dtype)
    diagonal(matrix, 0)[...] = own.reshape(*widths.shape, size, size)
    shape = (*widths.shape, size, len(elements.sides) * rates)
    incoming, outgoing = np.empty(shape, dtype), np.empty(shape)
    before, after = rule.decay(_before(widths)), rule.decay(_before(widths[:, ::-1])[:, ::-1])
    for i, side in enumerate(elements.sides):
        coupling = elements.coupling(side, run.elements, run.degree)
        elements.space.arrange(coupling.incoming, degrees)
        for d, blocks in by_difference(coupling, rule, widths, side, run.length - 1):
            diagonal(matrix, d if side == "left" else -d)[...] = blocks
        decays = (before, after) if side == "left" else (after, before)
        for target, source, decay in zip((incoming, outgoing), coupling, decays, strict=True):
            own_states = target[..., i * rates : (i + 1) * rates]
            np.multiply(source.reshape(own_states.shape), decay[:, :, None], out=own_states)
    loss = np.expm1(-np.outer(widths.sum(axis=1), np.tile(rule.rates, len(elements.sides))))
    flat = (run.chunks, slots, loss.shape[1])
    return Segment(
        sizes,
        matrix.reshape(-1, slots, slots),
        incoming.reshape(flat),
        outgoing.reshape(flat),
        loss,
    )


def _before(widths: Array) -> Array:
    """The length of a chunk that lies before each of its elements."""
    return np.pad(np.cumsum(widths[:, :-1], axis=1), ((0, 0), (1, 0)))
