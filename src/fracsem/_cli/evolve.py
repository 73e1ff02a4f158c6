"""``fracsem evolve``."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

import numpy as np

from .._model import checks
from .._results.evolution import Evolution
from .._types import Reals, Values
from . import options, values
from .data import TableFlags
from .flags import refuse, require_one
from .options import EQUATION, OUTPUT, Text, flag
from .outputs import Drawing, Outputs
from .progress import show_progress
from .scales import scales_from
from .summary import heading
from .tables import Table, as_text, check_cells, label, sample_points
from .transient import Transient, TransientFlags, require_after_start

_SHOWN_TIMES = 11
_PLOTTED = {
    "--plot": "xu",
    "--plot-breakthrough": "tu",
    "--plot-mass": "tu",
    "--plot-flux": "tu",
    "--plot-spacetime": "xtu",
}


def evolve(
    alpha: options.Alpha = None,
    dispersion: options.Dispersion = None,
    drift: options.Drift = None,
    op: options.Op = None,
    lambda_: options.Lambda = None,
    time_op: options.TimeOp = None,
    u0: options.U0 = None,
    u0_data: options.U0Data = None,
    velocity: options.Velocity = None,
    times: Annotated[
        Text,
        flag(
            EQUATION,
            "--times LIST",
            "When to report: 0.5 1 2, start:stop:count or start:stop:count:log.",
        ),
    ] = None,
    start: options.Start = None,
    source: options.Source = None,
    nonlinear: options.Nonlinear = None,
    domain: options.Domain = None,
    bc: options.TransientBc = None,
    exterior: options.TransientExterior = None,
    breakpoints: options.Breakpoints = None,
    time_breakpoints: options.TimeBreakpoints = None,
    tol: Annotated[Text, flag(EQUATION, "--tol TOL", "Relative tolerance. Default: 1e-6.")] = None,
    atol: options.Atol = None,
    output: Annotated[
        Text,
        flag(
            OUTPUT,
            "--output,-o FILE",
            "Write the profiles as CSV or .xlsx; - is the standard output.",
        ),
    ] = None,
    points: options.Points = None,
    at: options.At = None,
    probe: Annotated[
        Text, flag(OUTPUT, "--probe LIST", "The places x of the breakthrough curves.")
    ] = None,
    breakthrough: Annotated[
        Text, flag(OUTPUT, "--breakthrough FILE", "Write u over time at each probe as a table.")
    ] = None,
    mass: Annotated[
        Text, flag(OUTPUT, "--mass FILE", "Write the mass over time as a table.")
    ] = None,
    flux: Annotated[
        Text, flag(OUTPUT, "--flux FILE", "Write the mass and the flux through each end over time.")
    ] = None,
    plot: Annotated[Text, flag(OUTPUT, "--plot FILE", "Draw the profiles.")] = None,
    plot_breakthrough: Annotated[
        Text, flag(OUTPUT, "--plot-breakthrough FILE", "Draw u over time at each probe.")
    ] = None,
    plot_mass: Annotated[Text, flag(OUTPUT, "--plot-mass FILE", "Draw the mass over time.")] = None,
    plot_flux: Annotated[
        Text, flag(OUTPUT, "--plot-flux FILE", "Draw the flux through each end over time.")
    ] = None,
    plot_spacetime: Annotated[
        Text, flag(OUTPUT, "--plot-spacetime FILE", "Draw u in colour over x and t.")
    ] = None,
    log: Annotated[
        Text,
        flag(
            OUTPUT,
            "--log LIST",
            "Plot these on a log scale: any of x, t and u, which covers the mass and the flux.",
        ),
    ] = None,
    save: options.Save = None,
    verbose: options.Verbose = False,
    columns: options.Columns = None,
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
    """Solve u_t = op u + source from a first state, or the same with fractional time.

    Example: fracsem evolve --alpha 1.5 --drift 2 --u0 "sin(pi*x)" --times 0:0.2:5 --plot u.png
    """
    require_one({"--u0": u0, "--u0-data": u0_data}, '--u0 "sin(pi*x)" or --u0-data start.csv')
    data = TableFlags(
        columns, header, delimiter, decimal, encoding, sheet, time_unit, date_order,
        skip_missing, sort, interpolation,
    ).read("--u0", u0, u0_data)  # fmt: skip
    problem = TransientFlags(
        alpha, op, lambda_, dispersion, drift, time_op, velocity, start, source, domain, bc,
        exterior, breakpoints, time_breakpoints, tol, atol, nonlinear,
    ).stated(data)  # fmt: skip
    interval = problem.domain
    t = _times(times, problem.origin)
    data.check_against(interval, domain is not None)

    if output is None:
        refuse(
            {"--points": points, "--at": at},
            "says where to sample the profiles; add --output FILE, or use --probe for u over time",
        )
    if probe is None:
        curves = {"--breakthrough": breakthrough, "--plot-breakthrough": plot_breakthrough}
        refuse(curves, "needs the places to watch; add --probe X")
    if t.size < 2:
        refuse({"--plot-spacetime": plot_spacetime}, "needs several --times, such as 0:1:101")
    if np.isinf(interval).all():
        refuse(
            {"--flux": flux, "--plot-flux": plot_flux}, "needs an end, and the whole line has none"
        )
    places = sample_points(points, at, interval, columns=t.size)
    probes = values.places(probe, "--probe", interval)
    check_cells(t.size, probes.size)
    pictures = {
        "--plot": plot,
        "--plot-breakthrough": plot_breakthrough,
        "--plot-mass": plot_mass,
        "--plot-flux": plot_flux,
        "--plot-spacetime": plot_spacetime,
    }
    scales = scales_from(log, _PLOTTED, pictures, interval)
    if scales["t"] == "log" and t[-1] <= 0:
        raise ValueError(f"--log t needs positive --times, but they end at {t[-1]:g}; leave t out")
    outputs = Outputs(
        {"--output": output, "--breakthrough": breakthrough, "--mass": mass, "--flux": flux},
        pictures,
        save,
        {"--u0-data": u0_data},
    )
    sizes = {
        "--output": (places.count, t.size),
        "--breakthrough": (t.size, probes.size),
        "--mass": (t.size, 1),
        "--flux": (t.size, 3),
    }
    _require_room(outputs, sizes, problem, t)

    with show_progress(verbose):
        result = problem.solve(t)
        x, equation = places(result), problem.equation
        tables: dict[str, Callable[[], Table]] = {
            "--output": lambda: [("x", x), *_named("t", t, result.breakthrough(x))],
            "--breakthrough": lambda: [("t", t), *_curves(result, probes)],
            "--mass": lambda: [("t", t), ("mass", result.mass())],
            "--flux": lambda: [("t", t), ("mass", result.mass()), *_fluxes(result.flux())],
        }
        outputs.write(tables, _drawings(result, probes, scales), equation, result)
    summary = heading(equation, result[-1], result.error_estimate, str(problem.ends), data.origin)
    overview = _overview(result, probes, with_flux=flux is not None or plot_flux is not None)
    outputs.report(f"{summary}\n\n{overview}", tables)


def _times(text: str | None, origin: float) -> Reals:
    require_one({"--times": text}, "--times 0.5 1 2 or --times 0:2:21")
    t = values.reals(text, "--times")
    checks.increasing("--times", t)
    require_after_start("--times", t, origin)
    return t


def _require_room(
    outputs: Outputs, sizes: dict[str, tuple[int, int]], problem: Transient, t: Reals
) -> None:
    """Check each table's rows and curves against its format."""
    for name, (rows, curves) in sizes.items():
        outputs.require_room(name, rows, 1 + curves)
    for name, (rows, curves) in sizes.items():
        # A complex curve takes two columns. Where that decides, the first times show the kind.
        if not outputs.has_room(name, rows, 1 + 2 * curves) and np.iscomplexobj(
            problem.solve(t[:2]).mass()
        ):
            outputs.require_room(name, rows, 1 + 2 * curves)


