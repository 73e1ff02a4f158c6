"""A scheme's blocks gathered in a dense or a sparse matrix, element by element on both axes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from .._linalg.layout import used_slots
from .._linalg.limits import require_memory
from .._model import positions
from .._reference.fractional import integral_matrix
from .._reference.polynomials import jacobi, trial_basis, trial_slopes
from .._types import Values
from .elements import Elements
from .history import kept_entries, whole_mesh
from .quadrature import pieces
from .spaces import GlobalTests

_COPIES = 4  # the blocks, two stages of folding, and the factors


def dense_bytes(elements: Elements) -> int:
    degrees = elements.scheme.degrees
    return _COPIES * elements.dtype.itemsize * (degrees.size * (int(degrees.max()) + 1)) ** 2


def dense_matrix(elements: Elements) -> Values:
    scheme = elements.scheme
    require_memory(
        dense_bytes(elements),
        f"a dense matrix for {scheme.mesh.elements:,} elements and {scheme.dofs:,} unknowns",
        "the structured solver needs none, and takes local and continuous test functions "
        "without a history store or partial fading",
    )
    count, size = scheme.mesh.elements, int(scheme.degrees.max()) + 1
    if isinstance(elements.space, GlobalTests):
        matrix = elements.space.arrange(_global_blocks(elements, size - 1), scheme.degrees)
    else:
        matrix = np.zeros((count, size, count, size), elements.dtype)
        for offset, blocks in _diagonals(elements, size - 1):
            view = diagonal(matrix[None], offset)
            np.add(view, blocks, out=view)
    matrix, used = matrix.reshape(count * size, -1), used_slots(scheme.degrees).ravel()
    return matrix if used.all() else matrix[used].compress(used, axis=1)


def banded_matrix(elements: Elements, reach: int) -> Any:
    """The sparse matrix of a scheme whose history ends after ``reach`` differences."""
    degrees = elements.scheme.degrees
    count, size = degrees.size, int(degrees.max()) + 1
    left, right = (reach * bool(elements.form.based_at(side)) for side in ("left", "right"))
    require_memory(
        80 * count * (left + right + 1) * size**2,
        f"a band of {reach:,} history blocks for {count:,} elements",
        "fade more blocks, or none: the structured solver needs less",
    )
    band = np.zeros((count, left + right + 1, size, size), elements.dtype)
    for offset, blocks in _diagonals(elements, size - 1):
        band[max(offset, 0) : count + min(offset, 0), left - offset] += blocks
    columns = np.arange(count)[:, None] + np.arange(-left, right + 1)
    real = (columns >= 0) & (columns < count)
    starts = np.append(0, np.cumsum(real.sum(axis=1)))
    matrix = sparse.bsr_array((band[real], columns[real], starts), (count * size,) * 2).tocsr()
    used = np.flatnonzero(used_slots(degrees))
    return matrix if used.size == count * size else matrix[used][:, used]


def diagonal(matrices: Values, offset: int) -> Values:
    """A view of the blocks whose test element lies ``offset`` right of their trial element.

    ``matrices`` is ``(chunks, elements, size, elements, size)``.
    """
    count, shift = matrices.shape[1] - abs(offset), abs(offset)
    part = matrices[:, shift:, :, :count] if offset > 0 else matrices[:, :count, :, shift:]
    return np.asarray(np.einsum("cikip->cikp", part))


def _diagonals(elements: Elements, degree: int) -> Iterator[tuple[int, Values]]:
    """Each offset with its blocks, arranged and faded. Blocks faded to nothing are skipped."""
    scheme, space = elements.scheme, elements.space
    count, degrees, fading = scheme.mesh.elements, scheme.degrees, scheme.fading
    unfaded = count - 1 - (fading.faded if fading else 0)
    reach = unfaded if fading and fading.keep == "nothing" else count - 1
    kept = kept_entries(fading, degree) if fading else True
    yield 0, space.arrange(elements.own(slice(0, count), degree), degrees)
    for kernel in elements.kernels:
        side = kernel.side
        for d, blocks in whole_mesh(elements, kernel, degree, reach):
            arranged = space.arrange(blocks, degrees[d:] if side == "left" else degrees[:-d])
            yield (d if side == "left" else -d), arranged if d <= unfaded else arranged * kept


def _global_blocks(elements: Elements, degree: int) -> Values:
    """With global test functions ``D^mu v`` is a Legendre polynomial over all earlier elements."""
    form, mu, nodes = elements.form, elements.space.mu, elements.scheme.mesh._positions
    derivative, *others = (part for part in form.parts if part.kernel)
    if others or derivative.functions or form.slope_sides or form.facing == "right":
        raise ValueError(
            'test="global" takes a constant times one left Riemann-Liouville derivative, plus '
            'c(x) u; use test="local" for this operator'
        )
    count, widths = elements.widths.size, elements.widths
    matrix = np.zeros((count, degree + 1, count, degree + 1), elements.dtype)
    growth = np.diag(integral_matrix(-mu, mu, degree + 1, degree + 1)) * (
        np.arange(degree + 1) + 0.5
    )
    for e in range(count):
        span = nodes[[0, e + 1]]
        for part in form.parts:
            extra = 16 if part.functions else 0
            for rule in pieces(span, nodes, degree, degree + extra, 0.0 if part.kernel else mu):
                width = widths[rule.panels, None]
                x = nodes.real[rule.panels, None] + width * (1 + rule.local) / 2
                weights: Values = rule.half_widths[:, None] * part.coefficient(x)
                basis, tests = trial_basis(degree), rule.tests
                if part.kernel:
                    weights = weights * 2 / width * (2 / positions.widths(span)) ** mu
                    basis, tests = trial_slopes(degree), tests * growth[:, None, None]
                trials = np.tensordot(basis, jacobi(basis.shape[1] - 1, 0.0, rule.local), 1)
                blocks = np.einsum("kiq,piq->ikp", tests * weights, trials)
                np.add.at(matrix[e].transpose(1, 0, 2), rule.panels, blocks)
    return matrix
