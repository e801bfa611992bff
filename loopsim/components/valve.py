"""A throttle valve that shuts tight."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import Field

from loopsim.components.base import Signal, register
from loopsim.components.two_port import TWO_PORT_SIGNALS, Passage, TwoPort
from loopsim.correlations import smoothing
from loopsim.correlations.maths import Value, absolute
from loopsim.inputs import dimensions as dim
from loopsim.inputs.parameters import Duration, Flow, Scheduled, Varying
from loopsim.network.part import Part

# Kv is the flow of a liquid of this density under this pressure drop.
_KV_DENSITY, _KV_DROP = 1000.0, 1e5


def throttle(passage: Passage, kv: Value, opening: Value) -> None:
    """Make a passage lose Δp = (ρ/1000) (Q / (opening · Kv))² bar, and pass nothing when shut.

    The momentum balance is multiplied through by the opening, which is thus never a divisor.
    The valve's inertance then grows as it shuts, as a real gap's does.
    """
    width = smoothing.OPENING_WIDTH
    gap = smoothing.magnitude(opening, width)
    stiffness = _KV_DROP / (_KV_DENSITY * kv**2) / gap
    passage.resist(lambda flow, density, _: stiffness * flow * absolute(flow) / density)
    for face in passage.faces:
        face.coupling = opening**2 / gap
        face.pressure_gain -= stiffness * (width * kv / 2) * face.mass_flow


@register("valve")
class Valve(TwoPort):
    """A valve whose flow coefficient is proportional to its opening. Viscosity plays no part."""

    example: ClassVar[Mapping[str, Any]] = {"kv": "1.5 m^3/h", "opening": 0.6}
    signals: ClassVar[Mapping[str, Signal]] = TWO_PORT_SIGNALS | {
        "opening": Signal(dim.FRACTION, "where the valve stands")
    }

    kv: Flow = Field(description="The flow of water under 1 bar, fully open.")
    opening: Annotated[Varying, Scheduled(dim.FRACTION, least=0, most=1)] = Field(
        1.0, validate_default=True, description="0 is tight."
    )
    response_time: Duration = Field(0.02, description="The lag with which it follows `opening`.")

    def typical_flow(self) -> float:
        return self.kv

    def build(self, part: Part) -> None:
        opening = part.lag(self.opening, self.response_time, self.opening, scale=0.1)
        throttle(self.passage(part), self.kv, opening)
        part.signal(opening=opening)
