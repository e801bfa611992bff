"""Read a column's cells as numbers, whichever signs they use for decimals and thousands."""

import math
import re
from collections.abc import Sequence

import numpy as np

from loopsim.inputs import units
from loopsim.inputs.hints import UnclearError
from loopsim.inputs.tables.sheet import BLANKS, Column, Sheet
from loopsim.inputs.tables.table import Array

_LARGEST = 1e15

_NUMBER = r"[-+−–]?(?:\d[\d.,'’ \u00a0\u202f]*+|[.,]\d+)(?:[eE][-+]?\d+)?+"
_WITH_UNIT = re.compile(rf"\s*{_NUMBER}\s*((?:[^\W\d_]|[%°])[^\s_]{{0,7}})?\s*")
_CLOCK = re.compile(r"\s*(?:\d+[-./ ]\w+[-./ ]\d+|.{0,14}\d:\d\d.{0,20})\s*")
# In these, M stands for the mark in question: a point or a comma.
_EITHER = r"(?m)^ *[-+]?[1-9]\d{0,2}M\d{3} *$"
_DECIMAL = r"M(?!\d{3}(?![\deE]))|(?<=\d{4})M|(?<![\d.,])0?M|(?<=[ '.,]\d{3})M\d+(?![\d.,])"
_THOUSANDS = r"M\d{3}[.,]"


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, with or without a unit, or a date or a time."""
    return bool(_WITH_UNIT.fullmatch(cell) or _CLOCK.fullmatch(cell))


def unit_in_cells(column: Column) -> str:
    match = _WITH_UNIT.fullmatch(column.first)
    return match[1] or "" if match else ""


def thousands_mark(sheet: Sheet, columns: Sequence[Column], decimal: str | None) -> str | None:
    """Return the mark that groups thousands in a cell like "1,250", by what other cells show."""
    if decimal:
        return {".": ",", ",": "."}[decimal]

    def find(pattern: str, mark: str) -> str:
        search = re.compile(pattern.replace("M", f"[{mark}]")).search
        found = (search(each.cells) for each in columns if mark in each.cells)
        return next((match[0].strip() for match in found if match), "")

    for mark, other in (",.", ".,"):
        if not (cell := find(_EITHER, mark)):
            continue
        is_decimal, is_grouping = find(_DECIMAL, mark), find(_THOUSANDS, mark)
        if is_grouping and not is_decimal:
            return mark
        if is_decimal and not is_grouping:
            continue
        has_other = find(_DECIMAL, other)
        if mark == "," or has_other or sheet.grid.has_continental_separator:
            raise UnclearError(
                f'"{cell}" could be {cell.replace(mark, "")} or {cell.replace(mark, ".")}, '
                "so the decimal sign must be named.",
                decimal=other if has_other else mark,
            )
    return None


def read_numbers(sheet: Sheet, column: Column, thousands: str | None) -> Array:
    text = column.cells
    if "_" not in text and not (thousands and thousands in text):
        try:
            values = np.array([c or "nan" for c in text.replace(",", ".").split("\n")], dtype=float)
        except ValueError:
            pass
        else:
            if not np.any(np.abs(values) >= _LARGEST):
                return values
    numbers = []
    for row, cell in enumerate(text.split("\n")):
        try:
            numbers.append(_number(cell, thousands))
        except ValueError:
            raise ValueError(
                f'{sheet.place(column, row)}: "{cell.strip()[:40]}" is not a number that can be '
                "used. Write one like 1250.5, or leave the cell empty."
            ) from None
    return np.array(numbers)


_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d*)?")


def _number(cell: str, thousands: str | None) -> float:
    text = cell.strip() if cell.isascii() else units.plain(cell)
    if text.lower() in BLANKS:
        return math.nan
    if grouped := _GROUPED.fullmatch(text):
        whole, mark, fraction = grouped.groups("")
        if fraction or mark == thousands or mark not in ".," or whole.count(mark) > 1:
            text = whole.replace(mark, "") + fraction
    number = float(text.replace(",", "."))
    if "_" in text or not abs(number) < _LARGEST:
        raise ValueError
    return number
