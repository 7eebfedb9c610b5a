"""Profile-likelihood bounds on one coordinate of a maximum: hold it, climb in the others, and move it."""

from functools import partial

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints

from .newton import VALUE, Objective, among, gradient_in, maximise

#: A profile that has not dropped within this distance is taken to be open.
_OPEN = 60.0


@np.errstate(all="ignore")
def coordinate_bounds(
    objective: Objective, top: Floats, start: Floats, ridge: Floats, box: Floats, coordinate: Ints, deviate: Floats
) -> Floats:
    """The coordinate where √(2 × drop) from `top` reaches |deviate|, on the side of its sign. NaN if it never does.

    `start` is a guess at that point, and `ridge` how all coordinates move with this one.
    """
    everyone, side, goal = np.arange(len(top)), np.sign(deviate), deviate**2 / 2
    point, box, bound = start.copy(), box.copy(), np.full(len(top), np.nan)
    inside, outside, active = -side * np.inf, side * np.inf, everyone[np.isfinite(start.sum(axis=0))]
    for _ in range(40):
        if not active.size:
            break
        held, way = point[coordinate[active], active], side[active]
        box[coordinate[active], :, active] = held[:, None]
        rest = maximise(partial(among, objective, active), point[:, active], box[:, :, active], 0.01)
        drop = np.nan_to_num(top[active] - rest.jet[VALUE], nan=np.inf)
        fall = -(gradient_in(rest.jet, len(point)) * ridge[:, active]).sum(axis=0)
        is_short = drop < goal[active]
        inside[active[is_short]], outside[active[~is_short]] = held[is_short], held[~is_short]
        # Newton's method on the root of the drop, which is all but straight.
        miss = np.sqrt(goal[active] / drop) - 1
        wanted = held + np.clip(2 * miss * drop / fall, -3, 3)
        is_between = (way * (wanted - inside[active]) > 0) & (way * (outside[active] - wanted) > 0)
        middle = (inside + outside)[active] / 2
        wanted = np.where(is_between, wanted, np.where(np.isfinite(middle), middle, held + 3 * np.sign(middle)))
        is_close = (is_between & (np.abs(miss) < 0.02)) | (miss == 0) | (np.abs(inside - outside)[active] < 1e-5)
        bound[active[is_close]] = wanted[is_close]
        point[:, active] = np.where(rest.gave_up, point[:, active], rest.point) + ridge[:, active] * (wanted - held)
        active = active[~is_close & (np.abs(wanted) < _OPEN)]
    return bound
