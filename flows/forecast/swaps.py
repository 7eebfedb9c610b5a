"""From the removals and the fittings of the past to how a batch's units will be exchanged."""

import numpy as np

from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.results.age_limits import Usage, fixed_limits, usage_by
from fleetlife.models.numerics.arrays import Floats, Mask, mask_of
from fleetlife.models.numerics.tables import numbers_in
from fleetlife.models.service.limits import NEAR
from fleetlife.models.service.swaps import Swaps

from .late_entries import entered_shares

READS = ("work.removals", "work.fittings", "work.late_logs", "past_service", "mean_usage", "former_resources")
#: The last year alone gives the rate of sound removals if it has so many.
_ENOUGH = 25


@np.errstate(all="ignore")
def swaps_of(batch: Batch) -> Swaps:
    """The rate of sound removals is their number over the service of the periods in which they came."""
    removals, served, fitted = batch["work.removals"], batch["past_service"], batch["work.fittings"]
    past = batch["work.periods"].query("period <= 0").sort_values("period")
    seen, service = np.zeros((2, len(batch), len(past)))
    for table, rows, amount in ((seen, removals, _is_sound(batch)), (service, served, served["service"])):
        np.add.at(table, (rows["group"].to_numpy(np.int64), rows["period"].to_numpy(np.int64) - 1), amount)
    service *= entered_shares(batch, past)

    is_of_last_year = (past["period_end"].max() - past["period_end"]).dt.days.to_numpy() < 360
    counts = is_of_last_year | (seen[:, is_of_last_year].sum(axis=1, keepdims=True) < _ENOUGH)
    number = (seen * counts).sum(axis=1)
    rate = np.nan_to_num(number / (service * counts).sum(axis=1), posinf=0)
    return Swaps(
        sound_rate=rate * batch.each(lambda part: part.replaced is not False),
        sound_seen=number,
        fitted_group=fitted["group"].to_numpy(np.int64),
        fitted_age=fitted["age"].to_numpy(float),
    )


def _is_sound(batch: Batch) -> Mask:
    """For each removal: it needed a spare, though its unit had neither failed nor come near a limit.

    Where wear is measured, a removal may have been for wear, which the forecast counts as a failure. So there it must
    be known that the unit was usable.
    """
    removals = batch["work.removals"]
    group = removals["group"].to_numpy(np.int64)
    may_be_worn = ~np.isnan(batch.each(lambda part: part.wear_limit))[group]
    is_unscheduled = removals["was_usable"].to_numpy(bool) | ~(may_be_worn | _is_near_a_limit(batch))
    was_refilled = removals["was_refilled"].eq(True).to_numpy(bool, na_value=False)
    return np.asarray(is_unscheduled & was_refilled & ~removals["failed"].to_numpy(bool))


def _is_near_a_limit(batch: Batch) -> Mask:
    removals = batch["work.removals"]
    if removals.empty:
        return np.zeros(0, bool)
    usage = usage_by("group", batch["mean_usage"])
    restarting = np.array([_first_limit_in_life(part, usage[group]) for group, part in enumerate(batch.parts)])
    near = _reaches(batch, "age", restarting)
    near |= _reaches(batch, "days_in_life", batch.each(lambda part: part.calendar_resource_days))
    return near | has_ended(batch) | _is_at_former_resource(batch)


def _is_at_former_resource(batch: Batch) -> Mask:
    removals = batch["work.removals"][["group", "age"]].reset_index(names="row")
    pairs = removals.merge(batch["former_resources"], on="group", validate="many_to_many")
    is_near = (pairs["age"] / pairs["resource"]).between(1 - NEAR, 1 + NEAR / 2)
    return mask_of(pairs.loc[is_near, "row"], len(removals))


def has_ended(batch: Batch) -> Mask:
    """For each removal: its unit was near a limit that no repair starts again."""
    by_service = _reaches(batch, "total_age", batch.each(lambda part: part.total_resource))
    return by_service | _reaches(batch, "calendar_days", batch.each(lambda part: part.calendar_limit_days))


def _first_limit_in_life(part: PartType, usage: Usage) -> float:
    """As an age."""
    ages = fixed_limits(part, usage)
    limits = (part.designated_resource, ages.get("hour_limit"), ages.get("cycle_limit"))
    return min((limit for limit in limits if limit), default=np.inf)


def _reaches(batch: Batch, column: str, limits: Floats) -> Mask:
    removals = batch["work.removals"]
    return np.asarray(numbers_in(removals[column]) >= (1 - NEAR) * limits[removals["group"].to_numpy(np.int64)])
