"""Whole figures: the overview, and those of the report. Margins are set by hand, for speed."""

import math
import textwrap
from collections.abc import Iterator

from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from loopsim.report import pump_plots
from loopsim.report.histories import draw_histories, panels_of
from loopsim.report.readings import Readings
from loopsim.report.style import FAINT, TONES, house_style, render
from loopsim.solver.result import Result

_OVERVIEW_PANELS = (
    "Temperature",
    "Viscosity",
    "Flow",
    "Head",
    "Torque",
    "Power",
    "Heat",
    "Pressure",
)
_BOILING_PANELS = ("Temperature", "Flow", "Pressure", "Heat", "Quality", "Subcooling")
REPORT_WIDTH, _PANELS_ON_A_PAGE = 10.5, 9


def region(figure: Figure, left: float, right: float, top: float, bottom: float) -> SubplotSpec:
    """The part of a figure inside these margins, in inches."""
    width, height = figure.get_size_inches()
    edges = {"left": left / width, "right": 1 - right / width, "top": 1 - top / height}
    return figure.add_gridspec(1, 1, bottom=bottom / height, **edges)[0]


class NotebookFigure(Figure):
    """Without pyplot, a notebook does not know how to show a figure."""

    def _repr_png_(self) -> bytes:
        return render(self, "png")


def overview_figure(result: Result) -> Figure:
    readings = Readings(result)
    pumps = pump_plots.running_pumps(readings)[:1]
    width = 8.6 * readings.has_history + 5.4 * len(pumps) or 8.6
    with house_style():
        figure = NotebookFigure(figsize=(width, 8.6), facecolor="white")
        figure.text(
            0.25 / width, 0.975, readings.description.title, fontsize=14, weight="bold", va="top"
        )
        verdict = textwrap.fill(readings.verdict, int(width * 12), max_lines=2)
        figure.text(0.25 / width, 0.938, verdict, fontsize=10, color=TONES[readings.tone], va="top")
        figure.text(0.25 / width, 0.01, f"Fluid: {readings.fluids}", fontsize=8, color=FAINT)
        if readings.has_history:
            wanted = _BOILING_PANELS if readings.parts_with("quality") else _OVERVIEW_PANELS
            panels = [panel for panel in panels_of(readings) if panel.title in wanted]
            draw_histories(
                figure, region(figure, 0.85, width - 6.55, 1.15, 0.65), readings, panels[:6]
            )
        for pump in pumps:
            path = figure.add_subplot(region(figure, width - 4.55, 0.25, 1.15, 4.55))
            path.set_title(f"Operating point of {pump}")
            pump_plots.draw_operating_path({"head": path}, readings, pump)
            bars = figure.add_subplot(region(figure, width - 3.9, 0.25, 4.95, 0.65))
            bars.set_title("Where the power goes")
            pump_plots.draw_power_bars(bars, readings, pump)
    return figure


def histories_figures(readings: Readings) -> Iterator[Figure]:
    """As many figures as it takes for each to fit a printed page."""
    panels = panels_of(readings)
    each = math.ceil(len(panels) / math.ceil(len(panels) / _PANELS_ON_A_PAGE))
    for some in (panels[first : first + each] for first in range(0, len(panels), each)):
        figure = Figure(figsize=(REPORT_WIDTH, 0.8 + 1.15 * len(some)))
        draw_histories(figure, region(figure, 0.9, 2.1, 0.3, 0.5), readings, some)
        yield figure


def operating_figure(readings: Readings, pump: str) -> Figure:
    figure = Figure(figsize=(REPORT_WIDTH, 3.6))
    grid = region(figure, 0.6, 0.1, 0.1, 0.5).subgridspec(
        1, 3, wspace=0.25, width_ratios=[1.3, 1, 1]
    )
    keys = ("head", "shaft_power", "efficiency")
    pump_plots.draw_operating_path(
        {key: figure.add_subplot(grid[k]) for k, key in enumerate(keys)}, readings, pump
    )
    return figure


def power_figure(readings: Readings, pump: str) -> Figure:
    figure = Figure(figsize=(REPORT_WIDTH, 3.4))
    if readings.has_history:
        pump_plots.draw_power_history(figure, region(figure, 0.9, 2.1, 0.3, 0.5), readings, pump)
    else:
        pump_plots.draw_power_bars(
            figure.add_subplot(region(figure, 1.6, 2.1, 0.1, 0.5)), readings, pump
        )
    return figure
