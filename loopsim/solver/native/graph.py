"""A scalar CasADi function as a graph of operations."""

from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np
from numpy.typing import NDArray

from loopsim.correlations.splines import Array

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Graph:
    """Its nodes are numbered: the arguments' entries, then the constants, then the operations.

    Each operation has a code and a row of two `operands`, which are equal if it takes only one.
    """

    entries: int
    constants: Array
    codes: Indices
    operands: Indices
    results: Indices

    @property
    def leaves(self) -> int:
        return self.entries + len(self.constants)

    @classmethod
    def of(cls, function: Any) -> "Graph":
        count = function.n_instructions()
        codes = np.fromiter(map(function.instruction_id, range(count)), np.intp, count)
        given, fixed, returned = (
            np.flatnonzero(codes == code)
            for code in (casadi.OP_INPUT, casadi.OP_CONST, casadi.OP_OUTPUT)
        )
        computed = np.flatnonzero(
            ~np.isin(codes, [casadi.OP_INPUT, casadi.OP_CONST, casadi.OP_OUTPUT])
        )
        reads, writes = function.instruction_input, function.instruction_output
        entries, nodes = function.nnz_in(), np.zeros(count, np.intp)
        nodes[given] = _flat(_ends(reads, given), function.nnz_in, function.n_in())
        nodes[np.append(fixed, computed)] = entries + np.arange(len(fixed) + len(computed))

        # CasADi reuses its registers: an operand is whatever was last written to one.
        writers = np.flatnonzero(codes != casadi.OP_OUTPUT)
        history = np.sort(_ends(writes, writers)[:, 0] * count + writers)

        def operands_of(readers: Indices) -> Indices:
            moments = _ends(reads, readers) * count + readers[:, None]
            return np.asarray(nodes[history[np.searchsorted(history, moments) - 1] % count])

        places = _flat(_ends(writes, returned), function.nnz_out, function.n_out())
        return cls(
            entries,
            np.array([*map(function.instruction_constant, fixed.tolist())]),
            codes[computed],
            operands_of(computed),
            operands_of(returned)[np.argsort(places), 0],
        )


def _ends(read: Any, instructions: Indices) -> Indices:
    """The first and the last of the one or two numbers that each instruction gives."""
    pairs = ((each[0], each[-1]) for each in map(read, instructions.tolist()))
    return np.fromiter(pairs, np.dtype((np.intp, 2)), len(instructions))


def _flat(pairs: Indices, size_of: Any, count: int) -> Indices:
    """Turn (argument, entry) into a place in all the arguments, laid end to end."""
    starts = np.cumsum([0, *map(size_of, range(count))])
    return np.asarray(starts[pairs[:, 0]] + pairs[:, 1])
