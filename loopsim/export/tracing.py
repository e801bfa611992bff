"""Floats that remember how they were worked out.

Parts prepare their numbers in plain Python. Run on these floats, that code yields a formula for
each number, and the conditions under which it takes the same branches. Compiled code such as a fit
sees only the bare float, so a formula must be checked before it is trusted.
"""

import operator
from collections.abc import Callable
from typing import Any

import casadi
import numpy as np
from casadi import SX

_ARITHMETIC = ("add", "sub", "mul", "truediv", "pow")
_COMPARISONS = ("lt", "le", "gt", "ge", "eq", "ne")
# NumPy's names for what it hands over to a traced float.
_UFUNCS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "absolute": casadi.fabs,
    "maximum": casadi.fmax,
    "minimum": casadi.fmin,
} | {name: getattr(casadi, name) for name in ("cos", "exp", "log", "log10", "sin", "sqrt")}


class Trace:
    def __init__(self) -> None:
        # By the id of the comparison's outcome.
        self.conditions: dict[int, SX] = {}
        # Each is kept with its number, so that no other takes its id.
        self._formulas: dict[int, tuple[Any, SX]] = {}

    def number(self, value: Any, formula: SX) -> Any:
        number = Truth(value) if isinstance(value, bool) else Traced(value)
        number.trace = self
        self.remember(number, formula)
        return number

    def remember(self, number: float, formula: SX) -> None:
        self._formulas[id(number)] = number, formula

    def formula(self, number: float) -> SX:
        known = self._formulas.get(id(number))
        return SX(_bare(number)) if known is None else known[1]

    def rely_on(self, truth: "Truth") -> bool:
        formula = self.formula(truth)
        self.conditions[id(truth)] = formula if truth.real else casadi.logic_not(formula)
        return bool(truth.real)

    def follow(self, outcome: Any, operation: Callable[..., Any], operands: tuple[Any, ...]) -> Any:
        """Note how a float or a truth came of these operands, and return it."""
        is_truth = isinstance(outcome, bool | np.bool_)
        if not (is_truth or isinstance(outcome, float)) or not _are_numbers(operands):
            return outcome
        number = self.number(
            bool(outcome) if is_truth else outcome, operation(*map(self.formula, operands))
        )
        if is_truth:
            self.rely_on(number)
        return outcome if isinstance(outcome, np.bool_) else number


def _bare(number: Any) -> Any:
    return number.real if isinstance(number, Traced) else number


def _are_numbers(operands: tuple[Any, ...]) -> bool:
    return all(isinstance(each, int | float) for each in operands)


class Truth(int):
    """A comparison's outcome. It is a condition, unless it only picks a number in `np.where`."""

    trace: Trace
    has_branched = False

    def __bool__(self) -> bool:
        self.has_branched = True
        return self.trace.rely_on(self)

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Any:
        if function is not np.where or not _are_numbers(operands):
            return np.empty(0).__array_function__(function, (), operands, options)
        if not self.has_branched:
            self.trace.conditions.pop(id(self), None)
        return self.trace.follow(float(operands[1 if self.real else 2]), casadi.if_else, operands)


class Traced(float):
    trace: Trace

    def __float__(self) -> float:
        plain = self.real
        self.trace.remember(plain, self.trace.formula(self))
        return plain

    def __bool__(self) -> bool:
        return bool(self != 0.0)

    def __neg__(self) -> float:
        return -1 * self

    def __abs__(self) -> Any:
        return self.trace.follow(abs(self.real), casadi.fabs, (self,))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        outcome = getattr(ufunc, method)(*map(_bare, operands), **options)
        operation = _UFUNCS.get(ufunc.__name__)
        return self.trace.follow(outcome, operation, operands) if operation else outcome


def _method(name: str, is_reflected: bool = False) -> Callable[[Traced, Any], Any]:
    operation = getattr(operator, name)

    def method(self: Traced, other: Any) -> Any:
        operands = (other, self) if is_reflected else (self, other)
        return self.trace.follow(operation(*map(_bare, operands)), operation, operands)

    return method


for _name in (*_ARITHMETIC, *_COMPARISONS):
    setattr(Traced, f"__{_name}__", _method(_name))
for _name in _ARITHMETIC:
    setattr(Traced, f"__r{_name}__", _method(_name, is_reflected=True))
