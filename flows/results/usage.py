"""From a batch's tables to the usage to come of its units, on each of their clocks."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch, once_a_batch
from fleetlife.models.numerics.arrays import Floats, Mask, sums
from fleetlife.models.numerics.tables import numbers_in
from fleetlife.models.service.usage import Curves, Usage

from .age_limits import usual_usage

READS = ("work.usage_curves", "work.unit_counters", "work.unrecorded_usage")


class Unrecorded(NamedTuple):
    """The usage that each unit has probably done beyond the records, as in the table `work.unrecorded_usage`."""

    in_resource: Floats
    since_new: Floats
    since_check: Floats


def unrecorded_usage(batch: Batch, clock: str, life: pd.Series) -> Unrecorded:
    if batch["work.unrecorded_usage"].empty:
        return Unrecorded(*np.zeros((len(Unrecorded._fields), len(life))))
    rows = rows_on_clock(batch["work.unrecorded_usage"], clock, life)
    return Unrecorded._make(np.nan_to_num(numbers_in(rows[name])) for name in Unrecorded._fields)


@np.errstate(all="ignore")
def own_usage(batch: Batch, units: pd.DataFrame) -> tuple[Usage, Mask]:
    """On the clock of each unit's age, and whether that is known. `units` has the columns of `units_in_service`.

    Outside a plan and seasons, it goes by the calendar or the asset's recent usage; or else by the setting; or else by
    the mean of its plan. If none of those is known, it is the mean of the part type's others.
    """
    group, count = units["group"].to_numpy(np.int64), units["count"].to_numpy(float)
    recorded = numbers_in(units["per_day"])
    per_day = np.where(np.isnan(recorded), batch.each(usual_usage)[group], recorded)
    usage = usage_on(batch, "own", units["life"], per_day)
    is_known = ~np.isnan(usage.per_day)
    total = sums(group, np.nan_to_num(usage.mean_per_day()) * count, len(batch))
    mean = total / sums(group, is_known * count, len(batch))
    return usage._replace(per_day=np.where(is_known, usage.per_day, mean[group])), is_known


def usage_on(batch: Batch, clock: str, life: pd.Series, per_day: Floats) -> Usage:
    """These rates, with what the plan, the seasons and the busiest days add on that clock."""
    steady = Usage.steady(per_day)._replace(unrecorded=unrecorded_usage(batch, clock, life).in_resource)
    if batch["work.unit_counters"].empty:
        return steady
    counters = rows_on_clock(batch["work.unit_counters"], clock, life)
    return steady._replace(
        per_day=np.where(np.isnan(per_day), numbers_in(counters["planned_per_day"]), per_day),
        busiest_per_day=numbers_in(counters["busiest_per_day"]),
        counter=np.nan_to_num(numbers_in(counters["counter_id"]), nan=-1).astype(np.int64),
        per_count=numbers_in(counters["per_count"]),
        curves=_curves(batch),
    )


@np.errstate(all="ignore")
def usage_variances(batch: Batch, units: pd.DataFrame, per_day: Floats) -> Floats:
    """For each group: the relative variance of all its service to come.

    With a share w of that service on each counter, it is the greater of (Σ w σ_shared)² and Σ (w σ_own)².
    """
    if batch["work.unit_counters"].empty:
        return np.zeros(len(batch))
    group = units["group"].to_numpy(np.int64)
    counters = rows_on_clock(batch["work.unit_counters"], "own", units["life"])
    service = np.nan_to_num(per_day) * units["count"].to_numpy(float)
    share = np.nan_to_num(service / sums(group, service, len(batch))[group])
    shared = sums(group, share * np.nan_to_num(numbers_in(counters["shared_doubt"])), len(batch))
    own = pd.Series(share * np.nan_to_num(numbers_in(counters["own_doubt"])))
    of_counters = own.groupby([group, numbers_in(counters["counter_id"])]).sum()
    independent = sums(
        of_counters.index.get_level_values(0).to_numpy(np.int64), of_counters.to_numpy() ** 2, len(batch)
    )
    return np.maximum(shared**2, independent)


def rows_on_clock(table: pd.DataFrame, clock: str, life: pd.Series) -> pd.DataFrame:
    """Of a table by `life` and `clock`: a row for each of these lives, which is empty if the table has none."""
    return table[table["clock"] == clock].set_index("life").reindex(life)


@once_a_batch
def _curves(batch: Batch) -> Curves:
    knots = batch["work.usage_curves"].sort_values(["counter_id", "day"])
    return Curves(knots["counter_id"].to_numpy(np.int64), *(knots[name].to_numpy(float) for name in Curves._fields[1:]))
