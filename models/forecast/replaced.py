"""The forecast for places where each failure brings a new unit.

Failures are the sum of two terms. The first failure of each place comes straight from its unit's survival. Every later
one follows from the renewal equation of new units, which renewals.py solves on even steps of time.

A large fleet is merged to keep this quick. Places of one *kind* get like new units: they agree in usage and in scale.
Places of one *cohort* also hold like units now: they agree in age and in the time to their limit.
"""

import numpy as np
import pandas as pd

from fleetlife.models.numerics.arrays import Floats, Ints, sums
from fleetlife.models.service.risk import Hazards

from .places import Places
from .renewals import Chain, Hazard, after_failures, chain_expiries

#: With more rows of units than this, a part type's like units go together.
_ROWS = 40
#: Usages or scales within this factor are alike. Ages, and days to an expiry, fall into so many bands.
_ALIKE, _BANDS = 1.25, 12
#: Bands of age are even in this power of the age, and so narrower among the young, whose hazard changes fastest.
_AGE_POWER = 0.7


def replaced_removals(
    places: Places, laws: pd.DataFrame, draws: int, ends: Floats, steps: int, groups: int
) -> tuple[Floats, Floats]:
    """The failures by group × draw × period, and the expiries by group × period. A period has so many `steps`."""
    kind = _kinds(places)
    cohort = _cohorts(places, kind, horizon=ends[-1])
    cohorts, kinds = _merged(places, cohort), _merged(places, kind)
    present = Chain(
        _hazard(cohorts, laws, draws), cohorts.first_limit, _hazard(_renewed(cohorts), laws, draws), cohorts.later_limit
    )
    hazard_of_new = _hazard(_renewed(kinds), laws, draws)
    new = Chain(hazard_of_new, kinds.later_limit, hazard_of_new, kinds.later_limit)

    # Each period is cut into equal steps. Periods differ in length, as months do.
    step_ends = np.interp(np.arange(1, len(ends) * steps + 1) / steps, range(len(ends) + 1), np.r_[0, ends])
    first_failures = np.diff(present.failed(step_ends), prepend=0) * cohorts.quantity[:, None, None]
    failures = np.zeros((groups, draws, len(ends)))
    np.add.at(
        failures, cohorts.group, first_failures.reshape(len(cohorts.quantity), draws, len(ends), steps).sum(axis=-1)
    )

    even_step = ends[-1] / len(step_ends)
    kind_of_cohort = kind[_first_rows(cohort)]
    later_failures, later_expiries = after_failures(new, first_failures, even_step, kind_of_cohort, kinds.group, groups)
    share_of_step = _shares_of_even_steps(ends, len(step_ends))
    failures += later_failures @ share_of_step
    expiries = later_expiries.mean(axis=1) @ share_of_step
    return failures, expiries + _expiries_before_any_failure(places, present, cohort, ends, groups)


def _shares_of_even_steps(ends: Floats, steps: int) -> Floats:
    """Step × period: how much of each of so many even steps up to the horizon lies in each period."""
    share_passed = np.clip(ends[:, None] / ends[-1] * steps - np.arange(steps), 0, 1)
    return np.diff(share_passed, axis=0, prepend=0).T


def _expiries_before_any_failure(places: Places, present: Chain, cohort: Ints, ends: Floats, groups: int) -> Floats:
    """Group × period. Each unit expires on its own day, with its cohort's chance of living until then."""
    due = np.flatnonzero(places.first_limit <= ends[-1])
    first_survives, later_survives = (each.mean(axis=1)[cohort[due]] for each in present.survivals(ends[-1]))
    so_far = []
    for end in ends * (1 + 1e-12):  # an expiry at the very end of a period belongs to it
        expected = chain_expiries(places.first_limit[due], places.later_limit[due], first_survives, later_survives, end)
        so_far.append(sums(places.group[due], places.quantity[due] * expected, groups))
    return np.diff(so_far, axis=0, prepend=0).T


def _kinds(places: Places) -> Ints:
    def band(values: Floats) -> Floats:
        return np.round(np.log(values + 1e-300) / np.log(_ALIKE))

    return _numbered(places.group, band(places.per_day), band(places.risks.scale))


@np.errstate(all="ignore")
def _cohorts(places: Places, kind: Ints, horizon: float) -> Ints:
    """A measured unit has a risk of its own, and so a cohort of its own."""
    risks = places.risks
    oldest = np.zeros(places.group.max() + 1)
    np.maximum.at(oldest, places.group, risks.virtual_age)
    age_band = np.ceil(_BANDS * np.nan_to_num((risks.virtual_age / oldest[places.group]) ** _AGE_POWER))
    # All limits beyond the horizon share one band.
    limit_band = np.ceil(_BANDS * np.minimum(places.first_limit / horizon, 1.01))
    is_alone = (np.bincount(places.group)[places.group] <= _ROWS) | risks.is_measured
    return _numbered(kind, age_band, limit_band, np.where(is_alone, np.arange(len(kind)), -1))


def _numbered(*keys: Floats | Ints) -> Ints:
    """The same number for rows that agree in all these whole numbers, in order of first appearance."""
    number = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        values = np.asarray(key).astype(np.int64)
        number = pd.factorize(number * (np.ptp(values) + 1) + values - values.min())[0]
    return number


def _first_rows(number: Ints) -> Ints:
    return np.flatnonzero(np.diff(np.maximum.accumulate(number), prepend=-1))


def _merged(places: Places, number: Ints) -> Places:
    """One place for each number, with the total count of its places and their mean state."""
    count = sums(number, places.quantity)

    def mean(values: Floats) -> Floats:
        return sums(number, values * places.quantity) / count

    first = places.take(_first_rows(number))
    risks = first.risks._replace(
        virtual_age=mean(places.risks.virtual_age),
        wear_age=mean(places.risks.wear_age),
        life_ratio=mean(places.risks.life_ratio),
        ratio_error=mean(places.risks.ratio_error),
    )
    return first._replace(
        quantity=count,
        per_day=mean(places.per_day),
        first_limit=mean(places.first_limit),
        later_limit=mean(places.later_limit),
        risks=risks,
    )


def _renewed(places: Places) -> Places:
    """With a new unit in each. A place that stays empty has no usage, and so no failures."""
    return places._replace(risks=places.risks.of_new_units(), per_day=places.per_day * places.is_replaced)


def _hazard(places: Places, laws: pd.DataFrame, draws: int) -> Hazard:
    hazards = Hazards.of(places.risks, laws, draws)
    return lambda days: hazards.within(places.per_day[:, None] * days)
