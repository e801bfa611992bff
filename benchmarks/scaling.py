"""Build, solve and memory of the water loop, with ever more cells and ever more parts."""

import multiprocessing

import psutil

from benchmarks import water_loop
from benchmarks.measure import best_time, shown, table

CELLS, PIPES = (40, 400, 4000), (10, 100, 1000)


def resident_memory():
    return psutil.Process().memory_info().rss / 1e6


def measure(cells, pipes):
    """The build is what the first run takes longer than one that finds all built."""
    water_loop.scenario(cells=1).simulate()  # loads all that any model needs
    before = resident_memory()
    first, _ = best_time(lambda: water_loop.scenario(cells, pipes).simulate())
    memory, scenario = resident_memory() - before, water_loop.scenario(cells, pipes)
    scenario._problem.compiled.warm_up = lambda: None  # to compare like with like
    solve, result = best_time(lambda: scenario.with_values({"title": "again"}).simulate(), 2)
    return first - solve, solve, memory, result["tank.temperature"][-1]


def main():
    rows, temperatures = [], []
    for noun, sizes in (("cells in one pipe", CELLS), ("pipes of one cell", PIPES)):
        smaller = None
        for size in sizes:
            with multiprocessing.get_context("spawn").Pool(1) as child:
                *costs, temperature = child.apply(measure, (size, size if sizes is PIPES else 1))
            texts = [shown(costs[0]), shown(costs[1]), f"{costs[2]:.0f} MB"]
            if smaller:
                steps = zip(texts, costs, smaller, strict=True)
                texts = [f"{text} ({cost / less:.1f}×)" for text, cost, less in steps]
            rows.append([f"{size:,} {noun}", *texts])
            smaller = costs
            temperatures.append(temperature)
    assert max(temperatures) - min(temperatures) < 0.05, temperatures
    table(["size", "build", "solve", "memory"], rows)
