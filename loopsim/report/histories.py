"""Signals against time: the start beside the whole run, so that both can be read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from loopsim.inputs import dimensions as dim
from loopsim.inputs.dimensions import DisplayUnit, show_number
from loopsim.report.readings import Readings, label_of
from loopsim.report.style import COLOURS, FAINT, TONES, legend_beside

_MOST_LINES = 6
_PEAKS_MATTER = ("Torque", "Power", "Current")


@dataclass(frozen=True)
class Panel:
    title: str
    signals: Sequence[str]


def panels_of(readings: Readings) -> list[Panel]:
    """What is worth a plot in this result, each limit's signal included."""

    def of(parts: Sequence[str], *keys: str) -> list[str]:
        names = (f"{part}.{key}" for part in parts for key in keys)
        return [name for name in names if name in readings.result]

    movers, pumps, motors = readings.movers, readings.pumps, readings.motors
    vessels = readings.parts_with("liquid_volume")
    thermal = [part for part in readings.parts_with("heat") if part not in movers]
    imposed = [pump for pump in pumps if readings.description.parts[pump].drive is None]
    temperatures = of(movers, "temperature") + of(motors, "winding_temperature")
    panels = [
        Panel("Temperature", temperatures + _distinct(readings, temperatures)),
        Panel("Viscosity", of(movers, "viscosity")),
        Panel("Speed", of(pumps, "speed")),
        Panel("Flow", of(movers, "flow")),
        Panel("Head", of(pumps, "head")),
        Panel(
            "Torque",
            of(motors, "torque")
            + of([p for p in pumps if p not in imposed], "torque")
            + of(imposed, "drive_torque"),
        ),
        Panel(
            "Power", of(motors, "electrical_power") + of(movers, "shaft_power", "hydraulic_power")
        ),
        Panel("Current", of(motors, "current")),
        Panel("Efficiency", of(pumps, "efficiency")),
        Panel(
            "Pressure", of(movers, "outlet_pressure", "inlet_pressure") + of(vessels, "pressure")
        ),
        Panel("NPSH", of(pumps, "npsh_available", "npsh_required", "npsh_margin")),
        Panel("Heat", of(thermal, "heat")),
    ]
    panels = [Panel(p.title, p.signals[:_MOST_LINES]) for p in panels if p.signals]
    shown = {signal for panel in panels for signal in panel.signals}
    limited = [verdict.limit.signal for verdict in readings.verdicts]
    extra = [name for name in limited if name not in shown]
    return panels + [Panel(label_of(name.partition(".")[2]).capitalize(), [name]) for name in extra]


def _distinct(readings: Readings, shown: list[str]) -> list[str]:
    """Other parts' temperatures, where they would not lie on a line that is there already."""
    result, chosen = readings.result, list(shown)
    others = [f"{part}.temperature" for part in readings.parts_with("temperature")]
    visible = 0.03 * np.ptp([result[name] for name in others]) + 0.01
    for name in others:
        if all(np.abs(result[name] - result[other]).max() > visible for other in chosen):
            chosen.append(name)
    return chosen[len(shown) :]


def time_windows(readings: Readings) -> list[tuple[str, float, DisplayUnit]]:
    """The title, end and unit of each column. A short run needs only one."""
    end = float(readings.result.time[-1])
    opening = max(1.0, 1.5 * float(readings.result.time[readings.cold_row]))
    windows = [("Start", opening)] if end > 4 * opening else []
    return [
        (title, last, dim.TIME.unit_for(last)) for title, last in [*windows, ("Whole run", end)]
    ]


