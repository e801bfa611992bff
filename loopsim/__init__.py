"""Closed pumped loops from cold start to thermal steady state.

The names in `__all__` are the public API. They load on first use, so that the command starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from loopsim.api import *  # noqa: F403

__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    if name == "__all__" or not name.startswith("_"):
        api = import_module("loopsim.api")
        if name == "__all__" or name in api.__all__:
            return getattr(api, name)
    raise AttributeError(f"module 'loopsim' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
