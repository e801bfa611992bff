"""Build, solve and memory of the water loop, with ever more cells and ever more parts."""

import math
import multiprocessing
from unittest import mock

import psutil

from benchmarks import water_loop
from benchmarks.measure import best_time, shown, table

CELLS, PIPES = (40, 400, 4000), (10, 100, 1000)


def measure(cells, pipes):
    """The build is what the first run takes longer than one that finds all built."""
    water_loop.scenario(cells=1).simulate()  # loads all that any model needs
    process = psutil.Process()
    before = process.memory_info().rss
    first, _ = best_time(lambda: water_loop.scenario(cells, pipes).simulate())
    memory, scenario = process.memory_info().rss - before, water_loop.scenario(cells, pipes)

    def run_again():
        return scenario.with_values({"title": "again"}).simulate()

    with mock.patch.object(scenario._problem.compiled, "warm_up"):
        plain, result = best_time(run_again, 2)
    scenario._problem.compiled._steps = math.inf  # as after many runs
    return (
        first - plain,
        plain,
        best_time(run_again, 3)[0],
        memory / 1e6,
        result["tank.temperature"][-1],
    )


def main():
    rows, temperatures = [], []
    for noun, sizes in (("cells in one pipe", CELLS), ("pipes of one cell", PIPES)):
        smaller = None
        for size in sizes:
            with multiprocessing.get_context("spawn").Pool(1) as child:
                *costs, temperature = child.apply(measure, (size, size if sizes is PIPES else 1))
            texts = [*map(shown, costs[:3]), f"{costs[3]:.0f} MB"]
            if smaller:
                steps = zip(texts, costs, smaller, strict=True)
                texts = [f"{text} ({cost / less:.1f}×)" for text, cost, less in steps]
            rows.append([f"{size:,} {noun}", *texts])
            smaller = costs
            temperatures.append(temperature)
    assert max(temperatures) - min(temperatures) < 0.05, temperatures
    table(["size", "build", "solve", "solve, regrouped", "memory"], rows)
