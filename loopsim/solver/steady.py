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

# Where the direct way fails, the run itself has this long to settle.
_LONGEST_RUN = 1e10
_CLOSE_ENOUGH = 0.02

_DRIFTS = Alarm(
    "not_steady",
    "keeps changing without end, so there is no steady state. Give heat or liquid a way out.",
    stops=True,
)
_BARRED = Alarm("not_steady", "The loop finds no steady state before it has to stop.")
_UNSTABLE = Alarm(
    "unstable",
    "is not stable in this steady state: the loop will surge about it, or leave it. Run it to see.",
)


def solve_steady(problem: Problem, max_steps: int) -> Outcome:
    """Play the schedules to their end, since they may leave a mark, and settle from there."""
    equations = problem.equations
    for duration in (problem.last_change + _START, _LONGEST_RUN):
        # Long implicit steps also hold an unstable state, such as a thermosiphon that is yet to
        # start. So only the run can confirm that there is no steady state.
        run = Run(problem, duration, _CLOSE_ENOUGH, until_steady=duration == _LONGEST_RUN)
        run.integrate(max_steps)
        if run.stop is not None:
            stopped = run.outcome()
            *earlier, cause = stopped.events
            return replace(stopped, events=[*earlier, Event(None, _BARRED, cause.time), cause])
        inputs, start = problem.inputs(run.time), run.samples.states[-1]
        settled = settling.settle(
            problem, start, inputs, min(max(_START, run.time / 1e3), settling.LONGEST_STEP)
        )
        if settled.is_steady:
            break
    else:
        ended = run.outcome()
        change = np.abs(start - run.samples.states[np.searchsorted(run.samples.time, run.time / 2)])
        drifts = Event(equations.state_parts[int(change.argmax())], _DRIFTS, run.time)
        return replace(ended, status="stopped", events=[*ended.events[:-1], drifts])

    signals = problem.evaluate("signals", settled.states, inputs)
    broken = np.flatnonzero(problem.evaluate("margins", settled.states, inputs) < 0).tolist()
    events = [run.watch.event(index, 0.0, signals) for index in broken]
    if (part := settling.unstable_part(problem, settled.states, inputs)) is not None:
        events.append(Event(part, _UNSTABLE, 0.0))

    so_far = run.ledger()
    powers = problem.evaluate("exchanges", settled.states, inputs)[:-1].tolist()
    ledger = Ledger(
        entered=dict(zip(equations.accounts, powers, strict=True)),
        stored=0.0,
        least_throughput=so_far.least_throughput / _SLOWEST_WARMING,
        mass_at_start=so_far.mass_at_start,
        mass_entered=so_far.mass_entered + settled.mass_gained,
        mass_at_end=float(problem.evaluate("holdings", settled.states, inputs)[1]),
    )
    return Outcome(
        "steady",
        np.zeros(1),
        dict(zip(equations.signal_names, signals[:, None], strict=True)),
        events,
        ledger,
        is_transient=False,
    )
