"""``fracsem apply``."""

from collections.abc import Callable
from functools import cache, partial
from typing import Annotated

import numpy as np

from .._sampling.samples import Samples
from .._solvers.applied.apply import apply as apply_operator
from . import options, values
from .data import TableFlags
from .equation import domain_from, operator_from
from .flags import refuse, require_one
from .options import EQUATION, OUTPUT, Text, flag
from .outputs import Outputs
from .scales import scales_from
from .summary import one_line
from .tables import FILE_POINTS, SamplePoints, Table, as_text, sample_points

_SHOWN_POINTS = 5


def apply(
    alpha: options.Alpha = None,
    op: Annotated[
        Text, flag(EQUATION, "--op FORMULA", 'Any operator, such as "Caputo(0.5)" or "I(0.3) + x".')
    ] = None,
    u: Annotated[Text, flag(EQUATION, "--u FORMULA", "The function: a formula in x.")] = None,
    u_data: Annotated[
        Text,
        flag(
            EQUATION,
            "--u-data FILE",
            "The function, from a table or from --save; - is the standard input.",
        ),
    ] = None,
    domain: Annotated[
        Text, flag(EQUATION, "--domain A B", "The interval. Default: that of the file, or 0 1.")
    ] = None,
    breakpoints: options.Breakpoints = None,
    tol: Annotated[
        Text, flag(EQUATION, "--tol TOL", "Relative tolerance, for a formula. Default: 1e-8.")
    ] = None,
    output: Annotated[
        Text,
        flag(OUTPUT, "--output,-o FILE", "Write x,op_u as CSV or .xlsx; - is the standard output."),
    ] = None,
    plot: Annotated[Text, flag(OUTPUT, "--plot FILE", "Draw op u, as .png, .pdf or .svg.")] = None,
    log: options.Log = None,
    save: options.Save = None,
    points: Annotated[
        Text,
        flag(
            OUTPUT,
            "--points N",
            "Sample at N even points. Default in a file: the table's x, or 201.",
        ),
    ] = None,
    at: options.At = None,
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
    """Apply an operator to a formula, a table or a saved solution.

    Example: fracsem apply --op "Caputo(0.5)" --u-data strain.csv --output rate.csv
    """
    operator = operator_from(alpha, op, None)
    require_one({"--u": u, "--u-data": u_data}, '--u "sin(x)" or --u-data record.csv')
    data = TableFlags(
        columns, header, delimiter, decimal, encoding, sheet, time_unit, date_order,
        skip_missing, sort, interpolation,
    ).read("--u", u, u_data)  # fmt: skip
    given = data.function
    if u_data is not None:
        refuse({"--tol": tol}, "has no effect on data from a file; leave it out")
    interval = domain_from(domain, data.default_domain)
    scales = scales_from(log, {"--plot": "xu"}, {"--plot": plot}, interval)
    marked = values.places(breakpoints, "--breakpoints", interval)
    tolerance = {} if tol is None else {"tol": values.real(tol, "--tol")}
    places = sample_points(points, at, interval, _SHOWN_POINTS if output is None else FILE_POINTS)
    outputs = Outputs({"--output": output}, {"--plot": plot}, save, {"--u-data": u_data})
    data.check_against(interval, domain is not None)
    is_placed = points is not None or at is not None
    if isinstance(given, Samples) and output is not None and not is_placed:
        inside = np.unique(given.x[(given.x >= interval[0]) & (given.x <= interval[1])])
        places = SamplePoints(inside.size, inside)
    outputs.require_room("--output", places.count, 2)

    result = apply_operator(operator, given, domain=interval, breakpoints=marked, **tolerance)

    @cache
    def table() -> Table:
        x = places([result])
        return [("x", x), ("op_u", result(x))]

    title = f"{operator}, with u = {one_line(u or 'data')}"
    tables: dict[str, Callable[[], Table]] = {"--output": table}
    draw = partial(result.plot, xscale=scales["x"], yscale=scales["u"])
    outputs.write(tables, {"--plot": draw}, title, result)
    lines = [
        f"{title}, on ({interval[0]:.12g}, {interval[1]:.12g})",
        f"Relative error estimate: {result.error_estimate:.1e}",
        *filter(None, [data.origin]),
    ]
    if output is None and (is_placed or not outputs.paths):
        lines += ["", as_text(table())]
    outputs.report("\n".join(lines), tables)
