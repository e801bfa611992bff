"""Time the reading of a long test log, and see that it grows in step with the rows.

    python benchmarks/long_log.py

Each reading has a process of its own, whose CPU time and peak memory are taken (on Linux).
"""

import multiprocessing
import resource
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from loopsim.inputs import dimensions as dim
from loopsim.inputs.tables import read_table

CHANNELS = [f"part{number}.temperature" for number in range(9)]
KNOWN = {"time": dim.TIME} | dict.fromkeys(CHANNELS, dim.TEMPERATURE)
FORMS = ("seconds, decimal points", "dates, decimal commas, cp1251")


def write_log(path: Path, rows: int, form: str) -> None:
    is_plain, start = form == FORMS[0], datetime(2024, 3, 1)
    with path.open("w", encoding="utf-8" if is_plain else "cp1251") as file:
        names = ["time [s]" if is_plain else "Время", *(f"{name} [°C]" for name in CHANNELS)]
        print(*names, sep="," if is_plain else ";", file=file)
        for row in range(rows):
            values = [f"{(row * 7 + channel) % 90_000 / 1000:.3f}" for channel in range(9)]
            if is_plain:
                print(row, *values, sep=",", file=file)
            else:
                stamp = f"{start + timedelta(seconds=row):%d.%m.%Y %H:%M:%S}"
                print(stamp, ";".join(values).replace(".", ","), sep=";", file=file)


def measure(path: Path, rows: int) -> tuple[float, float]:
    start = time.process_time()
    table = read_table({"file": path}, KNOWN, Path())
    seconds = time.process_time() - start
    assert table["time"][-1] == rows - 1 and abs(table[CHANNELS[8]][1] - 273.165) < 1e-9
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    print("| form | rows | file | CPU time | peak memory |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for form in FORMS:
            # The shortest only fills the cache of units.
            for rows in (100, 100_000, 1_000_000):
                write_log(path, rows, form)
                with multiprocessing.get_context("spawn").Pool(1) as pool:
                    seconds, memory = pool.apply(measure, (path, rows))
                size = path.stat().st_size / 2**20
                if rows > 100:
                    print(
                        f"| {form} | {rows:,} | {size:.0f} MB | {seconds:.2f} s | {memory:.0f} MB |"
                    )


if __name__ == "__main__":
    main()
