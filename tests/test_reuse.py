"""One built model serves many runs, and none of them leaves a trace in the next."""

import casadi
import numpy as np
import pytest
from rigs import OIL_LOOP, PLAIN, ring

import loopsim
from benchmarks import water_loop
from loopsim.solver.columns import in_columns

RATED = {"speed": 300.0, "flow": 5e-4, "head": 15.0, "efficiency": 0.5}


@pytest.mark.parametrize(
    ("key", "first", "second"),
    [
        ("loops.main.factors", {"viscosity": 1.0}, {"viscosity": 3.0, "density": 1.1}),
        ("loops.main.temperature", 275.0, 350.0),
        ("components.pump.impeller.diameter", 0.041, 0.05),
        ("components.supply.loss_coefficient", 1.5, 0),
        ("run.tolerance", 1e-6, 1e-8),
    ],
)
def test_a_changed_number_needs_no_rebuild(key, first, second):
    oil = loopsim.load(OIL_LOOP)
    one, other = (oil.with_values({key: value})._problem for value in (first, second))
    assert one.equations is other.equations


@pytest.mark.parametrize("factor", [0.5, 1.3])
def test_nor_does_a_rated_point_or_a_fluids_constant(factor):
    loop = ring(pump=loopsim.CentrifugalPump(speed=300.0, rated=RATED))
    (fluid,) = loop._checked.fluids
    changes = {f"components.pump.rated.{key}": factor * value for key, value in RATED.items()}
    changes |= {f"fluids.{fluid}.{k}": factor * v for k, v in PLAIN.items() if type(v) is float}
    assert len(changes) > len(RATED)
    for key, value in changes.items():
        assert loop.with_values({key: value})._problem.equations is loop._problem.equations, key


def test_a_model_that_has_turned_to_columns_gives_the_same_bits():
    loop = water_loop.scenario(cells=27)
    first = loop.simulate()
    assert not loop._problem.compiled._is_in_columns
    loop.with_values({"components.heater.power": 100.0}).simulate()
    again = loop.simulate()
    assert loop._problem.compiled._is_in_columns
    assert np.array_equal(first.time, again.time)
    assert all(np.array_equal(first[name], again[name]) for name in first.signals)


def test_a_function_that_calls_another_stays_as_it_is():
    table, x = casadi.interpolant("table", "linear", [[0, 1]], [0, 2]), casadi.SX.sym("x", 20)
    doubled = casadi.vertcat(*(table(each) for each in casadi.vertsplit(x)))
    found = in_columns(casadi.Function("squares", [x], [doubled**2]), 0)(np.full(20, 0.25))
    assert np.array_equal(found.full().ravel(), np.full(20, 0.25))
