"""Change values of a scenario by their dotted keys."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from loopsim.components.base import Component
from loopsim.inputs.problems import Problem, suggest
from loopsim.inputs.schedules import Schedule
from loopsim.inputs.tables import Table
from loopsim.scenario.schema import STUDY_SECTIONS, LimitEntry


def parse_setting(setting: str) -> tuple[str, Any]:
    """Split "key=value", reading the value as TOML or else as text. An empty one is None.

    >>> parse_setting("run.until_steady=true"), parse_setting("run.duration=2 h")
    (('run.until_steady', True), ('run.duration', '2 h'))
    """
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals or not key:
        raise ValueError('Write it as key=value, as in --set run.duration="2 h".')
    try:
        return key, tomllib.loads(f"value = {text}")["value"] if text else None
    except (ValueError, RecursionError):
        return key, text


def with_changes(
    document: Mapping[str, Any], changes: Mapping[str, Any], problems: list[Problem]
) -> dict[str, Any]:
    """Return a changed copy of the document. A value of None removes its key."""
    changed = dict(document)
    for key, value in changes.items():
        try:
            changed = _set(changed, steps_of(key, changed), value)
        except ValueError as error:
            problems.append(Problem(key, str(error), value))
    return changed


def steps_of(key: str, document: Mapping[str, Any] | None = None) -> list[str]:
    """Split a key. Given the document, refuse one under a part or a loop that it lacks."""
    if key.partition(".")[0] in STUDY_SECTIONS:
        return _study_steps(key)
    steps = [step.strip().strip("\"'") for step in key.split(".")]
    if steps[0] == "limits" and len(steps) > 2:
        # A signal's name has a dot of its own.
        has_field = len(steps) > 3 and steps[-1] in LimitEntry.model_fields
        return ["limits", ".".join(steps[1 : -1 if has_field else None]), *steps[-1:] * has_field]
    if document and steps[0] in ("components", "loops") and len(steps) > 2:
        known = document.get(steps[0], {})
        if isinstance(known, Mapping) and steps[1] not in known and steps[2] != "type":
            raise ValueError(
                f'There is no "{steps[1]}" under {steps[0]}. {suggest(steps[1], known)}'
            )
    return steps


def _study_steps(key: str) -> list[str]:
    """A study's entries are themselves keys with dots, whether or not they stand in quotes."""
    steps = [step.strip().strip("\"'") for step in re.findall(r"""("[^"]*"|'[^']*'|[^.]+)""", key)]
    depth = 1 if steps[0] == "sweep" else 2
    holds_keys = steps[0] in ("sweep", "cases") or steps[1:2] in (["fit"], ["tolerances"])
    if holds_keys and len(steps) > depth and "." not in steps[depth]:
        return [*steps[:depth], ".".join(steps[depth:])]
    return steps


def _set(node: Any, steps: list[str], value: Any) -> dict[str, Any]:
    entries = _entries(node)
    first, *rest = steps
    if rest:
        entries[first] = _set(entries.get(first, {}), rest, value)
    elif value is not None:
        entries[first] = value
    elif entries.pop(first, None) is None:
        raise ValueError(f"There is no such value to remove. {suggest(first, entries)}")
    return entries


def _entries(node: Any) -> dict[str, Any]:
    """Open a group, also one that has been checked already, into its keys."""
    if isinstance(node, Mapping):
        return dict(node)
    if isinstance(node, Schedule):
        return dict(vars(node))
    if isinstance(node, Table):
        return dict(node.entry)
    if node is None or node is True:
        return {}
    if not isinstance(node, BaseModel):
        raise ValueError("This key leads into a single value. Set that value as a whole.")
    entries = {name: getattr(node, name) for name in node.model_fields_set}
    return entries | ({"type": node.type_name} if isinstance(node, Component) else {})
