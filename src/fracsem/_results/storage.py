"""Saving and loading a ``Solution`` or an ``Evolution``.

The format stores ``groups`` runs of profiles that share a scheme. The arrays of the first run are
``0.positions``, ``0.widths``, ``0.ratio``, ``0.degrees``, ``0.test``, ``0.faded``, ``0.keep``,
``0.coefficients``, ``0.estimates`` and ``0.solvers``. An evolution adds ``times``.
Version 2 adds ``0.maps`` and ``0.exponents`` to a run on mapped elements; see ``Mapped``.
Version 3 adds ``0.poles`` to a run with a wall, and ``0.infinite`` and ``0.core`` to one with an
infinite end; see ``Extent``. An evolution adds ``fluxes``, or the reason ``no_fluxes``.
A solution in time has ``0.in_time``. A tuple of them is of the kind ``"system"``.
A run with ``atol`` has ``0.least_sizes``. A sum or a derivative is a run of its own, with the
fields of ``Doubts`` as ``0.doubts.nodes`` and so on, and may have those of ``Remainders`` likewise.
"""

import itertools
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._files.archive import damaged, read_archive, write_archive
from .._files.atomic import check_writable
from .._model import checks, positions
from .._model.extent import Extent
from .._model.mapped import LINE, Mapped
from .._model.mesh import Mesh
from .._model.scheme import MAX_DEGREE, Fading, Scheme
from .._types import Positions, Reals, Values
from .derived import Derived, Heritage
from .doubts import Doubts
from .ends import window
from .evolution import Evolution
from .solution import Solution
from .tail_mass import Remainders

VERSION = 3
_LONGEST_REASON = 1000
_STEEPEST, _MAPPED_COLUMNS = 100, (LINE + 2, 2 * MAX_DEGREE)  # beyond anything that a solver makes

Stored = NDArray[Any]
"""An array from a file, whose type is checked as it is taken."""


def save(result: Solution | Evolution | tuple[Solution, ...], path: str | os.PathLike[str]) -> None:
    """Write ``result`` to exactly ``path``. A scheme's history store is left out."""
    is_system = isinstance(result, tuple) and {type(u) for u in result} == {Solution}
    if not (is_system or isinstance(result, Solution | Evolution)):
        raise TypeError(f"result must be a Solution or an Evolution, got {result!r:.80}")
    check_writable(_checked(path))  # an error estimate may yet have to be computed
    profiles = [result] if isinstance(result, Solution) else list(result)
    groups = [list(group) for _, group in itertools.groupby(profiles, _shared)]
    arrays: dict[str, Any] = {"groups": len(groups)}
    for number, group in enumerate(groups):
        arrays |= {f"{number}.{name}": value for name, value in _flattened(group).items()}
    if not isinstance(result, Evolution):
        write_archive(path, "system" if is_system else "solution", VERSION, arrays)
    else:
        fluxes = result._settled_fluxes()
        arrays |= {"no_fluxes" if isinstance(fluxes, str) else "fluxes": fluxes}
        write_archive(path, "time evolution", VERSION, arrays | {"times": result.times})


def load(path: str | os.PathLike[str]) -> Solution | Evolution | tuple[Solution, ...]:
    """The ``Solution`` or ``Evolution`` that its ``save`` wrote to ``path``, exactly as it was.

    A system that ``fracsem ivp`` saved comes back as a tuple of solutions.

    Nothing in the file is run. One that is damaged, of another kind, from a newer version or
    larger than 2 GB raises ``ValueError``.
    """
    kind, _, arrays = read_archive(
        _checked(path), ("solution", "time evolution", "system"), VERSION
    )
    try:
        count = int(_take(arrays, "groups", "i", ()))
        profiles = [u for number in range(count) for u in _profiles(arrays, f"{number}.")]
        if kind == "solution":
            if len(profiles) != 1:
                raise ValueError(f"it holds {len(profiles)} profiles in place of one")
            return profiles[0]
        if len({u.domain for u in profiles}) > 1:
            raise ValueError("its profiles differ in domain")
        if kind == "system":
            return tuple(profiles)
        times = checks.reals("times", _take(arrays, "times", "f", (len(profiles),)))
        return Evolution(times, profiles, _fluxes(arrays, times.size))
    except (TypeError, ValueError) as error:
        raise damaged(path, str(error).partition(";")[0]) from None


def _checked(path: str | os.PathLike[str]) -> str | os.PathLike[str]:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, got {path!r:.80}")
    return path


