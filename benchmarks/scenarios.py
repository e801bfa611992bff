"""Time the shipped scenarios, each way against the others: python benchmarks/scenarios.py

Needs a Unix, for the memory figure.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import loopsim

REPEATS = 3


def seconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def command(*arguments: object) -> tuple[float, float]:
    """The time in s and the peak memory in MB of one whole command, from a cold process."""
    began = time.perf_counter()
    words = [sys.executable, "-m", "loopsim", *map(str, arguments)]
    child = subprocess.Popen(words, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, words
    return time.perf_counter() - began, usage.ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def measure(path: Path, folder: str) -> list[str]:
    command("check", path)  # fills the cache
    whole, memory = min(command("run", path, "--out", folder) for _ in range(REPEATS))
    plain, _ = min(command("run", path, "--json") for _ in range(REPEATS))
    first = seconds(lambda: loopsim.load(path).simulate())
    scenario = loopsim.load(path)
    again = min(
        seconds(lambda: scenario.with_values({"title": "again"}).simulate()) for _ in range(REPEATS)
    )
    ratios = (f"{each / again:.0f}× ({each:.1f} s)" for each in (first, plain, whole))
    return [path.stem, f"{again:.2f} s", *ratios, f"{memory:.0f} MB"]


def main() -> None:
    headings = [
        "scenario",
        "run again",
        "load, build, run",
        "`run --json`",
        "`run`, with report",
        "memory",
    ]
    print(f"| {' | '.join(headings)} |\n|{' --- |' * len(headings)}")
    with tempfile.TemporaryDirectory() as folder:
        for path in sorted((Path(__file__).parent.parent / "scenarios").glob("*.toml")):
            print(f"| {' | '.join(measure(path, folder))} |", flush=True)


if __name__ == "__main__":
    main()
