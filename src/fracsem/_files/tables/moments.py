"""From dates and clock times to the time that has passed since the earliest of them."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from ..._types import Reals
from .numerals import SKIP_IT, is_missing

SECONDS_PER = {
    "seconds": 1,
    "minutes": 60,
    "hours": 3600,
    "days": 86_400,
    "weeks": 604_800,
    "years": 31_557_600,  # of 365.25 days
}
DATE_ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_YEAR = r"\d\d(?:\d\d)?"
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? "
_DAY = r"\d\d?(?:st|nd|rd|th)?"
_DATE = (
    rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]{_YEAR}|\d{{4}}[-/ ]{_MONTH}[-/ ]\d\d?"
    rf"|{_DAY}\.?[-/ ]?{_MONTH}\.?,?[-/ ]?{_YEAR}|{_MONTH}\.?[-/ ]{_DAY}(?:,? |[-/]){_YEAR}"
)
_PACKED_DATE = re.compile(r"(19\d\d|20\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_CLOCK = (
    r"(?P<hour>\d{1,6}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
    r"(?:\s?(?P<half>[ap])m)?(?: ?(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?))?"
)
_MOMENT = re.compile(
    rf"(?=.)(?:(?:{_WEEKDAY})?(?P<date>{_DATE})(?:$|t|,? +))?(?:{_CLOCK})?", re.IGNORECASE
)


class Elapsed(NamedTuple):
    times: Reals
    """NaN for a missing cell that is to be skipped."""
    unit: str
    origin: str
    dated: bool


def is_moment(cell: str) -> bool:
    return _MOMENT.fullmatch(cell) is not None


def is_date_and_clock(first: str, second: str) -> bool:
    """Whether two neighbouring cells are the halves of one moment."""
    return is_moment(first) and is_moment(second) and is_moment(f"{first} {second}")


def unpack_dates(cells: list[str], lines: Sequence[int], order: str | None) -> list[str]:
    """Write 20240131 as 2024-01-31 if the whole column is so, which ``order`` must confirm."""
    if not all(_PACKED_DATE.fullmatch(cell) or is_missing(cell) for cell in cells):
        return cells
    for line, cell in zip(lines, cells, strict=True):
        if order != "ymd" and not is_missing(cell):
            raise ValueError(
                f"line {line}: {cell!r} may be a date or a number; pass date_order='ymd' "
                f"(--date-order ymd) for dates, or write {cell}.0 for a number"
            )
    return [_PACKED_DATE.sub(r"\1-\2-\3", cell) for cell in cells]


def to_elapsed(
    cells: Sequence[str],
    lines: Sequence[int],
    unit: str | None,
    order: str | None,
    skip_missing: bool,
) -> Elapsed:
    """In days if there are dates, and else in hours, unless ``unit`` says otherwise."""
    present = [not (skip_missing and is_missing(cell)) for cell in cells]
    moments = {
        line: _parsed(cell, line)
        for line, cell, wanted in zip(lines, cells, present, strict=True)
        if wanted
    }
    _require_one_kind(moments)
    dated = bool(next(iter(moments.values()))["date"])
    seconds = np.array([_seconds(moment, line) for line, moment in moments.items()])
    if dated:
        days = _days(moments, order)
        seconds += (days - days.min()) * SECONDS_PER["days"]
    unit = unit or ("days" if dated else "hours")
    times = np.full(len(cells), np.nan)
    times[present] = (seconds - seconds.min()) / SECONDS_PER[unit]
    return Elapsed(times, unit, cells[int(np.nanargmin(times))], dated)


def _parsed(cell: str, line: int) -> re.Match[str]:
    if moment := _MOMENT.fullmatch(cell):
        return moment
    remedy = SKIP_IT if is_missing(cell) else "write it like 2024-01-31 or 2024-01-31 14:30"
    raise ValueError(f"line {line}: {cell!r:.60} is not a date or a time, as others are; {remedy}")


def _require_one_kind(moments: dict[int, re.Match[str]]) -> None:
    first_line, first = next(iter(moments.items()))
    for line, moment in moments.items():
        for part, name in (("date", "a date"), ("zone", "a time zone")):
            if bool(moment[part]) != bool(first[part]):
                raise ValueError(
                    f"line {line}: only one of {moment[0]!r} and {first[0]!r} on line "
                    f"{first_line} has {name}; write them all alike"
                )


def _seconds(moment: re.Match[str], line: int) -> float:
    """Since midnight of the moment's date, less the offset of its zone."""
    if not moment["hour"]:
        return 0.0
    hour = int(moment["hour"])
    is_duration = moment["second"] and not moment["date"] and not moment["half"]
    if hour > (12 if moment["half"] else 24) and not is_duration:
        raise ValueError(
            f"line {line}: {moment[0]!r} is no time of day; write hours:minutes:seconds"
        )
    if moment["half"]:
        hour = hour % 12 + 12 * (moment["half"].lower() == "p")
    minutes = 60 * hour + int(moment["minute"])
    if (zone := moment["zone"] or "z")[0] in "+-":
        minutes -= int(zone[0] + "1") * (60 * int(zone[1:3]) + int(zone[3:].lstrip(":") or 0))
    return 60 * minutes + float((moment["second"] or "0").replace(",", "."))


def _days(moments: dict[int, re.Match[str]], order: str | None) -> Reals:
    """Day numbers, in the one order of day, month and year that fits every date."""
    lines = {moment["date"]: line for line, moment in reversed(moments.items())}
    dates = sorted(lines, key=lines.__getitem__)
    readings = {
        o: {text: _day(text, o) for text in dates} for o in DATE_ORDERS if order in (None, o)
    }
    fitting = {o: days for o, days in readings.items() if all(days.values())}
    if not fitting:
        best, days = max(readings.items(), key=lambda item: sum(map(bool, item[1].values())))
        text = next(text for text in dates if not days[text])
        raise ValueError(
            f"line {lines[text]}: {text!r} is no date in the order {best!r}; correct it, or set "
            "date_order= (--date-order)"
        )
    days, *rivals = fitting.values()
    for text in dates:
        if any(rival[text] != days[text] for rival in rivals):
            meanings = " or ".join(str(date.fromordinal(d[text])) for d in fitting.values())
            options = " or ".join(f"date_order={o!r} (--date-order {o})" for o in fitting)
            raise ValueError(f"line {lines[text]}: {text!r} may be {meanings}; pass {options}")
    return np.array([days[moment["date"]] for moment in moments.values()], float)


def _day(text: str, order: str) -> int:
    """The day number, or 0 if there is none. A long year or a month's name sets its own order."""
    parts = re.findall(rf"\d+|{_MONTH}", text.lower())
    if named := [i for i in (0, 1) if parts[i].isalpha()]:
        order = "dmy" if named[0] else "mdy"
        parts[named[0]] = str(_MONTHS.index(parts[named[0]][:3]) + 1)
    if len(parts[0]) == 4:
        order = "ymd"
    year = "%Y" if len(parts[order.index("y")]) == 4 else "%y"
    layout = " ".join(year if letter == "y" else f"%{letter}" for letter in order)
    try:
        return datetime.strptime(" ".join(parts), layout).toordinal()
    except ValueError:
        return 0
