"""Keep fits on disk, so that CoolProp is imported once and not on every run."""

import contextlib
import hashlib
import os
from collections.abc import Callable
from functools import cache
from importlib import metadata
from pathlib import Path

import platformdirs
from pydantic import TypeAdapter

from loopsim.fluids.liquid import Liquid
from loopsim.inputs.files import write_atomically


def cached_fit(name: str, make: Callable[[], Liquid]) -> Liquid:
    """Return the stored fit, or make and store it. A damaged or read-only cache does no harm."""
    folder = Path(os.environ.get("LOOPSIM_CACHE") or platformdirs.user_cache_dir("loopsim"))
    path = folder / f"{_digest(_recipes_version() + name.encode())}.fit"
    with contextlib.suppress(OSError, ValueError):
        checksum, _, content = path.read_bytes().partition(b"\n")
        if checksum.decode() == _digest(content):
            return _adapter().validate_json(content)
    liquid = make()
    content = _adapter().dump_json(liquid)
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(path, _digest(content).encode() + b"\n" + content)
    return liquid


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


@cache
def _adapter() -> TypeAdapter[Liquid]:
    return TypeAdapter(Liquid)


@cache
def _recipes_version() -> bytes:
    """All that a fit depends on: CoolProp's version, and the code that samples and fits."""
    package = Path(__file__).parent.parent
    sources = sorted([*package.glob("fluids/*.py"), *package.glob("correlations/*.py")])
    return b"".join([metadata.version("CoolProp").encode(), *map(Path.read_bytes, sources)])
