"""Sort a graph's operations into batches: those of one kind that do not depend on each other.

What many cells compute alike makes a batch of its own, a column. Its operands mostly lie in a
row in memory, so that the processor takes several at once.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from loopsim.solver.native.graph import Graph, Indices
from loopsim.solver.native.operations import BUILT_IN

# As in player.c.
_LANES = _SHORTEST_COLUMN = 8
# How a batch's two operands lie in memory, as `Layout` in player.c.
_PICKED, _ROW_AND_ROW, _ROW_AND_ONE, _ONE_AND_ROW = range(4)

# An operation, and the numbers of its operands' shapes. Those of leaves are negative.
_Shape = tuple[int, int, int]


@dataclass(frozen=True)
class Batches:
    """`table` has a row for each `Batch` of player.c. All places are in one array of `size`."""

    table: NDArray[np.int32]
    picks: NDArray[np.int32]
    results: NDArray[np.int32]
    size: int


def in_batches(graph: Graph, states: range) -> Batches:
    """`states` are the entries of the arguments that hold them."""
    shapes, turns = _shapes(graph, states)
    columns = np.where(np.bincount(shapes)[shapes] >= _SHORTEST_COLUMN, shapes, -1)
    keys = np.array([columns, turns])
    order = np.lexsort(keys)
    starts = np.flatnonzero(np.diff(keys[:, order], prepend=-1).any(axis=0))
    counts = np.diff(starts, append=len(order))
    is_column = columns[order[starts]] >= 0
    _line_up(graph, order, starts[is_column], counts[is_column])

    places = np.arange(graph.leaves + len(order))
    homes, size = _allot(graph, order, counts)
    places[graph.leaves + order] = np.repeat(homes - starts, counts) + np.arange(len(order))
    operands = places[graph.operands[order]]
    codes, layouts = graph.codes[order[starts]], _layouts(operands, starts, counts)
    layouts[~np.isin(codes, list(BUILT_IN))] = _PICKED
    table = [codes, layouts, counts, homes, *operands[starts].T]
    return Batches(
        np.column_stack(table).astype(np.int32),
        operands[np.repeat(layouts == _PICKED, counts)].astype(np.int32),
        places[graph.results].astype(np.int32),
        size,
    )


def _shapes(graph: Graph, states: range) -> tuple[Indices, Indices]:
    """Number the operations by the shape of their whole expression, and give each its turn."""
    # A number that many cells use is one of a kind. Each part's own numbers are alike.
    uses = np.bincount(graph.operands.ravel(), minlength=graph.leaves)[: graph.leaves]
    kinds = np.where(uses >= 2 * _SHORTEST_COLUMN, np.arange(graph.leaves), graph.leaves)
    kinds[states] = graph.leaves + 1
    known: dict[_Shape, int] = {}
    shapes = (~kinds).tolist()
    for code, first, second in zip(graph.codes.data, *graph.operands.T.tolist(), strict=True):
        shapes.append(known.setdefault((code, shapes[first], shapes[second]), len(known)))
    own = np.array(shapes[graph.leaves :], dtype=np.intp)
    return own, np.array(_turns(list(known)), dtype=np.intp)[own]


def _turns(shapes: list[_Shape]) -> list[int]:
    """Each turn takes all that is ready of one operation: that on which the longest chain waits."""
    users: list[list[int]] = [[] for _ in shapes]
    chains, awaited, turns = ([0] * len(shapes) for _ in range(3))
    for shape in reversed(range(len(shapes))):
        for operand in shapes[shape][1:]:
            if operand >= 0:
                users[operand].append(shape)
                chains[operand] = max(chains[operand], chains[shape] + 1)
                awaited[shape] += 1
    ready: dict[int, list[int]] = defaultdict(list)
    urgency: dict[int, int] = defaultdict(int)

    def release(shape: int) -> None:
        code = shapes[shape][0]
        ready[code].append(shape)
        urgency[code] = max(urgency[code], chains[shape])

    for shape in range(len(shapes)):
        if not awaited[shape]:
            release(shape)
    turn = 0
    while ready:
        code, turn = max(urgency, key=urgency.__getitem__), turn + 1
        del urgency[code]
        for shape in ready.pop(code):
            turns[shape] = turn
            for user in users[shape]:
                awaited[user] -= 1
                if not awaited[user]:
                    release(user)
    return turns


def _line_up(graph: Graph, order: Indices, starts: Indices, counts: Indices) -> None:
    """Put each column in the order of its latest operand, which then lies in a row."""
    ranks = np.arange(graph.leaves + len(order))
    ranks[graph.leaves + order] = graph.leaves + np.arange(len(order))
    for start, count in zip(starts.tolist(), counts.tolist(), strict=True):
        members = order[start : start + count]
        operands = ranks[graph.operands[members]]
        members[:] = members[np.lexsort([operands.min(axis=1), operands.max(axis=1)])]
        ranks[graph.leaves + members] = graph.leaves + start + np.arange(count)


def _allot(graph: Graph, order: Indices, counts: Indices) -> tuple[Indices, int]:
    """Where each batch puts its results: in the room of a spent one, which is in the cache."""
    makers = np.full(graph.leaves + len(order), len(counts))
    makers[graph.leaves + order] = np.repeat(np.arange(len(counts)), counts)
    last_users = np.arange(len(counts) + 1)
    for operands in graph.operands.T:
        np.maximum.at(last_users, makers[operands], makers[graph.leaves :])
    last_users[makers[graph.results]] = len(counts)

    homes, size = [], _whole_lanes(graph.leaves)
    vacant: dict[int, list[int]] = defaultdict(list)
    leaving: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for batch, (count, last_user) in enumerate(zip(counts.data, last_users[:-1].data, strict=True)):
        room = _whole_lanes(1 << (count - 1).bit_length())
        if not vacant[room]:
            vacant[room].append(size)
            size += room
        homes.append(vacant[room].pop())
        leaving[last_user].append((room, homes[-1]))
        for room, home in leaving.pop(batch, ()):
            vacant[room].append(home)
    return np.array(homes, dtype=np.intp), size


def _whole_lanes(count: int) -> int:
    return count + -count % _LANES


def _layouts(operands: Indices, starts: Indices, counts: Indices) -> Indices:
    offsets = operands - np.repeat(operands[starts], counts, axis=0)
    rows = np.arange(len(operands)) - np.repeat(starts, counts)
    is_row, is_one = (
        np.logical_and.reduceat(offsets == each, starts).T & (counts >= _SHORTEST_COLUMN)
        for each in (rows[:, None], 0)
    )
    return np.select(
        [is_row[0] & is_row[1], is_row[0] & is_one[1], is_one[0] & is_row[1]],
        [_ROW_AND_ROW, _ROW_AND_ONE, _ONE_AND_ROW],
        _PICKED,
    )
