"""Evaluate what many cells compute alike as operations on whole columns.

CasADi interprets a scalar function one operation at a time, and most of that time goes into
finding the next. An operation on a column costs about as much as eight scalar ones. The
arithmetic is the same to the last bit, so nothing else has to know which form is in use.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate, groupby, islice
from typing import Any

import casadi
from casadi import MX, SX

# The fewest operations that pay for a column, with the picking of its operands.
_NARROWEST = 12


def in_columns(function: Any, varying: int) -> Any:
    """Return a scalar function's twin. `varying` is the argument that holds the states."""
    if function.find_functions():  # such as an interpolant in a user's component
        return function
    graph = _Graph(function)
    wide, narrow = _split(graph, varying)
    if not wide:
        return function
    arguments = function.mx_in()
    with _verbatim():
        columns = _Columns(graph, arguments)
        for group in wide:
            columns.add(group)
        # What is left stays scalar, and starts from the entries of the columns.
        used = {*graph.results, *(each for node in narrow for each in graph.operands[node])}
        entries = sorted(used.difference(narrow), key=columns.places.__getitem__)
        symbols = SX.sym("entry", len(entries))
        values = dict(zip(entries, casadi.vertsplit(symbols), strict=True))
        for node in narrow:
            values[node] = _apply(SX, graph.codes[node], [values[n] for n in graph.operands[node]])
        results = iter([values[node] for node in graph.results])
        outputs = [
            SX(pattern, casadi.vertcat(SX(0, 1), *islice(results, pattern.nnz())))
            for pattern in map(function.sparsity_out, range(function.n_out()))
        ]
        rest = casadi.Function("rest", [symbols], outputs)
        runs = groupby(entries, key=lambda node: columns.places[node][0])
        picked = casadi.vertcat(*(columns.pick(list(nodes)) for _, nodes in runs))
        names = function.name_in(), function.name_out()
        return casadi.Function(function.name(), arguments, rest.call([picked]), *names)


class _Graph:
    """A function's distinct operations, in order. Arguments and constants have no operands."""

    def __init__(self, function: Any) -> None:
        self.codes: list[int] = []
        self.operands: list[tuple[int, ...]] = []
        self.arguments: dict[int, tuple[int, ...]] = {}
        self.constants: dict[int, float] = {}
        reads, writes = function.instruction_input, function.instruction_output
        registers, known, results = [0] * function.sz_w(), dict[Hashable, int](), {}
        for index, code in enumerate(
            map(function.instruction_id, range(function.n_instructions()))
        ):
            if code == casadi.OP_OUTPUT:
                results[tuple(writes(index))] = registers[reads(index)[0]]
                continue
            node, operands = len(self.codes), tuple[int, ...]()
            if code == casadi.OP_INPUT:
                self.arguments[node] = tuple(reads(index))
            elif code == casadi.OP_CONST:
                self.constants[node] = function.instruction_constant(index)
            else:
                operands = tuple([registers[each] for each in reads(index)])
                node = known.setdefault((code, operands), node)
            registers[writes(index)[0]] = node
            if node == len(self.codes):
                self.codes.append(code)
                self.operands.append(operands)
        self.results = [results[place] for place in sorted(results)]


def _split(graph: _Graph, varying: int) -> tuple[list[list[int]], list[int]]:
    """Group the operations that have one shape of expression. Return groups, and single ones."""
    uses = Counter(each for operands in graph.operands for each in operands)
    numbers: dict[Hashable, int] = {}
    shapes: list[int] = []
    groups: dict[int, list[int]] = defaultdict(list)
    for node, (code, operands) in enumerate(zip(graph.codes, graph.operands, strict=True)):
        shape: Hashable = (code, *[shapes[each] for each in operands])
        if graph.arguments.get(node, [None])[0] == varying:
            shape = "state"
        elif not operands:
            # A number that many cells use stays a scalar. Each part's own numbers form a column.
            shape = node if uses[node] >= _NARROWEST else "number"
        shapes.append(numbers.setdefault(shape, len(numbers)))
        if operands:
            groups[shapes[-1]].append(node)
    wide = {shape for shape, group in groups.items() if len(group) >= _NARROWEST}
    for shape in reversed(groups):
        if shape in wide:  # then its operands must be columns too, however short
            wide.update(shapes[each] for each in graph.operands[groups[shape][0]])
    narrow = sorted(node for shape, group in groups.items() if shape not in wide for node in group)
    return [group for shape, group in groups.items() if shape in wide], narrow


class _Columns:
    """`places` says in which column and row each operation's result stands."""

    def __init__(self, graph: _Graph, arguments: Sequence[MX]) -> None:
        self._graph = graph
        given = [casadi.densify(each) for each in arguments]
        self._columns = [casadi.vertcat(*given, list(graph.constants.values()))]
        *starts, end = accumulate([0, *(each.numel() for each in given)])
        self.places = {node: (0, starts[k] + row) for node, (k, row) in graph.arguments.items()}
        self.places |= {node: (0, row) for row, node in enumerate(graph.constants, end)}
        self._picked: dict[tuple[int, ...], MX] = {}

    def add(self, group: list[int]) -> None:
        operands_of, places = self._graph.operands, self.places
        # In the order of its latest operand, that one needs no picking.
        group = sorted(group, key=lambda node: max([places[each] for each in operands_of[node]]))
        operands = [
            self.pick(nodes if len(set(nodes)) > 1 else nodes[:1])
            for nodes in zip(*(operands_of[node] for node in group), strict=True)
        ]
        places.update({node: (len(self._columns), row) for row, node in enumerate(group)})
        self._columns.append(_apply(MX, self._graph.codes[group[0]], operands))

    def pick(self, nodes: Sequence[int]) -> MX:
        """These results, which stand in one column."""
        if (key := tuple(nodes)) not in self._picked:
            column = self._columns[self.places[nodes[0]][0]]
            rows = [self.places[node][1] for node in nodes]
            self._picked[key] = column if rows == list(range(column.numel())) else column[rows]
        return self._picked[key]


def _apply(kind: Any, code: int, operands: Sequence[Any]) -> Any:
    return (kind.binary if len(operands) == 2 else kind.unary)(code, *operands)


@contextmanager
def _verbatim() -> Iterator[None]:
    """Keep CasADi from turning (a + b) - b into a, which rounds differently."""
    before = casadi.GlobalOptions.getSimplificationOnTheFly()
    casadi.GlobalOptions.setSimplificationOnTheFly(False)
    try:
        yield
    finally:
        casadi.GlobalOptions.setSimplificationOnTheFly(before)