def split_axes(
    figure: Figure, cell: SubplotSpec, readings: Readings, rows: int
) -> list[list[Axes]]:
    """Rows of axes, with one column for each time window."""
    windows = time_windows(readings)
    grid = cell.subgridspec(
        rows, len(windows), width_ratios=[1, 2][-len(windows) :], wspace=0.06, hspace=0.18
    )
    table: list[list[Axes]] = []
    for row in range(rows):
        table.append([])
        for column, (title, end, unit) in enumerate(windows):
            axes = figure.add_subplot(grid[row, column], sharey=table[row][0] if column else None)
            axes.set_xlim(-0.01 * unit.convert(end), unit.convert(end))
            axes.xaxis.set_major_locator(
                MaxNLocator(3 if title == "Start" else 7, steps=[1, 2, 5, 10])
            )
            axes.tick_params(labelbottom=row == rows - 1, labelleft=column == 0, length=0)
            if row == 0:
                axes.set_title(title, y=1.0)
            if row == rows - 1:
                axes.set_xlabel(f"Time [{unit.label}]")
            table[row].append(axes)
    return table


def draw_histories(
    figure: Figure, cell: SubplotSpec, readings: Readings, panels: Sequence[Panel]
) -> None:
    for row, panel in zip(split_axes(figure, cell, readings, len(panels)), panels, strict=True):
        _draw_panel(row, readings, panel)


def _draw_panel(row: Sequence[Axes], readings: Readings, panel: Panel) -> None:
    result, unit = readings.result, readings.unit_of(*panel.signals)
    entries: dict[str, Artist] = {}
    for index, signal in enumerate(panel.signals):
        values, colour = unit.convert(result[signal]), COLOURS[index]
        part, _, key = signal.partition(".")
        name = part if key in ("temperature", panel.title.lower()) else f"{part}, {label_of(key)}"
        peak, is_marked = int(np.abs(values).argmax()), False
        for axes, (_, end, time_unit) in zip(row, time_windows(readings), strict=True):
            time = time_unit.convert(result.time)
            entries[name] = axes.plot(time, values, color=colour, zorder=3 - index / 10)[0]
            for limit in (verdict.limit for verdict in readings.verdicts):
                for bound in (limit.min, limit.max) if limit.signal == signal else ():
                    if bound is not None:
                        ends = [
                            time_unit.convert(
                                result.time[-1] * 0.97 if limit.final else limit.after
                            ),
                            time[-1],
                        ]
                        line = axes.plot(
                            ends, [unit.convert(bound)] * 2, "--", color=TONES["bad"], lw=1
                        )
                        entries["limit"] = line[0]
            stands_out = abs(values[peak]) > 1.02 * abs(values[-1])
            if (
                panel.title in _PEAKS_MATTER
                and stands_out
                and not is_marked
                and result.time[peak] <= end
            ):
                is_marked = True
                axes.plot(time[peak], values[peak], "o", color=colour, markersize=3.5)
                if index < 2:
                    text = show_number(values[peak], 3)
                    axes.annotate(
                        text,
                        (time[peak], values[peak]),
                        (4, 2),
                        textcoords="offset points",
                        color=colour,
                        fontsize=8,
                    )
    entries |= {"limit": entries.pop("limit")} if "limit" in entries else {}
    legend_beside(row[-1], entries)
    row[0].set_ylabel(f"{panel.title}\n[{unit.label}]" if unit.label else panel.title)
    row[0].yaxis.set_label_coords(-0.2 if len(row) > 1 else -0.07, 0.5)
    _scale(row[0], panel, unit.convert(np.array([result[signal] for signal in panel.signals])))
    if len(row) > 1:
        row[-1].spines["left"].set_color(FAINT)


def _scale(axes: Axes, panel: Panel, values: np.ndarray) -> None:
    axes.margins(y=0.16)
    low, high = axes.get_ylim()
    if panel.title == "Viscosity" and values.max() > 5 * values.min():
        axes.set_yscale("log")
        axes.set_ylim(values.min() / 1.4, values.max() * 1.4)
        axes.yaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if values.max() < 50 * values.min() else (1,))
        )
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.minorticks_off()
        return
    # A signal that hardly moves must look flat, not as if its noise mattered.
    least = 1.0 if panel.title == "Temperature" else max(0.02 * float(np.abs(values).max()), 1e-3)
    if high - low < least:
        axes.set_ylim((low + high - least) / 2, (low + high + least) / 2)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
