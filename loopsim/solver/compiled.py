"""Equations as CasADi functions, built once for each structure and kept for any numbers."""

import contextlib
from collections import OrderedDict
from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import Any

import casadi
import numpy as np
from casadi import MX, SX
from numpy.typing import NDArray

from loopsim.correlations.splines import Array
from loopsim.network.equations import Equations, assemble
from loopsim.network.plan import Plan
from loopsim.solver.columns import in_columns

# No gap between a segment's samples is more than this share of it. Soon after a jump, where all
# moves fast, none is more than the second share of the time since.
_WIDEST_GAP, _GAP_OF_AGE = 0.01, 0.045
# Each grid begins a hundred times finer than the last. CasADi skips gaps below 1e-9.
_FIRST_GAPS = (1e-2, 1e-4, 1e-6, 1e-8)
# So a segment may be this many times as long as the time since the last jump.
FARTHEST_REACH = _GAP_OF_AGE / _FIRST_GAPS[-1]

_MOST_STEPS_BETWEEN_SAMPLES = 200
# At the fifth order, the waves of temperature that run round a ring hold the step back.
_HIGHEST_ORDER = 4
# Smaller models have too few cells to gain from `in_columns`.
_FEWEST_STATES_FOR_COLUMNS = 100
OBSERVED = ("signals", "margins")
_MOST_MODELS = 16
_MODELS: OrderedDict[Hashable, "Compiled"] = OrderedDict()


def _grid(first_gap: float) -> Array:
    points = [0.0]
    while points[-1] < 1 - 1e-9:
        points.append(points[-1] + min(first_gap + _GAP_OF_AGE * points[-1], _WIDEST_GAP))
    return np.array([point / points[-1] for point in points])


# Where a segment may be sampled, from 0 to 1.
GRIDS = tuple(map(_grid, _FIRST_GAPS))


def grid_for(length: float, age: float) -> int:
    """The coarsest of the GRIDS for a segment that begins `age` after the last jump."""
    return sum(gap * length > _GAP_OF_AGE * age for gap in _FIRST_GAPS[:-1])


def call(function: Any, *arguments: Any) -> list[Array]:
    """Evaluate on NumPy arrays with no copies. Each output has one row for each of its columns."""
    outputs = [np.empty(function.size_out(k)[::-1]) for k in range(function.n_out())]
    with _bound(function, dict(enumerate(arguments)), dict(enumerate(outputs))) as (run, _):
        run()
    return outputs


@contextlib.contextmanager
def _bound(
    function: Any, arguments: dict[int, Any], outputs: dict[int, Array]
) -> Iterator[tuple[Any, Any]]:
    """Point a function at these arrays, which must outlive its use."""
    buffer, run = function.buffer()
    held = {index: np.ascontiguousarray(each, dtype=float) for index, each in arguments.items()}
    for point, arrays in ((buffer.set_arg, held), (buffer.set_res, outputs)):
        for index, array in arrays.items():
            if array.size:
                point(index, array.ravel().data)
    yield run, buffer


def compile_plan(plan: Plan, structure: Hashable) -> "Compiled":
    if structure not in _MODELS:
        _MODELS[structure] = Compiled(assemble(plan))
        if len(_MODELS) > _MOST_MODELS:
            _MODELS.popitem(last=False)
    _MODELS.move_to_end(structure)
    return _MODELS[structure]


