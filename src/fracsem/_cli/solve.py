"""``fracsem solve``."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated

from .._model.point_mass import PointMass
from . import options
from .data import PLAIN, TableFlags, common_domain
from .flags import refuse, require_one
from .nonlinear import guess_from, is_a_file
from .options import EQUATION, OUTPUT, SCHEME, Text, flag
from .outputs import Outputs
from .progress import show_progress
from .scales import scales_from
from .scheme import SchemeFlags
from .steady import SteadyFlags
from .summary import heading
from .tables import FILE_POINTS, Table, as_text, sample_points

_SHOWN_POINTS = 5


def solve(
    alpha: options.Alpha = None,
    op: options.Op = None,
    lambda_: options.Lambda = None,
    f: options.Load = None,
    f_data: options.LoadData = None,
    nonlinear: options.Nonlinear = None,
    guess: Annotated[
        Text,
        flag(
            EQUATION,
            "--guess START",
            "Picks a solution under --nonlinear: a formula in x, a table or a file from --save.",
        ),
    ] = None,
    domain: options.Domain = None,
    bc: Annotated[Text, flag(EQUATION, "--bc A B", f"{options.CONDITIONS}. Default: 0 0.")] = None,
    exterior: Annotated[
        Text,
        flag(
            EQUATION,
            "--exterior LIST",
            "u outside, for the Laplacian: a formula in x, or one for each side.",
        ),
    ] = None,
    breakpoints: options.Breakpoints = None,
    tol: options.SteadyTol = None,
    solver: Annotated[
        str, flag(EQUATION, "--solver KIND", "auto (the default), dense or structured.")
    ] = "auto",
    output: Annotated[
        Text,
        flag(OUTPUT, "--output,-o FILE", "Write x,u as CSV or .xlsx; - is the standard output."),
    ] = None,
    plot: Annotated[Text, flag(OUTPUT, "--plot FILE", "Draw u, as .png, .pdf or .svg.")] = None,
    show_mesh: Annotated[
        bool, flag(OUTPUT, "--show-mesh", "Add the elements and degrees to the plot.")
    ] = False,
    log: options.Log = None,
    save: options.Save = None,
    points: options.Points = None,
    at: options.At = None,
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
    elements: Annotated[
        Text, flag(SCHEME, "--elements N", "Use N elements, in place of --tol.")
    ] = None,
    mesh: Annotated[
        Text, flag(SCHEME, "--mesh KIND", "uniform (the default), kernel or geometric.")
    ] = None,
    nodes: Annotated[Text, flag(SCHEME, "--nodes LIST", "Use these element boundaries.")] = None,
    degree: Annotated[
        Text, flag(SCHEME, "--degree LIST", "One degree, or one per element. Default: 4.")
    ] = None,
    ratio: Annotated[
        Text, flag(SCHEME, "--ratio R", "Growth of a geometric mesh. Default: 2.")
    ] = None,
    mu: Annotated[
        Text, flag(SCHEME, "--mu MU", "Exponent of a kernel mesh. Default: the order less 1.")
    ] = None,
    side: Annotated[
        Text, flag(SCHEME, "--side SIDE", "The fine end: left (the default), right or both.")
    ] = None,
    layer_length: Annotated[
        Text, flag(SCHEME, "--layer-length L", "Grade only a boundary layer this long.")
    ] = None,
    layer_elements: Annotated[
        Text, flag(SCHEME, "--layer-elements N", "The elements in each layer.")
    ] = None,
    test: Annotated[
        Text, flag(SCHEME, "--test SPACE", "local, global or continuous test functions.")
    ] = None,
    fade: Annotated[
        Text, flag(SCHEME, "--fade N", "Fade the N most distant element differences.")
    ] = None,
    keep: Annotated[
        Text,
        flag(SCHEME, "--keep PART", "Of faded blocks: nothing, corners, border, border+diagonal."),
    ] = None,
    history: Annotated[
        Text, flag(SCHEME, "--history FILE", "A store from fracsem history build.")
    ] = None,
    estimate: Annotated[
        bool, flag(SCHEME, "--estimate", "Estimate the error though only files are asked for.")
    ] = False,
) -> None:
    """Solve op u = f on an interval, a half line or the line.

    Example: fracsem solve --alpha 1.5 --lambda 10 --f "sin(pi*x)" --output u.csv --plot u.png
    """
    if nonlinear is None:
        refuse({"--guess": guess}, "picks among the solutions under --nonlinear; add that flag")
    elif f is None and f_data is None:
        f = "0"
    require_one({"--f": f, "--f-data": f_data}, '--f "sin(pi*x)" or --f-data load.csv')
    table = TableFlags(
        columns, header, delimiter, decimal, encoding, sheet, time_unit, date_order,
        skip_missing, sort, interpolation,
    )  # fmt: skip
    # The flags of a table describe the load's file, or else that of the guess.
    guess_file = guess if guess is not None and is_a_file(guess) else None
    for_load, for_guess = (PLAIN, table) if guess_file and f_data is None else (table, PLAIN)
    data = for_load.read("--f", f, f_data)
    start = None if guess is None else guess_from(guess, for_guess)
    problem = SteadyFlags(
        alpha, op, lambda_, f, domain, bc, exterior, breakpoints, tol, nonlinear,
    ).stated(data)  # fmt: skip
    interval = problem.domain
    domain_given = domain is not None or nodes is not None
    if not domain_given:
        interval = common_domain(data, start)
    point_load = isinstance(data.function, PointMass)
    scheme = SchemeFlags(
        mesh, elements, nodes, degree, ratio, mu, side, layer_length, layer_elements,
        test, fade, keep, history,
    ).scheme(problem.operator, interval, problem.settings["bc"], point_load=point_load)  # fmt: skip
    if scheme is not None:
        refuse({"--tol": tol}, "has no effect on a fixed scheme; leave it or the scheme out")
        if domain is not None and interval != scheme.mesh.domain:
            raise ValueError(
                f"--nodes span {scheme.mesh.domain} and --domain is {interval}; leave --domain out"
            )
        interval = scheme.mesh.domain
    if show_mesh and plot is None:
        raise ValueError("--show-mesh adds to a plot; add --plot FILE")
    scales = scales_from(log, {"--plot": "xu"}, {"--plot": plot}, interval)
    places = sample_points(points, at, interval, _SHOWN_POINTS if output is None else FILE_POINTS)
    inputs = {"--f-data": f_data, "--history": history, "--guess": guess_file}
    outputs = Outputs({"--output": output}, {"--plot": plot}, save, inputs)
    outputs.require_room("--output", places.count, 2)
    data.check_against(interval, domain_given)
    shows_values = output is None and (not outputs.paths or points is not None or at is not None)

    with show_progress(verbose):
        u = replace(problem, domain=interval).solve(
            scheme=scheme, solver=solver, guess=start.function if start else None
        )
        # On a fixed scheme the estimate takes further solves.
        wanted = scheme is None or estimate or shows_values or save is not None
        error = u.error_estimate if wanted else None
        x = places([u])
        tables: dict[str, Callable[[], Table]] = {"--output": lambda: [("x", x), ("u", u(x))]}
        draw = partial(u.plot, mesh=show_mesh, xscale=scales["x"], yscale=scales["u"])
        outputs.write(tables, {"--plot": draw}, problem.equation, u)
    shown = f"\n\n{as_text(tables['--output']())}" if shows_values else ""
    summary = heading(
        problem.equation, u, error, str(problem.ends), data.origin, start.origin if start else ""
    )
    outputs.report(summary + shown, tables)
