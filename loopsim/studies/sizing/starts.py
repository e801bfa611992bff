"""How a pump starts in one run, each time that it is switched on."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from loopsim.correlations.splines import Array
from loopsim.solver.result import Result
from loopsim.solver.starts import level_row

STARTED = 0.95


@dataclass(frozen=True)
class Start:
    """`time` is None if it never reached its speed. `row` is where it has levelled off."""

    time: float | None
    speed: float
    row: int


def starts_of(result: Result, pump: str, goal: float | None) -> list[Start]:
    """Without a `goal`, a start must reach most of the speed at which it levels off."""
    time, speed = result.time, np.abs(result[f"{pump}.speed"])
    drive = result._description.parts[pump].drive
    effort = np.abs(result[f"{drive}.torque"]) if drive else speed
    is_on = effort > 1e-6 * effort.max()
    starts = []
    for on, off in np.flatnonzero(np.diff(is_on, prepend=False, append=False)).reshape(-1, 2):
        rows = slice(max(on - 1, 0), off)
        elapsed, own = time[rows] - time[rows][0], speed[rows]
        level = level_row(elapsed, [own], result[f"{pump}.temperature"][rows])
        reached = _time_to_reach(elapsed, own, goal or STARTED * own[level])
        starts.append(Start(reached, float(own[level]), rows.start + level))
    return starts


def worst_of(starts: list[Start]) -> dict[str, Any] | None:
    if not starts:
        return None
    times = [each.time for each in starts if each.time is not None]
    slowest = max(times) if len(times) == len(starts) else None
    return {"time": slowest, "speed": min(each.speed for each in starts)}


def _time_to_reach(elapsed: Array, speed: Array, goal: float) -> float | None:
    if not 0 < goal <= speed.max():
        return None
    row = int(np.argmax(speed >= goal))
    around = slice(max(row - 1, 0), row + 1)
    return float(np.interp(goal, speed[around], elapsed[around]))