class Compiled:
    """All functions take `constants`: the plan's numbers, and what follows from them alone."""

    def __init__(self, equations: Equations) -> None:
        self.equations = eq = equations
        names = ("rates", "exchanges", "signals", "margins", "resting_signals", "holdings")
        columns = {name: getattr(eq, name) for name in (*names, "amounts", "supplies")}
        shared = casadi.cse(casadi.densify(casadi.vertcat(*columns.values())))
        # What depends on no state is computed once for a run, and not in every step.
        shared, symbols, meanings = casadi.extract_parametric(shared, eq.numbers)
        offsets = np.cumsum([0, *(column.numel() for column in columns.values())]).tolist()
        self._columns = dict(zip(columns, casadi.vertsplit(shared, offsets), strict=True))
        self._constants = casadi.vertcat(eq.numbers, *symbols)
        self.derive = casadi.Function(
            "derive", [eq.numbers], [casadi.vertcat(eq.numbers, *meanings)]
        )
        self._integrators: dict[tuple[float, int], Any] = {}
        self._functions: dict[tuple[tuple[str, ...], int], Any] = {}
        # All integrators share the equations, and the functions that CasADi makes of them.
        self._segment: Any = None
        self._kernels: dict[str, Any] = {}
        self._steps, self._is_in_columns = 0, False

    def warm_up(self) -> None:
        """Before a run: once a model of many cells has had some use, spend time to save more."""
        count = self.equations.states.numel()
        if self._is_in_columns or not _FEWEST_STATES_FOR_COLUMNS <= count <= self._steps:
            return
        self._kernels |= {name: in_columns(self._kernels[name], 1) for name in ("daeF", "jacF")}
        self._functions = {(OBSERVED, 1): in_columns(self.function(OBSERVED), 0)}
        self._integrators, self._is_in_columns = {}, True

    def function(self, names: tuple[str, ...], count: int = 1) -> Any:
        """(states, inputs, slopes, constants) -> the named columns, for `count` samples at once."""
        if (names, count) not in self._functions:
            eq = self.equations
            if count == 1:
                arguments = [eq.states, eq.inputs, eq.slopes, self._constants]
                outputs = [self._columns[name] for name in names]
                function = casadi.Function("evaluate", arguments, outputs)
            else:
                function = self.function(names).map(count, [False, False, True, True], [])
            self._functions[names, count] = function
        return self._functions[names, count]

    def integrate(
        self, tolerance: float, grid: int, states: Array, parameters: Array
    ) -> tuple[Array, Array, int]:
        """Return states and summed exchanges on one of the GRIDS, as far as it got, and the steps.

        `parameters` are the inputs at the start, their slopes, the constants, the unit in which
        each exchange is summed, and the duration.
        """
        integrator, count = self._integrator(tolerance, grid), len(GRIDS[grid]) - 1
        path = np.full((count, len(states)), np.nan)
        sums = np.zeros((count, self.equations.exchanges.numel()))
        arguments = {
            integrator.index_in("x0"): states[self._order],
            integrator.index_in("p"): parameters,
        }
        outputs = {integrator.index_out("xf"): path, integrator.index_out("qf"): sums}
        with _bound(integrator, arguments, outputs) as (run, buffer):
            with contextlib.suppress(RuntimeError):  # the samples before a failure are written
                run()
            steps = buffer.stats()["nsteps"]
        good = np.isfinite(path).all(axis=1) & np.isfinite(sums).all(axis=1)
        reached = count if good.all() else int(good.argmin())
        steps += _MOST_STEPS_BETWEEN_SAMPLES * (reached < count)
        self._steps += steps
        return path[:reached, np.argsort(self._order)], sums[:reached], steps

    def _integrator(self, tolerance: float, grid: int) -> Any:
        if (tolerance, grid) not in self._integrators:
            options = {
                "reltol": tolerance,
                "abstol": tolerance,
                "quad_err_con": True,
                "max_order": _HIGHEST_ORDER,
                "max_num_steps": _MOST_STEPS_BETWEEN_SAMPLES,
                "disable_internal_warnings": True,
                "show_eval_warnings": False,
                "linear_solver": "csparse",  # QR, which does not pivot, underflows at shut valves
                "cache": self._kernels,
            }
            segment = self._write_segment() if self._segment is None else self._segment
            made = casadi.integrator("loop", "cvodes", segment, 0.0, GRIDS[grid][1:], options)
            self._segment = made.oracle()
            self._kernels = {name: made.get_function(name) for name in ("daeF", "jacF", "quadF")}
            self._integrators[tolerance, grid] = made
        return self._integrators[tolerance, grid]

    @cached_property
    def _order(self) -> NDArray[np.intp]:
        """The order of states in which a factorisation stays sparse. CSparse finds none itself."""
        ties = casadi.jacobian_sparsity(self._columns["rates"], self.equations.states)
        return np.array((ties + ties.T + casadi.Sparsity.diag(ties.size1())).amd(), dtype=np.intp)

    def _write_segment(self) -> dict[str, SX]:
        """The equations of one segment, whose time runs from 0 to 1."""
        eq = self.equations
        progress, duration, start = (
            SX.sym("progress"),
            SX.sym("duration"),
            SX.sym("u", eq.inputs.numel()),
        )
        rates, exchanges = casadi.substitute(
            [self._columns["rates"], self._columns["exchanges"]],
            [eq.inputs],
            [start + eq.slopes * (progress * duration)],
        )
        units = SX.sym("units", exchanges.numel())
        return {
            "t": progress,
            "x": eq.states[self._order],
            "p": casadi.vertcat(start, eq.slopes, self._constants, units, duration),
            "ode": rates[self._order] * duration,
            "quad": exchanges * duration / units,
        }

    @cached_property
    def jacobian(self) -> Any:
        """(states, inputs, slopes, constants) -> the rates' Jacobian, dense."""
        eq = self.equations
        matrix = casadi.densify(casadi.jacobian(self._columns["rates"], eq.states))
        return casadi.Function(
            "jacobian", [eq.states, eq.inputs, eq.slopes, self._constants], [matrix]
        )

    @cached_property
    def newton_steps(self) -> tuple[Any, ...]:
        """(states, inputs, constants, amounts before, step) -> a correction to the states.

        It solves one implicit Euler step of the conservation laws, which keeps every charge.
        The first solver scales best. The second pivots, for where the first underflows.
        """
        eq = self.equations
        before, step = SX.sym("before", eq.states.numel()), SX.sym("step")
        residual = (self._columns["amounts"] - before) / step - self._columns["supplies"]
        residual = casadi.substitute(residual, eq.slopes, SX.zeros(eq.slopes.shape))
        jacobian = casadi.jacobian(residual, eq.states)
        weights = casadi.diag(1 / casadi.sqrt(casadi.sum2(jacobian * jacobian)))
        arguments = [eq.states, eq.inputs, self._constants, before, step]
        system = casadi.Function("system", arguments, [weights @ jacobian, weights @ residual])
        symbols = [MX.sym("argument", *each.shape) for each in arguments]
        matrix, right = system(*symbols)
        return tuple(
            casadi.Function(
                "newton_step", symbols, [casadi.densify(-casadi.solve(matrix, right, *solver))]
            )
            for solver in (("qr", {"eps": 0.0}), ("csparse",))
        )
