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

    A failure is repaired while repairs are left. Otherwise, and if it expires or wears out, the unit is replaced or
    is gone. An imperfect repair leaves the wear as it was.
    A full repair starts the designated resource again, and no other limit.
    """
    random, random_wear = np.random.default_rng(0), np.random.default_rng(1)
    new_units = paths.risks.of_new_units()
    new_units_wear = new_units.wears.any()
    to_wear_out = _service_to_wear_out(paths.risks, random_wear)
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
            failure_age[~paths.risks.follows_law] = np.inf
        wears_out = to_wear_out[active] < failure_age - virtual_age[active]
        run = np.minimum(failure_age - virtual_age[active], to_wear_out[active])
        failure_day = now[active] + np.where(per_day > 0, run / per_day, np.inf)
        expires = due[active] <= failure_day
        now[active] = np.minimum(failure_day, due[active])
        is_in_time = now[active] <= ends[-1]
        found.append(np.array([active, np.searchsorted(ends, now[active]), expires])[:, is_in_time])

        leaves = expires | wears_out | (repairs_left[active] < 1)
        is_as_new = leaves | (repair.model == "full")
        to_wear_out[active] = np.where(is_as_new, np.inf, to_wear_out[active] - run)
        if new_units_wear:
            to_wear_out[active[is_as_new]] = _service_to_wear_out(new_units.take(active[is_as_new]), random_wear)
        virtual_start[active] = np.where(leaves, 0, repair.after(virtual_start[active], failure_age))
        virtual_age[active] = virtual_start[active]
        repairs_left[active] = np.where(leaves, paths.max_repairs[active], repairs_left[active] - 1)
        lasting_due[active] = np.where(leaves, now[active] + paths.later_lasting_limit[active], lasting_due[active])
        due_if_new = np.minimum(now[active] + paths.later_limit[active], lasting_due[active])
        due[active] = np.where(is_as_new, due_if_new, due[active])
        active = active[is_in_time & (paths.is_replaced[active] | ~leaves)]
        if not active.size:
            break
    return _Events(*np.hstack(found))


def _service_to_wear_out(risks: Risks, random: np.random.Generator) -> Floats:
    """A draw for each unit. ∞ where it has no wear law beside the law of its part type."""
    service = np.full(len(risks.group), np.inf)
    rows = np.flatnonzero(risks.wears)
    wear = risks.wear_risk(rows)
    service[rows] = wear.law.failure_age(wear.age, random.standard_exponential(len(rows))) - wear.age
    return service
