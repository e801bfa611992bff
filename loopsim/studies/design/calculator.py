"""What the design calculators share: the form of an answer, and the liquid that they are for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from loopsim.correlations.splines import Array
from loopsim.fluids.catalogue import find_liquid
from loopsim.fluids.liquid import FluidState, Liquid
from loopsim.inputs.dimensions import Dimension
from loopsim.inputs.parameters import Parameters
from loopsim.inputs.problems import KeyedError


@dataclass(frozen=True)
class Listing:
    """Rows of SI values under named columns. A column with no dimension holds text."""

    columns: Mapping[str, Dimension | None]
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Answer:
    """`curves` are for the plot alone."""

    figures: Mapping[str, tuple[float, Dimension]]
    listings: Mapping[str, Listing]
    curves: Mapping[str, Array]
    source: str
    notes: Sequence[str] = field(default_factory=list)

    def document(self) -> dict[str, Any]:
        return (
            {key: float(value) for key, (value, _) in self.figures.items()}
            | {
                name: [dict(zip(listing.columns, row, strict=True)) for row in listing.rows]
                for name, listing in self.listings.items()
            }
            | {"notes": list(self.notes), "source": self.source}
        )


class Calculator(Parameters):
    def answer(self) -> Answer:
        """Work it out, or raise a KeyedError with the remedy."""
        raise NotImplementedError


def named_liquid(key: str, name: str, notes: list[str]) -> Liquid:
    try:
        liquid = find_liquid(name)
    except ValueError as error:
        raise KeyedError(key, str(error)) from None
    if liquid.provenance.status != "measured":
        notes.append(f"{name} ({liquid.provenance.status}): {liquid.provenance.caveats[0]}")
    return liquid


def liquid_state(
    key: str, liquid: Liquid, temperature: float, pressure: float | None = None
) -> FluidState:
    pressure = liquid.lowest_pressure(temperature) if pressure is None else pressure
    try:
        liquid.require_liquid(temperature, pressure)
    except ValueError as error:
        raise KeyedError(key, str(error)) from None
    return liquid.state(pressure, temperature)
