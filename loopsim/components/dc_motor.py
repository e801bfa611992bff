"""A permanent-magnet DC motor, brushed or brushless."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from loopsim.components.base import Component, Signal, Site, register
from loopsim.correlations import rotating_friction, smoothing
from loopsim.correlations.maths import Value, absolute, clip, maximum
from loopsim.inputs import dimensions as dim
from loopsim.inputs.parameters import (
    Conductance,
    HeatCapacity,
    Length,
    Parameters,
    Quantity,
    Scheduled,
    Temperature,
    Varying,
    VaryingTemperature,
)
from loopsim.inputs.problems import KeyedError
from loopsim.network.elements import Alarm, Cell, Solid
from loopsim.network.part import Part
from loopsim.network.plan import Buildable

_DATA_SHEET_TEMPERATURE = dim.ZERO_CELSIUS + 20
# A motor has stalled when it stays this slow, with this little of its torque left to speed up.
_STALL_SPEED, _STALL_RESERVE, _STALL_HOLD = 0.1, 0.05, 1.0

Current = Annotated[float, Quantity(dim.CURRENT, above=0)]


class Winding(Parameters):
    """The winding's heat data. With them its resistance follows its temperature."""

    heat_capacity: HeatCapacity
    conductance: Conductance = Field(
        description="To the liquid if the rotor is wet, else to the sink."
    )
    sink_temperature: VaryingTemperature | None = Field(
        None, description="Of a dry motor. By default the loop's starting temperature."
    )
    temperature: Temperature | None = Field(None, description="At the start, if not the loop's.")
    temperature_coefficient: Annotated[float, Quantity(dim.PER_KELVIN, least=0, most=0.01)] = Field(
        0.00393, description="Of the resistance. The default is copper's."
    )


class WetRotor(Parameters):
    """A rotor that runs in the pumped liquid, which takes all of the motor's losses."""

    diameter: Length | None = None
    length: Length | None = None
    gap: Length | None = Field(None, description="Radial.")

    @model_validator(mode="after")
    def _has_all_or_none(self) -> Self:
        missing = [name for name, value in vars(self).items() if value is None]
        if 0 < len(missing) < 3:
            raise KeyedError(missing[0], "The rotor's drag needs diameter, length and gap. Add it.")
        return self

    def drag(self, speed: Value, cell: Cell) -> Value:
        if self.diameter is None:
            return 0.0
        return rotating_friction.cylinder_torque(
            speed,
            self.diameter / 2,
            self.length,
            self.gap,
            cell.fluid.density,
            cell.fluid.viscosity,
        )


@register("dc_motor")
class DcMotor(Component):
    """Torque = k I, and I = (V - k ω) / R up to the current limit. Name it as a pump's `drive`."""

    example: ClassVar[Mapping[str, Any]] = {
        "voltage": "27 V",
        "resistance": "1 ohm",
        "torque_constant": "0.08 N*m/A",
        "inertia": "1e-4 kg*m^2",
        "no_load_current": "0.2 A",
        "winding": {"heat_capacity": "100 J/K", "conductance": "2 W/K"},
    }
    ports: ClassVar[tuple[str, ...]] = ()
    turns_shaft: ClassVar[bool] = True
    signals: ClassVar[Mapping[str, Signal]] = {
        "speed": Signal(dim.SPEED, "of the shaft"),
        "torque": Signal(dim.TORQUE, "electromagnetic, before the motor's own friction"),
        "current": Signal(dim.CURRENT, "in the winding"),
        "electrical_power": Signal(dim.POWER, "at the terminals; a current limiter loses nothing"),
        "winding_temperature": Signal(dim.TEMPERATURE, "with winding data"),
        "copper_loss": Signal(dim.POWER, "I² R", share="Motor copper"),
        "no_load_loss": Signal(dim.POWER, "with a no-load current", share="Motor no-load"),
        "rotor_drag_power": Signal(dim.POWER, "with a wet rotor's size", share="Wet rotor drag"),
    }

    voltage: Annotated[Varying, Scheduled(dim.VOLTAGE)]
    resistance: Annotated[float, Quantity(dim.RESISTANCE, above=0)] = Field(description="At 20 °C.")
    torque_constant: Annotated[float, Quantity(dim.TORQUE_CONSTANT, above=0)]
    inertia: Annotated[float, Quantity(dim.INERTIA, least=0)]
    on: Annotated[Varying, Scheduled(dim.RATIO, least=0, most=1)] = Field(
        1.0, validate_default=True, description="1 or 0. Off, it draws and gives nothing."
    )
    current_limit: Current | None = None
    no_load_current: Annotated[float, Quantity(dim.CURRENT, least=0)] | None = Field(
        None, description="Stands for friction and iron loss, as a constant torque."
    )
    winding: Winding | None = None
    wet_rotor: WetRotor | None = Field(
        None, description="Or `true`, for its heat without its drag."
    )

    @field_validator("wet_rotor", mode="before")
    @classmethod
    def _accept_flag(cls, entry: Any) -> Any:
        return ({} if entry else None) if isinstance(entry, bool) else entry

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        switches = set(self.on.values)
        if not switches <= {0, 1} or (len(switches) > 1 and self.on.shape != "step"):
            raise KeyedError(
                "on", 'A motor is on (1) or off (0): give shape = "step", or ramp its voltage.'
            )
        if self.wet_rotor and self.winding and self.winding.sink_temperature is not None:
            raise KeyedError(
                "winding.sink_temperature", "A wet motor is cooled by the liquid. Remove this."
            )
        return self

    def prepare(self, site: Site) -> Buildable:
        driven = [c for c in site.components.values() if getattr(c, "drive", None) == site.name]
        if not driven:
            raise ValueError(f'This motor turns nothing. Give a pump drive = "{site.name}".')
        if self.inertia + sum(getattr(pump, "inertia", 0.0) for pump in driven) <= 0:
            raise KeyedError(
                "inertia", "The shaft has no inertia. Give the motor or its pump some."
            )
        if self.winding is None:
            site.assumptions.append("It has no winding data: its resistance stays that of 20 °C.")
        if self.wet_rotor and self.wet_rotor.diameter is None:
            site.assumptions.append("Its wet rotor has no size given, and so no drag.")
        elif self.wet_rotor:
            site.references.append(rotating_friction.CYLINDER)
        return _Motor(self, max(self.voltage.largest / self.torque_constant, 1.0))


