"""CasADi's scalar operations in C, as formulas in their operands `a` and `b`."""

import casadi

# The processor has an instruction for each of these.
BUILT_IN = {
    casadi.OP_ADD: "a + b",
    casadi.OP_SUB: "a - b",
    casadi.OP_MUL: "a * b",
    casadi.OP_DIV: "a / b",
    casadi.OP_NEG: "-a",
    casadi.OP_INV: "1 / a",
    casadi.OP_SQ: "a * a",
    casadi.OP_TWICE: "2 * a",
    casadi.OP_SQRT: "sqrt(a)",
    casadi.OP_FABS: "fabs(a)",
    casadi.OP_LT: "a < b",
    casadi.OP_LE: "a <= b",
    casadi.OP_NOT: "!a",
    casadi.OP_IF_ELSE_ZERO: "a ? b : 0",
    # As fmin and fmax, whose calls would take the entries one by one.
    casadi.OP_FMIN: "(a < b) | (b != b) ? a : b",
    casadi.OP_FMAX: "(a > b) | (b != b) ? a : b",
}
_OF_ONE = "exp expm1 log log1p sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf"
_OF_TWO = "pow atan2 copysign fmod hypot"
OTHERS = {
    casadi.OP_CONSTPOW: "pow(a, b)",
    casadi.OP_EQ: "a == b",
    casadi.OP_NE: "a != b",
    casadi.OP_AND: "a && b",
    casadi.OP_OR: "a || b",
    casadi.OP_SIGN: "a < 0 ? -1 : a > 0 ? 1 : a",
    casadi.OP_FLOOR: "floor(a)",
    casadi.OP_CEIL: "ceil(a)",
    **{getattr(casadi, f"OP_{name.upper()}"): f"{name}(a)" for name in _OF_ONE.split()},
    **{getattr(casadi, f"OP_{name.upper()}"): f"{name}(a, b)" for name in _OF_TWO.split()},
}
