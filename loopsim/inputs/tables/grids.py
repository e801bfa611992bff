"""Cut text and workbooks into rows of cells, which all hold text."""

import csv
import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from loopsim.inputs.files import MEGABYTE

LARGEST_FILE = 200 * MEGABYTE
MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 5_000_000, 20_000, 50_000_000
MOST_WORKBOOK_CELLS = 10_000_000
_LARGEST_UNPACKED = 500 * MEGABYTE

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAMPLE = 200
_SPACED_NUMBERS = re.compile(r"\s*(?:[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?(?:\s+|$)){2,}")
# A unit stays with the name before it, and a clock time with its date.
_SPACED_CELL = re.compile(
    r'"[^"]*"|\d+[-./]\d+[-./]\d+ \d+:\S+|[\[(][^\])]*[\])]|'
    r"(?:[^\s\[(]|(?<=[^\d\s],) )+(?: ?(?:\[[^\]]*\]|\([^)]*\)+))*|\S+"
)

# A row's number in its file, and its cells.
Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Grid:
    """A text file, or one sheet of a workbook."""

    rows: Callable[[], Iterator[Row]]
    line_name: str = "Row"
    sheet: str = ""
    # Programs that write decimal commas, and so may group thousands by points, use these.
    has_continental_separator: bool = False
    notes: tuple[str, ...] = ()


def grid_of(rows: Iterable[Iterable[Any]], **about: Any) -> Grid:
    """Make a grid of values that are at hand, as numbers, times or text."""
    return Grid(
        lambda: ((number, list(map(_as_text, row))) for number, row in enumerate(rows, 1)), **about
    )


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        # A true number must never be doubted as "1.250" is, so it gets a fourth decimal.
        text = repr(float(cell)).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if cell is None else str(cell)


def text_grid(text: str) -> Grid:
    if text.count("\n") > MOST_ROWS:
        raise ValueError(f"It has over {MOST_ROWS:,} lines. Thin it out, or cut it down.")
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):
        lines[0] = ""
    separator = declared[1] if declared else _separator_of(lines)
    if text.count(separator) > MOST_CELLS * (10 if separator == " " else 1):
        raise ValueError(f"It has over {MOST_CELLS:,} cells. Thin it out, or drop some columns.")
    rows = partial(_spaced_rows, lines) if separator == " " else partial(_rows, lines, separator)
    return Grid(rows, "Line", has_continental_separator=separator in ";\t")


def _separator_of(lines: Sequence[str]) -> str:
    """Judge by the lines of numbers, since titles and headers hold any signs."""
    sample = lines if len(lines) < 2 * _SAMPLE else [*lines[:_SAMPLE], *lines[-_SAMPLE:]]
    sample = [re.sub(r'"[^"]*"', "0", line[:2000]) for line in sample if line.strip()]
    numeric = [
        line for line in sample if sum(map(str.isdigit, line)) > sum(map(str.isalpha, line))
    ] or sample

    def is_usual(is_in: Callable[[str], object]) -> bool:
        return 2 * sum(bool(is_in(line)) for line in numeric) > len(numeric)

    for separator in ";\t|":
        if is_usual(re.compile(re.escape(separator)).search):
            return separator
    has_commas = is_usual(re.compile(",").search)
    return "," if has_commas and not is_usual(_SPACED_NUMBERS.fullmatch) else " "


def _rows(lines: Sequence[str], separator: str) -> Iterator[Row]:
    ended = (f"{line}\n" for line in lines)
    reader, start = csv.reader(ended, delimiter=separator, skipinitialspace=True), 1
    try:
        for row in reader:
            if reader.line_num > start and _swallows_rows(
                lines[start : reader.line_num], separator
            ):
                raise csv.Error
            yield start, row
            start = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f"Line {start} has a quotation that does not end, or a huge cell. Mend it."
        ) from None


def _swallows_rows(lines: Sequence[str], separator: str) -> bool:
    """A quoted cell may run over lines, but not over lines that are rows of numbers."""
    return any(re.match(rf"[-+\d.,: ]+{re.escape(separator)}", line) for line in lines)


def _spaced_rows(lines: Sequence[str]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        line = line.strip()
        if not re.search(r"[^\d\s.,eE+-]|\d-", line):
            yield number, line.split()
        elif "  " in line and not re.search(r"(?:^|\s)[-+]?[\d.,]+(?:\s|$)", line):
            yield number, re.split(r"\s{2,}", line.lstrip("# "))
        else:
            yield number, [cell.strip('"') for cell in _SPACED_CELL.findall(line)]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def workbook_grids(content: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    try:
        notes = _inspect_package(content) if content.startswith(_ZIP) else ()
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
        if sum((s.total_height + 1) * (s.total_width + 1) for s in sheets) > MOST_WORKBOOK_CELLS:
            raise OverflowError
        return [
            grid_of(
                sheet.to_python(skip_empty_area=False),
                sheet=sheet.name,
                notes=(f'The sheet "{sheet.name}" is read.', *notes),
            )
            for sheet in sheets
        ]
    except OverflowError:
        raise ValueError(
            f"Its sheets span over {MOST_WORKBOOK_CELLS:,} cells. Clear any stray cells far from "
            "the table, or save it as CSV."
        ) from None
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in the library is no Exception
        raise ValueError(
            f"This is not a workbook, or it is damaged or has a password ({error}). "
            "Save it again, as xlsx or CSV."
        ) from None


def _inspect_package(content: bytes) -> tuple[str, ...]:
    """Calamine gives error cells as blanks, and takes memory for a sheet's whole rectangle."""
    errors = 0
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        if sum(part.file_size for part in package.infolist()) > _LARGEST_UNPACKED:
            raise OverflowError
        for xml in (package.read(name) for name in package.namelist() if "worksheets/" in name):
            letters, height = set[bytes](), 0
            for cell in re.finditer(rb'<c r="([A-Z]+)(\d+)"[^>/]*>', xml):
                letters.add(cell[1])
                height = max(height, int(cell[2]))
            if height * max(map(_column_number, letters), default=0) > MOST_WORKBOOK_CELLS:
                raise OverflowError
            errors += xml.count(b' t="e"')
    return (f"Cells with errors such as #N/A are read as blanks: {errors}.",) if errors else ()


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
