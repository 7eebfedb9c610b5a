"""Which of the past removals came at a limit. A mask has an entry for every row of `work.removals`."""

import numpy as np

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.results.age_limits import first_limit_in_life, usage_by
from fleetlife.models.numerics.arrays import Floats, Mask, mask_of
from fleetlife.models.numerics.tables import numbers_in
from fleetlife.models.service.limits import NEAR

READS = ("work.removals", "mean_usage", "former_resources", "outdated_resources")


def ages_near_limits(batch: Batch) -> Floats:
    """For each group: the age from which a removal is taken for a scheduled one. ∞ with no limit."""
    usage = usage_by("group", batch["mean_usage"])
    return (1 - NEAR) * np.array([first_limit_in_life(part, usage[group]) for group, part in enumerate(batch.parts)])


def was_near_a_limit(batch: Batch) -> Mask:
    removals = batch["work.removals"]
    is_near = removals["age"].to_numpy(float) >= ages_near_limits(batch)[removals["group"].to_numpy(np.int64)]
    is_near |= _nears(batch, "days_in_life", batch.each(lambda part: part.calendar_resource_days))
    return np.asarray(is_near | has_ended(batch) | _was_at_former_resource(batch) | _was_before_extension(batch))


def has_ended(batch: Batch) -> Mask:
    """The unit was near a limit that no repair starts again."""
    by_service = _nears(batch, "total_age", batch.each(lambda part: part.total_resource))
    return by_service | _nears(batch, "calendar_days", batch.each(lambda part: part.calendar_limit_days))


def _was_at_former_resource(batch: Batch) -> Mask:
    """A unit may have overrun it a little. One that is much older has served under a later resource."""
    removals = batch["work.removals"][["group", "age"]].reset_index(names="row")
    pairs = removals.merge(batch["former_resources"], on="group", validate="many_to_many")
    is_near = (pairs["age"] / pairs["resource"]).between(1 - NEAR, 1 + NEAR / 2)
    return mask_of(pairs.loc[is_near, "row"], len(removals))


def _was_before_extension(batch: Batch) -> Mask:
    """It came off near or past the resource that held then, as leaders do."""
    removals = batch["work.removals"][["group", "age", "days_ago"]].reset_index(names="row")
    pairs = removals.merge(batch["outdated_resources"], on="group", suffixes=("", "_ended"), validate="many_to_many")
    is_near = (pairs["age"] >= (1 - NEAR) * pairs["resource"]) & (pairs["days_ago"] >= pairs["days_ago_ended"])
    return mask_of(pairs.loc[is_near, "row"], len(removals))


def _nears(batch: Batch, column: str, limits: Floats) -> Mask:
    removals = batch["work.removals"]
    return np.asarray(numbers_in(removals[column]) >= (1 - NEAR) * limits[removals["group"].to_numpy(np.int64)])
