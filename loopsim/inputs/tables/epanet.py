"""Read a pump's curves from an EPANET input file, as EPANET means them."""

import math
import re
from typing import Any

import numpy as np

from loopsim.inputs.tables.grids import grid_of
from loopsim.inputs.tables.header import Heading, gather
from loopsim.inputs.tables.layouts import choose
from loopsim.inputs.tables.sheet import Sheet

# The unit of flow also decides that of head.
_UNITS = {
    "CFS": ("ft^3/s", "ft"),
    "GPM": ("gpm", "ft"),
    "MGD": ("mgd", "ft"),
    "IMGD": ("1e6 imperial_gallon/day", "ft"),
    "AFD": ("acre_foot/day", "ft"),
    "LPS": ("L/s", "m"),
    "LPM": ("L/min", "m"),
    "MLD": ("ML/day", "m"),
    "CMS": ("m^3/s", "m"),
    "CMH": ("m^3/h", "m"),
    "CMD": ("m^3/day", "m"),
}
_SAMPLES = 8  # on each side of the middle point

Points = list[tuple[float, float]]


def is_epanet(text: str) -> bool:
    return ("[CURVES]" in text or "[curves]" in text) and bool(
        re.search(r"(?im)^ *\[CURVES]", text)
    )


def epanet_sheet(text: str, select: Any) -> Sheet:
    sections = _sections(text)
    curves = _curves(sections["CURVES"])
    choices = _pump_curves(sections, curves)
    if not choices:
        raise ValueError("It has no pump with a HEAD curve. Give the pump's points in a table.")
    chosen = choose(choices, select)
    head, efficiency = choices[chosen]
    for name in {head, efficiency} - {None, *curves}:
        raise ValueError(f'Its curve "{name}" is not under [CURVES]. Add it.')
    stated = [w[1].upper() for w in sections["OPTIONS"] if w[0].upper() == "UNITS" and w[1:]]
    if stated and stated[-1] not in _UNITS:
        raise ValueError(f'Its Units "{stated[-1]}" are not known. Use one of {", ".join(_UNITS)}.')
    # With no options it may be an excerpt, so EPANET's default of GPM cannot be relied on.
    flow_unit, head_unit = (
        _UNITS[stated[-1]] if stated else _UNITS["GPM"] if sections["OPTIONS"] else ("", "")
    )
    points, notes = _completed(curves[head])
    rows: list[tuple[float | None, ...]] = [(flow, value, None) for flow, value in points]
    rows += [(flow, None, value) for flow, value in curves.get(efficiency or "", ())]
    # EPANET's efficiency is from wire to water.
    names = [f"flow [{flow_unit}]", f"head [{head_unit}]", "overall efficiency [%]"]
    count = 3 if efficiency else 2
    grid = grid_of([row[:count] for row in rows], notes=(f'Its curve "{chosen}" is read.', *notes))
    return gather(Heading(grid, [name.removesuffix(" []") for name in names[:count]], 0))


def _sections(text: str) -> dict[str, list[list[str]]]:
    sections: dict[str, list[list[str]]] = {n: [] for n in ("CURVES", "PUMPS", "ENERGY", "OPTIONS")}
    lines: list[list[str]] = []
    for line in text.split("\n"):
        words = [w.strip('"') for w in re.findall(r'"[^"]*"|\S+', line.partition(";")[0])]
        if words and words[0].startswith("["):
            lines = sections.get(words[0].strip("[]").upper(), [])
        elif words:
            lines.append(words)
    return sections


def _curves(lines: list[list[str]]) -> dict[str, Points]:
    curves: dict[str, Points] = {}
    for words in lines:
        try:
            x, y = map(float, words[1:3])
        except ValueError:
            raise ValueError(
                f'"{" ".join(words)}" under [CURVES] is not a name and two numbers. Mend it.'
            ) from None
        curves.setdefault(words[0], []).append((x, y))
    return curves


def _pump_curves(
    sections: dict[str, list[list[str]]], curves: dict[str, Points]
) -> dict[str, tuple[str, str | None]]:
    """The names of the head curve and the efficiency curve of each different pump."""
    efficiencies = {
        words[1]: words[3]
        for words in sections["ENERGY"]
        if len(words) > 3 and words[0].upper() == "PUMP" and words[2].upper().startswith("EFFIC")
    }
    pumps = [
        (value, efficiencies.get(words[0]))
        for words in sections["PUMPS"]
        for key, value in zip(words[3::2], words[4::2], strict=False)
        if key.upper() == "HEAD"
    ]
    if not sections["PUMPS"]:
        return {name: (name, None) for name in curves}
    return {f"{head} with {other}" if other else head: (head, other) for head, other in pumps}


def _completed(points: Points) -> tuple[Points, tuple[str, ...]]:
    """EPANET takes one point, or three from shut-off, to stand for H = A - B Q^C."""
    if len(points) == 1:
        ((flow, head),) = points
        note = (
            "It has one point. As in EPANET, the head is a parabola from 4/3 of it at shut-off to "
            "zero at twice the flow."
        )
        return [(0.0, head * 4 / 3), (flow, head), (2 * flow, 0.0)], (note,)
    if len(points) == 3:
        (zero, top), (middle, high), (end, low) = points
        if zero == 0 < middle < end < math.inf and math.inf > top > high > low > -math.inf:
            power = math.log((top - low) / (top - high)) / math.log(end / middle)
            flows = np.union1d(np.linspace(0, middle, _SAMPLES), np.linspace(middle, end, _SAMPLES))
            heads = top - (top - low) * (flows / end) ** power
            note = f"It has three points. As in EPANET, H = A - B Q^{power:.3f} joins them."
            return list(zip(flows.tolist(), heads.tolist(), strict=True)), (note,)
    return points, ()
