"""A round pipe, with its wall."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from loopsim.components.base import Signal, Site, register
from loopsim.components.thermal import MATERIALS, Material, Surroundings
from loopsim.components.two_port import TWO_PORT_SIGNALS, Filled, Passage, add_passage
from loopsim.correlations import pipe_flow, smoothing
from loopsim.correlations.maths import Value, absolute
from loopsim.inputs import dimensions as dim
from loopsim.inputs.parameters import Count, HeatCapacity, Length, Parameters, Quantity
from loopsim.inputs.problems import KeyedError
from loopsim.network.elements import Alarm
from loopsim.network.part import Part
from loopsim.network.plan import Buildable

MOST_CELLS = 10_000
_TYPICAL_VELOCITY = 1.0


class Wall(Parameters):
    """A thin wall, at one temperature beside each cell."""

    heat_capacity: HeatCapacity | None = Field(None, description="For the whole pipe.")
    thickness: Length | None = None
    material: Material | None = None

    @model_validator(mode="after")
    def _is_given_one_way(self) -> Self:
        self.one_of("heat_capacity", "thickness")
        self.one_of("material", "heat_capacity")
        return self

    def capacity(self, diameter: Value, length: Value) -> Value:
        if self.material is None or self.thickness is None:
            return self.heat_capacity
        density, specific_heat = MATERIALS[self.material]
        section = math.pi * (diameter + self.thickness) * self.thickness
        return density * specific_heat * section * length


@register("pipe")
class Pipe(Filled):
    """A round pipe with the friction of developed flow, laminar to turbulent without a step."""

    example: ClassVar[Mapping[str, Any]] = {
        "length": "2 m",
        "diameter": "12 mm",
        "cells": 4,
        "wall": {"thickness": "1 mm", "material": "aluminium"},
        "surroundings": {"temperature": "20 degC", "conductance": "2 W/K"},
    }
    signals: ClassVar[Mapping[str, Signal]] = TWO_PORT_SIGNALS | {
        "reynolds": Signal(dim.RATIO, "on the diameter"),
        "wall_temperature": Signal(dim.TEMPERATURE, "mean; with a wall"),
        "heat_loss": Signal(dim.POWER, "to the surroundings; with surroundings"),
    }

    length: Length
    diameter: Length = Field(description="Inner.")
    roughness: Annotated[float, Quantity(dim.LENGTH, least=0)] = 0.0
    cells: Count = Field(1, le=MOST_CELLS, description="Mixed volumes in a row.")
    rise: Annotated[float, Quantity(dim.LENGTH)] = Field(0.0, description="Of outlet over inlet.")
    loss_coefficient: Annotated[float, Quantity(dim.RATIO, least=0)] = Field(
        0.0, description="Of the entry and the fittings, in velocity heads."
    )
    wall: Wall | None = None
    surroundings: Surroundings | None = None

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if abs(self.rise) > self.length * (1 + 1e-9):
            raise KeyedError("rise", "A pipe cannot rise by more than its length. Lengthen it.")
        if self.roughness >= self.diameter / 2:
            raise KeyedError("roughness", "This would close the bore. Check its unit.")
        return self

    @property
    def _area(self) -> Value:
        return math.pi / 4 * self.diameter**2

    def typical_flow(self) -> float:
        return float(_TYPICAL_VELOCITY * self._area)

    def port_height(self, port: str) -> float:
        return self.rise if port == "outlet" else 0.0

    def prepare(self, site: Site) -> Buildable:
        site.references.append(pipe_flow.FRICTION)
        if self.wall or self.surroundings:
            site.references.append(pipe_flow.FILM)
        return super().prepare(site)

    def build(self, part: Part) -> None:
        area, diameter = self._area, self.diameter
        passage = add_passage(
            part, area * self.length, self.temperature, self.length / area, self.cells
        )
        width = smoothing.FLOW_WIDTH * part.loop.mass_flow
        roughness = self.roughness / diameter

        def drop(mass_flow: Value, density: Value, viscosity: Value) -> Value:
            magnitude = smoothing.magnitude(mass_flow, width)
            reynolds = pipe_flow.reynolds_number(magnitude, diameter, viscosity)
            friction = pipe_flow.poiseuille_number(reynolds, roughness) * viscosity
            losses = friction * (self.length / diameter**2) + magnitude * (
                self.loss_coefficient / area
            )
            return losses * mass_flow / density * (1 / (2 * area * self.cells))

        passage.resist(drop)
        reynolds = [
            pipe_flow.reynolds_number(
                absolute(before.mass_flow + after.mass_flow) / 2, diameter, cell.fluid.viscosity
            )
            for cell, before, after in zip(
                passage.cells, passage.faces, passage.faces[1:], strict=False
            )
        ]
        mean_reynolds = sum(reynolds) / self.cells
        part.signal(reynolds=mean_reynolds)
        turbulent = smoothing.step(mean_reynolds, pipe_flow.LAMINAR_END, pipe_flow.TURBULENT_START)
        limit = pipe_flow.FRICTION.ranges[-1]
        part.watch(
            limit.high - turbulent * roughness,
            Alarm("extrapolation", f"is rougher than its friction law covers ({limit}).", hold=1),
        )
        if self.wall or self.surroundings:
            self._add_heat_transfer(part, passage, reynolds)

    def _add_heat_transfer(self, part: Part, passage: Passage, reynolds: list[Value]) -> None:
        walls, losses = [], []
        outside = self.surroundings.conductance / self.cells if self.surroundings else 0.0
        for cell, local in zip(passage.cells, reynolds, strict=True):
            fluid = cell.fluid
            nusselt = pipe_flow.nusselt_number(local, fluid.prandtl, self.diameter / self.length)
            film = nusselt * fluid.conductivity * (math.pi * self.length / self.cells)
            if self.wall:
                assert cell.thermal is not None
                capacity = self.wall.capacity(self.diameter, self.length) / self.cells
                walls.append(part.solid(capacity, cell.thermal.initial))
                part.conduct(cell, walls[-1], film)
            if self.surroundings and self.wall:
                losses.append(self.surroundings.cool(part, walls[-1], outside))
            elif self.surroundings:
                losses.append(self.surroundings.cool(part, cell, film * outside / (film + outside)))
        if walls:
            part.signal(wall_temperature=sum(wall.temperature for wall in walls) / self.cells)
        if losses:
            part.signal(heat_loss=sum(losses))
