"""From the removals and the fittings of the past to how a batch's units will be exchanged."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.numerics.arrays import Floats, Mask
from fleetlife.models.service.swaps import Swaps

from . import scheduled_removals
from .late_entries import entered_shares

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
    groups, fittings = np.unique(group, return_counts=True)
    new_units = groups.repeat(np.maximum(_LEAST_FITTINGS - fittings, 0))
    rate, number = _sound_removals(batch) if len(batch["work.removals"]) else np.zeros((2, len(batch)))
    return Swaps(rate * is_replaced, number, np.r_[group, new_units], np.r_[age, np.zeros(len(new_units))])


@np.errstate(all="ignore")
def _sound_removals(batch: Batch) -> tuple[Floats, Floats]:
    """For each group: their rate, and their number.

    A unit that proved usable counts at any age, and is held against all service. Any other counts only short of its
    limits, and is held against the service at those ages. Where wear is measured it does not count at all, as it may
    have come off for wear, which the forecast takes for a failure.
    """
    removals, served = batch["work.removals"], batch["work.exposures"]
    past = batch["work.periods"].query("period <= 0").sort_values("period")

    def by_period(rows: pd.DataFrame, amounts: Floats | Mask) -> Floats:
        totals = np.zeros((len(batch), len(past)))
        period = rows["period"].to_numpy(np.int64) - past["period"].min()
        np.add.at(totals, (rows["group"].to_numpy(np.int64), period), amounts)
        return totals

    def service_up_to(ages: Floats) -> Floats:
        stretch = np.minimum(served["to_age"], ages[served["group"].to_numpy(np.int64)]) - served["from_age"]
        return by_period(served, (served["count"] * stretch.clip(lower=0)).to_numpy()) * entered_shares(batch, past)

    took_a_spare = (removals["was_refilled"].eq(True) & ~removals["failed"]).to_numpy(bool, na_value=False)
    was_usable = removals["was_usable"].to_numpy(bool)
    may_be_worn = ~np.isnan(batch.each(lambda part: part.wear_limit))[removals["group"].to_numpy(np.int64)]
    was_early = ~(was_usable | may_be_worn | scheduled_removals.was_near_a_limit(batch))
    usable, early = by_period(removals, took_a_spare & was_usable), by_period(removals, took_a_spare & was_early)

    is_recent = (past["period_end"].max() - past["period_end"]).dt.days.to_numpy() < _LAST_YEAR
    is_counted = is_recent | ((usable + early)[:, is_recent].sum(axis=1, keepdims=True) < _ENOUGH)

    def rate(seen: Floats, service: Floats) -> Floats:
        return np.asarray(np.nan_to_num((seen * is_counted).sum(axis=1) / (service * is_counted).sum(axis=1), posinf=0))

    of_usable = rate(usable, service_up_to(np.full(len(batch), np.inf)))
    of_early = rate(early, service_up_to(scheduled_removals.ages_near_limits(batch)))
    return of_usable + of_early, ((usable + early) * is_counted).sum(axis=1)
