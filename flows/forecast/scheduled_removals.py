"""Which of the past removals came at a limit. A mask has an entry for every row of `work.removals`."""

import numpy as np

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.results.age_limits import first_limit_in_life, fixed_limits, usage_by
from fleetlife.models.numerics.arrays import Floats, Mask, mask_of
from fleetlife.models.numerics.tables import numbers_in
from fleetlife.models.service.limits import NEAR

READS = ("work.removals", "mean_usage", "former_limits", "outdated_resources")
#: The columns of `work.removals` that these limits are held against. The other limits are held against the age.
_MEASURES = {
    "total_resource": "total_age",
    "calendar_limit_days": "calendar_days",
    "calendar_resource_days": "days_in_life",
}


def ages_near_limits(batch: Batch) -> Floats:
    """For each group: the age from which a removal is taken for a scheduled one. ∞ with no limit."""
    usage = usage_by("group", batch["mean_usage"])
    return (1 - NEAR) * np.array([first_limit_in_life(part, usage[group]) for group, part in enumerate(batch.parts)])


def was_near_a_limit(batch: Batch) -> Mask:
    removals = batch["work.removals"]
    is_near = removals["age"].to_numpy(float) >= ages_near_limits(batch)[removals["group"].to_numpy(np.int64)]
    is_near |= _nears(batch, "calendar_resource_days")
    return np.asarray(is_near | has_ended(batch) | _was_at_former_limit(batch) | _was_before_extension(batch))


def has_ended(batch: Batch) -> Mask:
    """The unit was near a limit that no repair starts again."""
    return _nears(batch, "total_resource") | _nears(batch, "calendar_limit_days")


def had_no_repair_left(batch: Batch) -> Mask:
    """The unit failed after the last repair that it may have."""
    removals = batch["work.removals"]
    allowed = batch.each(lambda part: part.max_repairs)[removals["group"].to_numpy(np.int64)]
    return np.asarray(removals["failed"].to_numpy(bool) & (numbers_in(removals["repairs"]) >= allowed))


def _was_at_former_limit(batch: Batch) -> Mask:
    """A unit may have overrun it a little. One that is much older has served under a later limit."""
    removals, usage = batch["work.removals"], usage_by("group", batch["mean_usage"])
    rows_of = removals.groupby("group").indices
    was_near = np.zeros(len(removals), bool)
    for group, setting, limit in batch["former_limits"][["group", "setting", "allowed"]].itertuples(index=False):
        rows, allowed = rows_of.get(group, []), limit
        if setting in ("hour_limit", "cycle_limit"):
            former = batch.parts[group].model_copy(update={setting: limit})
            allowed = fixed_limits(former, usage[group]).get(setting, np.inf)
        share = numbers_in(removals[_MEASURES.get(setting, "age")].iloc[rows]) / allowed
        was_near[rows] |= (share >= 1 - NEAR) & (share <= 1 + NEAR / 2)
    return was_near


def _was_before_extension(batch: Batch) -> Mask:
    """It came off near or past the resource that held then, as leaders do."""
    removals = batch["work.removals"][["group", "age", "days_ago"]].reset_index(names="row")
    pairs = removals.merge(batch["outdated_resources"], on="group", suffixes=("", "_ended"), validate="many_to_many")
    is_near = (pairs["age"] >= (1 - NEAR) * pairs["resource"]) & (pairs["days_ago"] >= pairs["days_ago_ended"])
    return mask_of(pairs.loc[is_near, "row"], len(removals))


def _nears(batch: Batch, setting: str) -> Mask:
    removals = batch["work.removals"]
    allowed = batch.each(lambda part: getattr(part, setting))[removals["group"].to_numpy(np.int64)]
    return np.asarray(numbers_in(removals[_MEASURES[setting]]) >= (1 - NEAR) * allowed)
