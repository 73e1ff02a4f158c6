"""``fracsem ivp``."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Annotated

from .._drawing.canvas import MOST_LABELS
from .._results.solution import Solution
from .._sampling.samples import Samples
from . import options
from .data import TableFlags
from .initial_problem import InitialFlags
from .options import EQUATION, OUTPUT, Text, flag
from .outputs import Outputs
from .progress import show_progress
from .scales import scales_from
from .summary import heading
from .tables import FILE_POINTS, Table, as_text, sample_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN_POINTS = 6

Alpha = Annotated[
    Text, flag(EQUATION, "--alpha LIST", "The order of a Caputo derivative, or one per component.")
]
Op = Annotated[
    Text,
    flag(
        EQUATION, "--op LIST", 'Any operator, such as "Dtt + C(1.5)/2 + t", or one per component.'
    ),
]
F = Annotated[
    Text, flag(EQUATION, "--f LIST", "The right side: a formula in t and y for each component.")
]
FData = Annotated[
    Text, flag(EQUATION, "--f-data FILE", "The right side over t, from a table or from --save.")
]
Y0 = Annotated[Text, flag(EQUATION, "--y0 LIST", "The initial value of each component.")]
Derivatives = Annotated[
    Text, flag(EQUATION, "--derivatives LIST", "The initial y', then y'', and so on. Default: 0.")
]
TSpan = Annotated[Text, flag(EQUATION, "--t-span A B", "The first and the last time.")]
Names = Annotated[
    Text, flag(EQUATION, "--names LIST", "Of the components. Default: y, or y1, y2, ...")
]


def ivp(
    alpha: Alpha = None,
    op: Op = None,
    f: F = None,
    f_data: FData = None,
    y0: Y0 = None,
    derivatives: Derivatives = None,
    t_span: TSpan = None,
    names: Names = None,
    breakpoints: Annotated[
        Text, flag(EQUATION, "--breakpoints LIST", "Times at which the data are rough.")
    ] = None,
    tol: options.SteadyTol = None,
    output: Annotated[
        Text,
        flag(OUTPUT, "--output,-o FILE", "Write t,y as CSV or .xlsx; - is the standard output."),
    ] = None,
    plot: Annotated[Text, flag(OUTPUT, "--plot FILE", "Draw y, as .png, .pdf or .svg.")] = None,
    log: Annotated[
        Text, flag(OUTPUT, "--log LIST", "Plot these on a log scale: t, y or both.")
    ] = None,
    save: options.Save = None,
    points: options.Points = None,
    at: Annotated[Text, flag(OUTPUT, "--at LIST", "Sample at these times instead.")] = None,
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
    """Solve op y = f(t, y) from initial values, for one unknown or a system.

    Example: fracsem ivp --alpha 0.5 --f "y*(1 - y)" --y0 0.1 --t-span 0 5 --plot y.png
    """
    read = TableFlags(
        columns, header, delimiter, decimal, encoding, sheet, time_unit, date_order,
        skip_missing, sort, interpolation,
    ).read("--f", "0", f_data)  # fmt: skip
    data = read.function if isinstance(read.function, Samples | Solution) else None
    flags = InitialFlags(alpha, op, f, y0, t_span, names, derivatives, breakpoints, tol)
    problem = flags.problem(data)
    span, size = problem.arguments["t_span"], len(problem.names)
    scales = scales_from(log, {"--plot": "ty"}, {"--plot": plot}, span)
    count = _SHOWN_POINTS if output is None else FILE_POINTS
    places = sample_points(points, at, span, count, size, "--t-span")
    outputs = Outputs({"--output": output}, {"--plot": plot}, save, {"--f-data": f_data})
    outputs.require_room("--output", places.count, 1 + size)
    shows_values = output is None and (not outputs.paths or points is not None or at is not None)

    with show_progress(verbose):
        ys = problem.solve()
        equation, t = ",  ".join(problem.equations), places(ys)
        tables: dict[str, Callable[[], Table]] = {
            "--output": lambda: [("t", t), *zip(problem.names, [y(t) for y in ys], strict=True)]
        }
        draw = partial(_draw, ys, problem.names, scales)
        outputs.write(tables, {"--plot": draw}, equation, ys if size > 1 else ys[0])
    shown = f"\n\n{as_text(tables['--output']())}" if shows_values else ""
    error = max(y.error_estimate for y in ys)
    outputs.report(heading(equation, ys[0], error, read.origin, components=size) + shown, tables)


def _draw(ys: Sequence[Solution], names: Sequence[str], scales: dict[str, str], ax: "Axes") -> None:
    ax.set_ylabel(", ".join(names) if len(names) <= MOST_LABELS else "y")
    for y, name in zip(ys, names, strict=True):
        y.plot(ax, xscale=scales["t"], yscale=scales["y"], label=name)
    if 1 < len(ys) <= MOST_LABELS:
        ax.legend()