@dataclass(frozen=True)
class _Motor:
    data: DcMotor
    top_speed: float

    def build(self, part: Part) -> None:
        motor, shaft = self.data, part.shaft(part.name)
        assert shaft.wetted_by is not None
        shaft.turning.scale, speed = self.top_speed, shaft.speed
        liquid = shaft.wetted_by if motor.wet_rotor else None
        winding, resistance = self._add_winding(part, shaft.wetted_by, liquid)

        current = (motor.voltage - motor.torque_constant * speed) / resistance
        if motor.current_limit is not None:
            current = clip(current, -motor.current_limit, motor.current_limit)
        current *= motor.on
        torque, copper_loss = motor.torque_constant * current, current**2 * resistance
        power = torque * speed + copper_loss
        part.exchange("electrical power", power)
        self._dissipate(part, copper_loss, winding or liquid)
        part.signal(
            speed=speed,
            torque=torque,
            current=current,
            electrical_power=power,
            copper_loss=copper_loss,
        )

        shaft.inertia += motor.inertia
        shaft.torque += torque
        if motor.no_load_current is not None:
            direction = smoothing.sign(speed, smoothing.SPEED_WIDTH * self.top_speed)
            friction = motor.torque_constant * motor.no_load_current * direction
            shaft.torque -= friction
            self._dissipate(part, friction * speed, liquid or winding)
            part.signal(no_load_loss=friction * speed)
        if motor.wet_rotor and motor.wet_rotor.diameter is not None:
            drag = motor.wet_rotor.drag(speed, shaft.wetted_by)
            shaft.torque -= drag
            shaft.wetted_by.heat += drag * speed
            part.signal(rotor_drag_power=drag * speed)

        free_speed = motor.on * absolute(motor.voltage) / motor.torque_constant
        forwards = smoothing.sign(motor.voltage, 1e-9)
        reserve = forwards * shaft.acceleration * shaft.inertia - _STALL_RESERVE * absolute(torque)
        stalls = "stalls: it turns at {speed} and draws {current}. It needs more torque."
        part.watch(
            maximum(forwards * speed - _STALL_SPEED * free_speed, reserve)
            + (free_speed == 0) * 1e9,
            Alarm("stall", stalls, _STALL_HOLD),
        )

    def _add_winding(
        self, part: Part, pumped: Cell, coolant: Cell | None
    ) -> tuple[Solid | None, Value]:
        """Return the winding, if it has heat data, and its resistance."""
        data = self.data.winding
        if data is None:
            return None, self.data.resistance
        start = pumped.loop.start.temperature
        winding = part.solid(
            data.heat_capacity, start if data.temperature is None else data.temperature
        )
        if coolant is not None:
            part.conduct(winding, coolant, data.conductance)
        else:
            sink = start if data.sink_temperature is None else data.sink_temperature
            self._dissipate(part, data.conductance * (winding.temperature - sink), None)
            winding.heat -= data.conductance * (winding.temperature - sink)
        part.signal(winding_temperature=winding.temperature)
        gain = 1 + data.temperature_coefficient * (winding.temperature - _DATA_SHEET_TEMPERATURE)
        part.watch(
            gain - 0.1,
            Alarm(
                "extrapolation",
                "is too cold, at {winding_temperature}, for its resistance to be linear.",
                stops=True,
            ),
        )
        return winding, self.data.resistance * gain

    @staticmethod
    def _dissipate(part: Part, power: Value, body: Cell | Solid | None) -> None:
        if body is None:
            part.exchange("heat from the surroundings", -power)
        else:
            body.heat += power
