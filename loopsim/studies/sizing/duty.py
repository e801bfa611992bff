"""The duty of each shaft in one run."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from loopsim.correlations.splines import Array
from loopsim.inputs import dimensions as dim
from loopsim.scenario.scenario import Scenario
from loopsim.solver.result import Result
from loopsim.studies.running.records import Content, solve, summary_of, thinned

PUMP_FIGURES = {
    "peak_torque": dim.TORQUE,
    "sustained_torque": dim.TORQUE,
    "continuous_torque": dim.TORQUE,
    "rms_torque": dim.TORQUE,
    "peak_power": dim.POWER,
    "sustained_power": dim.POWER,
    "continuous_power": dim.POWER,
    "peak_speed": dim.SPEED,
    "energy": dim.ENERGY,
}
MOTOR_FIGURES = {
    "peak_torque": dim.TORQUE,
    "sustained_torque": dim.TORQUE,
    "peak_current": dim.CURRENT,
    "sustained_current": dim.CURRENT,
    "peak_electrical_power": dim.POWER,
    "sustained_electrical_power": dim.POWER,
    "peak_winding_temperature": dim.TEMPERATURE,
    "electrical_energy": dim.ENERGY,
}
STARTED = 0.95
# A start is over when the speed would gain less than this share while as long again passes.
_LEVEL = 0.02

# A value, and the time at which it stands or at which its sum ends.
Timed = tuple[float, float]


@dataclass(frozen=True)
class Duty:
    sustained_time: float
    start_speed: float | None = None

    def __call__(self, scenario: Scenario) -> Content:
        result, parts = solve(scenario), scenario._planned.description.parts
        pumps = [name for name, part in parts.items() if part.pump_map and len(result.time) > 1]
        drives = {drive for name in pumps if (drive := parts[name].drive)}
        rows = _plateau_ends(scenario, result.time, self.sustained_time)
        return {
            "summary": summary_of(result),
            "pumps": {name: self._of_pump(result, name, rows) for name in pumps},
            "motors": {name: self._of_motor(result, name) for name in sorted(drives)},
        }

    def _of_pump(self, result: Result, pump: str, plateaus: list[int]) -> dict[str, Any]:
        time, speed = result.time, result[f"{pump}.speed"]
        torque = result[f"{pump}.drive_torque"]
        power, duration = torque * speed, float(time[-1])
        figures = {
            "peak_torque": _peak(time, np.abs(torque)),
            "sustained_torque": self._sustained_rms(time, torque),
            "continuous_torque": _peak(time[plateaus], np.abs(result[f"{pump}.torque"][plateaus])),
            "rms_torque": (float(_summed(time, torque**2)[-1] / duration) ** 0.5, duration),
            "peak_power": _peak(time, power),
            "sustained_power": self._sustained(time, power),
            "continuous_power": _peak(time[plateaus], result[f"{pump}.shaft_power"][plateaus]),
            "peak_speed": _peak(time, np.abs(speed)),
            "energy": (float(_summed(time, power)[-1]), duration),
        }
        drive = result._description.parts[pump].drive
        pushing = np.abs(result[f"{drive}.torque"] if drive else speed)
        began = float(time[max(int(np.argmax(pushing > 1e-6 * pushing.max())) - 1, 0)])
        level = _level_row(time - began, np.abs(speed))
        goal = self.start_speed or STARTED * abs(speed[level])
        return {
            "figures": figures,
            "path": thinned(time, np.abs(speed), np.abs(torque)),
            "start_time": _time_to_reach(time - began, np.abs(speed), goal),
            "start_speed": float(abs(speed[level])),
            "starts_at_speed": bool(speed[0] != 0),
            **_cold_and_hot(result, pump, level),
        }

    def _of_motor(self, result: Result, motor: str) -> dict[str, Any]:
        time, power = result.time, result[f"{motor}.electrical_power"]
        figures = {
            "peak_electrical_power": _peak(time, power),
            "sustained_electrical_power": self._sustained(time, power),
            "electrical_energy": (float(_summed(time, power)[-1]), float(time[-1])),
        }
        for key in ("torque", "current", "winding_temperature"):
            if (name := f"{motor}.{key}") in result:
                figures[f"peak_{key}"] = _peak(time, np.abs(result[name]))
                figures[f"sustained_{key}"] = self._sustained_rms(time, result[name])
        return {"figures": {key: figures[key] for key in MOTOR_FIGURES if key in figures}}

    def _sustained(self, time: Array, values: Array) -> Timed:
        """The greatest mean over `sustained_time`, or over the run if that is shorter."""
        window = min(self.sustained_time, float(time[-1]))
        ends = np.unique(np.clip(np.append(time, time + window), window, time[-1]))
        fine = np.union1d(time, np.append(ends, ends - window))
        total = _summed(fine, np.interp(fine, time, values))
        gains = np.interp(ends, fine, total) - np.interp(ends - window, fine, total)
        return _peak(ends, gains / window)

    def _sustained_rms(self, time: Array, values: Array) -> Timed:
        square, when = self._sustained(time, values**2)
        return max(square, 0.0) ** 0.5, when


def _summed(time: Array, values: Array) -> Array:
    return np.append(0.0, np.cumsum(np.diff(time) * (values[1:] + values[:-1]) / 2))


def _peak(time: Array, values: Array) -> Timed:
    """The greatest value, and when it is first reached but for round-off."""
    most = float(values.max())
    return most, float(time[np.argmax(values >= most - 1e-6 * abs(most))])


def _plateau_ends(scenario: Scenario, time: Array, least: float) -> list[int]:
    """The last row, and the last before each change of the schedules that ends a long calm."""
    rows, start = [], 0.0
    while (corner := scenario._problem.inputs(start).corner) < time[-1]:
        if corner - start >= least:
            rows.append(int(np.searchsorted(time, corner, side="right")) - 1)
        start = corner
    return [*rows, len(time) - 1]


def _level_row(elapsed: Array, speed: Array) -> int:
    later = np.interp(2 * elapsed + 0.01, elapsed, speed)
    return int(np.argmax((later <= (1 + _LEVEL) * speed) & (speed > 0.05 * speed.max())))


def _time_to_reach(elapsed: Array, speed: Array, goal: float) -> float | None:
    if not 0 < goal <= speed.max():
        return None
    row = int(np.argmax(speed >= goal))
    around = slice(max(row - 1, 0), row + 1)
    return max(float(np.interp(goal, speed[around], elapsed[around])), 0.0)


def _cold_and_hot(result: Result, pump: str, level: int) -> dict[str, Any]:
    """The pump's state in its thickest and its thinnest liquid, once it is up to speed."""
    time, speed = result.time, np.abs(result[f"{pump}.speed"])
    # The flow needs a moment longer than the shaft.
    rows = np.flatnonzero((time >= min(time[level] + 1.0, time[-1])) & (speed > speed.max() / 2))
    if not len(rows):
        return {}
    shares = [name for name in result._description.shares if name.startswith(f"{pump}.")]
    keys = ["temperature", "viscosity", "speed", "flow", "torque", "shaft_power", "heat"]
    keys += [name.removeprefix(f"{pump}.") for name in shares if name in result]
    viscosity = result[f"{pump}.viscosity"][rows]
    return {
        name: {"time": float(time[row])}
        | {key: float(result[f"{pump}.{key}"][row]) for key in keys}
        for name, row in (
            ("cold", rows[viscosity.argmax()]),
            ("hot", rows[::-1][viscosity[::-1].argmin()]),
        )
    }
