"""One plot for each design calculator."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from loopsim.inputs import dimensions as dim
from loopsim.report.figures import region
from loopsim.report.style import COLD, COLOURS, FAINT, HOT, INK, cold_to_hot, house_style
from loopsim.studies.design.calculator import Answer


def design_figure(title: str, kind: str, answer: Answer) -> Figure:
    draw, count = _PLOTS[kind]
    with house_style():
        figure = Figure(figsize=(2.5 + 4.5 * count, 4.8), facecolor="white")
        figure.text(0.015, 0.97, title, fontsize=13, weight="bold", va="top")
        grid = region(figure, 0.8, 0.25, 0.85, 0.6).subgridspec(1, count, wspace=0.22)
        panels = [figure.add_subplot(grid[k]) for k in range(count)]
        draw(panels, answer)
        for axes in panels:
            axes.legend()
    return figure


def _mark(axes: Axes, x: float, y: float, label: str) -> None:
    axes.plot(x, y, "*", color=INK, markersize=13, label=label, zorder=5)


def _volute(panels: Sequence[Axes], answer: Answer) -> None:
    found = answer.document()
    densities = sorted({round(test["density"], -1) for test in found["tests"]}, reverse=True)
    plots = {
        "throat_number": ("ϑ = ω² F / H", f"Throat area: {dim.AREA.show(found['throat_area'], 3)}"),
        "diameter_number": (
            "λ = D H^¼ / √Q",
            f"Diameter: {dim.LENGTH.show(found['impeller_diameter'], 3)}",
        ),
    }
    for axes, (key, (label, heading)) in zip(panels, plots.items(), strict=True):
        for density, colour in zip(densities, cold_to_hot(len(densities)), strict=True):
            for is_fitted in (True, False):
                tests = [
                    t
                    for t in found["tests"]
                    if round(t["density"], -1) == density and t["fitted"] == is_fitted
                ]
                name = f"most efficient at {dim.DENSITY.show(density)}" if is_fitted else None
                x, y = ([test[column] for test in tests] for column in ("specific_speed", key))
                axes.plot(
                    x,
                    y,
                    "o",
                    color=colour,
                    markerfacecolor=colour if is_fitted else "none",
                    label=name,
                )
        axes.plot(
            [], [], "o", color=FAINT, markerfacecolor="none", label="less efficient, not fitted"
        )
        axes.plot(
            answer.curves["specific_speed"],
            answer.curves[key],
            color=INK,
            lw=1.2,
            label="least squares, for the coolant",
        )
        _mark(axes, found["specific_speed"], found[key], "the duty")
        axes.set(xlabel="Specific speed n_s", ylabel=label, title=heading)


def _diffusion(panels: Sequence[Axes], answer: Answer) -> None:
    (axes,), curves, found = panels, answer.curves, answer.document()
    centistokes = dim.KINEMATIC_VISCOSITY.display[0].convert
    axes.plot(
        centistokes(curves["viscosity"]),
        curves["as_printed"],
        color=COLD,
        label="advised, as printed (exponent -2)",
    )
    axes.plot(
        centistokes(curves["viscosity"]),
        curves["corrected"],
        color=HOT,
        label="advised, with exponent +2",
    )
    axes.axhline(found["diffusion"], color=INK, ls="--", lw=1.2, label="this impeller")
    for row in found["advice"]:
        axes.axvline(centistokes(row["viscosity"]), color=FAINT, lw=0.8)
        place = (centistokes(row["viscosity"]), 0.01)
        text = f" {dim.TEMPERATURE.show(row['temperature'])}"
        axes.text(*place, text, transform=axes.get_xaxis_transform(), color=FAINT, va="bottom")
    axes.set(
        xscale="log",
        yscale="log",
        xlabel="Viscosity [cSt]",
        ylabel="Diffusion W: outlet over inlet area",
    )
    axes.set_ylim(bottom=min(1.0, 0.8 * found["diffusion"]))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(
            FuncFormatter(lambda value, _: f"{value:g}" * (f"{value:.0e}"[0] in "25"))
        )


def _jet(panels: Sequence[Axes], answer: Answer) -> None:
    (sizes, chosen), curves, found = panels, answer.curves, answer.document()
    sizes.plot(
        curves["diameter_ratio"], curves["working"], color=COLD, label="at the duty's pressures"
    )
    sizes.plot(curves["diameter_ratio"], curves["limit"], color=HOT, label="choking limit u*")
    _mark(sizes, found["mixing_diameter"] / found["nozzle_diameter"], found["flow_ratio"], "chosen")
    top = 1.5 * max(curves["working"].max(), found["flow_ratio_limit"])
    sizes.set(
        xlabel="Mixing over nozzle diameter",
        ylabel="Flow ratio u",
        ylim=(0, top),
        title="Sizes that reach the duty",
    )

    chosen.plot(curves["flow_ratio"], curves["pressure_ratio"], color=COLD, label="characteristic")
    last = max(float(curves["pressure_ratio"][-1]), 0.0)
    chosen.plot(np.full(2, found["flow_ratio_limit"]), (0, last), color=COLOURS[1], label="choked")
    _mark(chosen, found["flow_ratio"], found["pressure_ratio"], "the duty")
    diameters = (dim.LENGTH.show(found[f"{part}_diameter"], 3) for part in ("nozzle", "mixing"))
    chosen.set(
        xlabel="Flow ratio u",
        ylabel="Pressure ratio",
        xlim=0,
        ylim=0,
        title="Nozzle {}, mixing chamber {}".format(*diameters),
    )


_PLOTS: dict[str, tuple[Callable[[Sequence[Axes], Answer], None], int]] = {
    "volute": (_volute, 2),
    "diffusion": (_diffusion, 1),
    "jet": (_jet, 2),
}
