"""Tables, written inline or kept in users' files.

`reading` leads through these steps:

- `opening` cuts a file into `grids` of text, finds the `header`, and gathers a `sheet` of columns.
  `layouts` and `epanet` pick one of several curves.
- `naming` tells by the `vocabulary` which `wanted` quantity each column holds. `strangers` asks
  about the rest.
- `values` reads the `cells` and the `clock` times into SI.
"""

from loopsim.inputs.tables.entry import TABLE_KEYS, is_list
from loopsim.inputs.tables.reading import read_table
from loopsim.inputs.tables.table import Table

__all__ = ["TABLE_KEYS", "Table", "is_list", "read_table"]
