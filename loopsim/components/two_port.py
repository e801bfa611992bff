"""What parts with an inlet and an outlet share: their cells, faces and signals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

from pydantic import Field

from loopsim.components.base import Component, Signal, Site
from loopsim.correlations.exchangers import upstream_weight
from loopsim.correlations.maths import Value, negative, positive, where
from loopsim.fluids.liquid import FluidState
from loopsim.inputs import dimensions as dim
from loopsim.inputs.parameters import Temperature, Volume
from loopsim.network.elements import Cell, Face, Loop, Port
from loopsim.network.part import Part
from loopsim.network.plan import Buildable

# A part whose volume is not given holds this many seconds of its loop's typical flow.
DEFAULT_RESIDENCE = 0.1

TWO_PORT_SIGNALS = {
    "flow": Signal(dim.FLOW, "positive from inlet to outlet"),
    "mass_flow": Signal(dim.MASS_FLOW, "positive from inlet to outlet"),
    "inlet_pressure": Signal(dim.PRESSURE, "absolute"),
    "outlet_pressure": Signal(dim.PRESSURE, "absolute"),
    "pressure_drop": Signal(dim.PRESSURE_DIFFERENCE, "inlet less outlet"),
    "temperature": Signal(dim.TEMPERATURE, "mean of the liquid held"),
    "outlet_temperature": Signal(dim.TEMPERATURE, "of the liquid next to the outlet"),
    "density": Signal(dim.DENSITY, "mean of the liquid held"),
    "viscosity": Signal(dim.KINEMATIC_VISCOSITY, "kinematic, mean of the liquid held"),
    "quality": Signal(dim.FRACTION, "vapour by mass, at the outlet; in a loop that may boil"),
}


def held_volume(loop: Loop, given: Value | None) -> Value:
    return DEFAULT_RESIDENCE * loop.flow if given is None else given


def compact_inertance(volume: Value) -> Value:
    """Length over area of a duct five diameters long that holds this volume."""
    return 10 / volume ** (1 / 3)


@dataclass(frozen=True)
class Passage:
    """A row of cells, with a face before, between and after them."""

    cells: Sequence[Cell]
    faces: Sequence[Face]

    @property
    def cell(self) -> Cell:
        return self.cells[0]

    @property
    def mass_flows(self) -> list[Value]:
        """Through each cell."""
        return [(before.mass_flow + after.mass_flow) / 2 for before, after in pairwise(self.faces)]

    def mean_temperatures(self, conductances: Sequence[Value]) -> list[Value]:
        """Each cell's, between its inflow's and its own, which makes few cells accurate."""
        inlet, outlet = self.faces[0].start, self.faces[-1].end
        assert isinstance(inlet, Port) and isinstance(outlet, Port)
        means = [cell.temperature for cell in self.cells]
        around = [inlet.arriving_temperature, *means, outlet.arriving_temperature]
        for k, (cell, conductance) in enumerate(zip(self.cells, conductances, strict=True)):
            inflows = positive(self.faces[k].mass_flow), -negative(self.faces[k + 1].mass_flow)
            for flow, upstream in zip(inflows, (around[k], around[k + 2]), strict=True):
                weight = upstream_weight(flow * cell.fluid.heat_capacity, conductance)
                means[k] = means[k] + weight * (upstream - cell.temperature)
        return means

    def resist(self, drop: Callable[[Value, FluidState], Value]) -> None:
        """Give each cell the pressure `drop(mass flow, its fluid)`.

        The drop stands at whichever face the liquid enters by. So a cell is at its outflow's
        pressure and temperature, whichever way the part is drawn.
        """
        inlet, outlet = self.faces[0], self.faces[-1]
        inlet.pressure_gain -= drop(positive(inlet.mass_flow), self.cells[0].fluid)
        outlet.pressure_gain -= drop(negative(outlet.mass_flow), self.cells[-1].fluid)
        for face in self.faces[1:-1]:
            behind, ahead = (cell.fluid for cell in face.cells)
            entered = where(face.mass_flow >= 0, ahead.as_column(), behind.as_column())
            face.pressure_gain -= drop(face.mass_flow, FluidState.from_column(entered))


def add_passage(
    part: Part,
    volume: Value | None,
    temperature: Value | None,
    inertance: Value | None = None,
    cells: int = 1,
) -> Passage:
    """Join the inlet to the outlet by a row of equal cells, and publish the two-port signals."""
    inlet, outlet = part.ports["inlet"], part.ports["outlet"]
    volume = held_volume(inlet.loop, volume)
    inertance = compact_inertance(volume) if inertance is None else inertance
    rise = outlet.height - inlet.height
    row = [
        part.cell(inlet.loop, volume / cells, temperature, inlet.height + rise * (k + 0.5) / cells)
        for k in range(cells)
    ]
    stations: list[Cell | Port] = [inlet, *row, outlet]
    faces = [
        part.face(start, end, inertance / cells / (2 if k in (0, cells) else 1))
        for k, (start, end) in enumerate(pairwise(stations))
    ]
    publish_two_port(part, row, (faces[0].mass_flow + faces[-1].mass_flow) / 2)
    return Passage(row, faces)


def publish_two_port(part: Part, cells: Sequence[Cell], mass_flow: Value) -> None:
    """Publish `TWO_PORT_SIGNALS`. A port that hangs free is at its cell's pressure."""
    inlet, outlet = (
        part.ports[name].pressure if name in part.ports else cells[0].fluid.pressure
        for name in ("inlet", "outlet")
    )
    density = sum(cell.fluid.density for cell in cells) / len(cells)
    part.signal(
        flow=mass_flow / density,
        mass_flow=mass_flow,
        inlet_pressure=inlet,
        outlet_pressure=outlet,
        pressure_drop=inlet - outlet,
        temperature=sum(cell.temperature for cell in cells) / len(cells),
        outlet_temperature=cells[-1].temperature,
        density=density,
        viscosity=sum(cell.fluid.kinematic_viscosity for cell in cells) / len(cells),
    )
    if (phases := cells[-1].fluid.phases) is not None:
        part.signal(quality=phases.quality)


class Filled(Component):
    """A part that holds liquid."""

    signals: ClassVar[Mapping[str, Signal]] = TWO_PORT_SIGNALS

    temperature: Temperature | None = Field(None, description="At the start, if not the loop's.")

    def bodies(self) -> list[str]:
        return ["liquid"]

    def prepare(self, site: Site) -> Buildable:
        if self.temperature is not None:
            site.require_liquid("temperature", self.temperature, site.loop.pressure)
        return self


class TwoPort(Filled):
    """One mixed volume, by default between an inlet and an outlet."""

    volume: Volume | None = Field(
        None, description=f"Of its liquid. By default {DEFAULT_RESIDENCE:g} s of the loop's flow."
    )

    def prepare(self, site: Site) -> Buildable:
        if self.volume is None:
            assumed = dim.VOLUME.show(DEFAULT_RESIDENCE * site.loop.flow, 2)
            site.assumptions.append(f"Its volume is not given: {assumed} is assumed.")
        return super().prepare(site)

    def passage(self, part: Part, inertance: Value | None = None, cells: int = 1) -> Passage:
        return add_passage(part, self.volume, self.temperature, inertance, cells)
