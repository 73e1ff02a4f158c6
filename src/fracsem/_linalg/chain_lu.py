"""Direct solution of a chain's system in linear time.

Each chunk's inner unknowns are eliminated with pivoting, all chunks at once. What remains of a
chunk is one small transfer matrix on the states and its two shared unknowns.
A sweep from the left then expresses what flows right (the rightward states, and the half row of
a shared unknown) through what flows left (the leftward states, and that unknown), and a sweep
back finds both. Nothing is marched, so growing solutions do not amplify rounding.
A chain with leftward states only is swept as its mirror image.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._progress import report
from .._reference.polynomials import frozen
from .._types import Reals, Values
from .chain import Chain, Segment, multiply
from .direct import row_scales
from .layout import Layout
from .real import in_real_arithmetic


class _Condensed:
    """A segment without its inner unknowns.

    A chunk's *inputs* are the states that reach it, then its first and its last unknown. Its
    *outputs* are the states that leave it, then its shares of the first and the last row.
    With ``step`` -1, first and last change places.
    """

    def __init__(self, segment: Segment, step: int) -> None:
        size = int(segment.sizes.max())
        self.segment, ends = segment, [0, -1][::step]
        self._first = ends.index(0) - 2
        self._collect, self._spread = _folding(segment.sizes.shape[1], size)
        # The unknowns that are real, of all but the last: that one opens the next chunk.
        self.real = (np.arange(size) < segment.sizes[..., None]).reshape(segment.count, -1)
        matrix = _folded(_folded(segment.matrix.mT, size, -1).mT, size, 0)
        inner = matrix[:, 1:-1, 1:-1]
        if not self.real.all():
            inner = np.where(self.real[:, 1:, None], inner, np.eye(inner.shape[1]))
        scales = row_scales(np.abs(inner).max(axis=2, initial=0))
        self._inverse = np.linalg.inv(inner * scales[..., None])
        self._inverse *= scales[:, None] * self.real[: len(inner), None, 1:]
        self._end_rows, self._end_columns = matrix[:, ends], matrix[:, :, ends]
        columns = _folded(segment.incoming, size, 0, self._end_columns)
        rows = _folded(segment.outgoing, size, -1, self._end_rows.mT).mT
        transfer: NDArray[Any] = rows[:, :, 1:-1] @ (self._inverse @ columns[:, 1:-1])
        np.negative(transfer, out=transfer)
        transfer[:, -2:] += columns[:, ends]
        transfer[:, :-2, -2:] += rows[:, :-2, ends]
        self._transfer = np.broadcast_to(transfer, (segment.count, *transfer.shape[1:]))
        self._reading, self._writing = _bordered(segment.reading), _bordered(segment.writing).T
        decay = np.pad(1 + segment.loss, ((0, 0), (0, 2)))[..., None]
        self._decay = np.broadcast_to(decay, (segment.count, *decay.shape[1:]))

    def respond(self, chunk: int, inputs: Values) -> Values:
        """One chunk's outputs without a load."""
        # Ports are real, so they take a complex column as two real ones.
        read = self._reading.dot(inputs.view(float)).view(inputs.dtype)
        written = self._transfer[chunk].dot(read).view(float)
        outputs: Values = self._writing.dot(written).view(inputs.dtype)
        outputs += self._decay[chunk] * inputs
        return outputs

    def outputs(self, load: Values) -> Values:
        """All chunks' outputs without inputs; ``load`` is ``(count, size, columns)``."""
        inner = multiply(self._inverse, load[:, 1:])
        rows = multiply(self._end_rows[:, :, 1:-1], inner)
        rows[:, self._first] = rows[:, self._first] - load[:, 0]
        states = self.segment.sent(multiply(self._spread[None, :, 1:-1], inner))
        return np.concatenate([states, rows], axis=1)

    def unknowns(self, load: Values, inputs: Values) -> Values:
        felt = multiply(self._collect[None, 1:-1], self.segment.felt(inputs[:, :-2]))
        felt = felt + multiply(self._end_columns[:, 1:-1], inputs[:, -2:])
        inner = multiply(self._inverse, load[:, 1:] - felt)
        return np.concatenate([inputs[:, self._first, None], inner], axis=1)[self.real]


