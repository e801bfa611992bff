"""A table whose columns are found, but not yet understood."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from loopsim.inputs.tables.grids import Grid

BLANKS = frozenset(
    ["", "nan", "n/a", "na", "-", "--", "---", "–", "—", "#n/a", "#н/д", "#nv", "null"]
)


@dataclass(frozen=True, eq=False)
class Column:
    """`cells` is one text with a line for each cell, which is compact and quick to search.

    `reads_as` stands in for a header that does not say plainly what it is. `above` holds the
    column's cell in each title row. Curves that stand side by side each have their own `block`.
    """

    header: str
    cells: str
    above: tuple[str, ...] = ()
    reads_as: str | None = None
    block: int = 0

    @cached_property
    def first(self) -> str:
        """The first cell that is not blank."""
        cells = (match[0].strip() for match in re.finditer(".+", self.cells))
        return next((cell for cell in cells if cell.lower() not in BLANKS), "")


@dataclass(frozen=True)
class Sheet:
    """`lines` holds each row's number in the grid."""

    grid: Grid
    columns: Sequence[Column]
    lines: NDArray[np.int64]
    title: str = ""
    notes: tuple[str, ...] = ()

    def place(self, column: Column, row: int) -> str:
        return f'{self.grid.line_name} {self.lines[row]}, column "{column.header}"'
