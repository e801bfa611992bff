"""A pressure loss known at one flow."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from loopsim.components.base import register
from loopsim.components.two_port import TwoPort
from loopsim.correlations import smoothing
from loopsim.correlations.maths import Value, minimum
from loopsim.inputs import dimensions as dim
from loopsim.inputs.parameters import AnyViscosity, Density, Flow, PressureDifference, Quantity
from loopsim.inputs.problems import KeyedError
from loopsim.network.part import Part


@register("resistance")
class Resistance(TwoPort):
    """Δp = Δp₀ (Q/Q₀)ⁿ, times (ρ/ρ₀)ⁿ⁻¹ (μ/μ₀)²⁻ⁿ where the point's liquid is given."""

    example: ClassVar[Mapping[str, Any]] = {"flow": "0.2 L/s", "pressure_drop": "50 kPa"}

    flow: Flow
    pressure_drop: PressureDifference = Field(description="At that flow.")
    exponent: Annotated[float, Quantity(dim.RATIO, least=1, most=3)] = Field(
        2.0, description="1 is laminar, 2 fully turbulent."
    )
    inertance: Annotated[float, Quantity(dim.INERTANCE, above=0)] | None = Field(
        None, description="Length over area. By default that of a short duct."
    )
    density: Density | None = Field(None, description="Of the liquid at that point.")
    viscosity: AnyViscosity | None = Field(None, description="Of the liquid at that point.")

    @model_validator(mode="after")
    def _liquid_is_whole(self) -> Self:
        if self.viscosity is not None and self.density is None:
            raise KeyedError("density", "A viscosity needs the density beside it. Add it.")
        if self.density is not None and self.viscosity is None and self.exponent != 2:
            raise KeyedError("viscosity", "Unless the exponent is 2, this matters too. Add it.")
        if self.viscosity is not None and self.exponent > 2:
            raise KeyedError("exponent", "Above 2, a thicker liquid would lose less. Give 1 to 2.")
        return self

    def typical_flow(self) -> float:
        return self.flow

    def build(self, part: Part) -> None:
        width = smoothing.FLOW_WIDTH * minimum(part.loop.flow / self.flow, 1.0)

        def drop(mass_flow: Value, density: Value, viscosity: Value) -> Value:
            share = mass_flow / density / self.flow
            loss = self.pressure_drop * smoothing.signed_power(share, self.exponent, width)
            if self.density is not None:
                loss *= (density / self.density) ** (self.exponent - 1)
            if self.viscosity is not None:
                loss *= (viscosity / self.viscosity.dynamic(self.density)) ** (2 - self.exponent)
            return loss

        self.passage(part, self.inertance).resist(drop)
