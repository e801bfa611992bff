"""CasADi expressions as tables of steps, which a small loop in C plays.

CasADi's own C has a statement for each operation, and takes minutes to compile for a large loop.
"""

import casadi
from casadi import SX

_MOVES = {
    casadi.OP_INPUT: "work[result] = in[second]",
    casadi.OP_OUTPUT: "out[second] = work[first]",
    casadi.OP_CONST: "work[result] = tape->constants[first]",
}
_OPERANDS = ["work[first]", "work[second]"]


class Tape:
    """The steps are (operation, result, first, second). `statements` has each operation in C."""

    def __init__(self, arguments: SX, results: SX) -> None:
        function = casadi.Function("tape", [arguments], [casadi.densify(results)])
        self.work: int = function.sz_w()
        self.steps: list[tuple[int, ...]] = []
        self.constants: list[float] = []
        self.statements = dict(_MOVES)
        nodes = function.instructions_sx()
        for index in range(function.n_instructions()):
            operation = function.instruction_id(index)
            if operation == casadi.OP_CALL:
                raise ValueError(
                    "A part calls a CasADi function, such as an interpolant. Inline it."
                )
            operands, places = function.instruction_input(index), function.instruction_output(index)
            if operation == casadi.OP_CONST:
                operands = [len(self.constants)]
                self.constants.append(function.instruction_constant(index))
            elif operation == casadi.OP_OUTPUT:
                operands = [*operands, places[1]]
            elif operation not in self.statements:
                formula = casadi.print_operator(nodes[index], _OPERANDS[: len(operands)])
                self.statements[operation] = f"work[result] = {formula}"
            self.steps.append((operation, places[0], operands[0], operands[-1]))
