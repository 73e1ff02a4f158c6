"""``eigs``."""

from collections.abc import Iterable

from ..._model.conditions import Condition, checked_conditions, datum_of
from ..._model.operators import Operator
from ..._refinement.loop import refine
from ..._threads import on_one_blas_thread
from ..arguments import (
    UNIT_INTERVAL,
    Given,
    checked_domain,
    checked_tolerance,
    is_infinite,
    stated_form,
)
from ..unbounded.line import Line
from .on_line import on_line
from .problem import SpectrumProblem
from .task import Eigenpairs, SpectrumTask


@on_one_blas_thread
def eigs(
    op: Operator,
    k: int,
    *,
    domain: tuple[float, float] = UNIT_INTERVAL,
    bc: tuple[Condition, Condition] = (0, 0),
    breakpoints: Iterable[float] = (),
    weight: Given = 1,
    tol: float = 1e-8,
) -> Eigenpairs:
    """The ``k`` values nearest zero of ``op u = value * weight * u``, and their modes.

    For those nearest ``c``, subtract ``c`` times the weight from ``op``, and add ``c`` to the
    values.

    On an infinite domain the values are instead the ``k`` deepest bound states, whatever their
    signs: the lowest if ``op`` is signed like ``-u''``, and the highest if like ``u''``. Complex
    ones rank by their distance from the bottom of the spectrum, or from zero if that is deeper. If
    there are fewer than ``k`` below the continuous spectrum, ``ValueError`` is raised.

    Parameters
    ----------
    op, domain, bc, breakpoints
        As in ``solve``. Each value in ``bc`` must be 0.
    k
        How many values to find, up to 100.
    weight
        A number, a function of ``x`` or ``Samples``. It may be complex, change sign, or have a
        :ref:`pole at an end <operators:Poles>`, but may not be zero everywhere.
    tol
        Bounds the relative error of each value, and the error of each mode's shape as in
        ``solve``. Where values are so close that rounding mixes their modes, it bounds a mode's
        distance from their span. :ref:`Accuracy <accuracy:Eigenvalues>` also covers values near
        zero, and drift.

    Returns
    -------
    values : array
        In order of size, or on an infinite domain deepest first, and real if all are real. Of a
        conjugate pair, the one above the real axis comes first.
    modes : list of Solution
        For each, the integral of ``|weight| |u|^2`` is 1. At a wall where ``u`` is unbounded, it
        is first multiplied by its distance from the wall over the domain's length. The phase of a
        complex mode makes its real part largest, and the first large lobe of the real part is
        positive. The modes of a self-adjoint problem with a positive weight are orthonormal under
        that weight, even where their values coincide to rounding.
    """
    domain = checked_domain(domain, op, {"weight": weight})
    conditions = checked_conditions(bc)
    if any(datum_of(condition) != 0 for condition in conditions):
        raise ValueError(f"in eigs each value in bc must be 0, got {bc!r:.120}")
    if is_infinite(domain):
        line = Line.of(op, domain, breakpoints, conditions)
        return on_line(line, k, weight, checked_tolerance(tol))
    form = stated_form(op, domain, breakpoints, conditions)
    return refine(SpectrumTask(SpectrumProblem.of(form, k, weight, checked_tolerance(tol))))
