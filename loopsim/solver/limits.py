"""Bounds on a signal, and whether a run kept them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from loopsim.correlations.splines import Array


@dataclass(frozen=True)
class Verdict:
    """`worst` is the value nearest to a bound, or farthest past it. None means not judged."""

    limit: "Limit"
    met: bool
    worst: float | None
    time_of_worst: float | None


@dataclass(frozen=True)
class Limit:
    """Judged from the time `after` on, or on the last value alone if `final`."""

    signal: str
    min: float | None = None
    max: float | None = None
    after: float = 0.0
    final: bool = False

    def margin(self, values: Any) -> Any:
        """How far inside the nearer bound."""
        low = -np.inf if self.min is None else self.min
        high = np.inf if self.max is None else self.max
        return np.minimum(values - low, high - values)

    def judge(self, time: Array, values: Array, is_steady: bool) -> Verdict:
        """A steady state lasts for ever, so it is judged however late `after` is."""
        after = time[-1] if self.final or (is_steady and self.after > time[-1]) else self.after
        if after > time[-1]:
            return Verdict(self, False, None, None)
        values = np.append(np.interp(after, time, values), values[time > after])
        time = np.append(after, time[time > after])
        margins = self.margin(values)
        row = int(margins.argmin())
        # A current held at its limit must not fail a bound of the same value by round-off.
        met = margins[row] >= -1e-12 * abs(values[row])
        return Verdict(self, bool(met), float(values[row]), float(time[row]))
