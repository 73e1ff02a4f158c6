"""The model of a fit: the flags of ``evolve``, ``solve`` or ``ivp``, read anew for each trial."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .._fitting.ends import snapped
from .._fitting.ranges import Limit, limits_of
from .._formulas import bind, parse_function
from .._model.operators import HIGHEST_ORDER
from .._results.plots.log_values import error_in_values
from .._results.solution import Solution
from .._sampling.samples import Samples
from .._types import Reals, Values
from . import values
from .data import PLAIN, Data, common_domain
from .flags import refuse, require_one
from .initial_problem import InitialFlags, InitialProblem
from .steady import Steady, SteadyFlags
from .tables import label
from .transient import Transient, TransientFlags, require_after_start

Texts = Mapping[str, str | None]
"""By the name of the flag, as a field spells it."""

NOT_FORMULAS = ("names", "observe", "tol", "atol", "bin_width")


class Curve(NamedTuple):
    """The model at the places of one column of data."""

    values: Values
    profiles: Sequence[Solution]
    """The one that each value comes from, or one for all."""

    @property
    def errors(self) -> Reals:
        own = [error_in_values(u, u.error_estimate) for u in self.profiles]
        return np.broadcast_to(own, self.values.shape)


@dataclass(frozen=True, eq=False)
class Model(ABC):
    texts: Texts
    names: tuple[str, ...]
    """Of the parameters."""
    file: Data | None
    """The first state or the load, if a file gives it."""
    branch: Data | None = None
    """The first iterate of a nonlinear solve, if a file gives it."""

    flags: ClassVar[type[Any]]
    further: ClassVar[tuple[str, ...]] = ()
    command: ClassVar[str]
    variable: ClassVar[str]
    default_tol: ClassVar[float] = 1e-8

    @abstractmethod
    def stated(self, point: Reals) -> Any: ...

    @abstractmethod
    def curves(self, point: Reals, places: Sequence[Reals]) -> list[Curve]: ...

    def limits(self, point: Reals) -> list[Limit]:
        return list(limits_of(self.stated(point).operator))

    def equation(self, point: Reals) -> str:
        return str(self.stated(point).equation)

    def headers(self, guess: Reals) -> list[tuple[str, float | None]]:
        """The name of each curve, and the number by which a file's header may show it."""
        return [("u", None)]

    @property
    def accuracy(self) -> float:
        tol = self.texts["tol"]
        return self.default_tol if tol is None else values.real(tol, "--tol")

    def _bound(self, name: str, point: Reals) -> str | None:
        text = self.texts[name]
        if text is None or name in NOT_FORMULAS:
            return text
        return bind(text, dict(zip(self.names, point.tolist(), strict=True)))

    def _flags(self, point: Reals) -> Any:
        return self.flags(**{f.name: self._bound(f.name, point) for f in fields(self.flags)})

    def _sampled(self, u: Solution, x: Reals) -> Curve:
        """A bin ends where the domain does."""
        if (text := self.texts["bin_width"]) is None:
            return Curve(u(x), [u])
        if not (width := values.real(text, "--bin-width")) > 0:
            raise ValueError(f"--bin-width must be positive, got {text!r}")
        bins = np.clip(np.add.outer(x, [-width / 2, width / 2]), *u.domain).tolist()
        return Curve(np.array([u.integral(a, b) / (b - a) for a, b in bins]), [u])

    def _inside(
        self,
        places: Sequence[Reals],
        span: tuple[float, float],
        name: str,
        what: str = "the data cover",
    ) -> list[Reals]:
        """Return the places within ``span``, which the flag ``name`` sets."""
        inside = [snapped(x, span) for x in places]
        first, last = min(x.min() for x in inside), max(x.max() for x in inside)
        if first < span[0] or last > span[1]:
            letter = "x" if name == "domain" else "t"
            remedy = "widen {}" if self.texts[name] else "give the model's ends in {}"
            raise ValueError(
                f"{what} {first:.12g} <= {letter} <= {last:.12g}, but the model only "
                f"({span[0]:.12g}, {span[1]:.12g}); {remedy.format(flag_of(name))}"
            )
        return inside

    def _data(self, name: str, point: Reals) -> Data:
        return self.file or PLAIN.read(f"--{name}", self._bound(name, point), None)


@dataclass(frozen=True, eq=False)
class AtPlaces:
    model: Model
    places: Sequence[Reals]

    def __call__(self, point: Reals) -> Values:
        return np.concatenate([curve.values for curve in self.model.curves(point, self.places)])


class SteadyProfile(Model):
    flags, further, command, variable = SteadyFlags, ("branch", "bin_width"), "solve", "x"

    def stated(self, point: Reals) -> Steady:
        load = self._data("f", point)
        problem = SteadyFlags.stated(self._flags(point), load)
        if self.texts["domain"] is None:
            problem = replace(problem, domain=common_domain(load, self.branch))
        if self.branch:
            problem.settings["guess"] = self.branch.function
        elif (formula := self._bound("branch", point)) is not None:
            problem.settings["guess"] = parse_function(formula, name="--branch")
        return problem

    def curves(self, point: Reals, places: Sequence[Reals]) -> list[Curve]:
        problem = self.stated(point)
        places = self._inside(places, problem.domain, "domain")
        u = problem.solve()
        return [self._sampled(u, x) for x in places]


