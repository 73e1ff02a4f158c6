"""Direct solution of a chain's system in linear time.

Each chunk's inner unknowns are eliminated with pivoting, all chunks at once. What remains of a
chunk is one small transfer matrix between its ports: the states and its two shared unknowns.
A sweep from the left then expresses what flows right (the rightward states, and the half row of
a shared unknown) through what flows left (the leftward states, and that unknown), and a sweep
back finds both. Nothing is marched, so growing solutions do not amplify rounding.
"""

import numpy as np

from .._progress import report
from .._types import Array
from .chain import Chain, Segment, multiply
from .direct import row_scales
from .layout import Layout


class _Condensed:
    """A segment without its inner unknowns.

    Ports are ordered: rightward states, leftward states, first unknown, last unknown.
    ``transfer`` maps them to the outgoing states and the first and last row.
    """

    def __init__(self, segment: Segment) -> None:
        blocks, size = segment.sizes.shape[1], int(segment.sizes.max())
        layout = Layout(np.full(blocks, size))
        self.segment = segment
        self.collect, self.spread = layout.collect.toarray(), layout.spread.toarray()
        # The unknowns that are real, of all but the last: that one opens the next chunk.
        self.real = (np.arange(size) < segment.sizes[..., None]).reshape(segment.count, -1)
        matrix = self.collect @ segment.matrix @ self.spread
        inner = matrix[:, 1:-1, 1:-1]
        if not self.real.all():
            inner = np.where(self.real[:, 1:, None], inner, np.eye(inner.shape[1]))
        scales = row_scales(abs(inner).max(axis=2, initial=0))
        self.inverse = np.linalg.inv(inner * scales[..., None])
        self.inverse *= scales[:, None] * self.real[: len(inner), None, 1:]
        ends = [0, -1]
        columns = np.concatenate([self.collect @ segment.incoming, matrix[:, :, ends]], axis=2)
        rows = np.concatenate([segment.outgoing.mT @ self.spread, matrix[:, ends]], axis=1)
        self.port_rows, self.port_columns = matrix[:, ends], matrix[:, :, ends]
        self.transfer = rows[:, :, 1:-1] @ (-self.inverse @ columns[:, 1:-1])
        self.transfer[:, -2:] += columns[:, ends]
        self.transfer[:, :-2, -2:] += rows[:, :-2, ends]
        states = np.arange(segment.loss.shape[1])
        self.transfer[:, states, states] += 1 + segment.loss

    def outputs(self, load: Array) -> Array:
        """What the chunks put out when all ports are zero; ``load`` is ``(count, size, columns)``."""
        inner = multiply(self.inverse, load[:, 1:])
        states = multiply(self.segment.outgoing.mT, multiply(self.spread[None, :, 1:-1], inner))
        rows = multiply(self.port_rows[:, :, 1:-1], inner)
        rows[:, 0] -= load[:, 0]
        return np.concatenate([states, rows], axis=1)

    def unknowns(self, load: Array, ports: Array) -> Array:
        felt = multiply(self.collect[None, 1:-1], multiply(self.segment.incoming, ports[:, :-2]))
        felt = felt + multiply(self.port_columns[:, 1:-1], ports[:, -2:])
        inner = multiply(self.inverse, load[:, 1:] - felt)
        return np.concatenate([ports[:, -2:-1], inner], axis=1)[self.real]


