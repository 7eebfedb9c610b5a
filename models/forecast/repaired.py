"""The forecast for units that go on after a repair, by Monte Carlo simulation on fixed random numbers."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.models.laws import Law, laws_in
from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.repairs.virtual_age import Repair
from fleetlife.models.service.risk import Risks, shift_of_scale

from .places import Places

#: So many paths are simulated for a part type, over all draws of its law.
_PATHS = 36_000
#: A simulation stops here, long after any forecast has lost its meaning.
_MOST_EVENTS = 5000


class _Events(NamedTuple):
    path: Ints
    period: Ints
    #: 1 for an expiry, and 0 for a failure.
    is_expiry: Ints


def repaired_removals(places: Places, laws: pd.DataFrame, repair: Repair, ends: Floats) -> tuple[Floats, Floats]:
    """Of one part type, under each of these laws: its failures by draw × period, and its mean expiries by period."""
    copies = np.ceil(_PATHS / len(laws) * places.quantity / places.quantity.sum()).astype(np.int64)
    place_of_copy = np.arange(len(copies)).repeat(copies)
    weight = (places.quantity / copies)[place_of_copy]
    totals = np.zeros((2, len(laws), len(ends)))
    for rows, family in laws_in(laws):
        # A path is one copy of a place under one draw of the law.
        draw, copy = np.divmod(np.arange(len(rows) * len(place_of_copy)), len(place_of_copy))
        paths = places.take(place_of_copy[copy])
        law = family[draw].rescaled(paths.risks.scale * shift_of_scale(laws, rows[draw], paths.risks.ratio_error))
        events = _events(paths, law, repair, ends * (1 + 1e-12))
        np.add.at(totals, (events.is_expiry, rows[draw[events.path]], events.period), weight[copy[events.path]])
    failures, expiries = totals
    return failures, expiries.mean(axis=0)


@np.errstate(all="ignore")
def _events(paths: Places, law: Law, repair: Repair, ends: Floats) -> _Events:
    """Each path has one entry in `paths` and in `law`. All of them take their next event together.

    A failure is repaired while repairs are left. Otherwise, and at an expiry, the unit is replaced or is gone.
    A full repair starts the designated resource again, and no other limit.
    """
    random, random_wear = np.random.default_rng(0), np.random.default_rng(1)
    new_units_wear = paths.risks.of_new_units().wears.any()
    virtual_start = paths.virtual_start.copy()
    virtual_age = paths.risks.virtual_age.copy()
    repairs_left = paths.repairs_left.copy()
    due = paths.first_limit.copy()
    lasting_due = paths.first_lasting_limit.copy()
    now = np.zeros(len(due))
    active = np.arange(len(due))
    found = []
    for event in range(_MOST_EVENTS):
        per_day = paths.per_day[active]
        failure_age = law[active].failure_age(virtual_age[active], random.standard_exponential(len(active)))
        if event == 0:
            failure_age = _by_law_or_wear(paths.risks, failure_age, random_wear)
        elif new_units_wear:
            unmeasured = paths.risks.take(active).unmeasured_at(virtual_age[active])
            failure_age = _by_law_or_wear(unmeasured, failure_age, random_wear)
        failure_day = now[active] + np.where(per_day > 0, (failure_age - virtual_age[active]) / per_day, np.inf)
        expires = due[active] <= failure_day
        now[active] = np.minimum(failure_day, due[active])
        is_in_time = now[active] <= ends[-1]
        found.append(np.array([active, np.searchsorted(ends, now[active]), expires])[:, is_in_time])

        leaves = expires | (repairs_left[active] < 1)
        virtual_start[active] = np.where(leaves, 0, repair.after(virtual_start[active], failure_age))
        virtual_age[active] = virtual_start[active]
        repairs_left[active] = np.where(leaves, paths.max_repairs[active], repairs_left[active] - 1)
        lasting_due[active] = np.where(leaves, now[active] + paths.later_lasting_limit[active], lasting_due[active])
        due_if_new = np.minimum(now[active] + paths.later_limit[active], lasting_due[active])
        due[active] = np.where(leaves | (repair.model == "full"), due_if_new, due[active])
        active = active[is_in_time & (paths.is_replaced[active] | ~leaves)]
        if not active.size:
            break
    return _Events(*np.hstack(found))


def _by_law_or_wear(risks: Risks, by_law: Floats, random: np.random.Generator) -> Floats:
    """The virtual age of each unit's next failure. It may wear out before its law would have it fail."""
    failure_age = np.where(risks.follows_law, by_law, np.inf)
    rows = np.flatnonzero(risks.wears)
    wear = risks.wear_risk(rows)
    worn_at = wear.law.failure_age(wear.age, random.standard_exponential(len(rows)))
    failure_age[rows] = np.minimum(failure_age[rows], risks.virtual_age[rows] + worn_at - wear.age)
    return failure_age
