"""Time sweeps of the oil loop's cold start: python -m benchmarks.studies [--large]

With --large it also runs 10,000 cases, for their memory.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.measure import ROOT, shown, table

OIL_LOOP = ROOT / "scenarios" / "oil-cold-start.toml"
SWEEP = """
extends = "{base}"
[sweep]
"loops.main.temperature" = {{ from = "-20 degC", to = "40 degC", count = {count} }}
"components.cooler.conductance" = {{ from = "0.5 W/K", to = "2 W/K", count = 10 }}
"""


def sweep(cases: int, workers: int, *options: str) -> tuple[float, float]:
    """Seconds for the whole command, and the peak of all its processes together in MB."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "sweep.toml")
        file.write_text(SWEEP.format(base=OIL_LOOP.as_posix(), count=cases // 10), "utf-8")
        command = [
            sys.executable,
            "-m",
            "loopsim",
            "sweep",
            file,
            "--workers",
            str(workers),
            *options,
        ]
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
    rows = []
    for options, counts in ((["--json"], [1000]), ([], [1000, 10_000][: 1 + is_large])):
        # In turns, and the best of each, since a shared machine's speed drifts.
        rounds = [[sweep(1000, workers, *options) for workers in (1, 2)] for _ in range(2)]
        one, two = (min(each) for each in zip(*rounds, strict=True))
        for cases in counts:
            seconds, memory = two if cases == 1000 else sweep(cases, 2, *options)
            alone = [shown(one[0]), f"{one[0] / seconds:.2f}×"] if cases == 1000 else ["", ""]
            output = "`--json`" if options else "files and report"
            rows.append([f"{cases:,}", output, shown(seconds), *alone, f"{memory:.0f} MB"])
    table(["cold starts", "output", "two cores", "one core", "ratio", "memory"], rows)


if __name__ == "__main__":
    main("--large" in sys.argv)
