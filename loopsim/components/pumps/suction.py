"""What a pump has at its inlet, and what it loses for the lack of it."""

from dataclasses import replace

from loopsim.components.pumps.performance import Hydraulics, Performance
from loopsim.correlations import cavitation, smoothing
from loopsim.correlations.maths import GRAVITY, Value, positive
from loopsim.network.elements import Alarm, Cell, Port
from loopsim.network.part import PRESSURE_SCALE, Part

ALARM_HOLD = 0.2
# Cavities take a few revolutions to grow.
_CAVITY_TIME = 5e-3
# With no NPSH data the head breaks down only when the inlet is this near to boiling, in m.
_LAST_NPSH = 0.1


def pressure_above_vapour(part: Part, port: Port) -> Value:
    at_rest = port.loop.pressure_at_rest(port.height)
    pressure = part.lag(port.pressure, _CAVITY_TIME, at_rest, PRESSURE_SCALE)
    return pressure - port.loop.liquid.vapour_pressure(port.arriving_temperature)


def publish_subcooling(part: Part, cell: Cell) -> None:
    if (vapour := part.loop.plan.vapour) is not None:
        inlet = part.ports["inlet"]
        part.signal(
            inlet_subcooling=vapour.saturation_temperature(inlet.pressure)
            - inlet.arriving_temperature,
            subcooling_loss=cell.temperature - inlet.arriving_temperature,
        )


def with_breakdown(
    part: Part, pump: Hydraulics, sound: Performance, flow: Value, speed: Value, density: Value
) -> Performance:
    """Break the head down for lack of NPSH. A rotodynamic pump keeps its torque, to be safe."""
    available = pressure_above_vapour(part, part.ports["inlet"]) / (density * GRAVITY)
    part.signal(npsh_available=available)

    ratio, required = (speed / pump.nominal_speed) ** 2, sound.npsh_required
    if required is None:
        required, needs = _LAST_NPSH * ratio, "its inlet is about to boil"
        typical = ratio * cavitation.estimated_npsh_required(pump.nominal_speed, pump.nominal_flow)
        risk = (
            "has {npsh_available} of NPSH, less than such a pump typically needs. With no "
            "npsh_required given, its head holds until its inlet boils."
        )
        part.watch(available - typical, Alarm("low_npsh", risk, ALARM_HOLD))
    else:
        needs = "it needs {npsh_required}"
        part.signal(npsh_margin=available - required)
    remedy = "Raise the pressure before it, or ease the way to its inlet."
    cavitates = f"cavitates: it has {{npsh_available}} of NPSH, and {needs}. {remedy}"
    part.watch(available - required, Alarm("cavitation", cavitates, ALARM_HOLD))

    # Only the head that turning makes can break down, not the resistance to a back flow.
    made = positive(sound.pressure_rise) * (
        1 - smoothing.step(-flow, 0.0, 0.05 * pump.nominal_flow)
    )
    lost = made * (1 - cavitation.remaining_head(available, required))
    torque = sound.torque - sound.torque_per_pascal * lost
    return replace(sound, pressure_rise=sound.pressure_rise - lost, torque=torque)
