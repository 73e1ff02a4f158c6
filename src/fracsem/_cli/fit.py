"""``fracsem fit``."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, NoReturn

import numpy as np

from .._errors import AccuracyWarning, FracsemError
from .._files.tables import Request
from .._fitting.fit import fit as find_fit
from .._fitting.misfit import WEIGHTS, Misfit
from .._fitting.problem import Parameter, Problem
from .._fitting.workers import workers_for
from .._model import checks
from .._solvers.arguments import checked_tolerance
from . import ivp, options, values
from .data import PLAIN, Data
from .fit_data import Measured, read_measured
from .fit_models import AtPlaces, Model, kind_of
from .fit_parameters import guesses_from, parameters_from
from .fit_report import Report
from .flags import FILES_METAVAR, refuse, require_one
from .messages import tell
from .nonlinear import is_a_file
from .options import DATA, EQUATION, OUTPUT, Text, flag
from .outputs import Outputs
from .progress import show_progress

FIT, MANY = "Fit", "Many fits"
_MOST_FITS, _MOST_WORKERS = 100_000, 1000


def fit(
    data: Annotated[
        list[str] | None,
        flag(FIT, f"--data {FILES_METAVAR}", "The measured curves: one table, or one for each."),
    ] = None,
    probe: Annotated[
        Text, flag(FIT, "--probe LIST", "The data are curves over time, at these places.")
    ] = None,
    times: Annotated[
        Text, flag(FIT, "--times LIST", "The data are profiles, at these times.")
    ] = None,
    observe: Annotated[
        Text, flag(FIT, "--observe LIST", "With --y0, the components measured. Default: all.")
    ] = None,
    bin_width: Annotated[
        Text,
        flag(FIT, "--bin-width W", "A profile's values are means over this width about each x."),
    ] = None,
    guess: Annotated[
        Text, flag(FIT, "--guess LIST", "Each parameter with its first value: alpha=1.8 d=0.3.")
    ] = None,
    bounds: Annotated[
        Text, flag(FIT, "--bounds LIST", "Ranges, as p=0:1 d=0:inf. Orders have theirs unasked.")
    ] = None,
    weights: Annotated[
        str,
        flag(FIT, "--weights KIND", "plain (the default), sqrt for 1/sqrt(c), relative or log."),
    ] = "plain",
    free_scale: Annotated[
        bool, flag(FIT, "--free-scale", "Give each curve a factor of its own, such as a free mass.")
    ] = False,
    max_steps: Annotated[
        str, flag(FIT, "--max-steps N", "The most steps of one search. Default: 100.")
    ] = "100",
    alpha: Annotated[
        Text, flag(EQUATION, "--alpha LIST", "The order, as in evolve, solve or ivp.")
    ] = None,
    dispersion: options.Dispersion = None,
    drift: options.Drift = None,
    op: Annotated[
        Text, flag(EQUATION, "--op LIST", 'Any operator, such as "d*D(alpha) - v*Dx".')
    ] = None,
    lambda_: options.Lambda = None,
    time_op: options.TimeOp = None,
    u0: options.U0 = None,
    u0_data: options.U0Data = None,
    velocity: options.Velocity = None,
    start: options.Start = None,
    source: options.Source = None,
    f: Annotated[
        Text, flag(EQUATION, "--f LIST", "The load of solve, or with --y0 the right side of ivp.")
    ] = None,
    f_data: Annotated[
        Text, flag(EQUATION, "--f-data FILE", "The same, from a table or from --save.")
    ] = None,
    nonlinear: options.Nonlinear = None,
    branch: Annotated[
        Text,
        flag(EQUATION, "--branch START", "Picks a solution under --nonlinear, as solve's --guess."),
    ] = None,
    y0: ivp.Y0 = None,
    derivatives: ivp.Derivatives = None,
    t_span: ivp.TSpan = None,
    names: ivp.Names = None,
    domain: options.Domain = None,
    bc: options.TransientBc = None,
    exterior: options.TransientExterior = None,
    breakpoints: options.Breakpoints = None,
    time_breakpoints: options.TimeBreakpoints = None,
    tol: Annotated[
        Text, flag(EQUATION, "--tol TOL", "Of each solve. Default: 1e-6 with --u0, or else 1e-8.")
    ] = None,
    atol: options.Atol = None,
    output: Annotated[
        Text, flag(OUTPUT, "--output,-o FILE", "Write name,value,stderr; - is the standard output.")
    ] = None,
    fitted: Annotated[
        Text, flag(OUTPUT, "--fitted FILE", "Write each datum with the model and the residual.")
    ] = None,
    plot: Annotated[Text, flag(OUTPUT, "--plot FILE", "Draw data, model and residuals.")] = None,
    verbose: Annotated[bool, flag(OUTPUT, "--verbose", "Print each step of the search.")] = False,
    starts: Annotated[
        str, flag(MANY, "--starts N", "Search from the guess and from N - 1 other points.")
    ] = "1",
    bootstrap: Annotated[
        Text, flag(MANY, "--bootstrap N", "Take the standard errors from N fits to resampled data.")
    ] = None,
    replicates: Annotated[
        Text, flag(MANY, "--replicates FILE", "Write the parameters of each of those fits.")
    ] = None,
    seed: Annotated[Text, flag(MANY, "--seed N", "For starts and bootstrap. Default: 0.")] = None,
    workers: Annotated[Text, flag(MANY, "--workers N", "Use N local processes.")] = None,
    scheduler: Annotated[
        Text, flag(MANY, "--scheduler ADDRESS", "Use a Dask cluster, as tcp://127.0.0.1:8786.")
    ] = None,
    columns: Annotated[
        Text,
        flag(DATA, "--columns X Y", "Of --data: t or x, then each curve, by name or position."),
    ] = None,
    header: options.Header = None,
    delimiter: options.Delimiter = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    time_unit: options.TimeUnit = None,
    date_order: options.DateOrder = None,
    skip_missing: options.SkipMissing = False,
    sort: options.Sort = False,
    interpolation: options.Interpolation = None,
) -> None:
    """Find the parameters with which a model of evolve, solve or ivp meets measured curves.

    Example: fracsem fit --op "d*D(alpha) - v*Dx" --domain -inf inf --u0 "m*delta(x)" --data curve.csv --probe 12 --guess alpha=1.8 d=0.3 v=1 m=1 --plot fit.png
    """  # noqa: E501
    texts = {
        "alpha": alpha, "dispersion": dispersion, "drift": drift, "op": op, "lambda_": lambda_,
        "time_op": time_op, "u0": u0, "velocity": velocity, "start": start, "source": source,
        "f": f, "y0": y0, "derivatives": derivatives, "t_span": t_span, "names": names,
        "domain": domain, "bc": bc, "exterior": exterior, "breakpoints": breakpoints,
        "time_breakpoints": time_breakpoints, "tol": tol, "atol": atol,
        "probe": probe, "times": times, "observe": observe, "nonlinear": nonlinear,
        "branch": branch, "bin_width": bin_width,
    }  # fmt: skip
    if nonlinear is None:
        refuse({"--branch": branch}, "picks among the solutions under --nonlinear; add that flag")
    elif all(text is None for text in (f, f_data, u0, u0_data, y0)):
        texts["f"] = "0"
    kind = kind_of(texts, u0_data, f_data)
    branch_file = branch if branch is not None and is_a_file(branch) else None
    require_one({"--data": data or None}, "--data curve.csv")
    guesses, paths = guesses_from(guess, texts), data or []
    checks.choice("--weights", weights, WEIGHTS)
    searches = _count(starts, "--starts", 1, _MOST_FITS)
    refits = 0 if bootstrap is None else _count(bootstrap, "--bootstrap", 2, _MOST_FITS)
    if searches == 1 and not refits:
        many = {"--seed": seed, "--workers": workers, "--scheduler": scheduler}
        refuse(many, "has no effect on one fit; add --starts N or --bootstrap N")
    if not refits:
        refuse({"--replicates": replicates}, "writes the fits of a bootstrap; add --bootstrap N")
    if scheduler is not None:
        refuse({"--workers": workers}, "and --scheduler exclude each other; give one of them")
    processes = min(_count(workers or "1", "--workers", 1, _MOST_WORKERS), max(searches, refits))
    chance = _count(seed or "0", "--seed", 0, 10**15)
    outputs = Outputs(
        {"--output": output, "--fitted": fitted, "--replicates": replicates},
        {"--plot": plot},
        inputs={"--u0-data": u0_data, "--f-data": f_data, "--branch": branch_file}
        | {f"--data {path}": path for path in paths},
    )
    iterate = None if branch_file is None else PLAIN.read("--branch", None, branch_file)
    model = kind(texts, tuple(guesses), _file(u0_data, f_data, interpolation), iterate)
    first = np.array([*guesses.values()])
    try:
        stated = model.stated(first)
    except ValueError as error:
        hint = ". A parameter needs a first value in --guess" * ("unknown name" in str(error))
        raise ValueError(f"{error}{hint}") from None
    if model.file and y0 is None:
        model.file.check_against(stated.domain, domain is not None)
    parameters = parameters_from(model, guesses, bounds)
    request = Request(
        columns, header, delimiter, decimal, encoding, sheet, time_unit, date_order,
        skip_missing, sort,
    )  # fmt: skip
    measured = read_measured(paths, request, model.headers(first), model.variable, weights)
    _require_room(outputs, measured, len(parameters) + free_scale * len(measured), refits)
    steps = _count(max_steps, "--max-steps", 1, _MOST_FITS)
    problem = _problem(model, parameters, measured, weights, steps)
    if free_scale:
        problem = _with_scales(problem, measured)

    with show_progress(verbose):
        with workers_for(processes, scheduler) as pool, warnings.catch_warnings():
            # Doubts about trial points say nothing of the result, which the report solves again.
            warnings.simplefilter("ignore", AccuracyWarning)
            result = find_fit(problem, searches, refits, chance, pool)
        report = Report(model, measured, problem, result, searches, refits)
        if result.failed:
            _fail(report, plot)
        tables = {
            "--output": report.parameters,
            "--fitted": report.fitted,
            "--replicates": report.replicates,
        }
        doubts = list(report.warnings())
        outputs.write(tables, {"--plot": report.draw}, report.equation)
    outputs.report(report.summary(), tables)
    for doubt in doubts:
        tell(f"Warning: {doubt}")


def _fail(report: Report, plot: Text) -> NoReturn:
    """Write no table, which could pass for a result, but draw what went wrong."""
    title = f"Failed fit: {report.equation}"
    Outputs({}, {"--plot": plot}).write({}, {"--plot": report.draw}, title)
    raise FracsemError(report.failure() + ("" if plot is None else f". {plot} shows the attempt"))


def _require_room(outputs: Outputs, measured: Sequence[Measured], names: int, refits: int) -> None:
    is_complex = any(np.iscomplexobj(curve.y) for curve in measured)
    outputs.require_room("--output", names, 3)
    outputs.require_room("--fitted", sum(curve.x.size for curve in measured), 5 + 3 * is_complex)
    outputs.require_room("--replicates", refits, names)


def _count(text: str, name: str, least: int, most: int) -> int:
    return checks.integer(name, values.whole(text, name), least, most)


def _file(u0_data: Text, f_data: Text, interpolation: Text) -> Data | None:
    """The other flags for tables belong to ``--data``."""
    name, path = ("--f", f_data) if u0_data is None else ("--u0", u0_data)
    if path is None:
        refuse({"--interpolation": interpolation}, "goes with --u0-data or --f-data; leave it out")
        return None
    return replace(PLAIN, interpolation=interpolation).read(name, None, path)


def _problem(
    model: Model,
    parameters: Sequence[Parameter],
    measured: Sequence[Measured],
    weights: str,
    most_steps: int,
) -> Problem:
    accuracy = checked_tolerance(model.accuracy)
    misfit = Misfit.of(np.concatenate([c.y[c.used] for c in measured]), weights, accuracy)
    places = [curve.x[curve.used] for curve in measured]
    at_places, joined = AtPlaces(model, places), np.concatenate(places)
    return Problem(at_places, tuple(parameters), misfit, accuracy, most_steps, places=joined)


def _with_scales(problem: Problem, measured: Sequence[Measured]) -> Problem:
    scales = tuple(Parameter(f"scale({curve.name})", 1.0) for curve in measured)
    owners = np.repeat(np.arange(len(scales)), [curve.used.sum() for curve in measured])
    return replace(problem, parameters=problem.parameters + scales, scaled_by=problem.own + owners)
