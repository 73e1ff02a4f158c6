"""Direct solution of a chain's system in linear time.

Each chunk's inner unknowns are eliminated with pivoting, all chunks at once. What remains of a
chunk is one small transfer matrix on the states and its two shared unknowns.
A sweep from the left then expresses what flows right (the rightward states, and the half row of
a shared unknown) through what flows left (the leftward states, and that unknown), and a sweep
back finds both. Nothing is marched, so growing solutions do not amplify rounding.
A chain with leftward states only is swept as its mirror image.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import get_lapack_funcs

from .._progress import report
from .._reference.polynomials import frozen
from .._types import Mask, Reals, Values
from .chain import Chain, Segment, multiply
from .direct import row_scales
from .layout import Layout
from .real import in_real_arithmetic

_Respond = Callable[[Values], Values]
"""From one chunk's inputs to its outputs without a load."""


class _Condensed:
    """A segment without its inner unknowns.

    A chunk's *inputs* are the states that reach it, then its first and its last unknown. Its
    *outputs* are the states that leave it, then its shares of the first and the last row.
    With ``step`` -1, first and last change places.
    """

    def __init__(self, segment: Segment, step: int, *, keep_transfer: bool) -> None:
        size = int(segment.sizes.max())
        self.segment, self._step = segment, step
        self._collect, self._spread = _folding(segment.sizes.shape[1], size)
        # The unknowns that are real, of all but the last: that one opens the next chunk.
        self.real = (np.arange(size) < segment.sizes[..., None]).reshape(segment.count, -1)
        matrix = _folded(_folded(segment.matrix.whole().mT, size, -1).mT, size, 0)
        self._answer = _answer(
            matrix, self.real[: len(matrix), 1:], [0, matrix.shape[1] - 1][::step]
        )
        self._kept: list[_Respond] = []
        if keep_transfer:
            incoming, outgoing = self._couplings()
            self._kept = self._through(outgoing @ (self._answer @ incoming))

    def responses(self) -> list[_Respond]:
        """For each chunk, in the order of the sweep."""
        if self._kept:
            return self._kept
        incoming, outgoing = self._couplings()
        return self._through(incoming, self._answer, outgoing)

    def _couplings(self) -> tuple[Values, Values]:
        """From ports to a chunk's rows, and from its unknowns to ports."""
        size, segment = int(self.segment.sizes.max()), self.segment
        incoming = _folded(segment.incoming.whole(), size, 0, bordered=True)
        return incoming, _folded(segment.outgoing.whole(), size, -1, bordered=True).mT

    def _through(self, *factors: Values) -> list[_Respond]:
        """The ``factors`` of the transfer matrices lead from ports to ports, in this order."""
        segment, dtype = self.segment, self._answer.dtype
        reading, writing = (_bordered(s.whole()[0]) for s in (segment.reading, segment.writing))
        decay = np.pad(1 + segment.loss, ((0, 0), (0, 2)))[..., None]
        stacks = [decay, *(factor.astype(dtype, copy=False) for factor in factors)]
        each = (np.broadcast_to(stack, (segment.count, *stack.shape[1:])) for stack in stacks)
        chunks = list(zip(*each, strict=True))[:: self._step]
        return [partial(_respond, reading, writing.T, *own) for own in chunks]

    def outputs(self, load: Values) -> Values:
        """All chunks' outputs without inputs; ``load`` is ``(count, size, columns)``."""
        answers = multiply(self._answer[:, :, : load.shape[1]], -load)
        states = self.segment.sent(multiply(self._spread[None], answers[:, :-2]))
        return np.concatenate([states, answers[:, -2:]], axis=1)

    def unknowns(self, load: Values, inputs: Values) -> Values:
        felt = multiply(self._collect[None], self.segment.felt(inputs[:, :-2]))
        felt[:, :-1] = felt[:, :-1] - load
        given = np.concatenate([felt, inputs[:, -2:]], axis=1)
        return multiply(self._answer[:, : load.shape[1]], given)[self.real]


def _answer(matrix: Values, real: Mask, ends: list[int]) -> Values:
    """From what is added to a chunk's rows, and its two shared unknowns, to all its unknowns, and
    its shares of the two shared rows. ``real`` marks the inner unknowns that are not padding."""
    count, size, _ = matrix.shape
    inner = matrix[:, 1:-1, 1:-1]
    if not real.all():
        inner = np.where(real[..., None], inner, np.eye(size - 2))
    scales = row_scales(np.abs(inner).max(axis=2, initial=0))
    answer = np.zeros((count, size + 2, size + 2), matrix.dtype)
    solved = answer[:, 1 : size - 1]
    inverse = solved[:, :, 1 : size - 1]
    np.multiply(_inverses(inner * scales[..., None]), -(scales * real)[:, None], out=inverse)
    solved[:, :, size:] = inverse @ matrix[:, 1:-1, ends]
    answer[:, ends, [size, size + 1]] = 1
    answer[:, size:] = matrix[:, ends] @ answer[:, :size]
    answer[:, [size, size + 1], ends] = 1
    return answer


