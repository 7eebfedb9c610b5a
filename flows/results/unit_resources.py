"""Each unit's resource in force, and the day on which the lapse of an approval makes it due."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.numerics.tables import numbers_in, stacked
from fleetlife.models.service.limits import Lapse, Limit

_DAY = np.timedelta64(1, "D")


def resources_of(batch: Batch, units: pd.DataFrame) -> Floats:
    """A serial's own resource, or else its part type's. `units` has a `group` and a `serial`."""
    resources = numbers_in(batch.part_rows["designated_resource"])[units["group"].to_numpy(np.int64)]
    own = _of_serials(batch, units).query("from_date.isna()")
    resources[own["unit"].to_numpy(np.int64)] = own["resource"]
    return resources


@np.errstate(invalid="ignore")  # a unit whose usage is not known has NaN days
def lapse_of(batch: Batch, units: pd.DataFrame, resource: Limit) -> Lapse:
    """A unit is due by a lapse once that day has come, and it has reached the resource that the lapse leaves."""
    days, earliest, for_new_unit = np.full((3, len(units)), np.inf)
    ahead = batch["work.resources"].dropna(subset="from_date")
    if ahead.empty:
        return Lapse(days, earliest, for_new_unit)
    coming = batch["work.periods"].query("period > 0")
    own = _of_serials(batch, units)
    of_types = _numbered(units).merge(ahead[ahead["serial"].isna()], on="group", validate="many_to_many")

    steps = stacked([own.dropna(subset="from_date"), of_types[~of_types["unit"].isin(own["unit"])]])
    unit = steps["unit"].to_numpy(np.int64)
    shorter = resource.take(unit)._replace(allowed=numbers_in(steps["resource"]))
    days_to_lapse = numbers_in((steps["from_date"] - coming["period_start"].min()) / _DAY)
    np.minimum.at(days, unit, np.maximum(shorter.days_left(), days_to_lapse))
    np.minimum.at(earliest, unit, np.maximum(shorter.earliest_days(), days_to_lapse))

    # The forecast gives one limit to all later units in a place, so they get the shortest within its horizon.
    steps = of_types[of_types["from_date"] < coming["period_end"].max()]
    unit = steps["unit"].to_numpy(np.int64)
    shorter = resource.take(unit)._replace(allowed_when_new=numbers_in(steps["resource"]))
    np.fmin.at(for_new_unit, unit, shorter.days_for_new_unit())
    return Lapse(days, earliest, for_new_unit)


def _of_serials(batch: Batch, units: pd.DataFrame) -> pd.DataFrame:
    """The rows of `work.resources` that name a serial, each with the position of its `unit`."""
    named = batch["work.resources"].dropna(subset="serial").astype({"serial": object})
    serials = _numbered(units).assign(serial=units["serial"].to_numpy(object)).astype({"serial": object})
    concerned = serials[serials["group"].isin(named["group"])]
    return concerned.merge(named, on=["group", "serial"], validate="many_to_many")


def _numbered(units: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({"group": units["group"].to_numpy(np.int64), "unit": np.arange(len(units))})
