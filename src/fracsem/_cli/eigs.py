"""``fracsem eigs``."""

import textwrap
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from .._formulas import parse_function
from .._results.solution import Solution
from .._results.view import view
from .._solvers.spectrum.eigs import eigs as eigenpairs
from .._types import Values
from . import options, values
from .ends import EndFlags
from .equation import domain_from, operator_from
from .flags import refuse
from .options import EQUATION, OUTPUT, Text, flag
from .outputs import Outputs
from .progress import show_progress
from .scales import scales_from
from .summary import heading, one_line
from .tables import Table, as_text, sample_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWN_MODES = 10  # as many as there are colours
_NOTE_WIDTH = 32  # characters, about those of a complex value's label
_ALIKE = 1e-3  # a smaller relative difference does not show in a picture


def eigs(
    alpha: options.Alpha = None,
    op: options.Op = None,
    lambda_: options.Lambda = None,
    k: Annotated[str, flag(EQUATION, "--k,-k N", "How many values. Default: 5.")] = "5",
    weight: Annotated[
        Text, flag(EQUATION, "--weight FORMULA", "Multiplies value u; a formula in x. Default: 1.")
    ] = None,
    domain: options.Domain = None,
    bc: Annotated[
        Text,
        flag(
            EQUATION,
            "--bc A B",
            "At each end 0, Neumann, Robin(a, b) or Flux(rate=R). Default: 0 0.",
        ),
    ] = None,
    breakpoints: options.Breakpoints = None,
    tol: options.SteadyTol = None,
    output: Annotated[
        Text,
        flag(
            OUTPUT,
            "--output,-o FILE",
            "Write the values as CSV or .xlsx; - is the standard output.",
        ),
    ] = None,
    modes: Annotated[Text, flag(OUTPUT, "--modes FILE", "Write the modes as a table.")] = None,
    plot: Annotated[
        Text, flag(OUTPUT, "--plot FILE", "Draw ten modes at most, one of a conjugate pair.")
    ] = None,
    log: options.Log = None,
    points: options.Points = None,
    at: options.At = None,
    verbose: options.Verbose = False,
) -> None:
    """Find the values nearest zero of op u = value u, and their modes.

    On an infinite domain they are the deepest bound states.

    Example: fracsem eigs --op "Laplacian(0.5)" --domain -1 1 --k 3 --plot modes.png
    """
    operator, interval = operator_from(alpha, op, lambda_), domain_from(domain)
    count = values.whole(k, "--k")
    settings: dict[str, Any] = {
        "domain": interval,
        "breakpoints": values.places(breakpoints, "--breakpoints", interval),
    }
    ends = EndFlags(bc)
    settings |= ends.settings()
    if weight is not None:
        settings["weight"] = parse_function(weight, name="--weight")
    if tol is not None:
        settings["tol"] = values.real(tol, "--tol")
    if modes is None:
        refuse({"--points": points, "--at": at}, "says where to sample the modes; add --modes FILE")
    places = sample_points(points, at, interval, columns=min(count, 100))
    scales = scales_from(log, {"--plot": "xu"}, {"--plot": plot}, interval)
    outputs = Outputs({"--output": output, "--modes": modes}, {"--plot": plot})
    outputs.require_room("--modes", places.count, 1 + count)

    with show_progress(verbose):
        found, functions = eigenpairs(operator, count, **settings)
        equation = f"{operator} = value " + ("u" if weight is None else f"({one_line(weight)}) u")
        x = places(functions)
        tables: dict[str, Callable[[], Table]] = {
            "--output": lambda: [("n", np.arange(1, count + 1)), ("value", found)],
            "--modes": lambda: [("x", x), *((f"u{n}", u(x)) for n, u in enumerate(functions, 1))],
        }
        outputs.write(tables, {"--plot": lambda ax: _draw(ax, found, functions, scales)}, equation)
    error = max(u.error_estimate for u in functions)
    shown = f"\n\n{as_text(tables['--output']())}" if output is None else ""
    outputs.report(heading(equation, functions[0], error, str(ends)) + shown, tables)


def _draw(ax: "Axes", found: Values, modes: Sequence[Solution], scales: dict[str, str]) -> None:
    """The second mode of a conjugate pair would only hide the first."""
    labels: dict[int, str] = {}
    twins = []
    for i, value in enumerate(found):
        if any(_are_conjugate(found[[j, i]], modes[j], modes[i]) for j in labels):
            twins.append(f"u{i + 1}")
        elif len(labels) < _DRAWN_MODES:
            shown = f"{value:.5g}".replace("j", "i") if value.imag else f"{value.real:.6g}"
            labels[i] = f"u{i + 1}: {shown}"
    if any(modes[0]._extent.infinite) and scales["x"] == "linear":
        ax.set_xlim(view([modes[i] for i in labels]))
    for i, label in labels.items():
        modes[i].plot(ax, xscale=scales["x"], yscale=scales["u"], label=label)
    note = textwrap.fill(f"Conjugates left out: {', '.join(twins)}", _NOTE_WIDTH) if twins else None
    small = {"fontsize": "small", "title_fontsize": "small"}
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, title=note, **small)


def _are_conjugate(pair: Values, first: Solution, second: Solution) -> bool:
    """A complex operator can have conjugate values whose modes are not."""
    if not pair[0].imag or abs(pair[0] - pair[1].conjugate()) > _ALIKE * abs(pair[0].imag):
        return False
    x = np.linspace(*view([first]), 202)[1:-1]
    a, b = first(x), second(x)
    return bool(abs(a @ b) >= (1 - _ALIKE) * np.linalg.norm(a) * np.linalg.norm(b))
