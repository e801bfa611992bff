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

REPEATS = 2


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


def commands(path: Path, folder: str) -> tuple[float, float, float]:
    """The times of `run --json` and of `run`, and the latter's memory."""
    command("check", path)  # fills the cache
    plain, _ = min(command("run", path, "--json") for _ in range(REPEATS))
    return plain, *min(command("run", path, "--out", folder) for _ in range(REPEATS))


def row(path: Path, plain: float, whole: float, memory: float) -> list[str]:
    first = seconds(lambda: loopsim.load(path).simulate())
    scenario = loopsim.load(path)
    again = min(
        seconds(lambda: scenario.with_values({"title": "again"}).simulate()) for _ in range(REPEATS)
    )
    ratios = (f"{each / again:.1f}× ({each:.1f} s)" for each in (first, plain, whole))
    return [path.stem, f"{again:.2f} s", *ratios, f"{memory:.0f} MB"]


def main() -> None:
    paths = sorted((Path(__file__).parent.parent / "scenarios").glob("*.toml"))
    # The commands go first, since a child inherits this process's peak memory.
    with tempfile.TemporaryDirectory() as folder:
        timed = {path: commands(path, folder) for path in paths}
    assert loopsim.load  # so that no row pays for the imports
    headings = [
        "scenario",
        "run again",
        "load, build, run",
        "`run --json`",
        "`run`, with report",
        "memory",
    ]
    for cells in [headings, ["---"] * len(headings), *(row(path, *timed[path]) for path in paths)]:
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
