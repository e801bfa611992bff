"""How much an impeller's channels should widen, against the liquid's viscosity."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from loopsim.correlations import kraeva
from loopsim.correlations.pump_similarity import advised_diffusion, channel_area
from loopsim.inputs import dimensions as dim
from loopsim.inputs.parameters import Count, Length, Parameters, Quantity, Temperature
from loopsim.inputs.problems import KeyedError
from loopsim.studies.design.calculator import (
    Answer,
    Calculator,
    Listing,
    liquid_state,
    named_liquid,
)

_LOWEST, _HIGHEST = 1e-6, 100e-6
_VARIANTS = {"as_printed": -2, "corrected": 2}
_MISPRINT = (
    "The formula's last exponent is printed as -2, and probably should be +2. Both are given: "
    "they agree within 5 % up to 10 cSt. No simulation depends on either."
)


class ChannelSection(Parameters):
    """Where the blades begin or end."""

    diameter: Length
    width: Length
    angle: Annotated[float, Quantity(dim.ANGLE, above=0, most=math.radians(170))] = Field(
        description="Of the blades, from the tangent."
    )
    blade_thickness: Length = Field(description="Along the circumference.")

    def area(self, blades: int) -> float:
        return float(
            channel_area(self.diameter, self.width, self.angle, blades, self.blade_thickness)
        )


class Diffusion(Calculator):
    """An impeller's channel diffusion W, beside the one that Kraeva advises for each viscosity."""

    inlet: ChannelSection
    outlet: ChannelSection
    blades: Count
    fluid: str = Field(description="A built-in liquid.")
    temperatures: tuple[Temperature, ...] = Field(min_length=1, description="A list.")

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        for key, section in (("inlet", self.inlet), ("outlet", self.outlet)):
            if section.area(self.blades) <= 0:
                raise KeyedError(
                    key, "The blades fill the whole circumference. Use fewer or thinner."
                )
        if self.inlet.diameter >= self.outlet.diameter:
            raise KeyedError("inlet.diameter", "This must be less than the outlet's. Swap the two.")
        return self

    def answer(self) -> Answer:
        notes = [_MISPRINT]
        liquid = named_liquid("fluid", self.fluid, notes)
        actual = self.outlet.area(self.blades) / self.inlet.area(self.blades)
        rows = []
        for temperature in self.temperatures:
            viscosity = float(liquid_state("temperatures", liquid, temperature).kinematic_viscosity)
            advice: list[float | None] = [None, None, None, None]
            if _LOWEST <= viscosity <= _HIGHEST:
                advised = [
                    advised_diffusion(viscosity, exponent) for exponent in _VARIANTS.values()
                ]
                advice = [*advised, *(self.outlet.width * each / actual for each in advised)]
            else:
                shown = dim.KINEMATIC_VISCOSITY.show(viscosity, 3)
                notes.append(
                    f"The formula holds from 1 to 100 cSt, and gives no advice for {shown}."
                )
            rows.append([temperature, viscosity, *advice])
        columns = {"temperature": dim.TEMPERATURE, "viscosity": dim.KINEMATIC_VISCOSITY}
        columns |= {f"diffusion_{name}": dim.RATIO for name in _VARIANTS}
        columns |= {f"outlet_width_{name}": dim.LENGTH for name in _VARIANTS}
        grid = np.geomspace(_LOWEST, _HIGHEST, 100)
        curves = {"viscosity": grid} | {
            name: advised_diffusion(grid, e) for name, e in _VARIANTS.items()
        }
        figures = {"diffusion": (actual, dim.RATIO)}
        return Answer(
            figures, {"advice": Listing(columns, rows)}, curves, kraeva.REFERENCE.source, notes
        )
