"""Turn the cells of the columns that are understood into SI."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from loopsim.inputs import dimensions as dim
from loopsim.inputs import units
from loopsim.inputs.hints import UnclearError
from loopsim.inputs.tables import cells, clock, layouts
from loopsim.inputs.tables.entry import Entry
from loopsim.inputs.tables.naming import Meaning
from loopsim.inputs.tables.sheet import Column, Sheet
from loopsim.inputs.tables.table import Array


def values_of(
    sheet: Sheet, meanings: Sequence[Meaning], entry: Entry
) -> tuple[dict[Meaning, Any], list[str]]:
    """Return each column in SI, or as text, and notes on how."""
    numeric = {m: _without_unit(m) for m in meanings if m.dimension and not m.is_clock}
    thousands = cells.thousands_mark(sheet, list(numeric.values()), entry.decimal)
    values: dict[Meaning, Any] = {}
    notes = []
    for meaning in meanings:
        if meaning.dimension is None:
            # An apostrophe keeps a spreadsheet from running text, and is no part of it.
            texts = meaning.column.cells.split("\n")
            values[meaning] = np.array([text.strip().removeprefix("'") for text in texts], object)
        elif meaning not in numeric:
            dated = _with_dates(sheet, meaning)
            values[meaning] = clock.read_clock(sheet, dated, meaning.unit, meaning.name)
        else:
            numbers = cells.read_numbers(sheet, numeric[meaning], thousands)
            unit = meaning.unit
            is_stated = meaning.name in entry.units or entry.headers
            if not is_stated and _is_per_cent(meaning, numbers):
                notes.append(f'"{meaning.column.header}" has no unit, and is read as per cent.')
                unit = "%"
            size, zero = units.conversion(unit, meaning.dimension)
            values[meaning] = numbers * size + zero
    return values, notes


def _without_unit(meaning: Meaning) -> Column:
    """Take from the cells a unit that is the column's own."""
    unit, column, kind = cells.unit_in_cells(meaning.column), meaning.column, meaning.dimension
    if not (unit and kind and units.measures(unit, kind)):
        return column
    if units.conversion(unit, kind) != units.conversion(meaning.unit, kind):
        return column
    return replace(column, cells=re.sub(rf"(?m){re.escape(unit)} *$", "", column.cells))


def _is_per_cent(meaning: Meaning, numbers: Array) -> bool:
    if meaning.dimension != dim.FRACTION:
        return False
    largest = np.fmax.reduce(numbers)
    if meaning.unit == "%" and 0 < largest <= 1 and not cells.unit_in_cells(meaning.column):
        raise UnclearError(
            f'"{meaning.column.header}" stays within 1, as a spreadsheet keeps cells that it shows '
            'in per cent. Its unit is "1" if these are fractions, and else "%".',
            units={meaning.name: "1"},
        )
    return not meaning.unit and bool(5 < largest <= 100)


def _with_dates(sheet: Sheet, time: Meaning) -> Column:
    """Join to the clock times their dates, if those have a column of their own."""
    for column in sheet.columns:
        if clock.holds_dates(column) and not clock.has_dates(time.column):
            both = zip(layouts.labels_in(column), time.column.cells.split("\n"), strict=True)
            return replace(time.column, cells="\n".join(t and f"{d} {t.strip()}" for d, t in both))
    return time.column


def without_doubles(values: Mapping[Meaning, Any], across: str) -> list[Meaning]:
    """A quantity may stand twice, in two units. Otherwise the user must choose."""
    kept: dict[tuple[str, int], Meaning] = {}
    for meaning, found in values.items():
        place = (meaning.name, meaning.column.block if meaning.name == across else 0)
        first = kept.setdefault(place, meaning)
        # Two texts, or a viscosity of each kind, leave nothing to compare.
        if first is meaning or meaning.dimension is None or first.dimension != meaning.dimension:
            continue
        if first.is_clock != meaning.is_clock:
            kept[place] = meaning if first.is_clock else first
        elif not np.allclose(
            values[first], found, atol=0.01 * np.fmax.reduce(abs(found)), equal_nan=True
        ):
            both = f'"{first.column.header}" and "{meaning.column.header}"'
            raise UnclearError(
                f'Both {both} give the {meaning.name}, and they differ. Name one of them "".',
                columns={meaning.column.header: ""},
            )
    return list(kept.values())
