"""Identities that hold for every registered component.

Each is built from the `example` that it declares, so a new one is covered by being registered.
"""

import numpy as np
import pytest
from rigs import ledger_error, load, parabolic_pump, scenario

import loopsim
from loopsim.components.base import COMPONENT_TYPES

KINDS = dict(COMPONENT_TYPES)
every_kind = pytest.mark.parametrize("name", KINDS)
PASSIVE = [name for name, kind in KINDS.items() if len(kind.ports) == 2 and not kind.drives_flow]
BRIEF = {"run": {"tolerance": 1e-8}, "duration": 20.0, "fluid": "rm-oil"}


def rig(name, flow, /, backwards=False, **changes):
    """The part in a ring with a hot tank, beside a bypass. Each of its inlets has its own feed."""
    kind = KINDS[name]
    parts = {
        "tank": loopsim.Tank(volume=0.02, temperature=330.0),
        "feed": loopsim.FlowSource(flow=flow, volume=1e-4),
        "bypass": load(),
        "outflow": load(pressure_drop=20e3),
        "part": {"type": name, **kind.example, **changes},
    }
    paths = ["tank -> feed -> bypass -> tank"]
    if kind.turns_shaft:
        parts["pump"] = parabolic_pump(drive="part")
        paths.append("feed -> pump -> outflow -> tank")
        return scenario(paths, parts, **BRIEF)
    *inlets, outlet = kind.ports[::-1] if backwards else kind.ports
    for inlet in inlets:
        parts[f"to {inlet}"] = load(pressure_drop=20e3)
        paths.append(f"feed -> to {inlet} -> part.{inlet}")
    return scenario([*paths, f"part.{outlet} -> outflow -> tank"], parts, **BRIEF)


@every_kind
def test_it_is_finite_and_still_at_rest(name):
    drives = {key: 0.0 for key in ("speed", "voltage", "power") if key in KINDS[name].example}
    changes = drives | ({"flow": 0.0} if name == "flow_source" else {})
    result = rig(name, 0.0, **changes).simulate()
    assert result.status == "finished"
    assert all(np.isfinite(result[signal]).all() for signal in result.signals)
    assert abs(result["outflow.flow"][-1]) < 1e-7
    assert result["tank.temperature"][-1] == pytest.approx(330.0, abs=0.01)


@every_kind
@pytest.mark.parametrize("flow", [3e-4, -3e-4])
def test_it_conserves_mass_and_energy(name, flow):
    result = rig(name, flow).simulate()
    assert result.status == "finished"
    assert ledger_error(result) < 1e-5


@every_kind
def test_its_signals_are_declared(name):
    own = {s.partition(".")[2] for s in rig(name, 3e-4).simulate().signals if s.startswith("part.")}
    assert own
    assert own <= set(KINDS[name].signals)


@pytest.mark.parametrize("name", PASSIVE)
def test_it_is_the_same_drawn_backwards(name):
    forwards, backwards = (rig(name, 3e-4, each).simulate() for each in (False, True))
    signs = {
        "part.flow": -1,
        "part.pressure_drop": -1,
        "part.temperature": 1,
        "outflow.temperature": 1,
        "outflow.flow": 1,
    }
    for signal, sign in signs.items():
        assert sign * backwards[signal][-1] == pytest.approx(
            forwards[signal][-1], rel=1e-5, abs=1e-2 * ("drop" in signal)
        ), signal
