"""A heat exchanger between two streams, of one loop or of two."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from loopsim.components.base import Component, Signal, Site, register
from loopsim.components.heat.heaters import HEAT_SIGNALS
from loopsim.components.resistance import Loss
from loopsim.components.tubes import Cells
from loopsim.components.two_port import DEFAULT_RESIDENCE, Passage, add_passage
from loopsim.correlations import exchangers, smoothing
from loopsim.correlations.maths import Value
from loopsim.inputs import dimensions as dim
from loopsim.inputs.parameters import Quantity, Volume
from loopsim.network.part import Part
from loopsim.network.plan import Buildable

_SIDES = ("a", "b")


@register("heat_exchanger")
class HeatExchanger(Component):
    """Its sides stand in paths as NAME.a and NAME.b, each with the signals of a two-port."""

    example: ClassVar[Mapping[str, Any]] = {
        "conductance": "300 W/K",
        "arrangement": "crossflow",
        "volume": "0.2 L",
    }
    ports: ClassVar[tuple[str, ...]] = tuple(
        f"{side}.{end}" for side in _SIDES for end in ("inlet", "outlet")
    )
    signals: ClassVar[Mapping[str, Signal]] = {
        "heat": Signal(dim.POWER, "from side a to side b")
    } | {f"{side}.{name}": signal for side in _SIDES for name, signal in HEAT_SIGNALS.items()}

    conductance: Annotated[float, Quantity(dim.CONDUCTANCE, above=0)] = Field(description="UA.")
    arrangement: Literal["counterflow", "parallel", "crossflow"] = Field(
        "counterflow", description="With both flows from inlet to outlet. Crossflow is unmixed."
    )
    volume: Volume | None = Field(None, description="Of each side.")
    cells: Cells = Field(10, description="On each side.")
    loss_a: Loss | None = None
    loss_b: Loss | None = None

    def bodies(self) -> list[str]:
        return [f"{side}.liquid" for side in _SIDES]

    def prepare(self, site: Site) -> Buildable:
        if self.volume is None:
            site.assumptions.append(
                f"Its volume is not given: each side holds {DEFAULT_RESIDENCE:g} s of flow."
            )
        return self

    def build(self, part: Part) -> None:
        sides = [part.side(name) for name in _SIDES]
        passages = [add_passage(side, self.volume, None, cells=self.cells) for side in sides]
        for passage, loss in zip(passages, (self.loss_a, self.loss_b), strict=True):
            if loss is not None:
                loss.apply(passage)
        conductance = self.conductance / self.cells
        if self.arrangement == "crossflow":
            conductance *= exchangers.crossflow_factor(*map(self._transfer_units, passages))
        first, second = (
            list(
                zip(
                    passage.cells,
                    passage.mean_temperatures([conductance] * self.cells),
                    strict=True,
                )
            )
            for passage in passages
        )
        total = 0.0
        for (giver, warm), (taker, cool) in zip(
            first, second[:: 1 if self.arrangement == "parallel" else -1], strict=True
        ):
            heat = conductance * (warm - cool)
            giver.heat -= heat
            taker.heat += heat
            total += heat
        part.signal(heat=total)
        sides[0].signal(heat=-total)
        sides[1].signal(heat=total)

    def _transfer_units(self, passage: Passage) -> Value:
        middle, fluid = self.cells // 2, passage.cells[self.cells // 2].fluid
        flow = smoothing.magnitude(
            passage.mass_flows[middle], smoothing.FLOW_WIDTH * passage.cell.loop.mass_flow
        )
        # A stream that boils keeps its temperature, as one of endless capacity would.
        subcooled = 1 - smoothing.step(fluid.phases.quality, 0.0, 0.02) if fluid.phases else 1.0
        return subcooled * self.conductance / (flow * fluid.heat_capacity)