def _respond(reading: Reals, writing: Reals, decay: Reals, *operands: Values) -> Values:
    *factors, inputs = operands
    # Ports are real, so they take a complex column as two real ones.
    values = reading.dot(inputs.view(float)).view(inputs.dtype)
    for factor in factors:
        values = factor.dot(values)
    outputs: NDArray[Any] = writing.dot(values.view(float)).view(inputs.dtype)
    outputs += decay * inputs
    return outputs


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
            # Where memory is short, a transfer matrix is applied factor by factor. That is as
            # quick for a few columns, but not for one per leftward state.
            keep = bool(self._left) or not segment.matrix.packed
            self._parts.append(_Condensed(segment, self._step, keep_transfer=keep))
            report("factoring", len(self._parts), len(chain.segments))
        self._dtype = chain.dtype
        self._sweep()

    def _responses(self) -> Iterator[_Respond]:
        for part in self._parts[:: self._step]:
            yield from part.responses()

    def _sweep(self) -> None:
        """Let ``y[i]`` be the leftward states and the shared unknown at chunk ``i``'s left edge.

        Up to parts due to the load, the rightward states there are ``reflection[i] @ y[i]``,
        the chunk's outputs are ``response[i] @ y[i]`` while ``y[i + 1] = 0``, and
        ``y[i] = onward[i] @ y[i + 1]``.
        """
        right, left, chunks = (
            self._right,
            self._left,
            sum(part.segment.count for part in self._parts),
        )
        edge, closing = left + 1, slice(right, -1)
        self._reflection = np.empty((chunks, right, edge), self._dtype)
        self._response = np.empty((chunks, right + left + 2, edge), self._dtype)
        self._onward, self._inverse = np.empty((2, chunks, edge, edge), self._dtype)
        inputs = np.zeros((right + left + 2, 2 * edge), self._dtype)  # for y[i], then y[i + 1]
        inputs[-2, left] = inputs[-1, -1] = 1
        inputs[right:-2, edge:-1] = np.eye(left)
        identity, reflected = np.eye(left, edge), np.zeros((len(inputs), edge))
        for i, respond in enumerate(self._responses()):
            self._reflection[i] = inputs[:right, :edge] = reflected[:right]
            outputs = respond(inputs)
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
        cuts = np.cumsum([len(load) for load in loads])
        flows = np.empty((cuts[-1], self._right + self._left + 2, rhs.shape[1]), self._dtype)
        shares = list(zip(self._parts, loads, np.split(flows, cuts[:-1]), strict=True))
        for part, load, own in shares:
            own[...] = part.outputs(load)
        self._to_inputs(flows[:: self._step])
        return np.concatenate([part.unknowns(load, own) for part, load, own in shares])[1:]

    def _to_inputs(self, outputs: Values) -> None:
        """Replace each chunk's outputs for its load alone by its inputs in the whole solution."""
        right, chunks = self._right, len(outputs)
        leftward = np.zeros((chunks + 1, self._left + 1, outputs.shape[2]), self._dtype)
        inputs, half_row = np.zeros(outputs.shape[1:], outputs.dtype), 0.0
        steps = zip(
            self._responses(), outputs, self._inverse, self._response, leftward, strict=False
        )
        for respond, output, inverse, response, own in steps:
            total = output + respond(inputs)
            output[...] = inputs
            total[-2] += half_row
            own -= inverse.dot(total[right:-1])
            total += response.dot(own)
            inputs[:right], half_row = total[:right], total[-1]
        for i in range(chunks - 1, -1, -1):
            leftward[i] += self._onward[i].dot(leftward[i + 1])
        outputs[:, :right] += self._reflection @ leftward[:-1]
        outputs[:, right:-2] = leftward[1:, :-1]
        outputs[:, -2], outputs[:, -1] = leftward[:-1, -1], leftward[1:, -1]


@lru_cache(maxsize=32)
def _folding(blocks: int, size: int) -> tuple[Reals, Reals]:
    layout = Layout(np.full(blocks, size))
    return frozen(layout.collect.toarray()), frozen(layout.spread.toarray())


def _folded(slots: Values, size: int, first: int, *, bordered: bool = False) -> Values:
    """``collect @ slots`` for ``first`` 0, or ``spread.T @ slots`` for -1."""
    count, _, width = slots.shape
    blocks = slots.reshape(count, slots.shape[1] // (size + 1), size + 1, width)
    height, border = blocks.shape[1] * size + 1, 2 * bordered
    whole = np.empty((count, height + border, width + border), slots.dtype)
    whole[:, height:] = whole[:, :, width:] = 0
    whole[:, height:, width:], result = np.eye(border), whole[:, :height, :width]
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


def _inverses(matrices: Values) -> Values:
    """In place. ``getri`` takes little over half the time of NumPy's solve for an identity."""
    getrf, getri = get_lapack_funcs(("getrf", "getri"), (matrices,))
    for matrix in matrices if matrices.size else ():
        lu, pivots, info = getrf(matrix)
        if info:
            raise np.linalg.LinAlgError("a pivot is zero")
        matrix[...] = getri(lu, pivots, overwrite_lu=True)[0]
    return matrices


def _inverse(matrix: Values) -> Values:
    if len(matrix) == 1:
        if not matrix[0, 0]:
            raise np.linalg.LinAlgError("a pivot is zero")
        return 1 / matrix
    scales = row_scales(np.abs(matrix).max(axis=1))
    return np.asarray(np.linalg.inv(matrix * scales[:, None]) * scales)