class _InTime(Model):
    flags, command, default_tol = TransientFlags, "evolve", 1e-6

    def stated(self, point: Reals) -> Transient:
        return TransientFlags.stated(self._flags(point), self._data("u0", point))

    def limits(self, point: Reals) -> list[Limit]:
        problem = self.stated(point)
        return [*limits_of(problem.operator), *limits_of(problem.in_time, in_time=True)]

    def headers(self, guess: Reals) -> list[tuple[str, float | None]]:
        """A place or a time that is itself a parameter goes by its formula."""
        name, letter = self.further[0], "x" if self.variable == "t" else "t"
        found: list[tuple[str, float | None]] = []
        for item in values.items(self.texts[name] or ""):
            bound = bind(item, dict(zip(self.names, guess.tolist(), strict=True)))
            for number in values.reals(bound, f"--{name}").tolist():
                shown = label(number) if bound == item else "".join(item.replace(",", ";").split())
                found.append((f"{letter}={shown}", number if bound == item else None))
        return found


class Breakthrough(_InTime):
    further, variable = ("probe", "u0"), "t"

    def curves(self, point: Reals, places: Sequence[Reals]) -> list[Curve]:
        problem = self.stated(point)
        wells = values.reals(self._bound("probe", point), "--probe")
        (probes,) = self._inside([wells], problem.domain, "domain", "--probe covers")
        places = [_from_start("the data's times", own, problem.origin) for own in places]
        t = np.unique(np.concatenate(places))
        result = problem.solve(t)
        table, rows = result.breakthrough(probes), [np.searchsorted(t, own) for own in places]
        return [
            Curve(column[own], [result[i] for i in own.tolist()])
            for column, own in zip(table.T, rows, strict=True)
        ]


class Profiles(_InTime):
    further, variable = ("times", "u0", "bin_width"), "x"

    def curves(self, point: Reals, places: Sequence[Reals]) -> list[Curve]:
        problem, times = self.stated(point), values.reals(self._bound("times", point), "--times")
        times = _from_start("--times", times, problem.origin)
        places = self._inside(places, problem.domain, "domain")
        t, rows = np.unique(times, return_inverse=True)
        result = problem.solve(t)
        profiles = [result[i] for i in rows.tolist()]
        return [self._sampled(u, x) for u, x in zip(profiles, places, strict=True)]


class Series(Model):
    flags, further, command, variable = InitialFlags, ("observe",), "ivp", "t"

    def stated(self, point: Reals) -> InitialProblem:
        load = self.file.function if self.file else None
        load = load if isinstance(load, Samples | Solution) else None
        problem = InitialFlags.problem(self._flags(point), load)
        for name in set(self.names).intersection(problem.names):
            raise ValueError(f"{name!r} in --guess is a component of the unknown; rename one")
        return problem

    def limits(self, point: Reals) -> list[Limit]:
        operators = self.stated(point).arguments["op"]
        return [limit for op in operators for limit in limits_of(op, highest=HIGHEST_ORDER)]

    def equation(self, point: Reals) -> str:
        return ",  ".join(self.stated(point).equations)

    def headers(self, guess: Reals) -> list[tuple[str, float | None]]:
        return [(name, None) for name in self._observed(self.stated(guess))]

    def curves(self, point: Reals, places: Sequence[Reals]) -> list[Curve]:
        problem = self.stated(point)
        places = self._inside(places, problem.arguments["t_span"], "t_span")
        components = dict(zip(problem.names, problem.solve(), strict=True))
        observed = [components[name] for name in self._observed(problem)]
        return [Curve(y(t), [y]) for y, t in zip(observed, places, strict=True)]

    def _observed(self, problem: InitialProblem) -> list[str]:
        if (text := self.texts["observe"]) is None:
            return problem.names
        names = [name.strip() for name in values.items(text)]
        if not set(names) <= set(problem.names):
            raise ValueError(f"--observe takes some of {', '.join(problem.names)}, got {text!r}")
        return names


def kind_of(texts: Texts, u0_data: str | None, f_data: str | None) -> type[Model]:
    """Told from what starts the problem. Flags of another kind are refused."""
    kind: type[Model]
    if texts["u0"] is not None or u0_data is not None:
        require_one({"--u0": texts["u0"], "--u0-data": u0_data}, "")
        require_one(
            {"--probe": texts["probe"], "--times": texts["times"]},
            "--probe 12 for a curve over time at x = 12, or --times 50 for a profile at t = 50",
        )
        refuse({"--f-data": f_data}, "is no flag of evolve, which --u0 asks for; use --source")
        kind, sign = Profiles if texts["probe"] is None else Breakthrough, "with --u0"
    elif texts["y0"] is not None:
        kind, sign = Series, "with --y0"
    else:
        require_one(
            {"--f": texts["f"], "--f-data": f_data},
            "--f 1 for a steady profile; for a problem in time give --u0, or --y0 if it has no x",
        )
        kind, sign = SteadyProfile, "without --u0 and --y0"
    if kind in (Breakthrough, Series):
        refuse({"--bin-width": texts["bin_width"]}, "goes with profiles in x; leave it out")
    own = {*kind.further, *(field.name for field in fields(kind.flags))}
    refuse(
        {flag_of(name): text for name, text in texts.items() if name not in own},
        f"is no flag of {kind.command}, which states the model {sign}; leave it out",
    )
    return kind


def flag_of(name: str) -> str:
    return "--" + name.rstrip("_").replace("_", "-")


def _from_start(name: str, t: Reals, origin: float) -> Reals:
    t = snapped(t, (origin, np.inf))
    require_after_start(name, t, origin)
    return t
