"""Open a file of any kind, and find in it the one table that is meant."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from loopsim.inputs.files import decode, read_bytes
from loopsim.inputs.hints import UnclearError, listed
from loopsim.inputs.problems import suggest
from loopsim.inputs.tables import epanet, grids, layouts
from loopsim.inputs.tables.entry import Entry
from loopsim.inputs.tables.header import Heading, find_headings, gather
from loopsim.inputs.tables.sheet import Sheet
from loopsim.inputs.tables.wanted import Wanted, usual_unit


def sheet_in(path: Path, wanted: Wanted, entry: Entry) -> Sheet:
    content, select = read_bytes(path, grids.LARGEST_FILE), entry.select
    if grids.is_workbook(content):
        headings = _in_workbook(grids.workbook_grids(content), wanted, entry.sheet)
    elif entry.sheet is not None:
        raise ValueError("It is not a workbook. Leave out sheet.")
    else:
        text = decode(content, entry.encoding)
        if epanet.is_epanet(text):
            return epanet.epanet_sheet(text, select)
        headings = find_headings(grids.text_grid(text), wanted)
        del text, content  # a long log is large
    if not headings:
        raise ValueError("It is empty of numbers. Give it a header line and rows of numbers.")
    if len(headings) > 1:
        headings, select = [_one_of_a_stack(headings, select)], None
    return layouts.one_curve(_headed(gather(headings[0]), wanted, entry), wanted, select)


def _in_workbook(
    sheets: Sequence[grids.Grid], wanted: Wanted, name: str | int | None
) -> list[Heading]:
    by_name = {grid.sheet: grid for grid in sheets}
    if name is not None:
        if str(name) not in by_name:
            raise ValueError(f'There is no sheet "{name}". {suggest(str(name), by_name)}')
        by_name = {str(name): by_name[str(name)]}
    found = [heading for grid in by_name.values() for heading in find_headings(grid, wanted)]
    found = [heading for heading in found if heading.score > 1] or found
    if len(names := list(dict.fromkeys(heading.grid.sheet for heading in found))) > 1:
        raise UnclearError(f"The sheets {listed(names)} each hold a table.", sheet=names[0])
    return found


def _one_of_a_stack(headings: Sequence[Heading], select: object) -> Heading:
    """Tables that stand one below the other go by their titles, or else by their numbers."""
    labels = [" ".join(filter(None, each.titles[-1])) if each.titles else "" for each in headings]
    if len(set(labels) - {""}) < len(labels):
        labels = [str(number) for number, _ in enumerate(labels, 1)]
    label = layouts.choose(labels, select)
    heading, note = headings[labels.index(label)], layouts.note_of_choice(labels, label)
    return replace(heading, grid=replace(heading.grid, notes=(*heading.grid.notes, note)))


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