class ChainLU:
    """Factors of ``collect @ chain @ spread`` without its first and last row and column."""

    def __init__(self, chain: Chain) -> None:
        self._right = chain.rightward.stop
        self._left = chain.leftward.stop - chain.leftward.start
        self._step = -1 if self._left and not self._right else 1
        if self._step < 0:  # states that flow with the sweep are far cheaper
            self._right, self._left = self._left, 0
        self._parts = []
        for segment in chain.segments:
            self._parts.append(_Condensed(segment, self._step))
            report("factoring", len(self._parts), len(chain.segments))
        chunks = [(part, i) for part in self._parts for i in range(part.segment.count)]
        self._chunks, self._dtype = chunks[:: self._step], chain.dtype
        self._sweep()

    def _sweep(self) -> None:
        """Let ``y[i]`` be the leftward states and the shared unknown at chunk ``i``'s left edge.

        Up to parts due to the load, the rightward states there are ``reflection[i] @ y[i]``,
        the chunk's outputs are ``response[i] @ y[i]`` while ``y[i + 1] = 0``, and
        ``y[i] = onward[i] @ y[i + 1]``.
        """
        right, left, chunks = self._right, self._left, len(self._chunks)
        edge, closing = left + 1, slice(right, -1)
        self._reflection = np.empty((chunks, right, edge), self._dtype)
        self._response = np.empty((chunks, right + left + 2, edge), self._dtype)
        self._onward, self._inverse = np.empty((2, chunks, edge, edge), self._dtype)
        inputs = np.zeros((right + left + 2, 2 * edge), self._dtype)  # for y[i], then y[i + 1]
        inputs[-2, left] = inputs[-1, -1] = 1
        inputs[right:-2, edge:-1] = np.eye(left)
        identity, reflected = np.eye(left, edge), np.zeros((len(inputs), edge))
        for i, (part, chunk) in enumerate(self._chunks):
            self._reflection[i] = inputs[:right, :edge] = reflected[:right]
            outputs = part.respond(chunk, inputs)
            response, through = outputs[:, :edge], outputs[:, edge:]
            response[-2] += reflected[-1]
            if left:
                response[right:-2] -= identity
            if i == 0:  # the first unknown is zero, and its row is no equation
                response[-2] = inputs[-2, :edge]
            inverse = _inverse(response[closing])
            if i == 0:
                inverse[:, -1] = 0
            onward = -inverse.dot(through[closing])
            self._response[i], self._inverse[i], self._onward[i] = response, inverse, onward
            reflected = through + response.dot(onward)

    def solve(self, rhs: Values) -> Values:
        if np.iscomplexobj(rhs) and self._dtype.kind != "c":
            return in_real_arithmetic(self.solve, rhs)
        padded = np.pad(rhs, ((1, 0), (0, 0)))
        loads, start = [], 0
        for part in self._parts:
            stop = start + int(np.count_nonzero(part.real))
            loads.append(np.zeros((*part.real.shape, rhs.shape[1]), self._dtype))
            loads[-1][part.real] = padded[start:stop]
            start = stop
        pairs = list(zip(self._parts, loads, strict=True))
        outputs = np.concatenate([part.outputs(load) for part, load in pairs])
        inputs = self._inputs(outputs[:: self._step])[:: self._step]
        shares = np.split(inputs, np.cumsum([len(load) for load in loads[:-1]], dtype=int))
        solved = [part.unknowns(load, own) for (part, load), own in zip(pairs, shares, strict=True)]
        return np.concatenate(solved)[1:]

    def _inputs(self, outputs: Values) -> Values:
        right, chunks = self._right, len(outputs)
        leftward = np.zeros((chunks + 1, self._left + 1, outputs.shape[2]), self._dtype)
        inputs, half_row = np.zeros(outputs.shape[1:], outputs.dtype), 0.0
        steps = zip(self._chunks, outputs, self._inverse, self._response, leftward, strict=False)
        for (part, chunk), output, inverse, response, own in steps:
            output += part.respond(chunk, inputs)
            output[-2] += half_row
            own -= inverse.dot(output[right:-1])
            output += response.dot(own)
            inputs[:right], half_row = output[:right], output[-1]
        for i in range(chunks - 1, -1, -1):
            leftward[i] += self._onward[i].dot(leftward[i + 1])
        rightward = self._reflection @ leftward[:-1]
        rightward[1:] += outputs[:-1, :right]
        parts = [rightward, leftward[1:, :-1], leftward[:-1, -1:], leftward[1:, -1:]]
        return np.concatenate(parts, axis=1)


@lru_cache(maxsize=32)
def _folding(blocks: int, size: int) -> tuple[Reals, Reals]:
    layout = Layout(np.full(blocks, size))
    return frozen(layout.collect.toarray()), frozen(layout.spread.toarray())


def _folded(slots: Values, size: int, first: int, beside: Values | None = None) -> Values:
    """``collect @ slots`` for ``first`` 0, or ``spread.T @ slots`` for -1, and ``beside``."""
    count, _, width = slots.shape
    blocks = slots.reshape(count, slots.shape[1] // (size + 1), size + 1, width)
    beside = np.empty((count, blocks.shape[1] * size + 1, 0)) if beside is None else beside
    whole = np.empty((*beside.shape[:2], width + beside.shape[2]), np.result_type(slots, beside))
    whole[..., width:], result = beside, whole[..., :width]
    result[:, :-1].reshape(*blocks.shape[:2], size, width)[...] = blocks[:, :, :-1]
    result[:, -1] = 0
    result[:, size::size] += blocks[:, :, -1]
    if first:
        result[:, :-1:size] -= blocks[:, :, -1]
    return whole


def _bordered(matrix: Values) -> Reals:
    """Extended to pass the two shared unknowns, or rows, through."""
    bordered = np.zeros(np.add(matrix.shape, 2))
    bordered[:-2, :-2], bordered[-2:, -2:] = matrix, np.eye(2)
    return bordered


def _inverse(matrix: Values) -> Values:
    if len(matrix) == 1:
        if not matrix[0, 0]:
            raise np.linalg.LinAlgError("a pivot is zero")
        return 1 / matrix
    scales = row_scales(np.abs(matrix).max(axis=1))
    return np.asarray(np.linalg.inv(matrix * scales[:, None]) * scales)
