"""Tables, written inline or kept in users' files.

A file becomes `grids` of text. `header` finds the columns of one, and `layouts` picks among the
curves that it holds. `naming` tells by the `vocabulary` what each column is, and `cells` and
`clock` read its values. `reading` leads through these steps.
"""

from loopsim.inputs.tables.entry import TABLE_KEYS, is_list
from loopsim.inputs.tables.reading import read_table
from loopsim.inputs.tables.table import Table

__all__ = ["TABLE_KEYS", "Table", "is_list", "read_table"]
