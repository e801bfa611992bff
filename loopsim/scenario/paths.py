"""Join ports into junctions, from paths such as "tank -> pump -> jet.motive"."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from loopsim.components.base import Component
from loopsim.inputs.problems import Problem, suggest

PortName = tuple[str, str]
Junction = tuple[str, tuple[PortName, ...]]
# A component's class, or None where its type is itself a mistake.
Kinds = Mapping[str, type[Component] | None]

_ARROW = re.compile(r"\s*(?:[-–—−]+>|→)\s*")


def join_paths(
    paths: Mapping[str, Sequence[str]], kinds: Kinds, problems: list[Problem]
) -> list[Junction]:
    """Return each junction's loop and ports, and add what is wrong with them to `problems`."""
    junctions: list[Junction] = []
    loop_of: dict[str, str] = {}
    count = len(problems)
    for loop, own_paths in paths.items():
        key = f"loops.{loop}.paths"
        links = [link for path in own_paths for link in _links(path, kinds, key, problems)]
        for part in dict.fromkeys(part for link in links for part, _ in link):
            if loop_of.setdefault(part, loop) != loop:
                message = (
                    f'"{part}" is in the loop "{loop_of[part]}" too, but holds one fluid. Put all '
                    "the paths through it in one loop, or give each loop its own part."
                )
                problems.append(Problem(key, message))
        junctions += [(loop, ports) for ports in _groups(links)]
    # After a mistake in a path, loose ends would only echo it.
    if len(problems) == count:
        problems += _loose_ends(junctions, kinds, loop_of)
    return junctions


def _links(
    path: str, kinds: Kinds, key: str, problems: list[Problem]
) -> list[tuple[PortName, PortName]]:
    words = _ARROW.split(path.strip())
    if len(words) < 2 or not all(words):
        problems.append(Problem(key, 'Write two or more parts with "->" between them.', path))
        return []
    stations = []
    for index, word in enumerate(words):
        try:
            stations.append(_station(word, kinds, is_first=index == 0))
        except ValueError as error:
            if (problem := Problem(key, str(error), path)) not in problems:
                problems.append(problem)
    if len(stations) < len(words):
        return []
    return [(before[1], after[0]) for before, after in pairwise(stations)]


def _station(word: str, kinds: Kinds, is_first: bool) -> tuple[PortName, PortName]:
    """The ports by which a path enters and leaves a part."""
    name, _, port = word.partition(".")
    if name not in kinds:
        raise ValueError(f'There is no component "{name}". {suggest(name, kinds)}')
    ports = kind.ports if (kind := kinds[name]) else (port or "inlet", "outlet")
    if not ports:
        raise ValueError(f'No liquid flows through "{name}". Take it out of the path.')
    if port and port not in ports:
        raise ValueError(f'"{name}" has no port "{port}". {suggest(port, ports)}')
    if is_first:
        return (name, port), (name, port or ports[-1])
    if not port and "inlet" not in ports:
        raise ValueError(f'Say which port of "{name}" is meant, as in "{name}.{ports[0]}".')
    return (name, port or "inlet"), (name, ports[0] if port == ports[-1] else ports[-1])


def _groups(links: Iterable[tuple[PortName, PortName]]) -> list[tuple[PortName, ...]]:
    group_of: dict[PortName, list[PortName]] = {}
    for first, second in links:
        kept, merged = (group_of.setdefault(port, [port]) for port in (first, second))
        if kept is not merged:
            kept += merged
            group_of.update(dict.fromkeys(merged, kept))
    return [tuple(group) for group in {id(group): group for group in group_of.values()}.values()]


def _loose_ends(
    junctions: Sequence[Junction], kinds: Kinds, loop_of: Mapping[str, str]
) -> list[Problem]:
    joined = {port for _, ports in junctions if len(ports) > 1 for port in ports}
    named = {port for _, ports in junctions for port in ports}
    problems = []
    for name, kind in kinds.items():
        if kind is None or not kind.ports:
            continue
        if name not in loop_of:
            message = "This is in no path. Add it to a loop's paths, or remove it."
            problems.append(Problem(f"components.{name}", message))
            continue
        for port in kind.ports:
            if (name, port) not in joined and (not kind.holds_pressure or (name, port) in named):
                message = (
                    f'The {port} of "{name}" is joined to nothing. Lead it back into the loop, or '
                    "to a tank, an accumulator or a boundary."
                )
                problems.append(Problem(f"loops.{loop_of[name]}.paths", message))
    return problems
