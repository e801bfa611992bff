"""The layouts that the studies' plots share."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from loopsim.correlations.splines import Array
from loopsim.inputs import dimensions as dim
from loopsim.inputs.dimensions import DisplayUnit
from loopsim.report.figures import REPORT_WIDTH, NotebookFigure
from loopsim.report.style import TONES
from loopsim.solver.limits import Limit

MOST_PANELS, MOST_LINES = 12, 12
_LEGEND_ROW = 0.2
# The logarithmic axis of time starts here, in s.
_FIRST_INSTANT = 0.01


def panels(count: int, across: int = 3, height: float = 2.5) -> tuple[Figure, list[Axes]]:
    across = 2 if count == 4 and across == 3 else min(across, count)
    down = math.ceil(count / across)
    height *= 1.4 if count == 1 else 1.0
    layout = ConstrainedLayoutEngine(h_pad=0.08, w_pad=0.08)
    figure = NotebookFigure(figsize=(REPORT_WIDTH, 0.3 + height * down), layout=layout)
    return figure, [figure.add_subplot(down, across, k + 1) for k in range(count)]


def time_panels(count: int, end: float) -> tuple[Figure, list[list[tuple[Axes, DisplayUnit]]]]:
    """A row for each signal: time by equal ratios, which shows the start, and then evenly."""
    figure, axes = panels(2 * count, across=2, height=1.7)
    units = (DisplayUnit("s"), dim.TIME.unit_for(end))
    for start, whole in zip(axes[::2], axes[1::2], strict=True):
        whole.sharey(start)
        logarithmic(start, "x")
        start.set_xlim(min(_FIRST_INSTANT, end / 100), end)
        whole.set_xlim(0, units[1].convert(end))
    for each, unit in zip(axes[-2:], units, strict=True):
        each.set_xlabel(f"Time [{unit.label}]")
    return figure, [list(zip(axes[k : k + 2], units, strict=True)) for k in range(0, len(axes), 2)]


def logarithmic(axes: Axes, side: str) -> None:
    """With plain numbers, since the house style sets no formulas."""
    (axes.set_xscale if side == "x" else axes.set_yscale)("log")
    axis = axes.xaxis if side == "x" else axes.yaxis
    axis.set_major_locator(LogLocator(subs=(1.0,), numticks=9))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def legend_below(figure: Figure, entries: Mapping[str, Artist]) -> None:
    if not entries:
        return
    across = max(1, min(len(entries), 150 // (max(map(len, entries)) + 8)))
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * math.ceil(len(entries) / across))
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=across)


def draw_bounds(axes: Axes, limit: Limit | None, unit: DisplayUnit) -> dict[str, Artist]:
    """Draw a limit's bounds, unless they are so far off that they would flatten the curves."""
    low, high = axes.get_ylim()
    reach = 3 * (high - low)
    bounds = [unit.convert(b) for b in (limit.min, limit.max) if b is not None] if limit else []
    near = [bound for bound in bounds if low - reach < bound < high + reach]
    lines = [axes.axhline(bound, color=TONES["bad"], ls="--", lw=1) for bound in near]
    return {"limit": lines[0]} if lines else {}


def keep_flat(axes: Axes) -> None:
    """A value that hardly moves must look flat, not as if its round-off mattered."""
    low, high = axes.get_ylim()
    least = 0.01 * max(abs(low), abs(high))
    if high - low < least:
        axes.set_ylim((low + high - least) / 2, (low + high + least) / 2)


def densified(time: Array, values: Array, axes: Axes) -> tuple[Array, Array]:
    """A straight piece of a history is a curve on a logarithmic axis, and so needs more points."""
    if axes.get_xscale() != "log" or time[-1] <= (first := axes.get_xlim()[0]):
        return time, values
    fine = np.union1d(time[time > first], np.geomspace(first, time[-1], 60))
    return fine, np.interp(fine, time, values)
