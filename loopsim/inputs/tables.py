"""Tables of numbers with a unit in each header, written inline or kept in a CSV file."""

import csv
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loopsim.inputs import dimensions as dim
from loopsim.inputs import units
from loopsim.inputs.dimensions import Dimension
from loopsim.inputs.files import read_text
from loopsim.inputs.problems import suggest

TABLE_KEYS = ("columns", "rows", "file")
_HEADER = re.compile(r"([^\[(]*?)\s*(?:\[(.*)\]|\((.*)\))?")
_SHAPE = 'Write { columns = ["flow [L/s]", ...], rows = [[0.1, ...], ...] } or { file = "a.csv" }.'
# A spreadsheet's "#REF!" is a damaged value, not a remark.
_REMARK = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A)|sep=)")
_BLANKS = ("", "nan", "n/a", "na", "-")


@dataclass(frozen=True, eq=False)
class Table:
    """Columns in SI, by name. A blank cell is NaN.

    `headers` and `units` tell how each column was written, and `ignored` lists the other headers.
    """

    columns: Mapping[str, NDArray[np.float64]]
    dimensions: Mapping[str, Dimension]
    file: Path | None = None
    texts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    headers: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()

    def __contains__(self, name: str) -> bool:
        return name in self.columns or name in self.texts

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        return self.columns[name]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ())) or len(next(iter(self.texts.values())))

    def pairs(self, x: str, y: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return the rows that hold both columns, in rising order of `x`."""
        filled = np.isfinite(self[y])
        if (lost := filled & ~np.isfinite(self[x])).any():
            raise ValueError(
                f"Row {lost.argmax() + 1} has a {y} but no {x}. Add it, or remove the row."
            )
        order = np.argsort(self[x][filled], kind="stable")
        return self[x][filled][order], self[y][filled][order]

    def require(self, *choices: str) -> str:
        """Return which of these columns the table has, or refuse it if it has none."""
        for name in choices:
            if name in self:
                return name
        raise ValueError(f"The table lacks a column. Add {' or '.join(choices)}, with its unit.")


def read_table(
    entry: Any,
    known: Mapping[str, Dimension],
    folder: Path,
    other: Dimension | None = None,
    texts: Sequence[str] = (),
) -> Table:
    """Read a scenario's table entry. Columns are `known` by name, or else are an `other`."""
    if isinstance(entry, Table):
        return entry
    if not isinstance(entry, Mapping):
        raise ValueError(f"This is not a table. {_SHAPE}")
    if set(entry) - {"columns"} == {"file"} and isinstance(entry["file"], str | Path):
        path = folder / str(entry["file"]).replace("\\", "/")
        headers, rows = _read_csv(path)
        headers = [dict(entry.get("columns", {})).get(header, header) for header in headers]
        try:
            return replace(_convert(headers, rows, known, other, texts), file=path)
        except ValueError as error:
            raise ValueError(f"In {path}: {error}") from None
    if set(entry) != {"columns", "rows"}:
        raise ValueError(f"A table takes columns and rows, or a file, and no more. {_SHAPE}")
    headers, inline = entry["columns"], entry["rows"]
    if not (is_list(headers) and is_list(inline) and all(is_list(row) for row in inline)):
        raise ValueError(f"Columns must be a list, and rows a list of lists. {_SHAPE}")
    labelled = {f"Row {number}": row for number, row in enumerate(inline, 1)}
    return _convert([str(header) for header in headers], labelled, known, other, texts)


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray)


