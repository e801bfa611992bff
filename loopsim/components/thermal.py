"""Metal, and the surroundings that it loses heat to: groups that several parts share."""

from typing import Literal

from pydantic import Field

from loopsim.correlations.maths import Value
from loopsim.inputs.parameters import Conductance, Parameters, VaryingTemperature
from loopsim.network.elements import Cell, Solid
from loopsim.network.part import Part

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
