"""From a scenario's entry to a `Table`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from loopsim.inputs import dimensions as dim
from loopsim.inputs import units
from loopsim.inputs.dimensions import Dimension
from loopsim.inputs.files import decode, read_bytes
from loopsim.inputs.hints import UnclearError, listed, with_one_hint
from loopsim.inputs.problems import suggest
from loopsim.inputs.tables import cells, clock, epanet, grids, layouts
from loopsim.inputs.tables.entry import Entry, checked_entry
from loopsim.inputs.tables.header import Heading, find_heading, gather
from loopsim.inputs.tables.naming import Meaning, Wanted, understand, usual_unit
from loopsim.inputs.tables.sheet import Column, Sheet
from loopsim.inputs.tables.table import Array, Table


def read_table(
    entry: Any,
    known: Mapping[str, Dimension],
    folder: Path,
    other: Dimension | None = None,
    texts: Sequence[str] = (),
) -> Table:
    """Read a scenario's table entry. Columns are `known` by name, or else are an `other`.

    The first of the known columns is the one that curves are drawn over.
    """
    if isinstance(entry, Table):
        return entry

    def read(keys: Mapping[str, Any]) -> Table:
        given = checked_entry(keys)
        wanted = Wanted(known, other, texts, given.renamed)
        if given.rows is not None:
            sheet = gather(Heading(grids.grid_of(given.rows), list(given.columns), 0))
            return replace(_table_of(sheet, wanted, given), entry=keys)
        path = folder / str(given.file).replace("\\", "/")
        try:
            return replace(_table_in(path, wanted, given), file=path, entry=keys)
        except UnclearError:
            raise
        except ValueError as error:
            raise ValueError(error if str(path) in str(error) else f"In {path}: {error}") from None

    return with_one_hint(read, entry if isinstance(entry, Mapping) else {})


def _table_in(path: Path, wanted: Wanted, entry: Entry) -> Table:
    content = read_bytes(path, grids.LARGEST_FILE)
    if grids.is_workbook(content):
        heading = _chosen_sheet(grids.workbook_grids(content), wanted, entry.sheet)
    elif entry.sheet is not None:
        raise ValueError("It is not a workbook. Leave out sheet.")
    else:
        text = decode(content, entry.encoding)
        if epanet.is_epanet(text):
            sheet = epanet.epanet_sheet(text, entry.select)
            return _table_of(sheet, wanted, replace(entry, select=None))
        heading = find_heading(grids.text_grid(text), wanted)
        del text, content
    if heading is None:
        raise ValueError("It is empty of numbers. Give it a header line and rows of numbers.")
    return _table_of(_headed(gather(heading), wanted, entry), wanted, entry)


def _chosen_sheet(
    sheets: Sequence[grids.Grid], wanted: Wanted, name: str | int | None
) -> Heading | None:
    by_name = {grid.sheet: grid for grid in sheets}
    if name is not None:
        if str(name) not in by_name:
            raise ValueError(f'There is no sheet "{name}". {suggest(str(name), by_name)}')
        by_name = {str(name): by_name[str(name)]}
    found = list(filter(None, (find_heading(grid, wanted) for grid in by_name.values())))
    found = [heading for heading in found if heading.score > 1] or found
    if len(found) > 1:
        names = [heading.grid.sheet for heading in found]
        raise UnclearError(f"The sheets {listed(names)} each hold a table.", sheet=names[0])
    if not found:
        return None
    grid = found[0].grid
    notes = (f'The sheet "{grid.sheet}" is read.', *grid.notes)
    return replace(found[0], grid=replace(grid, notes=notes))


def _headed(sheet: Sheet, wanted: Wanted, entry: Entry) -> Sheet:
    """Put the user's list of headers in place of the file's, or ask for one."""
    columns = [column for column in sheet.columns if column.header or column.first]
    if entry.headers is None:
        if any(column.header for column in columns) or entry.renamed:
            return sheet
        usual = [f"{name} [{usual_unit(kind)}]" for name, kind in wanted.known.items()]
        usual += [f"value [{usual_unit(wanted.other)}]"] if wanted.other else []
        raise UnclearError(
            f'Its {len(columns)} columns have no header. To leave one out, name it "".',
            columns=(usual[:2] + [""] * len(columns))[: len(columns)],
        )
    if len(entry.headers) != len(columns):
        raise ValueError(
            f"It has {len(columns)} columns, and {len(entry.headers)} are listed. "
            'Name each one, with "" for one to leave out.'
        )
    named = zip(columns, entry.headers, strict=True)
    return replace(sheet, columns=[replace(column, header=name) for column, name in named if name])


def _table_of(sheet: Sheet, wanted: Wanted, entry: Entry) -> Table:
    sheet = layouts.one_curve(sheet, wanted, entry.select)
    meanings = understand(sheet.columns, wanted, entry)
    if not meanings:
        raise ValueError(
            f"None of {listed(column.header for column in sheet.columns)} is known. "
            f'Name each, as in columns = {{ "HEADER" = "{wanted.across}" }}.'
        )
    values, notes = _values_of(sheet, meanings, entry)
    used = _without_doubles(values, wanted.across)
    taken = {meaning.column for meaning in used}
    if any(meaning.is_clock for meaning in used):
        taken.update(filter(clock.holds_dates, sheet.columns))
    ignored = [column for column in sheet.columns if column not in taken]

    # Each block's rows follow those of the one before, with blanks for the other blocks' columns.
    blocks = list(dict.fromkeys(meaning.column.block for meaning in used))
    shape = (len(blocks), len(sheet.lines))
    columns: dict[str, Any] = {}
    is_filled = np.zeros(shape, dtype=bool)
    for meaning in used:
        at, found = blocks.index(meaning.column.block), values[meaning]
        blank = np.nan if meaning.dimension else ""
        columns.setdefault(meaning.name, np.full(shape, blank, dtype=found.dtype))[at] = found
        is_filled[at] |= np.isfinite(found) if meaning.dimension else found != ""
    if not is_filled.any():
        raise ValueError("The table is empty. Give it columns and rows of numbers.")
    first = {meaning.name: meaning for meaning in reversed(used)}
    for name in (name for name, meaning in first.items() if meaning.is_clock):
        columns[name] -= np.nanmin(columns[name])
        notes.append("Its clock times are counted from the earliest.")
    rows = np.nonzero(is_filled)[1]
    dimensions = {name: kind for name in columns if (kind := first[name].dimension)}
    return Table(
        {name: columns[name][is_filled] for name in dimensions},
        dimensions,
        texts={n: tuple(columns[n][is_filled].tolist()) for n in columns if n not in dimensions},
        headers={name: first[name].column.header for name in columns},
        units={name: first[name].unit for name in dimensions},
        ignored=tuple(column.header for column in ignored),
        notes=(*sheet.notes, *notes),
        title=sheet.title,
        groups={name: labels[rows] for name, labels in layouts.groups_in(ignored, wanted).items()},
        lines=sheet.lines[rows],
        line_name=sheet.grid.line_name,
    )


def _values_of(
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
            is_stated = meaning.name in entry.units or entry.headers
            if (
                meaning.dimension == dim.FRACTION
                and not is_stated
                and _is_per_cent(meaning, numbers)
            ):
                notes.append(f'"{meaning.column.header}" has no unit, and is read as per cent.')
                meaning = replace(meaning, unit="%")
            assert meaning.dimension is not None
            size, zero = units.conversion(meaning.unit, meaning.dimension)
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


def _without_doubles(values: Mapping[Meaning, Any], across: str) -> list[Meaning]:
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
        elif not np.allclose(values[first], found, 0, 0.01 * np.fmax.reduce(abs(found)), True):
            both = f'"{first.column.header}" and "{meaning.column.header}"'
            raise UnclearError(
                f'Both {both} give the {meaning.name}, and they differ. Name one of them "".',
                columns={meaning.column.header: ""},
            )
    return list(kept.values())
