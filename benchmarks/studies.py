"""Time sweeps of the oil loop's cold start: python benchmarks/studies.py [--large]

With --large it also runs 10,000 cases, for their memory.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

OIL_LOOP = Path(__file__).parent.parent / "scenarios" / "oil-cold-start.toml"
SWEEP = """
extends = "{base}"
[sweep]
"loops.main.temperature" = {{ from = "-20 degC", to = "40 degC", count = {count} }}
"components.cooler.conductance" = {{ from = "0.5 W/K", to = "2 W/K", count = 10 }}
"""


def sweep(cases: int, workers: int) -> tuple[float, float]:
    """Seconds for the command with its report, and the peak of all its processes together in MB."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "sweep.toml")
        file.write_text(SWEEP.format(base=OIL_LOOP.as_posix(), count=cases // 10), "utf-8")
        command = [sys.executable, "-m", "loopsim", "sweep", file, "--workers", str(workers)]
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.05)
        if process.returncode not in (0, 1):
            raise SystemExit(f"The sweep ended with status {process.returncode}.")
        return time.perf_counter() - began, peak / 1e6


def main(is_large: bool = False) -> None:
    sweep(20, 1)  # fills the caches
    print("| cold starts | workers | whole command | speed, over one worker's | memory |")
    print("| --- | --- | --- | --- | --- |")
    pace = None
    for cases, workers in [(1000, 1), (1000, 2), *[(10_000, 2)] * is_large]:
        seconds, memory = sweep(cases, workers)
        pace = pace or seconds / cases
        ratio = pace * cases / seconds
        print(f"| {cases:,} | {workers} | {seconds:.1f} s | {ratio:.2f}× | {memory:.0f} MB |")


if __name__ == "__main__":
    main("--large" in sys.argv)
