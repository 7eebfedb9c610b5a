"""Repairable units carried forward, by simulation on fixed random numbers."""

from typing import NamedTuple

import numpy as np

from fleetlife.models.laws import Law
from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.repairs.virtual_age import Repair

#: A simulation stops here, long after any forecast has lost its meaning.
_MOST_EVENTS = 5000


class Paths(NamedTuple):
    """Each is one unit under one law."""

    law: Law
    virtual_start: Floats
    virtual_age: Floats
    per_day: Floats
    #: In days: when it expires, and how long a new unit may stay.
    first_limit: Floats
    later_limit: Floats
    repairs_left: Floats


@np.errstate(all="ignore")
def events(
    paths: Paths, repair: Repair, max_repairs: float, replaced: bool, ends: Floats, seed: int = 0
) -> tuple[Ints, Ints, Ints]:
    """The path and the period of each event, and whether it is an expiry.

    A failure is repaired while repairs are left. Otherwise, and at an expiry, the unit is replaced or is gone.
    """
    random, found = np.random.default_rng(seed), []
    start, age, due, left = (
        np.array(each, float)
        for each in (paths.virtual_start, paths.virtual_age, paths.first_limit, paths.repairs_left)
    )
    now, active = np.zeros(len(age)), np.arange(len(age))
    for _ in range(_MOST_EVENTS):
        end = paths.law[active].failure_age(age[active], random.standard_exponential(len(active)))
        fails = now[active] + np.where(paths.per_day[active] > 0, (end - age[active]) / paths.per_day[active], np.inf)
        expires = due[active] <= fails
        now[active] = np.minimum(fails, due[active])
        is_due, is_over = now[active] <= ends[-1], expires | (left[active] < 1)
        found.append(np.array([active, np.searchsorted(ends, now[active]), expires])[:, is_due])
        start[active] = age[active] = np.where(is_over, 0, repair.after(start[active], end))
        left[active] = np.where(is_over, max_repairs, left[active] - 1)
        due[active] = np.where(is_over, now[active] + paths.later_limit[active], due[active])
        if not (active := active[is_due & (replaced | ~is_over)]).size:
            break
    path, period, is_expiry = np.hstack(found)
    return path, period, is_expiry
