"""A ring whose every figure can be worked out by hand, as a file and as a scenario.

Its pump gives 200 (n² - q²) kPa for 100 n³ + 100 n² q W. With a load of `drop` at 0.5 L/s the flow
is q = n √(200 / (200 + 4 drop)), and the tank settles P / G above the sink.
"""

from rigs import CASES, command, parse_json

import loopsim

RING = (CASES / "studies" / "sweep.toml").read_text("utf-8").partition("[sweep]")[0]
HEAT_CAPACITY = 20e3
SPEED, DROP = "components.pump.speed", "components.load.pressure_drop"
SINK, CONDUCTANCE = "components.cooler.sink_temperature", "components.cooler.conductance"


def flow(drop=150e3, n=1.0):
    return 1e-3 * n * (200e3 / (200e3 + 4 * drop)) ** 0.5


def power(drop=150e3, n=1.0):
    return 100 * n**3 + 100 * n**2 * flow(drop, n) * 1e3


def ring_file(folder, more=""):
    (folder / "ring.toml").write_text(f"{RING}\n{more}", "utf-8")
    return folder / "ring.toml"


def ring(folder, more=""):
    return loopsim.load(ring_file(folder, more))


def answer(*arguments, status=0):
    done = command(*arguments, "--json", "--workers", 1)
    assert done.exit_code == status, done.output
    return parse_json(done.stdout)


def warning_codes(study):
    return {each.code for each in study.warnings}
