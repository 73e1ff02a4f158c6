"""What a fit says: its summary, its warnings, its tables and its picture."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._errors import FracsemError
from .._files.tables.writing import Names
from .._fitting.fit import Fit
from .._fitting.intervals import LEVEL
from .._fitting.picture import Drawn, draw_fit, places_between
from .._fitting.problem import Problem
from .._progress import quietly
from .._types import Indices, Reals, Values
from .fit_data import Measured
from .fit_models import Breakthrough, Curve, Model
from .tables import Table, as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEW_DRAWN, _MANY_DRAWN = 100, 1000  # points: few if each costs a profile or an integral
_RESOLVED = 10  # times the model's error, for a value to have a digit


@dataclass(frozen=True, eq=False)
class Report:
    model: Model
    measured: Sequence[Measured]
    problem: Problem
    fit: Fit
    starts: int
    bootstrap: int

    @property
    def equation(self) -> str:
        with suppress(ValueError):  # rounding may leave the valid range
            return self.model.equation(np.array([float(f"{v:.4g}") for v in self._own]))
        return self.model.equation(self._own)

    def summary(self) -> str:
        fit, misfit, tally = self.fit, self.problem.misfit, self.fit.tally
        lines = [self.equation, *self._origins()]
        if left_out := sum(int((~curve.used).sum()) for curve in self.measured):
            lines.append(
                f"Left out {left_out:,} of the values, since {misfit.weights} weights take only "
                "those above zero"
            )
        lines.append(
            f"Residual: {self._mean(fit.best.squares)} (root mean square, "
            f"{misfit.weights} weights, {misfit.data.size:,} values)"
        )
        failures = f", of which {tally.failures:,} failed" if tally.failures else ""
        lines.append(f"{tally.solves:,} solves{failures}")
        if not fit.agreeing:
            first = "The guess" if self.starts == 1 else f"All {self.starts:,} starts"
            lines.append(f"{first} led to a worse fit; this one was found by searching on")
        elif self.starts > 1:
            lines.append(f"{fit.agreeing:,} of {self.starts:,} starts reached this residual")
        table: Table = [
            ("name", self._names),
            ("value", np.array([f"{value:.6g}" for value in fit.best.point])),
            ("stderr", np.array([f"{error:.2g}" for error in fit.errors])),
        ]
        if len(fit.replicates) > 1:
            lines.append(f"Standard errors from a bootstrap of {len(fit.replicates):,} fits")
        if fit.intervals is not None:
            shown = np.array([_interval(low, high) for low, high in fit.intervals.tolist()])
            table.append(
                (f"{LEVEL:.0%} interval", np.where(np.isinf(fit.errors), "unknown", shown))
            )
        return "\n".join([*lines, "", as_text(table)])

    def failure(self) -> str:
        """Say why a fit that has failed is no result, where it ended, and what may help."""
        best, verdict = self.fit.best, self.fit.verdict
        pairs = zip(self._names.tolist(), self._own.tolist(), strict=False)
        reached = " ".join(f"{name}={value:.8g}" for name, value in pairs)
        if best.converged or (verdict.missed and best.steps < self.problem.most_steps):
            is_bounded = bool(np.isfinite(self.problem.bounds).any())
            cause = (
                f"the model misses the data: the best values found, {reached}, leave a residual "
                f"of {self._mean(best.squares)}, and a constant leaves "
                f"{self._mean(verdict.constant)}. Check the columns and their units, and try "
                f"another --guess{', other --bounds' * is_bounded} or --starts 20"
            )
        else:
            cause = f"the fit did not converge, and stopped at {reached}; {self._remedy()}"
        return f"{cause}. Also, {unresolved}" if (unresolved := self._unresolved()) else cause

    def warnings(self) -> Iterator[str]:
        fit, best = self.fit, self.fit.best
        for i in np.flatnonzero(best.at_bound).tolist():
            own, value = self.problem.parameters[i], best.point[i]
            end = own.low if value - own.low < own.high - value else own.high
            yield (
                f"{own.name} is at its bound, {end:g}: the data ask for a value beyond it, and "
                "its standard error is only a rough guide"
            )
        if (idle := fit.uncertainty.idle).size:
            yield (
                f"the model does not change with {self._listed(idle)} at these data; try a guess "
                "with which the model overlaps the data, or write a number in place of a name"
            )
        for group in fit.uncertainty.tangled:
            yield (
                f"the data cannot tell {self._listed(group)} apart: a change in one is made up "
                "by the rest; write a number in place of one, or add data of another kind"
            )
        if lost := self.bootstrap - len(fit.replicates):
            yield (
                f"{lost:,} of the bootstrap's {self.bootstrap:,} fits did not converge and are "
                "left out, so the standard errors may be too small"
            )
        if unresolved := self._unresolved():
            yield unresolved

    def parameters(self) -> Table:
        return [("name", self._names), ("value", self.fit.best.point), ("stderr", self.fit.errors)]

    def replicates(self) -> Table:
        return list(zip(self._names.tolist(), self.fit.replicates.T, strict=True))

    def fitted(self) -> Table:
        curves = self.measured
        return [
            ("curve", np.repeat([curve.name for curve in curves], [c.x.size for c in curves])),
            (self.model.variable, np.concatenate([curve.x for curve in curves])),
            ("data", np.concatenate([curve.y for curve in curves])),
            ("model", np.concatenate([curve.values for curve in self._at_data])),
            ("residual", np.concatenate(self._residuals)),
        ]

    def draw(self, ax: "Axes") -> None:
        is_costly = isinstance(self.model, Breakthrough) or self.model.texts["bin_width"]
        count = _FEW_DRAWN if is_costly else _MANY_DRAWN
        figure, places = (
            ax.get_figure(),
            [places_between(curve.x, curve.points.y, count) for curve in self.measured],
        )
        try:
            fine = self._curves(places)
        except (ValueError, FracsemError):  # the model holds at the data, at least
            places, fine = [curve.x for curve in self.measured], self._at_data
        drawn = [
            Drawn(own.name, own.x, own.y, residuals, x, curve.values, curve.errors * abs(scale))
            for own, residuals, x, curve, scale in zip(
                self.measured, self._residuals, places, fine, self._scales, strict=True
            )
        ]
        ax.remove()
        draw_fit(figure, drawn, *self._titles(), self.problem.misfit.weights)  # type: ignore[arg-type]

    @property
    def _own(self) -> Reals:
        return self.fit.best.point[: self.problem.own]

    @property
    def _scales(self) -> list[float]:
        return self.fit.best.point[self.problem.own :].tolist() or [1.0] * len(self.measured)

    @property
    def _names(self) -> Names:
        return np.array([parameter.name for parameter in self.problem.parameters])

    def _mean(self, squares: float) -> str:
        return f"{math.sqrt(squares / self.problem.misfit.size):.4g}"

    def _listed(self, indices: Indices) -> str:
        *first, last = self._names[indices].tolist()
        return f"{', '.join(first)} and {last}" if first else str(last)

    def _curves(self, places: Sequence[Reals]) -> list[Curve]:
        with quietly():
            curves = self.model.curves(self._own, places)
        return [c._replace(values=s * c.values) for c, s in zip(curves, self._scales, strict=True)]

    @cached_property
    def _at_data(self) -> list[Curve]:
        return self._curves([curve.x for curve in self.measured])

    @cached_property
    def _residuals(self) -> list[Values]:
        """Data less model, weighted; NaN where left out."""
        misfit, used = self.problem.misfit, np.concatenate([c.used for c in self.measured])
        own = 0.0 - misfit.residuals(self.fit.best.values)
        residuals = np.full(used.size, np.nan, misfit.data.dtype)
        halves = own[: misfit.data.size], own[misfit.data.size :]
        residuals[used] = halves[0] + 1j * halves[1] if halves[1].size else own
        return np.split(residuals, np.cumsum([curve.x.size for curve in self.measured])[:-1])

    def _unresolved(self) -> str | None:
        curves = self._at_data  # under any weights, so that the solver's own warnings show
        if (weights := self.problem.misfit.weights) not in ("relative", "log"):
            return None
        count = 0
        for own, curve, scale in zip(self.measured, curves, self._scales, strict=True):
            sizes = curve.values.real if weights == "log" else np.abs(own.y)
            count += int((own.used & (sizes < _RESOLVED * abs(scale) * curve.errors)).sum())
        if not count:
            return None
        return (
            f"at {count:,} of the values, which these weights count in full, the model's own "
            "error matters; lower --tol, leave those rows out, or use --weights sqrt"
        )

    def _remedy(self) -> str:
        best = self.fit.best
        if best.steps >= self.problem.most_steps:
            return "give these values to --guess, or raise --max-steps"
        if best.tally.failures:
            return f"keep it by --bounds from where the model fails: {best.tally.reason}"
        return "try another --guess, more --starts, or a smaller --tol"

    def _origins(self) -> Iterator[str]:
        yield "Data from " + ", ".join(dict.fromkeys(curve.source for curve in self.measured))
        for curve in self.measured:
            x, points = curve.x, curve.points
            clock = f" {e.unit} since {e.origin}" if (e := points.elapsed) else ""
            skipped = f" and {points.skipped:,} skipped" if points.skipped else ""
            yield (
                f"  {curve.name}: {points.y_name}, {x.size:,} rows{skipped}, "
                f"{x.min():.6g} <= {self.model.variable} <= {x.max():.6g}{clock}"
            )

    def _titles(self) -> tuple[str, str]:
        """Headers that differ, or that are numbers, name the curves rather than the quantity."""
        first, found = self.measured[0].points, []
        unknown = "y" if self.model.command == "ivp" else "u"
        for i, default in enumerate((self.model.variable, unknown)):
            title, *others = {curve.points.titles[i] for curve in self.measured}
            found.append(title if not others and any(map(str.isalpha, title)) else default)
        if first.elapsed:
            found[0] = f"{first.elapsed.unit} since {first.elapsed.origin}"
        return found[0], found[1]


def _interval(low: float, high: float) -> str:
    """Show enough digits that rounding moves an end by under a hundredth of the width."""
    ratio = max(-low, high) / (high - low) if 0 < high - low < math.inf else 1
    digits = min(max(4, 3 + math.ceil(math.log10(ratio))), 15)
    return f"{low:.{digits}g} to {high:.{digits}g}"
