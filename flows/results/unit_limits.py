"""From the settings and the units in service to what each unit has used of each of its limits."""

import numpy as np
import pandas as pd

from fleetlife.data.settings.limits import CLOCK_OF_LIMIT
from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.numerics.arrays import Floats, Mask
from fleetlife.models.numerics.tables import numbers_in
from fleetlife.models.service.limits import Breach, Limit, Limits
from fleetlife.models.service.usage import Usage

from .age_limits import in_own_clock
from .unit_resources import lapse_of, resources_of
from .usage import rows_on_clock, unrecorded_usage, usage_on


def limits_of(batch: Batch, units: pd.DataFrame, usage: Usage, is_worn_out: Mask) -> Limits:
    """`units` has the columns of the view `units_in_service`, and ages by `usage`."""
    group = units["group"].to_numpy(np.int64)
    sure = np.ones(len(units), bool)

    def allowed(setting: str) -> Floats:
        return numbers_in(batch.part_rows[setting])[group]

    resource = Limit(
        allowed=resources_of(batch, units),
        used=numbers_in(units["age"]),
        usage=usage,
        is_sure=sure,
        allowed_when_new=allowed("designated_resource"),
    )
    days, most_days = numbers_in(units["calendar_days"]), allowed("calendar_limit_days")
    calendar = Limit(most_days, days, Usage.steady(np.ones(len(units))), ~np.isnan(days), most_days)

    def beside_the_resource(setting: str) -> Limit:
        return _on_its_clock(batch, units, CLOCK_OF_LIMIT[setting], resource.allowing(allowed(setting)))

    return Limits(
        designated_resource=resource,
        total_resource=resource.allowing(allowed("total_resource"))._replace(
            used=numbers_in(units["total_age"]),
            usage=usage._replace(unrecorded=unrecorded_usage(batch, "own", units["life"]).since_new),
        ),
        calendar_limit_days=calendar,
        hour_limit=beside_the_resource("hour_limit"),
        cycle_limit=beside_the_resource("cycle_limit"),
        calendar_resource_days=_since_made(beside_the_resource("calendar_resource_days"), units),
        max_repairs=Breach(numbers_in(units["repairs"]) > allowed("max_repairs")),
        wear_limit=Breach(is_worn_out),
        lapse=lapse_of(batch, units, resource),
    )


def _since_made(days: Limit, units: pd.DataFrame) -> Limit:
    """A unit whose resource has never started again has used all the days since its date of manufacture."""
    since_made = numbers_in(units["days_since_made"])
    is_dated = ~np.isnan(since_made)
    return days._replace(
        used=np.fmax(days.used, since_made),
        usage=days.usage.unless(is_dated, Usage.steady(np.ones(len(units)))),
        is_sure=days.is_sure | is_dated,
    )


def _on_its_clock(batch: Batch, units: pd.DataFrame, clock: str, by_age: Limit) -> Limit:
    """What the dated records count, unless the part's own age runs on this clock."""
    if np.isnan(by_age.allowed).all():
        return by_age
    counted = rows_on_clock(batch["work.other_clocks"], clock, units["life"])
    ratio = batch.each(lambda part: in_own_clock(part, clock))[units["group"].to_numpy(np.int64)]
    is_own = ~np.isnan(ratio)
    used = numbers_in(counted["used"])
    usage = usage_on(batch, clock, units["life"], numbers_in(counted["per_day"]))
    # Days also pass on the shelf, where a unit does not age.
    own_use = np.fmax(ratio * by_age.used, used) if clock == "days" else ratio * by_age.used
    return by_age._replace(
        used=np.where(is_own, own_use, used),
        usage=usage.unless(is_own, by_age.usage.times(ratio)),
        is_sure=is_own | counted["is_complete"].eq(True).to_numpy(bool, na_value=False),
    )
