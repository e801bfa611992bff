"""Read a log's dates and clock times as seconds."""

import re
from datetime import datetime

import numpy as np

from loopsim.inputs.hints import UnclearError
from loopsim.inputs.tables.sheet import BLANKS, Column, Sheet
from loopsim.inputs.tables.table import Array

_DAY = 86400.0
_DATE = r"\d+[-./]\d+[-./]\d+|\d+[-./ ][A-Za-z]{3,9}[-./ ]\d+|[A-Za-z]{3} \d+,? \d+"
_STAMP = re.compile(
    rf"\s*(?:({_DATE})(?:$|[T,_ ]+))??(?:(\d{{1,6}}):([0-5]\d)(?::([0-6]\d))?(?:[.,:](\d+))?)?"
    r" ?([AaPp][Mm])? ?(?:Z|UTC|([-+])(\d\d):?(\d\d))?\s*"
)
_FORMATS = {
    "dd/mm": ("%d %m %Y", "%d %m %y"),
    "mm/dd": ("%m %d %Y", "%m %d %y"),
    "": ("%Y %m %d", "%d %b %Y", "%d %b %y", "%b %d %Y", "%d %B %Y"),
}


def holds_clock_times(column: Column) -> bool:
    stamp = _STAMP.fullmatch(column.first)
    return bool(stamp and (stamp[1] or stamp[2]))


def has_dates(column: Column) -> bool:
    return bool(re.match(_DATE, column.first))


def holds_dates(column: Column) -> bool:
    return bool(re.fullmatch(_DATE, column.first))


def read_clock(sheet: Sheet, column: Column, form: str, name: str) -> Array:
    """Return seconds from an arbitrary start. `form` is the unit given, such as "mm:ss"."""
    form, cells = form.lower(), column.cells.split("\n")
    seconds, days = np.full(len(cells), np.nan), np.zeros(len(cells), dtype=int)
    dates: dict[str, int] = {}
    for row, cell in enumerate(cells):
        stamp = _STAMP.fullmatch(cell)
        if stamp is None or not (stamp[1] or stamp[2]):
            if cell.strip().lower() in BLANKS:
                continue
            raise ValueError(
                f'{sheet.place(column, row)}: "{cell.strip()[:40]}" is not a time. Write one like '
                "14:05:30 or 2024-03-31 14:05:30."
            )
        days[row] = dates.setdefault(stamp[1] or "", len(dates))
        seconds[row] = _time_of_day(stamp, form, name)
    if list(dates) == [""]:
        known = np.isfinite(seconds)
        passes_midnight = np.diff(seconds[known], prepend=0.0) < -_DAY / 2
        seconds[known] += _DAY * np.cumsum(passes_midnight)
        return seconds
    seconds += _DAY * _day_numbers(list(dates), form, name)[days]
    return seconds


def _time_of_day(stamp: re.Match[str], form: str, name: str) -> float:
    date, hours, minutes, seconds, fraction, half, sign, zone_hours, zone_minutes = stamp.groups()
    if hours is None:
        return 0.0
    if seconds is None and not (date or half):
        if fraction or form in ("mm:ss", "m:s", "min:s", "мм:сс"):
            hours, minutes, seconds = "0", hours, minutes
        elif form not in ("hh:mm", "h:mm", "h:min", "чч:мм"):
            raise UnclearError(
                f'"{stamp[0].strip()}" could be "hh:mm" or "mm:ss".', units={name: "hh:mm"}
            )
    hour = int(hours) % 12 + 12 * (half[0] in "Pp") if half else int(hours)
    minute = 60 * hour + int(minutes)
    if sign:
        minute -= int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes))
    return 60 * minute + float(f"{seconds or 0}.{fraction or 0}")


def _day_numbers(dates: list[str], form: str, name: str) -> Array:
    """Whether day or month comes first matters only if it changes the days between the rows."""
    words = [" ".join(re.split(r"[-./, ]+", date)) for date in dates]
    stated = re.sub(r"[-.]", "/", form)[:5]
    orders = [stated] if stated in _FORMATS and stated else list(_FORMATS)
    if "." in dates[0] and len(orders) > 1:
        orders.remove("mm/dd")
    readings = set()
    for pattern in (pattern for order in orders for pattern in _FORMATS[order]):
        try:
            days = [datetime.strptime(word, pattern).toordinal() for word in words]
        except ValueError:
            continue
        readings.add(tuple(day - days[0] for day in days))
    if not readings:
        raise ValueError(
            f'Its dates, from "{dates[0]}" to "{dates[-1]}", are not all of one known form. '
            "Write each like 2024-03-31."
        )
    if len(readings) > 1:
        raise UnclearError(
            f'Dates such as "{dates[-1]}" could be "dd/mm" or "mm/dd".', units={name: "dd/mm"}
        )
    return np.array(readings.pop(), dtype=float)
