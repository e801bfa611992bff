"""A short name for all that a run depends on, so that a kept one is never used wrongly."""

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel


def fingerprint(*values: Any) -> str:
    digest = hashlib.sha256()
    for piece in _pieces(values):
        digest.update(piece + b"\0")
    return digest.hexdigest()[:32]


@cache
def code_fingerprint() -> str:
    """Of loopsim's own source, whatever system it was installed on."""
    package = Path(__file__).parents[2]
    sources = sorted(package.rglob("*.py"), key=Path.as_posix)
    return fingerprint([path.read_text("utf-8") for path in sources])


def _pieces(node: Any) -> Iterator[bytes]:
    if isinstance(node, np.ndarray):
        yield node.tobytes()
    elif isinstance(node, Mapping):
        yield from _pieces(list(node.items()))
    elif isinstance(node, list | tuple):
        yield b"("
        for each in node:
            yield from _pieces(each)
        yield b")"
    elif isinstance(node, BaseModel) or dataclasses.is_dataclass(node):
        yield type(node).__name__.encode()
        yield from _pieces(vars(node))
    elif not isinstance(node, Path):  # where a table came from changes nothing
        yield repr(node).encode(errors="replace")
