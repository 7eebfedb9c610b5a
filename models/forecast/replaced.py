"""The forecast for places where each failure brings a new unit.

Failures are the sum of two terms. The first failure of each place comes straight from its unit's survival. Every later
one follows from the renewal equation of new units, which renewals.py solves on even steps of time.

A large fleet is merged to keep this quick. Places of one *kind* get like new units: they agree in usage and in scale.
Places of one *cohort* also hold like units now: they agree in age and in the time to their limit.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.models.numerics.arrays import Floats, Ints, group_totals, mask_of, sums
from fleetlife.models.service.risk import Hazards

from .places import Places, just_after, service_until
from .renewals import FINE_POINTS, Chain, Hazard, after_failures, chain_expiries

#: The most steps in a period. A life that would need more is so short that its failures come at a steady rate.
MOST_STEPS_IN_A_PERIOD = 64
#: Cohorts × draws × times that are held at once.
_CELLS = 3_000_000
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
    laws = laws[mask_of(places.group, groups)[laws["group"].to_numpy(np.int64)]]
    kind = _kinds(places)
    cohort = _cohorts(places, kind, horizon=ends[-1])
    cohorts, kinds = _merged(places, cohort), _merged(places, kind)
    kind_of_cohort = kind[_first_rows(cohort)]
    failures = np.zeros((groups, draws, len(ends)))
    expiries = np.zeros((groups, len(ends)))
    survivals = np.empty((2, len(cohorts.quantity)))
    # Removals add up over places, so the cohorts can be taken a few at a time.
    is_coarse = steps == MOST_STEPS_IN_A_PERIOD
    times = max(len(ends) * steps, FINE_POINTS if is_coarse else 0)
    pieces = math.ceil(len(kind_of_cohort) * draws * times / _CELLS)
    for some in np.array_split(np.argsort(kind_of_cohort, kind="stable"), pieces):
        own = cohorts.take(some)
        present = Chain(
            _hazard(own, laws, draws), own.first_limit, _hazard(_renewed(own), laws, draws), own.later_limit
        )
        survivals[:, some] = np.mean(present.survivals(ends[-1]), axis=2)

        # Each period is cut into equal steps. Periods differ in length, as months do.
        step_ends = np.interp(np.arange(1, len(ends) * steps + 1) / steps, range(len(ends) + 1), np.r_[0, ends])
        failed = present.failed(step_ends) * own.quantity[:, None, None]
        failures += group_totals(own.group, np.diff(failed[:, :, steps - 1 :: steps], prepend=0), groups)

        their_kinds, kind_of_own = np.unique(kind_of_cohort[some], return_inverse=True)
        new = _renewed(kinds.take(their_kinds))
        hazard = _hazard(new, laws, draws)
        even_step = ends[-1] / len(step_ends)
        first_failures = _in_even_steps(failed, step_ends)
        owners, owner = np.unique(new.group, return_inverse=True)
        later_failures, later_expiries = after_failures(
            Chain(hazard, new.later_limit, hazard, new.later_limit),
            first_failures,
            even_step,
            kind_of_own,
            owner,
            len(owners),
            is_coarse=is_coarse,
        )
        share_of_step = _shares_of_steps(ends, even_step * np.arange(1, len(step_ends) + 1))
        failures[owners] += later_failures @ share_of_step
        expiries[owners] += later_expiries.mean(axis=1) @ share_of_step
    for group, even_ends in _uneven_groups(places, ends, groups):
        shares = _shares_of_steps(even_ends, ends)
        failures[group], expiries[group] = failures[group] @ shares, expiries[group] @ shares
    return failures, expiries + _expiries_before_any_failure(places, survivals[:, cohort], ends, groups)


def _uneven_groups(places: Places, ends: Floats, groups: int) -> Iterator[tuple[int, Floats]]:
    """Each group whose usage is uneven, with the ends of the periods in the even days of all its places together."""
    uneven = np.unique(places.group[places.usage.varies & (places.per_day > 0)])
    if uneven.size:
        service = service_until(places, ends, groups)
        yield from ((group, service[group] / service[group, -1] * ends[-1]) for group in uneven)


def _in_even_steps(so_far: Floats, step_ends: Floats) -> Floats:
    """From running totals at these days along the last axis, to the amount in each of as many equal steps."""
    steps = len(step_ends)
    position = np.interp(np.linspace(0, step_ends[-1], steps + 1), np.r_[0, step_ends], np.arange(steps + 1))
    before = np.minimum(position.astype(np.int64), steps - 1)
    totals = np.concatenate([np.zeros_like(so_far[..., :1]), so_far], axis=-1)
    return np.diff(totals[..., before] + (position - before) * (totals[..., before + 1] - totals[..., before]))


def _shares_of_steps(ends: Floats, step_ends: Floats) -> Floats:
    """Step × period: how much of each step lies in each period."""
    starts = np.r_[0, step_ends[:-1]]
    share_passed = np.clip((ends[:, None] - starts) / (step_ends - starts), 0, 1)
    return np.diff(share_passed, axis=0, prepend=0).T


def _expiries_before_any_failure(places: Places, survivals: Floats, ends: Floats, groups: int) -> Floats:
    """Group × period. Each unit expires on its own day, with its cohort's chance of living until then.

    `survivals` has two rows: that chance for the present unit of each place, and for a later one.
    """
    is_due = places.first_limit <= just_after(ends)[-1]
    due = places.take(is_due)
    first_survives, later_survives = survivals[:, is_due]
    so_far = []
    for end in ends:
        days = just_after(due.even_days(end))
        expected = chain_expiries(due.first_limit, due.later_limit, first_survives, later_survives, days)
        so_far.append(sums(due.group, due.quantity * expected, groups))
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
