"""The answer, as a function."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, Protocol, overload

import numpy as np
from numpy.typing import ArrayLike

from .._drawing.thumbnail import thumbnail
from .._model import checks, positions
from .._model.extent import BOUNDED, Extent
from .._model.mapped import Mapped, Series, tails_of
from .._model.not_an_array import NotAnArray
from .._model.operators import is_function
from .._model.piecewise import Piecewise
from .._model.point_mass import PointMass
from .._model.scheme import Scheme
from .._reference.intervals import is_interval, lifted, like, piecewise_monotone
from .._reference.polynomials import frozen
from .._sampling.from_point_mass import point_mass_in
from .._sampling.resolved import Roughness
from .._types import Coefficients, Reals
from .doubts import Doubts, doubts_of
from .ends import PROMISED, extended
from .tail_mass import Remainders, remainders_of
from .tips import Pole, length_of, poles_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


UNSOLVED = "none"
"""The ``solver`` of a result that no linear system gave."""

STEEPEST_WALL = -0.999
"""A result of ``apply`` names this power at an end where its own is steeper."""

_WALL_READ_AT = 10 * PROMISED  # of the domain: a wall that is below the error there is no pole


class Estimator(Protocol):
    """Computes an error estimate on demand."""

    @property
    def portable(self) -> bool:
        """Whether it holds none of the user's functions, and so is sure to pickle."""

    def __call__(self, function: Series) -> float: ...


