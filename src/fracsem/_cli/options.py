"""The declarations of flags that several commands share."""

from typing import Annotated, Any

import typer

EQUATION, DATA, SCHEME, OUTPUT = "Equation", "Data file", "Fixed scheme", "Output"


def flag(panel: str, usage: str, description: str) -> Any:
    """An option from its ``usage``, such as ``"--tol TOL"``; one without a value is a switch."""
    names, _, metavar = usage.partition(" ")
    return typer.Option(
        *names.split(","),
        metavar=metavar or None,
        help=description,
        rich_help_panel=panel,
        show_default=False,
    )


Text = str | None

Alpha = Annotated[
    Text, flag(EQUATION, "--alpha ORDER", "Order of a left Riemann-Liouville derivative.")
]
Op = Annotated[
    Text,
    flag(
        EQUATION, "--op FORMULA", 'Any operator, such as "Laplacian(0.75) + x^2" or "D(1.5) - Dx".'
    ),
]
Lambda = Annotated[
    Text, flag(EQUATION, "--lambda NUMBER", "Subtracts lambda u; it may be complex, as 2+3i.")
]
Domain = Annotated[
    Text,
    flag(
        EQUATION,
        "--domain A B",
        "The interval; an end may be -inf or inf. Default: that of the files, or 0 1.",
    ),
]
CONDITIONS = "At each end a value, Neumann(slope), Robin(a, b, value) or Flux(value, rate)"
Breakpoints = Annotated[
    Text, flag(EQUATION, "--breakpoints LIST", "Places where the data are rough.")
]
SteadyTol = Annotated[Text, flag(EQUATION, "--tol TOL", "Relative tolerance. Default: 1e-8.")]

Dispersion = Annotated[
    Text, flag(EQUATION, "--dispersion D", "Multiplies the derivative of --alpha. Default: 1.")
]
Drift = Annotated[Text, flag(EQUATION, "--drift V", "Speed to the right: adds -V u' to --alpha.")]
TimeOp = Annotated[
    Text,
    flag(
        EQUATION,
        "--time-op FORMULA",
        'In place of u_t: "Caputo(0.5)", "Dt + 0.3*Caputo(0.6, tempering=2)" or "Dtt".',
    ),
]
U0 = Annotated[
    Text, flag(EQUATION, "--u0 FORMULA", "The first state: a formula in x, or m*delta(x - a).")
]
U0Data = Annotated[
    Text, flag(EQUATION, "--u0-data FILE", "The first state, from a table or from --save.")
]
Velocity = Annotated[
    Text,
    flag(
        EQUATION,
        "--velocity FORMULA",
        "The first u_t, in x, for orders in time above 1. Default: 0.",
    ),
]
Start = Annotated[Text, flag(EQUATION, "--start T", "The time of the first state. Default: 0.")]
Nonlinear = Annotated[
    Text, flag(EQUATION, "--nonlinear FORMULA", 'A term beside op u, in x and u, as "exp(u)".')
]
Source = Annotated[
    Text, flag(EQUATION, "--source FORMULA", "A formula in x and t, or m*delta(x - a).")
]
TransientBc = Annotated[
    Text,
    flag(EQUATION, "--bc A B", f"{CONDITIONS}; values may vary with t. Default: 0 0."),
]
TransientExterior = Annotated[
    Text,
    flag(
        EQUATION,
        "--exterior LIST",
        "u outside, for the Laplacian: a formula in x and t, or one for each side.",
    ),
]
TimeBreakpoints = Annotated[
    Text,
    flag(EQUATION, "--time-breakpoints LIST", "Times at which short events start and end."),
]
Atol = Annotated[
    Text, flag(EQUATION, "--atol TOL", "An absolute error that is small enough. Default: 0.")
]
Load = Annotated[
    Text, flag(EQUATION, "--f FORMULA", "The load: a formula in x, or m*delta(x - a).")
]
LoadData = Annotated[
    Text,
    flag(
        EQUATION,
        "--f-data FILE",
        "The load, from a table or from --save; - is the standard input.",
    ),
]

Columns = Annotated[
    Text, flag(DATA, "--columns X Y", "Names, or positions from 1; Y alone if x comes first.")
]
Header = Annotated[
    bool | None, flag(DATA, "--header/--no-header", "Whether a row of names tops the data.")
]
Delimiter = Annotated[Text, flag(DATA, "--delimiter CHAR", "One character, tab or space.")]
Decimal = Annotated[Text, flag(DATA, "--decimal MARK", "The decimal mark: a point or a comma.")]
Encoding = Annotated[Text, flag(DATA, "--encoding NAME", "A text encoding, such as cp1251.")]
Sheet = Annotated[Text, flag(DATA, "--sheet NAME", "A workbook's sheet, by name or position.")]
TimeUnit = Annotated[
    Text,
    flag(DATA, "--time-unit UNIT", "For dates as x: seconds, minutes, hours, days, weeks, years."),
]
DateOrder = Annotated[Text, flag(DATA, "--date-order ORDER", "For 01/02/2024: dmy, mdy or ymd.")]
SkipMissing = Annotated[bool, flag(DATA, "--skip-missing", "Leave out rows that lack x or y.")]
Sort = Annotated[bool, flag(DATA, "--sort", "Put the rows in order of x.")]
Interpolation = Annotated[
    Text,
    flag(
        DATA,
        "--interpolation KIND",
        "linear, pchip or cubic. Default: linear; apply suits the order.",
    ),
]

Points = Annotated[
    Text, flag(OUTPUT, "--points N", "Sample at N even points. Default in a file: 201.")
]
At = Annotated[Text, flag(OUTPUT, "--at LIST", "Sample at these x instead.")]
Log = Annotated[Text, flag(OUTPUT, "--log LIST", "Plot these on a log scale: x, u or both.")]
Save = Annotated[Text, flag(OUTPUT, "--save FILE", "Keep the whole result for fracsem.load.")]
Verbose = Annotated[bool, flag(OUTPUT, "--verbose", "Print each round of refinement.")]