def _shared(u: Solution) -> tuple[Any, ...]:
    series, exponents = u._function.coefficients, u._exponents
    weights = None if exponents is None else tuple(exponents)
    return (
        id(u if isinstance(u, Derived) else u.scheme),
        series.dtype,
        series.shape,
        weights,
        u._extent,
    )


def _flattened(group: Sequence[Solution]) -> dict[str, Any]:
    scheme = group[0].scheme
    mesh, fading = scheme.mesh, scheme.fading
    function = group[0]._function
    mapped = (
        {"maps": function.maps, "exponents": function.exponents}
        if isinstance(function, Mapped)
        else {}
    )
    extent = group[0]._extent
    ends: dict[str, Any] = {"poles": np.array(extent.poles, float)} if any(extent.poles) else {}
    if any(extent.infinite):
        ends |= {"infinite": extent.infinite, "core": np.array(window(function, extent), float)}
    if extent.variable == "t":
        ends["in_time"] = True
    return (
        mapped
        | ends
        | _of_errors(group)
        | {
            "positions": mesh._positions,
            "widths": mesh.widths,
            "ratio": mesh._ratio or 0.0,
            "degrees": scheme.degrees.astype(np.int16),
            "test": scheme.test,
            "faded": fading.faded if fading else 0,
            "keep": fading.keep if fading else "",
            "coefficients": np.stack([u._function.coefficients for u in group]),
            "estimates": [u.error_estimate for u in group],
            "solvers": [u.solver for u in group],
        }
    )


def _of_errors(group: Sequence[Solution]) -> dict[str, Any]:
    if isinstance(group[0], Derived):
        parts = group[0].heritage._asdict().items()
        return {f"{k}.{name}": v for k, part in parts if part for name, v in part._asdict().items()}
    sizes = [float(u._least_size) for u in group]
    return {"least_sizes": sizes} if any(sizes) else {}


def _profiles(arrays: Mapping[str, Stored], prefix: str) -> list[Solution]:
    def take(name: str, kinds: str, *shape: int | None) -> Stored:
        return _take(arrays, prefix + name, kinds, shape)

    widths = take("widths", "f", None)
    maps = exponents = None
    if prefix + "maps" in arrays:
        maps, exponents = take("maps", "f", widths.size), take("exponents", "f", widths.size)
        _check_maps(maps, exponents)
    mesh = _mesh(take("positions", "c", widths.size + 1), widths, float(take("ratio", "f")), maps)
    keep = str(take("keep", "U"))
    fading = Fading(int(take("faded", "i")), keep) if keep else None
    scheme = Scheme(mesh, take("degrees", "i", widths.size), str(take("test", "U")), fading)
    columns = int(scheme.degrees.max()) + 1 if maps is None else None
    coefficients = take("coefficients", "fc", None, widths.size, columns)
    if maps is not None and not _MAPPED_COLUMNS[0] <= coefficients.shape[2] <= _MAPPED_COLUMNS[1]:
        raise ValueError(f"it holds {coefficients.shape[2]} numbers for each mapped element")
    estimates = take("estimates", "f", len(coefficients))
    solvers = take("solvers", "U", len(coefficients))
    if not np.isfinite(coefficients).all():
        raise ValueError("a coefficient is not finite")
    if not (estimates >= 0).all():
        raise ValueError("an error estimate is negative or not a number")
    stored = zip(coefficients, estimates.tolist(), solvers.tolist(), strict=True)
    extent = _extent(arrays, prefix, mesh.domain)
    if exponents is not None and (exponents < 0).sum() > np.count_nonzero(extent.poles):
        raise ValueError("a weight is unbounded without a wall")
    if prefix + "doubts.nodes" in arrays:
        known = _heritage(arrays, prefix)
        return [Derived(scheme, own, exponents, extent, known, error) for own, error, _ in stored]
    sizes = np.zeros(len(coefficients))
    if prefix + "least_sizes" in arrays:
        sizes = take("least_sizes", "f", sizes.size)
    if not (np.isfinite(sizes) & (sizes >= 0)).all():
        raise ValueError("an absolute tolerance is negative or not finite")
    pairs = zip(stored, sizes.tolist(), strict=True)
    return [Solution(scheme, *profile, exponents, extent, size) for profile, size in pairs]


