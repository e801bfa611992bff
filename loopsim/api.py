"""The public API, as `loopsim` offers it. Everything else may change between releases."""

from typing import TYPE_CHECKING

from loopsim.components import (
    Accumulator,
    Boundary,
    CentrifugalPump,
    Cooler,
    DcMotor,
    FlowSource,
    Heater,
    JetPump,
    LabyrinthScrewPump,
    Pipe,
    Resistance,
    Tank,
    Valve,
)
from loopsim.fluids.custom import Fluid
from loopsim.inputs.problems import InputError
from loopsim.report.outputs import save
from loopsim.scenario.scenario import Scenario, load
from loopsim.scenario.schema import Loop, Run
from loopsim.solver.result import Result, SolverError, StoppedEarly

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = [
    "Accumulator",
    "Boundary",
    "CentrifugalPump",
    "Cooler",
    "DcMotor",
    "FlowSource",
    "Fluid",
    "Heater",
    "InputError",
    "JetPump",
    "LabyrinthScrewPump",
    "Loop",
    "Pipe",
    "Resistance",
    "Result",
    "Run",
    "Scenario",
    "SolverError",
    "StoppedEarly",
    "Tank",
    "Valve",
    "load",
    "plot",
    "save",
]


def plot(result: Result) -> "Figure":
    """Return a result's overview as a matplotlib figure, which a notebook shows by itself."""
    from loopsim.report.figures import overview_figure

    return overview_figure(result)