class ChainLU:
    """Factors of ``collect @ chain @ spread`` without its first and last row and column."""

    def __init__(self, chain: Chain) -> None:
        self._parts = []
        for segment in chain.segments:
            self._parts.append(_Condensed(segment))
            report("factoring", len(self._parts), len(chain.segments))
        self._transfers = [
            transfer
            for part in self._parts
            for transfer in (
                part.transfer if len(part.transfer) > 1 else [part.transfer[0]] * len(part.real)
            )
        ]
        self._dtype = chain.dtype
        self._right = chain.rightward.stop
        self._left = chain.leftward.stop - chain.leftward.start
        self._sweep()

    def _sweep(self) -> None:
        """At the left edge of chunk ``i``, with ``y`` = (leftward states, shared unknown):

        (rightward states, half row) = ``reflection[i] @ y`` + a part due to the load, and
        ``y`` = ``onward[i] @`` (the next edge's ``y``) + ``-inverse[i] @`` a part due to the load.
        """
        right, left, chunks = self._right, self._left, len(self._transfers)
        closing = slice(right, -1)
        passed = np.append(np.arange(right, right + left), -1)
        diagonal = np.arange(left)
        self._reflection = np.zeros((chunks + 1, right + 1, left + 1), self._dtype)
        self._response = np.empty((chunks, right + left + 2, left + 1), self._dtype)
        self._onward = np.empty((chunks, left + 1, left + 1), self._dtype)
        self._inverse = np.empty_like(self._onward)
        for i, transfer in enumerate(self._transfers):
            reflection, response = self._reflection[i], self._response[i]
            np.matmul(transfer[:, :right], reflection[:-1], out=response)
            response[:, -1] += transfer[:, -2]
            response[-2] += reflection[-1]
            response[right + diagonal, diagonal] -= 1
            if i == 0:  # the first unknown is zero, and its row is no equation
                response[-2] = 0
                response[-2, -1] = 1
            inverse = _inverse(response[closing])
            if i == 0:
                inverse[:, -1] = 0
            through = transfer[:, passed]
            self._inverse[i], self._onward[i] = inverse, -inverse @ through[closing]
            through += response @ self._onward[i]
            self._reflection[i + 1, :-1], self._reflection[i + 1, -1] = through[:right], through[-1]

    def solve(self, rhs: Array) -> Array:
        if np.iscomplexobj(rhs) and self._dtype.kind != "c":
            parts = self.solve(np.ascontiguousarray(rhs).view(float))
            return np.ascontiguousarray(parts).view(complex)
        padded = np.concatenate([np.zeros_like(rhs[:1], shape=(1, rhs.shape[1])), rhs])
        loads, start = [], 0
        for part in self._parts:
            stop = start + np.count_nonzero(part.real)
            loads.append(np.zeros((*part.real.shape, rhs.shape[1]), self._dtype))
            loads[-1][part.real] = padded[start:stop]
            start = stop
        pairs = list(zip(self._parts, loads, strict=True))
        ports = self._ports(np.concatenate([part.outputs(load) for part, load in pairs]))
        shares = np.split(ports, np.cumsum([len(load) for load in loads[:-1]], dtype=int))
        solved = [part.unknowns(load, own) for (part, load), own in zip(pairs, shares, strict=True)]
        return np.concatenate(solved)[1:]

    def _ports(self, outputs: Array) -> Array:
        right, chunks = self._right, len(outputs)
        leftward = np.zeros((chunks + 1, self._left + 1, outputs.shape[2]), self._dtype)
        previous = np.zeros_like(outputs[0])
        steps = zip(self._transfers, outputs, self._inverse, self._response, leftward, strict=False)
        for transfer, output, inverse, response, own in steps:
            output += transfer[:, :right] @ previous[:right]
            output[-2] += previous[-1]
            own -= inverse @ output[right:-1]
            output += response @ own
            previous = output
        for i in range(chunks - 1, -1, -1):
            leftward[i] += self._onward[i] @ leftward[i + 1]
        rightward = self._reflection[:-1, :-1] @ leftward[:-1]
        rightward[1:] += outputs[:-1, :right]
        ports = [rightward, leftward[1:, :-1], leftward[:-1, -1:], leftward[1:, -1:]]
        return np.concatenate(ports, axis=1)


def _inverse(matrix: Array) -> Array:
    if len(matrix) == 1:
        if not matrix[0, 0]:
            raise np.linalg.LinAlgError("a pivot is zero")
        return 1 / matrix
    scales = row_scales(abs(matrix).max(axis=1))
    return np.asarray(np.linalg.inv(matrix * scales[:, None]) * scales)