def _heritage(arrays: Mapping[str, Stored], prefix: str) -> Heritage:
    def take(name: str, kinds: str, *shape: int | None) -> Stored:
        return _take(arrays, prefix + name, kinds, shape)

    errors, tips = take("doubts.errors", "f", None), take("doubts.tips", "c", None)
    nodes, rates = (
        take("doubts.nodes", "c", errors.size + 1),
        take("doubts.rates", "f", errors.size),
    )
    margin = float(take("doubts.margin", "f"))
    is_ordered = all(np.isfinite(x).all() and (x[1:] > x[:-1]).all() for x in (nodes, tips))
    if not (is_ordered and errors.size and np.min([errors, rates]) >= 0 and 0 < margin < 1):
        raise ValueError("its local errors are out of order or out of range")
    doubts = Doubts(nodes, errors, rates, tips, margin)
    if prefix + "remainders.masses" not in arrays:
        return Heritage(doubts)
    sides = take("remainders.masses", "fc", 2), take("remainders.doubts", "f", 2)
    return Heritage(doubts, Remainders(*sides, float(take("remainders.size", "f"))))


def _extent(arrays: Mapping[str, Stored], prefix: str, box: tuple[float, float]) -> Extent:
    extent = Extent(variable="t" if prefix + "in_time" in arrays else "x")
    if prefix + "poles" in arrays:
        left, right = _take(arrays, prefix + "poles", "f", (2,)).tolist()
        least = -_STEEPEST if prefix + "doubts.nodes" in arrays else -1  # a derivative's is lower
        if not (least < left <= 0 and least < right <= 0):
            raise ValueError("the power at a wall is out of range")
        extent = extent._replace(poles=(left, right))
    if prefix + "infinite" in arrays or prefix + "core" in arrays:
        before, after = _take(arrays, prefix + "infinite", "b", (2,)).tolist()
        left, right = _take(arrays, prefix + "core", "f", (2,)).tolist()
        if not ((before or after) and box[0] <= left < right <= box[1]):
            raise ValueError("its core is no part of an infinite domain")
        extent = extent._replace(infinite=(before, after), core=(left, right))
    if any(np.logical_and(extent.infinite, extent.poles)):
        raise ValueError("it has a wall at an infinite end")
    return extent


def _fluxes(arrays: Mapping[str, Stored], count: int) -> Values | str:
    if "fluxes" in arrays:
        return _take(arrays, "fluxes", "fc", (count, 2))
    if "no_fluxes" in arrays:
        reason = str(_take(arrays, "no_fluxes", "U", ()))[:_LONGEST_REASON]
        return "".join(filter(str.isprintable, reason))
    return "this result was stored in a format without fluxes; run evolve again"


def _check_maps(maps: Reals, exponents: Reals) -> None:
    if not np.all((abs(maps) >= 1) & (abs(maps) < _STEEPEST)):
        raise ValueError("the power of a map is out of range")
    if not np.all((exponents > -abs(maps)) & (exponents < 2 * _STEEPEST)):
        raise ValueError("the exponent of a weight is out of range")


def _mesh(nodes: Positions, widths: Reals, ratio: float, maps: Reals | None) -> Mesh:
    left, right = checks.interval((float(nodes[0].real), float(nodes[-1].real)))
    with np.errstate(all="ignore"):
        gaps, rounding = positions.widths(nodes), 8 * np.spacing(right - left)
        if not ((gaps > 0) & (abs(gaps - widths) <= 1e-6 * gaps + rounding)).all():
            raise ValueError("its nodes do not increase by its element widths")
        if ratio and not np.allclose(widths[1:] / widths[:-1], ratio, rtol=1e-9, atol=0):
            raise ValueError("its element widths do not grow by its ratio")
    return Mesh._build(nodes, widths, ratio or None, maps)


def _take(
    arrays: Mapping[str, Stored], name: str, kinds: str, shape: tuple[int | None, ...]
) -> Stored:
    """An array of one of NumPy's ``kinds``; ``None`` in ``shape`` stands for any length."""
    if name not in arrays:
        raise ValueError(f"the array {name} is missing")
    array = arrays[name]
    if array.ndim != len(shape) or any(
        wanted not in (None, length) for wanted, length in zip(shape, array.shape, strict=True)
    ):
        raise ValueError(f"the array {name} has the shape {array.shape}, which fits no other")
    double = {"f": 8, "c": 16}.get(array.dtype.kind, array.dtype.itemsize)
    if array.dtype.kind not in kinds or array.dtype.itemsize != double:
        raise ValueError(f"the array {name} has the wrong type, {array.dtype}")
    return array
