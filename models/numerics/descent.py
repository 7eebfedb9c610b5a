"""The nearest minimum of many functions of one positive variable, in few evaluations and with no need of smoothness."""

from collections.abc import Callable

import numpy as np

from .arrays import Floats, Ints
from .global_minimum import Loss, Minimum

_MOST_STEPS = 60
#: The factor of the first steps.
_WIDEST = 1.6


def best_of(loss: Loss, times: Floats, problems: Ints | None = None) -> Minimum:
    """`times` has a row for each problem, or for each of `problems`, with NaN for none. Of equals, the first wins."""
    row, column = np.nonzero(~np.isnan(times))
    values = np.full(times.shape, np.inf)
    values[row, column] = np.nan_to_num(
        loss(row if problems is None else problems[row], times[row, column]), nan=np.inf
    )
    best = np.arange(len(times)), values.argmin(axis=1)
    return Minimum(np.where(np.isfinite(values[best]), times[best], np.nan), values[best])


def descend(loss: Loss, start: Minimum, allowed: Callable[[Ints, Floats], Floats], *, finest: float = 1.005) -> Minimum:
    """Go a factor up or down while that gains, and then take its root. `allowed` gives the nearest time that is."""
    time, least, factor = start.time.copy(), start.loss.copy(), np.full(len(start.time), _WIDEST)
    active = np.flatnonzero(~np.isnan(time))
    for _ in range(_MOST_STEPS):
        if not active.size:
            break
        tried = np.column_stack([allowed(active, time[active] * factor[active] ** way) for way in (-1, 1)])
        tried[tried == time[active, None]] = np.nan
        found = best_of(loss, tried, active)
        gains = found.loss < least[active] * (1 - 1e-9)
        time[active[gains]], least[active[gains]] = found.time[gains], found.loss[gains]
        # After the widest steps, the minimum is bracketed, and a gain only says on which side.
        factor[active] **= np.where(gains & (factor[active] == _WIDEST), 1, 0.5)
        active = active[factor[active] > finest]
    return Minimum(time, least)
