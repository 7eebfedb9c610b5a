"""Each counter's usage to come: by the plan where there is one, and otherwise by the seasons that its past shows."""

import math

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.database import Connection, append, frame, integer
from fleetlife.data.warehouse.store import has_rows
from fleetlife.models.forecast.usage_profiles import MONTH, RunningTotals, profiles_of
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.service.usage import YEAR

from .scripts import run_script

#: Seasons are followed for at least so many years, and a plan for at most so many. Then usage is steady.
_LEAST_YEARS, _MOST_YEARS = 3, 20


def foresee_usage(database: Connection, has_plan: bool) -> None:
    """Fill work.usage_curves. It may raise `counter_rates` for engines, so units take their rates after it."""
    run_script(database, "running_usage")
    horizon = integer(database, "SELECT ceil(days) FROM horizon")
    _study_the_past(database)
    if has_plan:
        database.execute("SET VARIABLE most_days = ?", [int(_MOST_YEARS * YEAR)])
        run_script(database, "usage_plan")
    if has_rows(database, "leg_counters"):
        run_script(database, "carried_counters")
    seasonal = frame(database, "FROM seasons").pivot(index="counter_id", columns="month", values="amount")
    planned = frame(database, "FROM planned_days WHERE day >= 0")
    last_day = max(horizon, planned["day"].max() + 1 if len(planned) else 0)
    days = round(YEAR * np.clip(math.ceil(last_day / YEAR), _LEAST_YEARS, _MOST_YEARS))
    if len(seasonal) or len(planned):
        append(database, "work.usage_curves", _curves(seasonal, planned, days))


def follow_counters(database: Connection) -> None:
    """Fill work.unit_counters and work.unrecorded_usage."""
    run_script(database, "unit_counters")
    if has_rows(database, "silent_counters"):
        run_script(database, "unrecorded_usage")


def _study_the_past(database: Connection) -> None:
    """Fill `profiles` and `seasons`."""
    records = frame(database, "FROM running_usage ORDER BY counter_id, day")
    if records.empty:
        return
    counter, counter_ids = pd.factorize(records["counter_id"])
    profiles = profiles_of(RunningTotals(counter, records["day"].to_numpy(float), records["total"].to_numpy(float)))
    columns = profiles._asdict()
    seasonal = pd.DataFrame(columns.pop("seasonal_per_day"), index=counter_ids).dropna()
    append(database, "profiles", pd.DataFrame({"counter_id": counter_ids, **columns}))
    append(
        database,
        "seasons",
        seasonal.reset_index(names="counter_id")
        .melt("counter_id", var_name="month", value_name="amount")
        .astype({"month": int}),
    )


def _curves(seasonal: pd.DataFrame, planned: pd.DataFrame, days: int) -> pd.DataFrame:
    """The rows of work.usage_curves, with a knot wherever a rate changes.

    `seasonal` has a row for each counter and a column for each month. `planned` has the rows of `planned_days`.
    """
    counter_ids = np.union1d(seasonal.index, planned["counter_id"]).astype(np.int64)
    by_month = seasonal.reindex(index=counter_ids, columns=range(12)).to_numpy(float)
    month = ((np.arange(days) + 0.5) // MONTH).astype(np.int64) % 12
    # One further day has the rate that holds from then on.
    per_day = np.column_stack([by_month[:, month], by_month.mean(axis=1)])
    per_day[np.searchsorted(counter_ids, planned["counter_id"]), planned["day"].to_numpy(np.int64)] = planned["amount"]

    changes = np.diff(np.nan_to_num(per_day, nan=-1)) != 0
    counter, day = np.nonzero(np.pad(changes, ((0, 0), (1, 1)), constant_values=True))

    def so_far(daily: Floats) -> Floats:
        return np.pad(daily.cumsum(axis=1), ((0, 0), (1, 0)))[counter, day]

    return pd.DataFrame(
        {
            "counter_id": counter_ids[counter],
            "day": day,
            "counted": so_far(np.nan_to_num(per_day)),
            "open_days": so_far(np.isnan(per_day).astype(float)),
        }
    )
