"""Metal, and the surroundings that it loses heat to: groups that several parts share."""

from collections.abc import Callable
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from loopsim.components.two_port import Passage
from loopsim.correlations.maths import Value, sqrt
from loopsim.fluids.liquid import FluidState
from loopsim.inputs import dimensions as dim
from loopsim.inputs.parameters import (
    Conductance,
    HeatCapacity,
    Parameters,
    Quantity,
    VaryingTemperature,
)
from loopsim.network.elements import Cell, Solid
from loopsim.network.part import Part

_CLOSE_TIME = 0.1
_SUPERHEAT_PASSES = 4

# The conductance of a whole passage, from its mass flow, its fluid and the wall's excess over it.
Film = Callable[[Value, FluidState, Value], Value]
Material = Literal["aluminium", "aluminum", "copper", "steel", "stainless-steel", "titanium"]

# Density and specific heat: handbook values at room temperature.
MATERIALS: dict[Material, tuple[float, float]] = {
    "aluminium": (2700.0, 900.0),
    "aluminum": (2700.0, 900.0),
    "copper": (8930.0, 385.0),
    "steel": (7850.0, 460.0),
    "stainless-steel": (7900.0, 480.0),
    "titanium": (4500.0, 520.0),
}


class Surroundings(Parameters):
    """Where a part loses its heat to."""

    temperature: VaryingTemperature
    conductance: Conductance = Field(description="From the part's metal, for the whole part.")

    def cool(self, part: Part, body: Cell | Solid, conductance: Value | None = None) -> Value:
        """Link a body to the surroundings, and return the heat that it loses."""
        conductance = self.conductance if conductance is None else conductance
        loss = conductance * (body.temperature - self.temperature)
        part.exchange("heat from the surroundings", -loss, body)
        return loss


class HeatStore(Parameters):
    """A solid's heat capacity: given, or from its mass and material."""

    heat_capacity: HeatCapacity | None = None
    mass: Annotated[float, Quantity(dim.MASS, above=0)] | None = None
    material: Material | None = None

    @model_validator(mode="after")
    def _is_given_one_way(self) -> Self:
        self.one_of("heat_capacity", "mass")
        self.one_of("material", "heat_capacity")
        return self

    @property
    def capacity(self) -> Value:
        if self.material is None or self.mass is None:
            return self.heat_capacity
        return self.mass * MATERIALS[self.material][1]


class Metal(HeatStore):
    """A casing, plate or panel, at one temperature beside each cell."""

    conductance: Annotated[float, Quantity(dim.CONDUCTANCE, above=0)] | None = Field(
        None,
        description="To the liquid, in series with any tubes' film. By default it is close.",
    )

    def beside(self, part: Part, passage: Passage, film: Film | None = None) -> list[Solid]:
        def conductance(mass_flow: Value, fluid: FluidState, excess: Value) -> Value:
            if film is None:
                return self.capacity / _CLOSE_TIME if self.conductance is None else self.conductance
            inner = film(mass_flow, fluid, excess)
            return (
                inner
                if self.conductance is None
                else self._in_series(inner, film, mass_flow, fluid, excess)
            )

        return solids_beside(part, passage, self.capacity, conductance)

    def _in_series(
        self, inner: Value, film: Film, mass_flow: Value, fluid: FluidState, excess: Value
    ) -> Value:
        # A boiling film feels only its own share of the metal's excess.
        for _ in range(_SUPERHEAT_PASSES if fluid.phases else 0):
            inner = sqrt(
                inner
                * film(mass_flow, fluid, excess * self.conductance / (self.conductance + inner))
            )
        return inner * self.conductance / (inner + self.conductance)


def solids_beside(part: Part, passage: Passage, capacity: Value, film: Film) -> list[Solid]:
    """Give each cell its share of a solid, joined to it by its share of the film."""
    count, solids, conductances = len(passage.cells), [], []
    for cell, mass_flow in zip(passage.cells, passage.mass_flows, strict=True):
        assert cell.thermal is not None
        solids.append(part.solid(capacity / count, cell.thermal.initial))
        conductances.append(
            film(mass_flow, cell.fluid, solids[-1].temperature - cell.temperature) / count
        )
    # A single cell is a mixed volume. A row of them stands for a flow that changes along its way.
    means = passage.mean_temperatures(conductances) if count > 1 else [passage.cell.temperature]
    for cell, solid, mean, conductance in zip(
        passage.cells, solids, means, conductances, strict=True
    ):
        heat = conductance * (solid.temperature - mean)
        cell.heat += heat
        solid.heat -= heat
    return solids
