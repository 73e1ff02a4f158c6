"""Quasiseparable matrices: a chain of dense chunks that talk through decaying states."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from .._types import Indices, Mask, Reals, Values
from .layout import used_slots
from .real import in_real_arithmetic
from .stack import Stack


@dataclass(frozen=True)
class Segment:
    """``count`` chunks of equal shape. An array whose first axis is 1 serves them all.

    Chunk ``i`` yields ``matrix[i] @ x + incoming[i] @ reading @ state`` and passes on
    ``state + loss[i] * state + writing.T @ outgoing[i].T @ x``.
    """

    sizes: Indices  # (count, blocks per chunk); blocks are padded to the largest
    matrix: Stack  # (count, slots, slots)
    incoming: Stack  # (count, slots, ports)
    outgoing: Stack  # (count, slots, ports)
    reading: Stack  # (1, ports, states); there are fewer ports than states
    writing: Stack  # (1, ports, states)
    loss: Reals  # (count, states); decay - 1, which keeps its digits when decay is slow

    @property
    def count(self) -> int:
        return len(self.sizes)

    @cached_property
    def used(self) -> Mask:
        return used_slots(self.sizes.ravel()).reshape(self.count, -1)

    def transposed(self) -> Segment:
        swapped = self.outgoing, self.incoming, self.writing, self.reading
        return Segment(self.sizes, self.matrix.mT, *swapped, self.loss)

    def minus(self, shift: complex, other: Segment) -> Segment:
        matrix = self.matrix.whole() - shift * other.matrix.whole()
        return replace(self, matrix=Stack.of(matrix, packed=self.matrix.packed))

    def sent(self, values: Values) -> Values:
        """What each chunk adds to the states, from its slots' values."""
        return multiply(self.writing.whole().mT, multiply(self.outgoing.whole().mT, values))

    def felt(self, states: Values) -> Values:
        """What the states that reach each chunk add to its slots."""
        return multiply(self.incoming.whole(), multiply(self.reading.whole(), states))


def multiply(matrices: Values, vectors: Values) -> Values:
    """``matrices[i] @ vectors[i]`` for vectors ``(count, size, columns)``."""
    if vectors.dtype.kind == "c" and matrices.dtype.kind != "c":
        return in_real_arithmetic(partial(multiply, matrices), vectors)
    if len(matrices) == 1:  # one large product in place of many small ones
        count, size, columns = vectors.shape
        products = vectors.mT.reshape(count * columns, size) @ matrices[0].T
        return np.asarray(products.reshape(count, columns, len(matrices[0])).mT)
    return np.asarray(matrices @ vectors)


@dataclass(frozen=True)
class Chain:
    """A square matrix on slots. States ``rightward`` start at the first chunk, ``leftward`` at
    the last; products take time in proportion to the number of chunks."""

    segments: tuple[Segment, ...]
    rightward: slice
    leftward: slice

    @property
    def dtype(self) -> np.dtype[np.inexact]:
        return np.result_type(*{segment.matrix.values.dtype for segment in self.segments})

    @property
    def T(self) -> Chain:
        flipped = tuple(segment.transposed() for segment in self.segments)
        return Chain(flipped, self.leftward, self.rightward)

    def minus(self, shift: complex, other: Chain) -> Chain:
        """``self - shift * other``, where ``other`` has the same chunks and no states."""
        pairs = zip(self.segments, other.segments, strict=True)
        shifted = (s.minus(shift, o) for s, o in pairs)
        return replace(self, segments=tuple(shifted))

    def magnitudes(self, values: Values) -> Reals:
        """``abs(self) @ values``, counting the entries within chunks only."""
        parts = [multiply(np.abs(s.matrix.whole()), x)[s.used] for s, x in self._split(values)]
        return np.concatenate(parts)

    def __matmul__(self, values: Values) -> Values:
        """The product with ``(slots, columns)``."""
        pieces = list(self._split(values))
        dtype = np.result_type(values, self.dtype)
        states = [s.sent(x).astype(dtype, order="C") for s, x in pieces]
        self._carry(states, self.rightward, 1)
        self._carry(states, self.leftward, -1)
        return np.concatenate(
            [
                (multiply(s.matrix.whole(), x) + s.felt(state))[s.used]
                for (s, x), state in zip(pieces, states, strict=True)
            ]
        )

    def _split(self, values: Values) -> Iterator[tuple[Segment, Values]]:
        start = 0
        for segment in self.segments:
            used = segment.used
            stop = start + int(np.count_nonzero(used))
            padded = np.zeros((*used.shape, values.shape[1]), values.dtype)
            padded[used] = values[start:stop]
            start = stop
            yield segment, padded

    def _carry(self, states: list[Values], part: slice, step: int) -> None:
        """Replace what each chunk sends by what reaches it."""
        state = np.zeros_like(states[0][0, part])
        if not state.size:
            return
        for segment, sent in list(zip(self.segments, states, strict=True))[::step]:
            losses = np.broadcast_to(segment.loss[:, part, None], sent[:, part, :1].shape)
            for loss, own in zip(losses[::step], sent[::step, part], strict=True):
                change = loss * state + own
                own[...] = state
                state += change
