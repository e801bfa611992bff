"""Build a plan's parts into one set of ordinary differential equations."""

import graphlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import casadi
from casadi import SX

from loopsim.correlations.maths import Value
from loopsim.network.balances import write_balances
from loopsim.network.elements import Alarm, Loop, Port, StateKind
from loopsim.network.guards import add_guards
from loopsim.network.part import Network, Part
from loopsim.network.plan import Plan
from loopsim.network.symbols import with_symbols


@dataclass(frozen=True, eq=False)
class Equations:
    """d(states)/dt = rates, with every state scaled to order one and zero at the start.

    Each expression is a column, in `states`, `inputs`, their `slopes`, and `numbers`.
    `amounts` and `supplies` say the same as conservation laws: d(amounts)/dt = supplies.
    """

    states: SX
    inputs: SX
    slopes: SX
    numbers: SX
    rates: SX
    amounts: SX
    supplies: SX
    # The power of each account, then the mass that flows in.
    exchanges: SX
    # Energy, mass and heat capacity.
    holdings: SX
    signals: SX
    margins: SX
    state_kinds: tuple[StateKind, ...]
    state_parts: tuple[str, ...]
    accounts: tuple[tuple[str, str], ...]
    signal_names: tuple[str, ...]
    alarms: tuple[tuple[str, Alarm], ...]
    # The signals at the instant of the start, before any force has spread.
    resting_signals: SX


def assemble(numeric_plan: Plan) -> Equations:
    plan, symbols = with_symbols(numeric_plan)
    network = Network(symbols.inputs)
    junctions = _build_parts(plan, network)
    holdings = write_balances(network, junctions)
    add_guards(network, junctions)

    inputs = _column(each.value for each in symbols.inputs)
    starts = _column(each.start for each in symbols.inputs)
    states = SX.sym("state", len(network.states))
    scales = _column(state.scale for state in network.states)
    initials = casadi.substitute(_column(s.initial for s in network.states), inputs, starts)
    values = casadi.vertsplit(initials + scales * states)
    definitions = [(s.value, value) for s, value in zip(network.states, values, strict=True)]

    laws = [state.conserved or (state.value, state.rate) for state in network.states]
    signals = _column(network.signals.values())
    ports = [port for junction in junctions for port in junction]
    columns = {
        "rates": _column(state.rate for state in network.states) / scales,
        "amounts": _column(amount for amount, _ in laws),
        "supplies": _column(supply for _, supply in laws),
        "exchanges": _column([*network.exchanges.values(), holdings.mass_inflow]),
        "holdings": _column([holdings.energy, holdings.mass, holdings.heat_capacity]),
        "signals": signals,
        "margins": _column(margin for _, _, margin in network.alarms),
        "resting_signals": casadi.substitute(
            signals,
            _column(port.pressure for port in ports),
            _column(port.loop.pressure_at_rest(port.height) for port in ports),
        ),
    }
    resolved = _resolve(definitions + network.definitions, list(columns.values()))
    return Equations(
        states=states,
        inputs=inputs,
        slopes=_column(each.slope for each in symbols.inputs),
        numbers=_column(symbols.values),
        **dict(zip(columns, resolved, strict=True)),
        state_kinds=tuple(state.kind for state in network.states),
        state_parts=tuple(state.part for state in network.states),
        accounts=tuple(network.exchanges),
        signal_names=tuple(network.signals),
        alarms=tuple((part, alarm) for part, alarm, _ in network.alarms),
    )


def _build_parts(plan: Plan, network: Network) -> list[list[Port]]:
    loops = {name: Loop(name, loop) for name, loop in plan.loops.items()}
    ports: dict[str, dict[str, Port]] = {name: {} for name in plan.parts}
    for junction in plan.junctions:
        for part, port in junction.ports:
            ports[part][port] = Port(loops[junction.loop], junction.height)
    # Drives and controllers act on what the parts in the paths have built, so they come last.
    for name in sorted(plan.parts, key=lambda name: not ports[name]):
        plan.parts[name].build(Part(name, ports[name], network))
    return [[ports[part][port] for part, port in junction.ports] for junction in plan.junctions]


def _column(values: Iterable[Value]) -> SX:
    return casadi.vertcat(SX(0, 1), *values)


def _resolve(definitions: Sequence[tuple[SX, Value]], columns: list[SX]) -> list[SX]:
    """Replace every unknown in the columns by its definition."""
    unknowns = [unknown for unknown, _ in definitions]
    meanings = [SX(meaning) for _, meaning in definitions]
    order = graphlib.TopologicalSorter(dict.fromkeys(range(len(definitions)), ()))
    needs = casadi.jacobian_sparsity(_column(meanings), _column(unknowns))
    for user, used in zip(*needs.get_triplet(), strict=True):
        order.add(user, used)
    try:
        indices = list(order.static_order())
    except graphlib.CycleError:
        raise ValueError(
            "A force or a heat flow depends at once on a pressure that depends on it. "
            "Pass the port's pressure through part.lag()."
        ) from None
    _, resolved = casadi.substitute_inplace(
        [unknowns[i] for i in indices], [meanings[i] for i in indices], columns, False
    )
    return list(resolved)
