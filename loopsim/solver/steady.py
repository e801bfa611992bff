"""The state that a run would settle in, without the hours between."""

from dataclasses import replace

import numpy as np

from loopsim.network.elements import Alarm
from loopsim.solver import settling
from loopsim.solver.alarms import Event
from loopsim.solver.outcome import Ledger, Outcome
from loopsim.solver.problem import Problem
from loopsim.solver.transient import Run

# The start is integrated for this long, so that the flows pick the branch that a run would.
_START = 1.0
# The energy error is judged against at least the power that warms the loop by 1 K in this time.
_SLOWEST_WARMING = 1e4

_DRIFTS = Alarm(
    "not_steady",
    "keeps changing without end, so there is no steady state. Give the heat a way out.",
    stops=True,
)
_NOT_FOUND = Alarm(
    "solver_failure", "defeats the steady solver. Try a run with until_steady = true.", stops=True
)


def solve_steady(problem: Problem, max_steps: int) -> Outcome:
    """Play the schedules to their end, since they may leave a mark, and settle from there."""
    equations = problem.equations
    run = Run(problem, problem.last_change + _START, steady_tolerance=1.0, until_steady=False)
    run.integrate(max_steps)
    if run.stop is not None:
        return run.outcome()
    inputs, start = problem.inputs(run.time), run.samples.states[-1]
    settled = settling.settle(problem, start, inputs, _START)
    signals = problem.evaluate("signals", settled.states, inputs)

    broken = np.flatnonzero(problem.evaluate("margins", settled.states, inputs) < 0).tolist()
    events = [run.watch.event(index, 0.0, signals) for index in broken]
    if settled.broken_alarm is not None:
        barred = run.watch.event(settled.broken_alarm, 0.0, signals)
        message = f"{barred.alarm.message} There is no steady state before that."
        events = [event for event in events if not event.alarm.stops]
        events.append(replace(barred, alarm=replace(barred.alarm, message=message)))
    elif not settled.is_steady:
        part = equations.state_parts[int(np.abs(settled.states - start).argmax())]
        events.append(Event(part, _DRIFTS if settled.is_drifting else _NOT_FOUND, 0.0))

    so_far = run.ledger()
    powers = problem.evaluate("exchanges", settled.states, inputs)[:-1].tolist()
    ledger = Ledger(
        entered=dict(zip(equations.accounts, powers, strict=True)),
        stored=0.0 if settled.is_steady else sum(powers),
        least_throughput=so_far.least_throughput / _SLOWEST_WARMING,
        mass_at_start=so_far.mass_at_start,
        mass_entered=so_far.mass_entered + settled.mass_gained,
        mass_at_end=float(problem.evaluate("holdings", settled.states, inputs)[1]),
    )
    return Outcome(
        "steady" if settled.is_steady else "stopped",
        np.zeros(1),
        dict(zip(equations.signal_names, signals[:, None], strict=True)),
        events,
        ledger,
        is_transient=False,
    )
