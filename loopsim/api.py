"""The public API, as `loopsim` offers it. Everything else may change between releases."""

from typing import TYPE_CHECKING

from loopsim import components
from loopsim.components import *  # noqa: F403
from loopsim.fluids.custom import Fluid
from loopsim.inputs.problems import InputError
from loopsim.report.outputs import save
from loopsim.scenario.scenario import Scenario, load
from loopsim.scenario.schema import Loop, Run
from loopsim.solver.result import Result, SolverError, StoppedEarly

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = [
    "Fluid",
    "InputError",
    "Loop",
    "Result",
    "Run",
    "Scenario",
    "SolverError",
    "StoppedEarly",
    "load",
    "plot",
    "save",
]
__all__ += components.__all__


def plot(result: Result) -> "Figure":
    """Return a result's overview as a matplotlib figure, which a notebook shows by itself."""
    from loopsim.report.figures import overview_figure

    return overview_figure(result)
