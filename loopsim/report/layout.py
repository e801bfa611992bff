"""Lay a loop out as a ladder: junctions stand in columns, and parts lie in lanes between them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from loopsim.network.plan import JunctionPlan


@dataclass(eq=False)
class Rung:
    """Parts in series, drawn from the junction `start` to `end`. A negative one is a free end."""

    start: int
    end: int
    parts: list[str]
    lane: int = 0


@dataclass(frozen=True)
class Ladder:
    rungs: list[Rung]
    columns: dict[int, int]


def lay_out(junctions: Sequence[JunctionPlan]) -> Ladder:
    """A part with three ports lies in two rungs, and is named "part.port" in the second."""
    rungs = _rungs(junctions)
    order = _order(rungs)
    rank = {junction: index for index, junction in enumerate(order)}
    _fold_return(rungs, rank)
    columns = _columns(rungs, rank)
    lanes: list[list[Rung]] = []
    # Returns go last, and so below; free ends yield the main line to what passes through.
    for rung in sorted(rungs, key=lambda r: (rank[r.start] > rank[r.end], r.end < 0)):
        is_return = rank[rung.start] > rank[rung.end]
        free = (
            k for k, lane in enumerate(lanes) if not any(_clash(rung, o, columns) for o in lane)
        )
        rung.lane = len(lanes) if is_return else next(free, len(lanes))
        lanes += [[] for _ in range(rung.lane == len(lanes))]
        lanes[rung.lane].append(rung)
    return Ladder(rungs, columns)


def _rungs(junctions: Sequence[JunctionPlan]) -> list[Rung]:
    ports: dict[str, dict[str, int]] = defaultdict(dict)
    for index, junction in enumerate(junctions):
        for part, port in junction.ports:
            *side, own = port.split(".")
            ports[".".join([part, *side])][own] = index
    rungs = []
    for number, (part, joined) in enumerate(ports.items(), 1):
        end, bypass = joined.pop("outlet", -number), joined.pop("bypass", None)
        entries = joined or {"inlet": -number}
        rungs += [
            Rung(start, end, [f"{part}.{port}" if k else part])
            for k, (port, start) in enumerate(entries.items())
        ]
        rungs += [] if bypass is None else [Rung(joined["inlet"], bypass, [f"{part}.bypass"])]
    return rungs


def _order(rungs: Sequence[Rung]) -> list[int]:
    """Junctions in the order of the flow, as far as a ring has one."""
    onward: dict[int, list[int]] = defaultdict(list)
    for rung in rungs:
        onward[rung.start].append(rung.end)
    seen: set[int] = set()
    finished: list[int] = []
    for root in [rung.start for rung in rungs] + [rung.end for rung in rungs]:
        trail = [] if root in seen else [root]
        seen.add(root)
        while trail:
            following = next((j for j in reversed(onward[trail[-1]]) if j not in seen), None)
            if following is None:
                finished.append(trail.pop())
            else:
                seen.add(following)
                trail.append(following)
    return finished[::-1]


def _columns(rungs: Sequence[Rung], rank: dict[int, int]) -> dict[int, int]:
    columns = dict.fromkeys([j for rung in rungs for j in (rung.start, rung.end)], 0)
    for rung in sorted(rungs, key=lambda r: min(rank[r.start], rank[r.end])):
        left, right = sorted((rung.start, rung.end), key=rank.__getitem__)
        if left != right:
            columns[right] = max(columns[right], columns[left] + len(rung.parts))
    for rung in rungs:
        if rung.start < 0:
            columns[rung.start] = columns[rung.end] - 1
    return columns


def _fold_return(rungs: list[Rung], rank: dict[int, int]) -> None:
    """Move the end of a ring onto its return line, so that it is half as wide."""
    returns = [rung for rung in rungs if rank[rung.start] > rank[rung.end]]
    if not returns:
        return
    back = max(returns, key=lambda rung: rank[rung.start] - rank[rung.end])
    while True:
        touching = [r for r in rungs if r is not back and back.start in (r.start, r.end)]
        columns = _columns(rungs, rank)
        room = columns[back.start] - columns[back.end] - len(back.parts)
        if room < 2 or len(touching) != 1 or touching[0].end != back.start:
            return
        back.start, back.parts = touching[0].start, touching[0].parts + back.parts
        rungs.remove(touching[0])


def _clash(first: Rung, second: Rung, columns: dict[int, int]) -> bool:
    (a, b), (c, d) = (sorted((r.start, r.end), key=columns.__getitem__) for r in (first, second))
    if columns[a] > columns[c]:
        (a, b), (c, d) = (c, d), (a, b)
    return columns[b] > columns[c] or (columns[b] == columns[c] and b != c)
