"""From a batch's tables to the one account of its units, which the outlook and the forecast read."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch, once_a_batch
from fleetlife.models.numerics.arrays import Floats, Mask, sums
from fleetlife.models.numerics.tables import numbers_in, stacked
from fleetlife.models.repairs.virtual_age import Repair
from fleetlife.models.service.life_model import LifeModels
from fleetlife.models.service.risk import Risks
from fleetlife.models.service.state import FleetState
from fleetlife.models.service.units import Names, Units

from .age_limits import usual_usage
from .doubt import doubt_of
from .unit_limits import limits_of

#: The tables that `state_of` reads.
READS = (
    "laws_in_use",
    "weighted_laws",
    "work.law_facts",
    "fits",
    "units_in_service",
    "measured_units",
    "work.periods",
    "work.other_clocks",
)
#: A measurement may be at this multiple of its unit's age, because the latest usage has not been entered.
_USAGE_LAG = 1.1


@once_a_batch
def state_of(batch: Batch) -> FleetState:
    return FleetState(
        gamma_percent=batch.each(lambda part: part.gamma_percent),
        confidence=batch.each(lambda part: part.confidence),
        is_replaced=batch.each(lambda part: part.replaced is not False) > 0,
        life_models=_life_models(batch),
        units=_units(batch),
    )


def law_sources(batch: Batch) -> Names:
    """Of each group, as in `laws_in_use`. None with no law."""
    sources = batch["laws_in_use"].set_index("group")["law_source"]
    return np.asarray(sources.reindex(range(len(batch))).to_numpy(object, na_value=None))


def _life_models(batch: Batch) -> LifeModels:
    repaired = batch["laws_in_use"].dropna(subset="repair")
    return LifeModels(
        estimates=batch["laws_in_use"],
        members=batch["weighted_laws"],
        doubt=doubt_of(batch),
        is_given=law_sources(batch) == "given",
        ratio_error=_by_group(batch, batch["work.law_facts"], "ratio_error"),
        imperfect_repairs={row.group: Repair(row.repair, row.q) for row in repaired.itertuples()},
    )


def _units(batch: Batch) -> Units:
    rows = _with_measurements(batch["units_in_service"], batch["measured_units"])
    group = rows["group"].to_numpy(np.int64)
    per_day, usage_is_known = _usage(batch, rows)
    risks = _risks(batch, rows)

    return Units(
        life=numbers_in(rows["life"]),
        serial=rows["serial"].to_numpy(object, na_value=None),
        asset=rows["asset"].to_numpy(object, na_value=None),
        position=rows["position"].to_numpy(object, na_value=None),
        quantity=numbers_in(rows["count"]),
        virtual_start=numbers_in(rows["virtual_start"]),
        repairs=numbers_in(rows["repairs"]),
        max_repairs=batch.each(lambda part: part.max_repairs)[group],
        per_day=per_day,
        usage_is_known=usage_is_known,
        limits=limits_of(batch, rows, per_day, risks.is_worn_out),
        risks=risks,
    )


def _risks(batch: Batch, rows: pd.DataFrame) -> Risks:
    group = rows["group"].to_numpy(np.int64)
    sources = law_sources(batch)[group]
    has_law, law_is_of_wear = pd.notna(sources), sources == "wear"
    # Failures that are too few for more than an exponential still add to the risk of wear.
    rate = 1 / _by_group(batch, batch["fits"][batch["fits"]["selected"]], "scale")[group]
    has_failure_law = np.where(law_is_of_wear, rate > 0, has_law)
    is_measured = rows["wear_age"].notna()
    is_worn_out = is_measured & rows["shape"].isna()
    # Where wear speeds up, a measurement can add to a unit's risk, but is too hopeful to stand alone.
    wears = is_measured & ~is_worn_out & (has_failure_law | (rows["trend"] != "accelerating"))
    # A unit was seen when it was repaired, and when it was measured.
    since_repair = (rows["virtual_age"] - rows["virtual_start"]).clip(lower=0)
    unseen = np.fmin(np.minimum(rows["unseen"], since_repair), rows["wear_age"])
    return Risks.of(
        rows.assign(
            follows_law=has_law & ~(wears & law_is_of_wear),
            is_worn_out=is_worn_out,
            unseen=unseen,
            wear_shape=rows["shape"].where(wears),
            wear_scale=rows["scale"],
            rate=np.where(law_is_of_wear, np.nan_to_num(rate), 0),
        )
    )


@np.errstate(all="ignore")
def _usage(batch: Batch, rows: pd.DataFrame) -> tuple[Floats, Mask]:
    """By the calendar or the asset's usage; or else by the setting; or else as the mean of the part type's others."""
    group, count = rows["group"].to_numpy(np.int64), rows["count"].to_numpy(float)
    usual = batch.each(usual_usage)
    recorded = numbers_in(rows["per_day"])
    per_day = np.where(np.isnan(recorded), usual[group], recorded)
    is_known = ~np.isnan(per_day)
    mean = sums(group, np.nan_to_num(per_day) * count, len(batch)) / sums(group, is_known * count, len(batch))
    return np.where(is_known, per_day, mean[group]), is_known


def _with_measurements(units: pd.DataFrame, measured: pd.DataFrame) -> pd.DataFrame:
    """The units in service, with those that only wear records know, and the last measurement of each."""
    if measured.empty:
        return units.assign(wear_age=np.nan, shape=np.nan, scale=np.nan, trend=None)
    unknown = measured.loc[~measured["has_lives"], ["group", "serial", "age"]]
    unknown = unknown.assign(
        count=1, total_age=unknown["age"], virtual_age=unknown["age"], virtual_start=0.0, unseen=0.0
    )
    units = stacked([units, unknown]).astype(dict.fromkeys(("serial", "asset", "position"), object))
    last = measured.rename(columns={"age": "measured_at"}).set_index(["group", "serial"])
    units = units.join(last[["measured_at", "shape", "scale", "trend"]], on=["group", "serial"])
    return units.assign(wear_age=_service_since_measured(units))


def _service_since_measured(units: pd.DataFrame) -> Floats:
    """NaN for a unit with no measurement that still holds.

    The age of a measurement counts from the start of the present life, or else since new. One from an earlier life
    holds after a repair, which may not have touched the wear, and not after an overhaul alone.
    """
    measured_at, age, total_age = units[["measured_at", "age", "total_age"]].to_numpy(float, na_value=np.nan).T
    was_repaired = units["repairs"].to_numpy(float, na_value=0) > 0
    is_of_this_life = measured_at > total_age - age
    fits_age = measured_at <= _USAGE_LAG * age
    fits_total_age = (measured_at <= _USAGE_LAG * total_age) & (is_of_this_life | was_repaired)
    return np.maximum(np.select([fits_age, fits_total_age], [age, total_age], np.nan) - measured_at, 0)


def _by_group(batch: Batch, table: pd.DataFrame, column: str) -> Floats:
    """Of a table with at most one row a group. NaN for a group that has none."""
    return numbers_in(table.set_index("group")[column].reindex(range(len(batch))))