class Solution(NotAnArray):
    """The function ``u``. Call it on a number or an array, for values in the same shape.

    The solvers and ``load`` make it. On each element it is a polynomial, of ``x`` or of a
    :ref:`mapped <reference:Mapped meshes>` coordinate. It is zero at an infinite end. At a wall
    where it is :ref:`unbounded <operators:Unbounded solutions>` it is ``inf`` or ``-inf``, or 0
    while the unbounded part is below the error. A point outside the domain raises ``ValueError``.

    ``u + v``, ``u - v``, ``-u``, ``c * u``, ``u / c`` and ``u + c`` are solutions too, for a
    number ``c`` and a ``v`` on the same domain. Absolute errors add, so a small difference has a
    large ``error_estimate``. On an infinite domain no number can be added. Beside an operator,
    as in ``u * op`` and ``op + u``, a solution is a coefficient. See :doc:`/results`.
    """

    _least_size = 0.0

    def __init__(
        self,
        scheme: Scheme,
        coefficients: Coefficients,
        estimate: float | Estimator,
        solver: str,
        exponents: Reals | None = None,
        extent: Extent = BOUNDED,
        least_size: float = 0.0,
    ) -> None:
        """``coefficients`` are as in ``Piecewise``, or with ``exponents`` as in ``Mapped``.

        ``estimate`` is relative to at least ``least_size``, which comes from an ``atol``.
        """
        self._scheme, self._estimate, self._solver = scheme, estimate, solver
        nodes, maps = scheme.mesh._positions, scheme.mesh._maps
        self._exponents, self._extent, self._least_size = exponents, extent, least_size
        self._function = (
            Piecewise(nodes, frozen(coefficients))
            if maps is None or exponents is None
            else Mapped(
                nodes, frozen(coefficients), maps, frozen(exponents), tails_of(nodes, extent)
            )
        )

    @classmethod
    def _of(
        cls,
        scheme: Scheme,
        function: Series,
        estimate: float | Estimator,
        solver: str,
        extent: Extent = BOUNDED,
        least_size: float = 0.0,
    ) -> Solution:
        exponents = function.exponents if isinstance(function, Mapped) else None
        return cls(scheme, function.coefficients, estimate, solver, exponents, extent, least_size)

    @property
    def scheme(self) -> Scheme:
        """The mesh and the degrees."""
        return self._scheme

    @property
    def solver(self) -> str:
        """How the linear system was solved: ``"dense"``, ``"banded"`` or ``"structured"``.

        It is ``"none"`` where there was none, as for a sum or a derivative.
        """
        return self._solver

    @property
    def domain(self) -> tuple[float, float]:
        """The left end and the right one, either of which may be infinite."""
        (left, right), infinite = self._scheme.mesh.domain, self._extent.infinite
        return -np.inf if infinite[0] else left, np.inf if infinite[1] else right

    @property
    def dofs(self) -> int:
        """The number of unknowns."""
        return self._scheme.dofs

    @property
    def error_estimate(self) -> float:
        """An estimate of ``max|u_h - u| / max|u|``, away from ends and singular points.

        This is the figure that ``tol`` bounds. With a fixed scheme it is computed on first use,
        from an adaptive solve; saving uses it, and pickling may.
        """
        if callable(self._estimate):
            self._estimate = self._estimate(self._function)
        return float(self._estimate)

    @property
    def _point_mass(self) -> PointMass | None:
        """What this stands for, if it is the first profile of a run that starts from one."""
        return point_mass_in(self._function)

    @cached_property
    def _table(self) -> Reals:
        """Places that lie so densely on every element that their values bound it."""
        nodes = np.clip(self._function.nodes.real, *self.domain)
        shares = (1 - np.cos(np.linspace(0, np.pi, 2 * self._function.degree + 2))) / 2
        places = nodes[:-1, None] + np.outer(np.diff(nodes), shares)
        return np.unique(np.clip(places, *np.nextafter(self.domain, self.domain[::-1])))

    def __call__(self, x: ArrayLike) -> Any:
        if is_interval(x):
            return like(x, piecewise_monotone(self, self._table, lifted(x)))
        values = self._evaluate(x, slope=False)
        # The height of the box that stands for a point mass means nothing.
        return values - values if self._point_mass else values

    @overload
    def derivative(self, x: None = None) -> Solution: ...
    @overload
    def derivative(self, x: ArrayLike) -> Any: ...
    def derivative(self, x: ArrayLike | None = None) -> Any:
        """``u'`` as a ``Solution``, or its values at ``x``. ``tol`` does not cover them.

        The result's ``error_estimate`` is for points at least a hundredth of the domain from the
        ends and from singular points. It is relative to the largest ``|u'|``, or to the largest
        at those points if ``u'`` is unbounded. A jump in ``u`` adds no point mass. The slope keeps
        about half its digits at a rough point, or at the end of a boundary layer.

        Parameters
        ----------
        x
            A number or an array. At a node the slope is that on its right. Where the slope is
            infinite, this gives that of a point very near, and ``u.derivative()(x)`` gives ``inf``.
        """
        if x is not None:
            return self._evaluate(x, slope=True)
        from .derivative import derivative_of

        return derivative_of(self)

    def integral(self, a: float | None = None, b: float | None = None) -> Any:
        """The integral of ``u`` from ``a`` to ``b``, which are the ends of the domain if left out.

        A tail or a pole that has no integral gives ``inf``, and two of opposite signs give NaN.
        Toward an infinite end the tail is summed by extrapolation, which ``tol`` does not cover;
        a doubtful sum comes with an ``AccuracyWarning``.

        Parameters
        ----------
        a, b
            Places in the domain, which may be infinite. With ``b < a`` the sign changes.
        """
        from .integral import integral_of

        start, stop = self._limit("a", a, 0), self._limit("b", b, 1)
        return integral_of(self, start, stop) if start <= stop else -integral_of(self, stop, start)

    def max(self) -> float:
        """The largest value of a real ``u``, or ``inf`` if it has no upper bound.

        At a jump both sides count. The least value is ``-(-u).max()``. If a larger value may hide
        in the error, as a derivative's can at a singular point, ``AccuracyWarning`` says so.
        """
        from .peak import peak_of

        return peak_of(self)[1]

    def argmax(self) -> float:
        """The place of ``max()``; of equal peaks, any one. It may be an infinite end."""
        from .peak import peak_of

        return peak_of(self)[0]

    def roots(self) -> Reals:
        """The places where ``u`` is zero, in order, as far as they can be told from its error.

        A root at a finite end counts, and a multiple one comes once. A jump or a pole across zero
        is no root, and nor is a stretch on which ``u`` has died away to below its error. If ``u``
        changes sign across such a stretch, or is below its error everywhere, there is an
        ``AccuracyWarning``. At a root of a complex ``u`` both parts are zero.
        """
        from .roots import roots_of

        return roots_of(self)

    @property
    def real(self) -> Solution:
        """The real part, as a ``Solution``."""
        from .arithmetic import part_of

        return part_of(self, np.real) if np.iscomplexobj(self._function.coefficients) else self

    @property
    def imag(self) -> Solution:
        """The imaginary part, as a ``Solution``."""
        from .arithmetic import part_of

        return part_of(self, np.imag) if np.iscomplexobj(self._function.coefficients) else 0 * self

    def __add__(self, other: Solution | complex) -> Solution:
        from .arithmetic import plus, plus_number

        if isinstance(other, Solution):
            return plus(self, other)
        if not _is_number(other, "+"):
            return NotImplemented
        return plus_number(self, checks.number("a number added to a solution", other))

    def __radd__(self, other: complex) -> Solution:
        return self.__add__(other)

    def __sub__(self, other: Solution | complex) -> Solution:
        if isinstance(other, Solution):
            return self + -other
        return (
            self + -checks.number("a number taken from a solution", other)
            if _is_number(other, "-")
            else NotImplemented
        )

    def __rsub__(self, other: complex) -> Solution:
        return -self + other if _is_number(other, "-") else NotImplemented

    def __mul__(self, factor: complex) -> Solution:
        if not _is_number(factor, "*"):
            return NotImplemented
        return self._scaled(checks.number("the factor of a solution", factor))

    def __rmul__(self, factor: complex) -> Solution:
        return self.__mul__(factor)

    def __truediv__(self, divisor: complex) -> Solution:
        if not _is_number(divisor, "/"):
            return NotImplemented
        return self * (1 / checks.number("the divisor of a solution", divisor))

    def __neg__(self) -> Solution:
        return self._scaled(-1.0)

    def __pos__(self) -> Solution:
        return self

    def l2_error(self, exact: Callable[..., Any], per_element: bool = False) -> Any:
        """The absolute error ``sqrt(int |u - exact|^2 dx)``, against the function ``exact``.

        ``per_element`` gives an array with one for each element. A square may have no integral at
        a wall where ``u`` is unbounded, so the last 1e-8 of the domain is left out there.
        """
        if not callable(exact):
            raise TypeError(f"exact must be a function of x, got {exact!r:.80}")
        from .l2_error import l2_errors

        norms = l2_errors(self, exact)
        return norms if per_element else float(np.hypot.reduce(norms))

    def plot(
        self,
        ax: Axes | None = None,
        *,
        mesh: bool = False,
        xscale: str | None = None,
        yscale: str | None = None,
        **style: Any,
    ) -> Axes:
        """Draw ``u``, an imaginary part dashed; ``mesh=True`` adds elements and degrees.

        It returns the Matplotlib axes. ``xscale`` and ``yscale`` are ``"linear"`` or ``"log"``, or
        by default those of ``ax``. A log scale leaves out what is not above zero and the error of
        ``u``. ``style`` goes to ``Axes.plot``. See :ref:`reference:Plots`.
        """
        from .plots import plot_solution

        return plot_solution(self._as_drawn(mesh=mesh), ax, mesh, xscale, yscale, style)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the solution, with its error estimate, to ``path``, for ``load`` to read."""
        from .storage import save

        save(self, path)

    def _scaled(self, factor: complex) -> Solution:
        from .arithmetic import scaled

        return scaled(self, factor)

    def _limit(self, name: str, given: float | None, side: int) -> float:
        if given is None:
            return self.domain[side]
        is_infinite = isinstance(given, float) and np.isinf(given)
        value = given if is_infinite else checks.real(name, given)
        try:
            return float(
                np.clip(self._checked(value, self._extent.core or self.domain), *self.domain)
            )
        except ValueError:
            raise ValueError(f"{name} must lie in the domain {self.domain}, got {given}") from None

    @property
    def _doubts(self) -> Doubts:
        return self._own_doubts

    @cached_property
    def _own_doubts(self) -> Doubts:
        return doubts_of(
            self._function,
            self._extent,
            self.error_estimate,
            solved=self._solver != UNSOLVED,
            least_size=self._least_size,
        )

    @property
    def _remainders(self) -> Remainders:
        return remainders_of(self._function, self._extent, self.error_estimate)

    @cached_property
    def _poles(self) -> list[Pole]:
        """At walls and at any other point where it is unbounded."""
        function, extent = self._function, self._extent
        if self._point_mass:
            return []
        seen = poles_of(function, self._doubts.tips, length_of(function, extent), self._doubts.at)
        for side in np.flatnonzero(extent.poles).tolist():
            end, exponent = self.domain[side], extent.poles[side]
            own = [pole for pole in seen if pole.point == end]
            seen = [pole for pole in seen if pole.point != end]
            if own and exponent == STEEPEST_WALL:
                seen += own
            elif limit := self._evaluate(end, slope=False):
                gap = _WALL_READ_AT * length_of(function, extent)
                point = positions.shifted([end], (1 - 2 * side) * gap)
                if (size := abs(function(point)[0])) > self._doubts.at(point)[0]:
                    seen.append(Pole(end, 1 - 2 * side, exponent, size / gap**exponent, limit))
        return seen

    @property
    def _singular_points(self) -> Reals:
        """Those at which it may tower, beside any wall."""
        return np.empty(0)

    def _as_drawn(self, *, mesh: bool) -> Solution:
        return self

    def _roughness(self, name: str) -> tuple[Roughness, ...]:
        """What is known of its rough points, for its use as the data ``name``."""
        return ()

    def _checked(self, x: ArrayLike, core: tuple[float, float]) -> Reals:
        points = np.asarray(x)
        if points.dtype.kind not in "iuf":
            raise TypeError(f"x must be a real number or an array of them, got {x!r:.80}")
        left, right = self.domain
        precision = np.finfo(points.dtype if points.dtype == np.float32 else float).eps
        points, slack = points.astype(float), 4 * float(precision) * max(-core[0], core[1])
        outside = ~((points >= left - slack) & (points <= right + slack))
        if outside.any():
            raise ValueError(
                f"{self._extent.variable} must lie in the domain {self.domain}, "
                f"got {points[outside][0]}"
            )
        return points

    def _evaluate(self, x: ArrayLike, *, slope: bool) -> Any:
        function, extent = self._function, self._extent
        points = self._checked(x, extent.core or self.domain)
        if extent[:2] == BOUNDED[:2]:
            values = (function.slope if slope else function)(points.ravel())
        else:
            known = 0.0 if callable(self._estimate) else self._estimate
            values = extended(function, extent, points.ravel(), known, slope=slope)
        values = values.reshape(points.shape)
        for end, series in zip(self.domain, function.coefficients[[0, -1]], strict=True):
            # A zero end value should not come back as the rounding error of its series.
            values[(points == end) & (np.abs(values) <= 4e-15 * np.abs(series).sum())] = 0
        return values if points.ndim else values.item()

    def __reduce__(self) -> tuple[Any, ...]:
        lazy = callable(self._estimate) and self._estimate.portable
        estimate = self._estimate if lazy else self.error_estimate
        series, shape = self._function.coefficients, (self._exponents, self._extent)
        return Solution, (self._scheme, series, estimate, self._solver, *shape, self._least_size)

    def _repr_png_(self) -> bytes | None:
        return thumbnail(self.plot, repr(self))

    def __repr__(self) -> str:
        known = "" if callable(self._estimate) else f", error estimate {self._estimate:.1e}"
        return f"<Solution on {self.domain}, {self.dofs:,} unknowns{known}>"


def _is_number(other: object, sign: str) -> bool:
    """An operator is left to take the solution as a coefficient, and a function is refused."""
    if is_function(other) and not isinstance(other, np.poly1d):  # which may hold operators
        raise TypeError(
            f"`{sign}` cannot join a solution and {other!r:.60}; write a function of their "
            f"values, such as lambda x: u(x) {sign} g(x)"
        )
    return checks.is_number(other)
