"""From the removals and the fittings of the past to how a batch's units will be exchanged."""

from typing import NamedTuple

import numpy as np

from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.numerics.arrays import Floats, Mask, mask_of
from fleetlife.models.service.swaps import Ages, Swaps

from . import scheduled_removals
from .late_entries import entered_shares
from .past_periods import PastPeriods

READS = (*scheduled_removals.READS, "work.fittings", "work.late_logs", "work.exposures", "work.periods")
#: The last year alone gives the rate of sound removals if it has so many.
_ENOUGH = 25
#: One used spare is no habit. Fewer fittings than this are made up to it with new units.
_LEAST_FITTINGS = 5
#: A period belongs to the last year if it ended less than so many days ago, which is a little under twelve months.
_LAST_YEAR = 360


def swaps_of(batch: Batch, is_replaced: Mask) -> Swaps:
    fitted = batch["work.fittings"]
    group, age = fitted["group"].to_numpy(np.int64), fitted["age"].to_numpy(float)
    # Only a total resource tells an overhauled unit from a new one.
    has_total_resource = batch.each(lambda part: part.total_resource)[group] > 0
    total_age = np.where(has_total_resource, fitted["total_age"].to_numpy(float), age)
    is_overhauled = has_total_resource & fitted["is_back_from_overhaul"].to_numpy(bool)
    groups, fittings = np.unique(group[~is_overhauled], return_counts=True)
    new_units = groups.repeat(np.maximum(_LEAST_FITTINGS - fittings, 0))
    rate, number = _sound_removals(batch) if len(batch["work.removals"]) else np.zeros((2, len(batch)))
    return Swaps(
        sound_rate=rate * is_replaced,
        sound_seen=number,
        is_overhauled=mask_of(group[is_overhauled], len(batch)) & is_replaced,
        fitted_group=np.r_[group[~is_overhauled], new_units],
        fitted_ages=Ages._make(np.r_[ages[~is_overhauled], np.zeros(len(new_units))] for ages in (age, total_age)),
    )


class SoundRemovals(NamedTuple):
    """The unscheduled removals of units that had no fault. A mask has an entry for every row of `work.removals`."""

    #: The unit proved usable afterwards, so it counts at any age.
    usable: Mask
    #: It came off short of its limits. Where wear is measured, it may have come off for wear, and does not count.
    early: Mask

    @property
    def either(self) -> Mask:
        return self.usable | self.early


def sound_removals_in(batch: Batch) -> SoundRemovals:
    removals = batch["work.removals"]
    took_a_spare = (removals["was_refilled"].eq(True) & ~removals["failed"]).to_numpy(bool, na_value=False)
    was_usable = removals["was_usable"].to_numpy(bool)
    may_be_worn = ~np.isnan(batch.each(lambda part: part.wear_limit))[removals["group"].to_numpy(np.int64)]
    was_early = ~(was_usable | may_be_worn | scheduled_removals.was_near_a_limit(batch))
    return SoundRemovals(took_a_spare & was_usable, took_a_spare & was_early)


@np.errstate(all="ignore")
def _sound_removals(batch: Batch) -> tuple[Floats, Floats]:
    """For each group: their rate, and their number.

    Those of usable units are held against all service, and the early ones against the service at those ages.
    """
    removals, served = batch["work.removals"], batch["work.exposures"]
    past = PastPeriods.of(batch)

    def service_up_to(ages: Floats) -> Floats:
        stretch = np.minimum(served["to_age"], ages[served["group"].to_numpy(np.int64)]) - served["from_age"]
        return past.total(served, served["count"] * stretch.clip(lower=0)) * entered_shares(batch, past.periods)

    sound = sound_removals_in(batch)
    usable, early = past.total(removals, sound.usable), past.total(removals, sound.early)

    ends = past.periods["period_end"]
    is_recent = (ends.max() - ends).dt.days.to_numpy() < _LAST_YEAR
    is_counted = is_recent | ((usable + early)[:, is_recent].sum(axis=1, keepdims=True) < _ENOUGH)

    def rate(seen: Floats, service: Floats) -> Floats:
        return np.asarray(np.nan_to_num((seen * is_counted).sum(axis=1) / (service * is_counted).sum(axis=1), posinf=0))

    of_usable = rate(usable, service_up_to(np.full(len(batch), np.inf)))
    of_early = rate(early, service_up_to(scheduled_removals.ages_near_limits(batch)))
    return of_usable + of_early, ((usable + early) * is_counted).sum(axis=1)
