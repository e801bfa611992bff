"""Call CasADi's functions on NumPy arrays, with no copies."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from loopsim.correlations.splines import Array


def call(function: Any, *arguments: Any) -> list[Array]:
    """Each output has one row for each of its columns."""
    outputs = [np.empty(function.size_out(k)[::-1]) for k in range(function.n_out())]
    with bound(function, dict(enumerate(arguments)), dict(enumerate(outputs))) as (run, _):
        run()
    return outputs


@contextmanager
def bound(
    function: Any, arguments: dict[int, Any], outputs: dict[int, Array]
) -> Iterator[tuple[Any, Any]]:
    """Point a function at these arrays, which must outlive its use."""
    buffer, run = function.buffer()
    held = {index: np.ascontiguousarray(each, dtype=float) for index, each in arguments.items()}
    for point, arrays in ((buffer.set_arg, held), (buffer.set_res, outputs)):
        for index, array in arrays.items():
            if array.size:
                point(index, array.ravel().data)
    yield run, buffer
