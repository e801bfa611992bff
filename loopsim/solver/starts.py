"""When a start is over: flow and speed have levelled off, and the liquid has hardly warmed."""

from collections.abc import Sequence

import numpy as np

from loopsim.correlations.splines import Array

# Of a value, while as long again passes: where it is level, and the most where it pauses.
_LEVEL, _PAUSE = 0.02, 0.25
_STILL_COLD = 2.0


def level_row(elapsed: Array, histories: Sequence[Array], temperature: Array) -> int:
    """The first row at which all are level. The last history tells whether anything moves.

    A liquid that thins quickly keeps them rising, so then it is the row where they rise least,
    or failing that where the last one is level.
    """
    later, sizes = elapsed + np.maximum(elapsed, 0.05), np.abs(histories)
    floors = 0.01 * sizes.max(axis=1, keepdims=True) + 1e-9
    ahead = np.array([np.interp(later, elapsed, each) for each in sizes])
    change = (np.abs(ahead - sizes) / np.maximum(sizes, floors)).max(axis=0)
    change[sizes[-1] <= 0.05 * sizes[-1].max()] = np.inf
    level = int(np.argmax(change <= _LEVEL)) if change.min() <= _LEVEL else len(elapsed) - 1
    is_cold = np.abs(temperature - np.interp(0.0, elapsed, temperature)) <= _STILL_COLD
    if is_cold[level]:
        return level
    change[~is_cold] = np.inf
    if change.min() <= _PAUSE:
        return int(change.argmin())
    return level_row(elapsed, histories[-1:], temperature) if len(histories) > 1 else level
