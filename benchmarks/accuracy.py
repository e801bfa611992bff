"""Default settings against a thousandth of the tolerance, on the shipped scenarios."""

import loopsim
from benchmarks.measure import SCENARIOS, table

CLOSE_TOLERANCE = 1e-9
# A signal that stays near zero, such as a tank's pressure drop, is judged against this share of
# the largest signal in its unit.
LEAST_SIZE = 0.01


def worst_misses(usual, close):
    """(miss, signal) in K for temperatures, and as a share of its size for any other signal.

    Each signal's last, lowest and highest values count.
    """
    found, expected = usual.summary()["signals"], close.summary()["signals"]
    sizes = {name: max(abs(each["min"]), abs(each["max"])) for name, each in expected.items()}
    kelvins, shares = [], []
    for name, each in expected.items():
        miss = max(abs(found[name][key] - each[key]) for key in ("final", "min", "max"))
        largest = max(sizes[other] for other in sizes if expected[other]["unit"] == each["unit"])
        if each["unit"] == "K":
            kelvins.append((miss, name))
        elif largest:
            shares.append((miss / max(sizes[name], LEAST_SIZE * largest), name))
    return max(kelvins), max(shares)


def main():
    rows = []
    for path in SCENARIOS:
        scenario = loopsim.load(path)
        close = scenario.with_values({"run.tolerance": CLOSE_TOLERANCE}).simulate()
        (kelvins, _), (share, signal) = worst_misses(scenario.simulate(), close)
        rows.append([path.stem, f"{kelvins:.4f} K", f"{100 * share:.3f} %", f"`{signal}`"])
    table(["scenario", "any temperature", "any other signal", "which"], rows)
