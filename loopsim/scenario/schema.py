"""The sections of a scenario, other than its fluids and components."""

from collections.abc import Container
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from loopsim.fluids.factors import FluidFactors
from loopsim.inputs import dimensions as dim
from loopsim.inputs.parameters import Count, Parameters, Pressure, Quantity, Temperature
from loopsim.inputs.problems import KeyedError

# A scenario only carries these. The studies check them.
STUDY_SECTIONS = ("sweep", "cases", "size", "search", "uncertainty", "calibrate")
SECTIONS = ("run", "fluids", "loops", "components", "limits", *STUDY_SECTIONS)


class Run(Parameters):
    """How long to simulate, and how closely."""

    duration: Annotated[float, Quantity(dim.TIME, least=1e-3, most=1e9)] = Field(
        description="The longest that the run may last."
    )
    until_steady: bool = Field(False, strict=True, description="Stop once the loop has settled.")
    steady_tolerance: Annotated[float, Quantity(dim.TEMPERATURE_DIFFERENCE, least=1e-3)] = Field(
        0.02, description="How far any temperature may still have to go in a settled loop."
    )
    tolerance: Annotated[float, Quantity(dim.RATIO, least=1e-11, most=1e-3)] | None = Field(
        None,
        description="The solver's relative error in a step: 1e-6, or 3e-8 if the ledgers need it.",
    )
    max_steps: Count = Field(500_000, description="The run stops after this many solver steps.")


class Loop(Parameters):
    """One charge of liquid, and the parts that it flows through."""

    fluid: str = Field(
        description='A built-in liquid or one under [fluids], as in fluid = "water".'
    )
    temperature: Temperature = Field(description="At the start, all at rest.")
    pressure: Pressure = Field(
        description="At the start, at the height of its tank or accumulator."
    )
    paths: tuple[str, ...] = Field(
        min_length=1,
        description='The parts in order, as in paths = ["tank -> pump -> load -> tank"].',
    )
    max_pressure: Pressure | None = Field(
        None, description="A warning above this. By default 100 bar over the starting pressure."
    )
    boiling: bool = Field(False, strict=True, description="Let the fluid boil and condense.")
    factors: FluidFactors | None = Field(None, description="On the fluid's properties.")

    @field_validator("paths", mode="before")
    @classmethod
    def _accept_one_path(cls, entry: Any) -> Any:
        return [entry] if isinstance(entry, str) else entry

    @model_validator(mode="after")
    def _keeps_its_saturation_line(self) -> Self:
        for name in ("density", "heat_capacity"):
            if self.boiling and self.factors and getattr(self.factors, name) != 1:
                message = "A liquid that may boil must go on matching its vapour. Remove this."
                raise KeyedError(f"factors.{name}", message)
        return self


class LimitEntry(Parameters):
    """Bounds on one signal. A broken one gives exit status 1."""

    min: Any = Field(None, description="In any unit of the signal's kind.")
    max: Any = Field(None, description="In any unit of the signal's kind.")
    after: Annotated[float, Quantity(dim.TIME, least=0)] = Field(
        0.0, description="Judge only from this time on."
    )
    final: bool = Field(False, strict=True, description="Judge only the last value.")

    @model_validator(mode="after")
    def _bounds_something(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError('A limit needs a bound, as in { max = "20 A" }. Add min or max.')
        return self


def studies_in(sections: Container[str]) -> list[str]:
    """Each study has the command of its section's name, and cases are swept."""
    asked = (name.replace("cases", "sweep") for name in STUDY_SECTIONS if name in sections)
    return list(dict.fromkeys(asked))
