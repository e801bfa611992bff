"""What the benchmarks share: the clock, the memory, and tables in Markdown."""

import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
SCENARIOS = sorted((ROOT / "scenarios").glob("*.toml"))


def best_time(action, repeats=1):
    """The least CPU time of an action in s, and what it returns."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        answer = action()
        times.append(time.process_time() - began)
    return min(times), answer


def in_turns(actions, rounds):
    """`best_time` of each action. They take turns, since a shared machine's speed drifts."""
    timed = [[best_time(action) for action in actions] for _ in range(rounds)]
    return [min(each, key=lambda entry: entry[0]) for each in zip(*timed, strict=True)]


def shown(seconds):
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1e3 * seconds:.3g} ms"


def table(headings, rows):
    for cells in [headings, ["---"] * len(headings), *rows]:
        print(f"| {' | '.join(map(str, cells))} |")
    print(flush=True)