def _drawings(result: Evolution, probes: Reals, scales: dict[str, str]) -> dict[str, Drawing]:
    x, t, u = (scales[letter] for letter in "xtu")
    return {
        "--plot": partial(result.plot, xscale=x, yscale=u),
        "--plot-breakthrough": partial(result.plot_breakthrough, probes, xscale=t, yscale=u),
        "--plot-mass": partial(result.plot_mass, xscale=t, yscale=u),
        "--plot-flux": partial(result.plot_flux, xscale=t, yscale=u),
        "--plot-spacetime": partial(result.plot_spacetime, xscale=x, yscale=t, colorscale=u),
    }


def _named(variable: str, coordinates: Reals, rows: Values) -> Table:
    return [(f"u({variable}={label(c)})", row) for c, row in zip(coordinates, rows, strict=True)]


def _curves(result: Evolution, probes: Reals) -> Table:
    return _named("x", probes, result.breakthrough(probes).T) if probes.size else []


def _fluxes(rows: Values) -> Table:
    return [("flux_left", rows[:, 0]), ("flux_right", rows[:, 1])]


def _overview(result: Evolution, probes: Reals, *, with_flux: bool) -> str:
    rows = np.linspace(0, len(result) - 1, min(len(result), _SHOWN_TIMES)).round().astype(int)
    few = Evolution(result.times[rows], [result[i] for i in rows.tolist()])
    fluxes = _fluxes(result.flux()[rows]) if with_flux else []
    text = as_text([("t", few.times), ("mass", few.mass()), *fluxes, *_curves(few, probes)])
    return text if len(few) == len(result) else f"{text}\n({len(few)} of {len(result):,} times)"