def _read_csv(path: Path) -> tuple[list[str], dict[str, Sequence[Any]]]:
    lines = {
        number: line
        for number, line in enumerate(read_text(path).split("\n"), 1)
        if line.strip(' \t,;"') and not _REMARK.match(line)
    }
    # The header is the first line that holds a unit; what stands above it is a title.
    top = next((number for number, line in lines.items() if "[" in line), min(lines, default=0))
    if not top:
        raise ValueError(f"{path} is empty. Give it a header line and rows of numbers.")
    separator = max("\t;|,", key=lines[top].count)
    numbers = [number for number in lines if number >= top]
    reader = csv.reader((lines[n] for n in numbers), delimiter=separator, skipinitialspace=True)
    try:
        headers, *rows = reader
    except csv.Error as error:
        raise ValueError(f"{path} is not a CSV file: {error}. Save it as one.") from None
    if len(rows) != len(numbers) - 1:
        raise ValueError(f"{path} has a quotation that runs over a line's end. Close it.")
    if separator != ",":
        rows = _with_decimal_points(rows)
    return headers, {f"Line {n}": row for n, row in zip(numbers[1:], rows, strict=True)}


def _with_decimal_points(rows: list[list[str]]) -> list[list[str]]:
    """Settle a "1,250" by the file's other cells: one "0,5" and no point show a decimal comma."""
    cells = [cell.strip() for row in rows for cell in row]
    certain = any(re.fullmatch(r"-?(0,\d+|\d+,(\d\d?|\d{4,}))", cell) for cell in cells)
    dotted = next((cell for cell in cells if "." in cell), None)
    if certain and dotted:
        raise ValueError(
            f'The file has decimal commas, and a point in "{dotted}". '
            "Use one decimal sign throughout, and no thousands separator."
        )
    return [[cell.replace(",", ".") for cell in row] for row in rows] if certain else rows


def _convert(
    headers: Sequence[str],
    rows: Mapping[str, Sequence[Any]],
    known: Mapping[str, Dimension],
    other: Dimension | None,
    texts: Sequence[str],
) -> Table:
    used = [index for index, header in enumerate(headers) if header.strip()]
    if not rows or not used:
        raise ValueError("The table is empty. Give it columns and rows of numbers.")
    for label, row in rows.items():
        filled = [index for index, cell in enumerate(row) if str(cell).strip()]
        if len(row) <= used[-1] or not set(filled) <= set(used):
            raise ValueError(
                f"{label} has {len(filled)} values for {len(used)} columns. Give one for each "
                "column (nan for a blank)."
            )
    columns, dimensions, words, written = {}, {}, {}, {}
    for index in used:
        if (name := headers[index].strip().lower()) in texts:
            words[name] = tuple(str(row[index]).strip() for row in rows.values())
            continue
        name, dimension, size, zero = _read_header(headers[index], known, other)
        if name in columns:
            raise ValueError(f'The column "{name}" stands twice. Keep one.')
        values = [_read_cell(row[index], label, name) for label, row in rows.items()]
        columns[name], dimensions[name] = np.array(values) * size + zero, dimension
        written[name] = headers[index]
    return Table(columns, dimensions, texts=words, headers=written)


def _read_header(
    header: str, known: Mapping[str, Dimension], other: Dimension | None
) -> tuple[str, Dimension, float, float]:
    match = _HEADER.fullmatch(header.strip())
    name = "_".join((match[1] if match else header).lower().split())
    unit = (match[2] or match[3] or "").strip() if match else ""
    name = next((each for each in known if "_".join(each.lower().split()) == name), name)
    dimension = known.get(name, other)
    if dimension is None:
        raise ValueError(f'The column "{header}" is not known here. {suggest(name, known)}')
    if not unit and dimension.si != "1":
        example = dimension.example.partition(" ")[2]
        raise ValueError(f'The column "{header}" needs its unit, as in "{name} [{example}]".')
    try:
        if dimension == dim.KINEMATIC_VISCOSITY:
            dimension = units.viscosity_dimension(unit)
        return name, dimension, *units.conversion(unit, dimension)
    except ValueError as error:
        raise ValueError(f'Column "{header}": {error}') from None


def _read_cell(cell: Any, label: str, name: str) -> float:
    text = str(cell).strip()
    try:
        return math.nan if text.lower() in _BLANKS else units.parse_number(text)
    except ValueError as error:
        raise ValueError(f'{label}, column "{name}": {error}') from None
