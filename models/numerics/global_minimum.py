"""The global minimum of many functions of one positive variable at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import elementwise

from .arrays import Floats, Ints

#: (problems, one time for each) → the value to be minimised.
Loss = Callable[[Ints, Floats], Floats]

#: Dips of the scan that come this near the lowest are refined too, as any may turn out the deepest.
_CONTENDER = 1.1


class Minimum(NamedTuple):
    """`time` and `loss` are NaN where the lowest value lies at an end of the scan."""

    time: Floats
    loss: Floats


def lowest(loss: Loss, problem: Ints, log_time: Floats, precision: float = 1e-5) -> Minimum:
    """Scan the given points, then refine each promising dip. Points are sorted by problem, then time."""
    value = np.nan_to_num(loss(problem, np.exp(log_time)), nan=np.inf)
    first = np.flatnonzero(np.diff(problem, prepend=-1))
    last = np.r_[first[1:], len(problem)] - 1
    is_dip = np.r_[False, (value[1:-1] < value[:-2]) & (value[1:-1] <= value[2:]), False]
    is_dip[first] = is_dip[last] = False
    dips = np.flatnonzero(is_dip & (value <= _CONTENDER * np.minimum.reduceat(value, first)[problem]))

    time, least = np.full(len(first), np.nan), np.full(len(first), np.nan)
    if dips.size:
        found = elementwise.find_minimum(
            lambda x, some: loss(some.astype(np.int64), np.exp(x)),
            (log_time[dips - 1], log_time[dips], log_time[dips + 1]),
            args=(problem[dips],),
            tolerances={"xatol": precision, "xrtol": 0.0},
        )
        owner = problem[dips]
        order = np.lexsort((found.f_x, owner))
        best = order[np.diff(owner[order], prepend=-1) > 0]
        # Rounding makes dips on a plateau, and those are no optimum.
        best = best[found.f_x[best] < np.minimum(value[first], value[last])[owner[best]] * (1 - 1e-9) - 1e-14]
        time[owner[best]], least[owner[best]] = np.exp(found.x[best]), found.f_x[best]
    return Minimum(time, least)


def scan(*stretches: tuple[Floats, Floats, Floats]) -> tuple[Ints, Floats]:
    """Points for `lowest`: for each problem, stretches (from, to, step) that are even in ln t."""
    problems, points = [], []
    for start, end, step in stretches:
        low, width = np.log(start), np.log(end) - np.log(start)
        count = np.where(width > 0, np.minimum(np.ceil(width / step), 5000) + 1, 0).astype(np.int64)
        problem = np.repeat(np.arange(len(count)), count)
        position = np.arange(len(problem)) - (np.cumsum(count) - count)[problem]
        problems.append(problem)
        points.append(low[problem] + position * (width / np.maximum(count - 1, 1))[problem])
    problem, point = np.concatenate(problems), np.concatenate(points)
    order = np.lexsort((point, problem))
    problem, point = problem[order], point[order]
    apart = (np.diff(problem, prepend=-1) > 0) | (np.diff(point, prepend=0) > 1e-6)
    return problem[apart], point[apart]
