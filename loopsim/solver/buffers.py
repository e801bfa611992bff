"""Call CasADi's functions on NumPy arrays, with no copies."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from loopsim.correlations.splines import Array


def call(function: Any, *arguments: Any) -> list[Array]:
    """Each output has one row for each of its columns."""
    outputs = [np.empty(function.size_out(k)[::-1]) for k in range(function.n_out())]
    call_into(function, arguments, outputs)
    return outputs


def call_into(function: Any, arguments: Sequence[Any], outputs: Sequence[Array]) -> None:
    Bound(function, dict(enumerate(arguments)), dict(enumerate(outputs))).run()


class Bound:
    """A function that is pointed at these arrays, by their places among its own."""

    def __init__(
        self, function: Any, arguments: Mapping[int, Any], outputs: Mapping[int, Array]
    ) -> None:
        self.buffer, self._run = function.buffer()
        self._held = {k: np.ascontiguousarray(each, dtype=float) for k, each in arguments.items()}
        for point, arrays in ((self.buffer.set_arg, self._held), (self.buffer.set_res, outputs)):
            for index, array in arrays.items():
                if array.size:
                    point(index, array.ravel().data)

    def run(self) -> None:
        self._run()
