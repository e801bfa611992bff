"""Write reference.md from the declared parameters and signals: python docs/write_reference.py"""

import inspect
import json
import typing
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from loopsim import Fluid, Loop, Run
from loopsim.components.base import COMPONENT_TYPES, Component, Signal
from loopsim.components.two_port import TWO_PORT_SIGNALS
from loopsim.inputs.parameters import Columns, Quantity, Scheduled, Viscosity
from loopsim.inputs.validation import annotations_of
from loopsim.scenario.schema import LimitEntry
from loopsim.studies.design import CALCULATORS

PATH = Path(__file__).with_name("reference.md")
_SECTIONS = {"[run]": Run, "[loops.NAME]": Loop, "[fluids.NAME]": Fluid, "[limits]": LimitEntry}
_PLAIN_TYPES = {Viscosity: "viscosity", bool: "true or false", int: "whole number", str: "text"}


def reference() -> str:
    groups: dict[str, type[BaseModel]] = {}
    lines = [
        "# Reference",
        "Every key of a scenario, and every signal. `python docs/write_reference.py` writes this "
        "page from the code. A key marked ⏱ may follow a [schedule](scenarios.md#schedules).",
        "## Sections",
    ]
    for title, model in _SECTIONS.items():
        lines += _describe(title, model, groups)
    lines += ["## Components", "Each part with an inlet and an outlet has these signals."]
    lines.append(_signal_table(TWO_PORT_SIGNALS))
    for name, kind in sorted(COMPONENT_TYPES.items()):
        lines += [*_describe(name, kind, groups), *_example_and_signals(name, kind)]
    lines.append("## Design files")
    for name, calculator in CALCULATORS.items():
        lines += _describe(f"[{name}]", calculator, groups)
    lines.append("## Groups of keys")
    for name, model in sorted(groups.items()):
        lines += _describe(name, model, {})
    return "\n\n".join(lines) + "\n"


def _describe(title: str, model: type[BaseModel], groups: dict[str, type[BaseModel]]) -> list[str]:
    fields = sorted(model.model_fields.items(), key=lambda item: not item[1].is_required())
    rows = [
        [f"`{key}`", _kind(key, f, groups), _default(f), f.description or ""] for key, f in fields
    ]
    return [
        f"### {title}",
        inspect.getdoc(model) or "",
        _table(["key", "takes", "default", ""], rows),
    ]


def _example_and_signals(name: str, kind: type[Component]) -> Iterator[str]:
    entries = [f"{key} = {_toml(value)}" for key, value in {"type": name, **kind.example}.items()]
    yield "\n".join(["```toml", *entries, "```"])
    if own := {
        key: each
        for key, each in kind.signals.items()
        if each != TWO_PORT_SIGNALS.get(key.rpartition(".")[2])
    }:
        yield _signal_table(own)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + " }"
    return json.dumps(value)


def _kind(key: str, field: FieldInfo, groups: dict[str, type[BaseModel]]) -> str:
    markers = list(annotations_of(field))
    for marker in markers:
        if isinstance(marker, Quantity):
            return marker.dimension.name + " ⏱" * isinstance(marker, Scheduled)
        if isinstance(marker, Columns):
            return "[table](scenarios.md#tables)"
        if isinstance(marker, type) and issubclass(marker, BaseModel):
            groups[marker.__name__] = marker
            return f"[{marker.__name__}](#{marker.__name__.lower()})"
        if typing.get_origin(marker) is typing.Literal:
            return ", ".join(f"`{choice}`" for choice in typing.get_args(marker))
    plain = (text for kind, text in _PLAIN_TYPES.items() if any(m is kind for m in markers))
    return next(plain, "quantity")


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "**needed**"
    quantity = next((m for m in annotations_of(field) if isinstance(m, Quantity)), None)
    if isinstance(field.default, tuple):
        return ", ".join(quantity.dimension.show(v) if quantity else v for v in field.default)
    if quantity and isinstance(field.default, float):
        return quantity.dimension.show(field.default)
    return json.dumps(field.default) if isinstance(field.default, int | str) else ""


def _signal_table(signals: Mapping[str, Signal]) -> str:
    rows = [[f"`{key}`", each.dimension.si, each.meaning] for key, each in signals.items()]
    return _table(["signal", "unit", ""], rows)


def _table(headings: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, ["---"] * len(headings), *rows])


if __name__ == "__main__":
    PATH.write_text(reference(), encoding="utf-8")
