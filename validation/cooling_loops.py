"""Repeat Modelica's FluidHeatFlow examples: python validation/cooling_loops.py DATA_FOLDER

Their liquid is fictitious, so they are scaled: 1 m³/s becomes 0.1 L/s of a water-like liquid,
1 s becomes 1000 s and 1 Pa becomes 1 kPa. Temperatures are unchanged.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import loopsim
from loopsim import (
    Boundary,
    CentrifugalPump,
    FlowSource,
    Mass,
    Resistance,
    Tank,
    ThermalLink,
    Valve,
)

SECOND, FLOW, PASCAL, ROOM = 1000.0, 1e-4, 1000.0, 293.15
LIQUID = loopsim.Fluid(density=1000.0, heat_capacity=4000.0, viscosity="1 mPa*s", conductivity=0.6)
WATT_PER_KELVIN = 4e6 * FLOW
NEGLIGIBLE = 1e-7  # m³, of parts that hold no liquid in the original


def ramp(unit: float, *corners: tuple[float, float]) -> dict[str, list[float]]:
    return {"at": [SECOND * t for t, _ in corners], "values": [unit * v for _, v in corners]}


def pipe() -> Resistance:
    return Resistance(flow=FLOW, pressure_drop=PASCAL, exponent=1, volume=0.1 * FLOW * SECOND)


def heated(suffix: str, power: float, capacity: float = 0.1, start: float = ROOM) -> dict[str, Any]:
    """A pipe, and a mass that gives its heat to it."""
    mass = Mass(
        heat_capacity=capacity * WATT_PER_KELVIN * SECOND,
        power=power * WATT_PER_KELVIN,
        temperature=start,
    )
    link = ThermalLink(
        between=(f"mass{suffix}", f"pipe{suffix}.liquid"), conductance=WATT_PER_KELVIN
    )
    return {f"pipe{suffix}": pipe(), f"mass{suffix}": mass, f"link{suffix}": link}


def case(seconds: float, paths: list[list[str]], **parts: Any) -> loopsim.Scenario:
    ends = Boundary(pressure=1e5, temperature=ROOM)
    usual = {"source": ends, "sink": ends, "feed": FlowSource(flow=FLOW, volume=NEGLIGIBLE)}
    loops = {
        f"loop {k}": loopsim.Loop(fluid="a", temperature=ROOM, pressure=1e5, paths=own)
        for k, own in enumerate(paths)
    }
    return loopsim.Scenario(
        run={"duration": seconds * SECOND},
        fluids={"a": LIQUID},
        loops=loops,
        components=usual | parts,
    )


def cases() -> dict[str, loopsim.Scenario]:
    line = [["source -> feed -> pipe -> sink"]]

    def feed(*corners: tuple[float, float]) -> FlowSource:
        return FlowSource(flow=ramp(FLOW, *corners), volume=NEGLIGIBLE)

    curve = {
        "speed": 300.0,
        "density": 1000.0,
        "columns": ["flow [m^3/s]", "pressure_rise [Pa]", "power [W]"],
        "rows": [[0, 2 * PASCAL, 0.11], [2 * FLOW, 0, 0.11]],
    }
    speed = ramp(300.0, (0.4, 0.5), (0.5, 1))
    return {
        "SimpleCooling": case(1, line, **heated("", 10)),
        "PumpDropOut": case(
            2, line, feed=feed((0.2, 1), (0.4, 0), (0.6, 0), (0.8, 1)), **heated("", 10)
        ),
        "OneMass": case(
            1,
            line,
            feed=feed((0.2, 0), (0.4, 1), (0.6, 1), (0.8, -1)),
            **heated("", 0, start=313.15),
        ),
        "ParallelCooling": case(
            1,
            [["source -> feed -> pipe1 -> pipe3 -> sink", "feed -> pipe2 -> pipe3"]],
            pipe3=pipe(),
            **heated("1", 5),
            **heated("2", 10),
        ),
        "IndirectCooling": case(
            1.5,
            [
                ["source -> feed -> outer_pipe -> sink"],
                ["pipe1 -> pump -> inner_pipe -> pipe1", "inner_pipe -> tank"],
            ],
            outer_pipe=pipe(),
            inner_pipe=pipe(),
            pump=FlowSource(flow=FLOW, volume=NEGLIGIBLE),
            tank=Tank(volume=1e-3),
            wall=ThermalLink(
                between=("inner_pipe.liquid", "outer_pipe.liquid"), conductance=WATT_PER_KELVIN
            ),
            **heated("1", 10, capacity=0.05),
        ),
        "PumpAndValve": case(
            2,
            [["source -> feed -> valve -> pipe -> sink"]],
            feed=CentrifugalPump(
                speed=speed, curve=curve, viscosity_method="none", volume=NEGLIGIBLE
            ),
            valve=Valve(
                kv=FLOW * (1e5 / (0.1 * PASCAL)) ** 0.5,
                characteristic="equal-percentage",
                rangeability=100,
                opening=ramp(1.0, (0.9, 0.5), (1.0, 1)),
                volume=NEGLIGIBLE,
            ),
            **heated("", 10),
        ),
    }


def main(folder: Path) -> None:
    print("| example | temperatures | largest error |\n| --- | --- | --- |")
    for name, scenario in cases().items():
        reference, result = pd.read_csv(folder / f"{name}.csv"), scenario.simulate()
        errors = []
        for column in reference.filter(regex="^T_"):
            part = column[2:-2] if f"{column[2:-2]}.temperature" in result else "mass1"
            found = np.interp(reference.time_s * SECOND, result.time, result[f"{part}.temperature"])
            errors.append(np.abs(found - reference[column]).max())
        print(f"| {name} | {len(errors)} | {max(errors):.3f} K |")


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1], "fluidheatflow").is_dir():
        sys.exit(__doc__)
    main(Path(sys.argv[1], "fluidheatflow"))
