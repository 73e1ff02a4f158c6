"""Pictures of solutions and evolutions. Each function draws on ``ax``, or on a new figure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._model import checks
from .._model.mesh import Mesh
from .._types import Indices, Reals, Values
from .evolution import Evolution
from .solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_EVEN_POINTS = 1001
_MOST_ELEMENTS = 600  # of a larger mesh, about this many are sampled or outlined
_MOST_LABELS = 10
_MOST_PROFILES = 50
_MOST_ROWS = 400  # times in a space-time picture
_MOST_MARKERS = 30
_STRIP, _FAN = 0.14, 0.12  # shares of the height for the degrees, and for the lines to them


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "plots need Matplotlib, which could not be imported; install the plot extra with "
            'pip install "fracsem[plot]"'
        ) from error


def plot_solution(u: Solution, ax: Axes | None = None, *, mesh: bool = False, **style: Any) -> Axes:
    """``style`` goes to ``Axes.plot``. An imaginary part is drawn dashed."""
    ax = _axes(ax)
    x = _telling_points(u)
    values = u(x)
    _curve(ax, x, values, style, name_parts=True)
    _name_axes(ax, "x", "u")
    if mesh:
        _draw_mesh(ax, u)
    if np.iscomplexobj(values):
        ax.legend(**({"bbox_to_anchor": (0, 0, 1, 1 - _STRIP - _FAN)} if mesh else {}))
    return ax


def plot_profiles(evolution: Evolution, ax: Axes | None = None) -> Axes:
    """A few profiles get a legend. Many get a colour bar, and are thinned to 50."""
    times = _times(evolution, 1, "a plot of profiles")
    ax = _axes(ax)
    from matplotlib import cm, colormaps, colors

    shades = colors.ListedColormap(colormaps["viridis"](np.linspace(0, 0.88, 256)))
    scale = cm.ScalarMappable(colors.Normalize(times.min(), times.max()), shades)
    few = times.size <= _MOST_LABELS
    for i in _spread(times.size, _MOST_PROFILES).tolist():
        x = _telling_points(evolution[i])
        style: dict[str, Any] = {"color": scale.to_rgba(times[i]), "linewidth": 1}
        if few:
            style = {"color": shades(i / max(times.size - 1, 1)), "label": f"t = {times[i]:g}"}
        _curve(ax, x, evolution[i](x), style)
    if few:
        ax.legend()
    else:
        ax.figure.colorbar(scale, ax=ax, label="t")
    _name_axes(ax, "x", _quantity("u", evolution))
    return ax


def plot_breakthrough(evolution: Evolution, x: ArrayLike, ax: Axes | None = None) -> Axes:
    times, places = _times(evolution, 1, "a breakthrough curve"), checks.reals("x", x)
    if not places.size:
        raise ValueError("x must hold at least one place for a breakthrough curve, got none")
    curves = evolution.breakthrough(places).T
    ax = _axes(ax)
    for place, curve in zip(places, curves, strict=True):
        _curve(ax, times, curve, {"label": f"x = {place:.9g}", **_markers(times)})
    if places.size <= 2 * _MOST_LABELS:
        ax.legend()
    _name_axes(ax, "t", _quantity("u", evolution))
    return ax


def plot_mass(evolution: Evolution, ax: Axes | None = None) -> Axes:
    times, mass = _times(evolution, 1, "a plot of mass"), evolution.mass()
    ax = _axes(ax)
    _curve(ax, times, mass, _markers(times))
    ax.update_datalim([(times[0], 0)])  # or the rounding in a constant mass would fill the plot
    ax.autoscale_view()
    _name_axes(ax, "t", _quantity("mass", evolution))
    return ax


def plot_spacetime(evolution: Evolution, ax: Axes | None = None) -> Axes:
    """Each profile colours the band of times nearest to its own. Complex ones show ``|u|``."""
    times = _times(evolution, 2, "a space-time picture")
    ax = _axes(ax)
    rows = _spread(times.size, _MOST_ROWS)
    nodes = evolution[-1].scheme.mesh.nodes
    x = np.union1d(np.linspace(nodes[0], nodes[-1], 601), nodes[_spread(nodes.size, 200)])
    values = np.array([evolution[i](x) for i in rows.tolist()])
    label, values = ("|u|", abs(values)) if np.iscomplexobj(values) else ("u", values)
    size = abs(values).max()
    signed = min(values.max(), -values.min()) > 0.01 * size
    style: dict[str, Any] = {"cmap": "RdBu_r", "vmin": -size, "vmax": size} if signed else {}
    picture = ax.pcolormesh(_edges(x), _edges(times[rows]), values, rasterized=True, **style)
    ax.figure.colorbar(picture, ax=ax, label=label)
    _name_axes(ax, "x", "t")
    return ax


def _axes(ax: Axes | None) -> Axes:
    require_matplotlib()
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be Matplotlib axes or None, got {ax!r:.80}")
    return ax


def _telling_points(u: Solution) -> Reals:
    """Even points, and more in each element, so that layers and spikes of any width show."""
    function = u._function.layered()
    mesh = u.scheme.mesh if function is u._function else Mesh._build(function.nodes)
    chosen = np.arange(mesh.elements)
    if mesh.elements > _MOST_ELEMENTS:
        # The highest and the lowest element of each stretch keep the outline of the curve.
        length = -(-2 * mesh.elements // _MOST_ELEMENTS)
        means = function.coefficients[:, 0]
        stretches = np.pad(means, (0, -means.size % length), "edge").reshape(-1, length)
        starts = length * np.arange(len(stretches))
        parts = (stretches.real, stretches.imag) if np.iscomplexobj(means) else (stretches,)
        extremes = [starts + pick(part, 1) for part in parts for pick in (np.argmin, np.argmax)]
        outer = np.geomspace(1, mesh.elements, 60).astype(int)
        chosen = np.unique(np.concatenate([*extremes, outer - 1, mesh.elements - outer]))
    count = max(3 * function.degree, 4000 // chosen.size) + 2
    shares = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    inside = mesh.nodes[chosen, None] + mesh.widths[chosen, None] * shares
    return np.union1d(np.clip(inside, *u.domain), np.linspace(*u.domain, _EVEN_POINTS))


def _curve(
    ax: Axes, x: Reals, values: Values, style: dict[str, Any], name_parts: bool = False
) -> None:
    from matplotlib import cbook, lines

    (line,) = ax.plot(x, values.real, **style)
    if np.iscomplexobj(values):
        name = style.get("label", "u")
        dashed: dict[str, Any] = {"color": line.get_color(), "linestyle": "--", "label": None}
        if name_parts:
            line.set_label(f"Re {name}")
            dashed["label"] = f"Im {name}"
        ax.plot(x, values.imag, **cbook.normalize_kwargs(style, lines.Line2D) | dashed)


def _draw_mesh(ax: Axes, u: Solution) -> None:
    """Graded elements are too thin to see, so a strip shows all at one width, tied to x."""
    from matplotlib import collections, ticker

    nodes, degrees = u.scheme.mesh.nodes, u.scheme.degrees
    (left, right), (low, high) = ax.get_xlim(), ax.get_ylim()
    ax.set(xlim=(left, right), ylim=(low, low + (high - low) / (1 - _STRIP - _FAN)))
    outlined = _spread(nodes.size, _MOST_ELEMENTS // 4)
    ties = [
        [(nodes[i], 0), (nodes[i], 1 - _STRIP - _FAN), (spot, 1 - _STRIP)]
        for i, spot in zip(outlined, left + (right - left) * outlined / degrees.size, strict=True)
    ]
    grey: dict[str, Any] = {"colors": "0.78", "linewidths": 0.5}
    fan = collections.LineCollection(ties, transform=ax.get_xaxis_transform(), zorder=0, **grey)
    ax.add_collection(fan, autolim=False)
    strip = ax.inset_axes((0, 1 - _STRIP, 1, _STRIP))
    steps = _spread(nodes.size, _MOST_ELEMENTS)
    strip.stairs(np.maximum.reduceat(degrees, steps[:-1]), steps + 0.5, fill=True, color="0.6")
    if outlined.size == nodes.size:
        strip.vlines(outlined + 0.5, 0, degrees.max(), colors="white", linewidths=0.5)
    strip.set(xlim=(0.5, degrees.size + 0.5), ylim=(0, 1.25 * degrees.max()))
    strip.set_yticks(sorted({0, int(degrees.max())}))
    strip.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True, min_n_ticks=1))
    strip.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.0f}"))
    strip.xaxis.set(ticks_position="top", label_position="top", label_text="element")
    strip.yaxis.set(ticks_position="right", label_position="right", label_text="degree")
    ax.set_yticks([tick for tick in ax.get_yticks() if low <= tick <= high])


def _times(evolution: Evolution, least: int, picture: str) -> Reals:
    if len(evolution) < least:
        raise ValueError(
            f"{picture} needs {least} or more times, got {len(evolution)}; ask for more times"
        )
    return evolution.times


def _spread(count: int, most: int) -> Indices:
    """At most ``most`` of ``count`` indices, evenly, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def _edges(centres: Reals) -> Reals:
    return np.concatenate([centres[:1], (centres[:-1] + centres[1:]) / 2, centres[-1:]])


def _markers(times: Reals) -> dict[str, Any]:
    """Few times are marked, since the lines between them are not part of the solution."""
    return {"marker": "o", "markersize": 3.5} if times.size <= _MOST_MARKERS else {}


def _quantity(name: str, evolution: Evolution) -> str:
    is_complex = any(np.iscomplexobj(u._function.coefficients) for u in evolution)
    return f"Re {name} (solid), Im {name} (dashed)" if is_complex else name


def _name_axes(ax: Axes, across: str, up: str) -> None:
    ax.set(xlabel=ax.get_xlabel() or across, ylabel=ax.get_ylabel() or up)
