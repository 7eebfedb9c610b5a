"""The nearest minimum of many functions of one positive variable, in few evaluations."""

from collections.abc import Callable

import numpy as np

from .arrays import Floats, Ints
from .global_minimum import Loss, Minimum

_MOST_STEPS = 60
#: The factor of the first steps.
_WIDEST = 1.6
#: A smooth search divides its step in ln t by this. It ends on a step under these: about a vertex, and with none.
_SHRINK = 8
_NEAR_A_VERTEX, _NEAR_AN_END = 0.06, 0.01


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
    """For a loss that may have teeth: go a factor up or down while that gains, and then take the factor's root.

    `allowed` gives the nearest time that may be chosen.
    """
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


def descend_smoothly(loss: Loss, start: Minimum, longest: Floats) -> Minimum:
    """For a smooth loss, by successive parabolic interpolation in ln t. No time is above `longest`.

    Each round tries a step up and a step down. If neither gains, it tries the vertex of the parabola through the three
    points, and the next round takes far shorter steps.
    """
    time, least = start.time.copy(), start.loss.copy()
    step = np.full(len(time), np.log(_WIDEST))
    active = np.flatnonzero(~np.isnan(time))

    def tried(some: Ints, times: Floats) -> Floats:
        """The loss at these times, each of which is kept if it gains. A time that is NaN has an endless loss."""
        found = best_of(loss, times[:, None], some)
        gains = found.loss < least[some] * (1 - 1e-9)
        time[some[gains]], least[some[gains]] = found.time[gains], found.loss[gains]
        return found.loss

    for _ in range(_MOST_STEPS):
        if not active.size:
            break
        here, loss_here = time[active], least[active]
        down = step[active]
        up = np.minimum(down, np.log(longest[active] / here))
        rise_below = tried(active, here * np.exp(-down)) - loss_here
        above = np.minimum(here * np.exp(down), longest[active])
        rise_above = tried(active, np.where(above > here, above, np.nan)) - loss_here
        is_bracketed = time[active] == here
        with np.errstate(all="ignore"):
            vertex = (rise_below * up**2 - rise_above * down**2) / (2 * (rise_below * up + rise_above * down))
        has_vertex = is_bracketed & np.isfinite(vertex)
        tried(active, np.where(has_vertex, np.minimum(here * np.exp(np.clip(vertex, -down, up)), above), np.nan))
        is_done = is_bracketed & (down < np.where(has_vertex, _NEAR_A_VERTEX, _NEAR_AN_END))
        step[active[is_bracketed]] /= _SHRINK
        active = active[~is_done]
    return Minimum(time, least)
