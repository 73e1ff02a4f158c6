"""What the headers and the values of a fit's columns say about their roles."""

import re

import numpy as np

from .._files.tables import Points
from .._types import Reals

_NAMES = {  # a capital T is a temperature
    "t": "(?-i:t)|time|secs?|seconds?|mins?|minutes?|hrs?|hours?|days?|weeks?|months?|yrs?|years?",
    "x": "x|dist|distance|position|depth",
}
_UNITS = {"t": f"[mµun]?s|h|d|a|y|{_NAMES['t']}", "x": "[kcmµun]?m|met(?:er|re)s?|ft|feet|in"}
_NUMBER = r"-?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?"
_REMARK = r"[(\[].*|/.*"  # as in "time (d)" and "time/s"
_EVEN = 0.02  # of a step, which leaves room for times that were rounded


def gives_place(title: str, letter: str) -> bool:
    """Tell whether the number in a header is a value of ``letter``, and not part of a name.

    It is in ``49``, ``u(x=12)``, ``c at 12``, ``12 m`` and ``day 49``, but not in ``Well 2``.
    """
    forms = (
        rf"^{_NUMBER}(?:$|[\s(\[])",
        rf"(?:@|\b[^\W\d][(\[]|\b[^\W\d]\s*=)\s*{_NUMBER}",
        rf"\b(?:at|{_NAMES[letter]})[\s:=]*{_NUMBER}",
        rf"{_NUMBER}\s*[(\[]?(?:{_UNITS[letter]})\b",
    )
    return any(re.search(form, title, re.IGNORECASE) for form in forms)


def are_counted(titles: list[str]) -> bool:
    """Tell whether headers count their columns, as ``Well 1``, ``Well 2``, ``Well 3`` do."""
    numbers = [re.findall(r"\d+", title)[:1] for title in titles]
    return [int(own[0]) if own else None for own in numbers] == [*range(1, len(titles) + 1)]


def sign_of_swap(points: Points, letter: str) -> str | None:
    """Say why the column of values looks more like ``letter`` than the one taken for it, if so.

    The signs are weighed in order, and the first that tells the two columns apart decides.
    """
    if points.elapsed or points.y.imag.any():
        return None
    in_file = np.argsort(points.lines)
    x, y = points.x.real[in_file], points.y.real[in_file]
    is_x_named, is_y_named = (_is_named(title, letter) for title in points.titles)
    if is_x_named or is_y_named:
        return None if is_x_named else "by its header"
    if _direction(x) and not _direction(y):
        return None
    is_rounder = _direction(y) and not _evenness(x) and _digits(y) + 1 <= _digits(x)
    signs = {
        "as it is evenly spaced": _evenness(y) - _evenness(x),
        "as it rises throughout": (_direction(y) > 0) - (_direction(x) > 0),
        "as its numbers are rounder": int(is_rounder),
    }
    for sign, lead in signs.items():
        if lead:
            return sign if lead > 0 else None
    return None


def _is_named(title: str, letter: str) -> bool:
    """Take ``time (d)``, ``t_s`` and ``elapsed time``, but not ``counts per second``."""
    words = re.findall(r"[^\W_]+", re.sub(_REMARK, "", title))
    if not words or any(map(str.isdigit, words)) or "per" in words:
        return False
    return any(re.fullmatch(_NAMES[letter], word, re.IGNORECASE) for word in (words[0], words[-1]))


def _direction(values: Reals) -> int:
    """Return 1 for values that rise, -1 for those that fall, and 0 for any others."""
    steps = np.diff(values)
    return int((steps >= 0).all()) - int((steps <= 0).all())


def _evenness(values: Reals) -> int:
    """Return 2 for values with one step, 1 for those with one ratio, and 0 for any others."""
    own = np.unique(values)
    for rank, scale in ((2, own), (1, np.log(own[own > 0]))):
        if (steps := np.diff(scale)).size > 2 and np.ptp(steps) <= _EVEN * steps.mean():
            return rank
    return 0


def _digits(values: Reals) -> float:
    """Count the significant digits of a typical value."""
    some = np.abs(values[:: 1 + values.size // 100]).tolist()
    return float(np.median([len(f"{v:.11e}"[:13].replace(".", "").rstrip("0")) for v in some]))
