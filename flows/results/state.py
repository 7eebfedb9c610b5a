"""From a batch's tables to the one account of its units, which the outlook and the forecast read."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch, once_a_batch
from fleetlife.models.laws import WEAR_PARAMETERS
from fleetlife.models.numerics.arrays import Floats, Mask, Names
from fleetlife.models.numerics.tables import numbers_in, stacked
from fleetlife.models.service.checks import last_effective_check
from fleetlife.models.service.life_model import LifeModels
from fleetlife.models.service.risk import Risks, with_missed_failures
from fleetlife.models.service.state import FleetState
from fleetlife.models.service.units import Units

from . import usage as usage_tables
from .checks import checks_of, detections, earlier_checks, evident_shares
from .unit_limits import limits_of

#: The tables that `life_models_of` reads, and those that `state_of` reads.
MODEL_READS = ("laws_in_use", "weighted_laws", "work.law_facts")
READS = (
    *MODEL_READS,
    *usage_tables.READS,
    "units_in_service",
    "measured_units",
    "work.periods",
    "work.other_clocks",
    "work.resources",
    "missable_checks",
    "advised_checks",
)
#: A measurement may be at this multiple of its unit's age, as ages are rounded and estimated.
_AGE_TOLERANCE = 1.1
_OF_MEASUREMENT = ("shape", "scale", "life_error", "is_too_hopeful", "is_of_present_life", "has_read_past_limit")


@once_a_batch
def life_models_of(batch: Batch) -> LifeModels:
    """The part of the state that advice for a new unit needs."""
    estimates = batch["laws_in_use"].merge(batch["work.law_facts"], on="group", validate="one_to_one")
    return LifeModels.of(estimates, batch["weighted_laws"], batch.each(lambda part: part.confidence))


@once_a_batch
def state_of(batch: Batch) -> FleetState:
    rows = _with_measurements(batch)
    units = _units(batch, rows)
    return FleetState(
        gamma_percent=batch.each(lambda part: part.gamma_percent),
        confidence=batch.each(lambda part: part.confidence),
        is_replaced=batch.each(lambda part: part.replaced is not False) > 0,
        detection=batch.each(lambda part: part.detection),  # checks to come may miss, whatever the records are
        evident_share=evident_shares(batch),
        usage_variance=usage_tables.usage_variances(batch, rows, units.per_day),
        life_models=life_models_of(batch),
        failure_models=life_models_of(batch).without_wear(),
        units=units,
    )


def period_ends(batch: Batch) -> Floats:
    """In days from the start of the forecast."""
    coming = batch["work.periods"].query("period > 0").sort_values("period")
    return np.asarray((coming["period_end"] - coming["period_start"].min()) / np.timedelta64(1, "D"), float)


def law_sources(batch: Batch) -> Names:
    """The label of each group's law, as in `laws_in_use`. None with no law."""
    sources = batch["laws_in_use"].set_index("group")["law_source"]
    return np.asarray(sources.reindex(range(len(batch))).to_numpy(object, na_value=None))


def _units(batch: Batch, rows: pd.DataFrame) -> Units:
    group = rows["group"].to_numpy(np.int64)
    usage, usage_is_known = usage_tables.own_usage(batch, rows)
    risks = _risks(life_models_of(batch), rows)
    has_read_past_limit = _is_true(rows["has_read_past_limit"]) & rows["wear_age"].notna().to_numpy()

    return Units(
        life=numbers_in(rows["life"]),
        serial=rows["serial"].to_numpy(object, na_value=None),
        asset=rows["asset"].to_numpy(object, na_value=None),
        position=rows["position"].to_numpy(object, na_value=None),
        quantity=numbers_in(rows["count"]),
        virtual_start=numbers_in(rows["virtual_start"]),
        repairs=numbers_in(rows["repairs"]),
        max_repairs=batch.each(lambda part: part.max_repairs)[group],
        usage_is_known=usage_is_known,
        limits=limits_of(batch, rows, usage, risks.is_worn_out | has_read_past_limit),
        risks=_with_missed_failures(batch, rows, risks),
        checks=checks_of(batch, rows, usage, risks.unseen),
    )


def _with_missed_failures(batch: Batch, rows: pd.DataFrame, risks: Risks) -> Risks:
    detection = detections(batch)[risks.group]
    if not (detection < 1).any():
        return risks
    watched = np.maximum(np.nan_to_num(numbers_in(rows["watched"])), 0)
    passed = last_effective_check(earlier_checks(batch, rows["life"]), watched, detection)
    return with_missed_failures(risks, life_models_of(batch).without_wear().estimates, passed)


def _risks(models: LifeModels, rows: pd.DataFrame) -> Risks:
    group = rows["group"].to_numpy(np.int64)
    has_law = models.has_law[group]
    wear_of_groups = models.estimates.set_index("group")[list(WEAR_PARAMETERS)].reindex(range(len(models.has_law)))
    new_wear_shape, new_wear_scale = wear_of_groups.to_numpy(float)[group].T
    virtual_age, since_reading = numbers_in(rows["virtual_age"]), numbers_in(rows["wear_age"])
    has_reading = ~np.isnan(since_reading)
    is_worn_out = has_reading & rows["shape"].isna().to_numpy()  # at the wear limit, a unit has no law left
    # Where steps are pinned on wear that speeds up, a measurement can add to a unit's risk, but not stand alone.
    is_measured = has_reading & ~is_worn_out & (has_law | ~_is_true(rows["is_too_hopeful"]))
    # A unit was seen when it was repaired, and when it was measured.
    since_repair = np.maximum(virtual_age - numbers_in(rows["virtual_start"]), 0)
    return Risks(
        group=group,
        follows_law=has_law & ~(is_measured & models.is_wear_alone[group]),
        virtual_age=virtual_age,
        life_ratio=numbers_in(rows["life_ratio"]),
        ratio_error=numbers_in(rows["ratio_error"]),
        wear_shape=np.where(is_measured, numbers_in(rows["shape"]), new_wear_shape),
        wear_scale=np.where(is_measured, numbers_in(rows["scale"]), new_wear_scale),
        wear_age=np.where(is_measured, since_reading, numbers_in(rows["age"])),
        wear_error=np.where(is_measured, np.nan_to_num(numbers_in(rows["life_error"])), np.nan),
        is_measured=is_measured,
        new_wear_shape=new_wear_shape,
        new_wear_scale=new_wear_scale,
        is_worn_out=is_worn_out,
        unseen=np.fmin(np.minimum(numbers_in(rows["unseen"]), since_repair), since_reading),
    )


def _with_measurements(batch: Batch) -> pd.DataFrame:
    """The units in service, with those that only wear records know, and the last measurement of each.

    To the columns of the view `units_in_service`, this adds `wear_age`, the recorded service since that measurement;
    `since_measured`, which also has the unrecorded; and `_OF_MEASUREMENT`, as the view `measured_units` has them.
    """
    units, measured = batch["units_in_service"], batch["measured_units"]
    if measured.empty:
        return units.assign(wear_age=np.nan, since_measured=np.nan, **dict.fromkeys(_OF_MEASUREMENT, np.nan))
    unknown = measured.loc[~measured["has_lives"], ["group", "serial", "age"]]
    unknown = unknown.assign(
        count=1, total_age=unknown["age"], virtual_age=unknown["age"], virtual_start=0.0, unseen=0.0
    )
    units = stacked([units, unknown]).astype(dict.fromkeys(("serial", "asset", "position"), object))
    last = measured.rename(columns={"age": "measured_at"}).set_index(["group", "serial"])
    units = units.join(last[["measured_at", *_OF_MEASUREMENT]], on=["group", "serial"])
    wear_age, since_measured = _service_since_measured(
        units, usage_tables.unrecorded_usage(batch, "own", units["life"])
    )
    return units.assign(wear_age=wear_age, since_measured=since_measured)


def _service_since_measured(units: pd.DataFrame, unrecorded: usage_tables.Unrecorded) -> tuple[Floats, Floats]:
    """Without the unrecorded usage, and with it. NaN for a unit with no measurement that still holds.

    The age of a measurement counts from the start of the present life, or else since new. One from an earlier life
    holds after a repair, which may not have touched the wear, and not after an overhaul alone. Where a repaired
    unit's measurement fits both clocks, it counts since new, which is the worse reading. A path that is known to
    have begun with the present life leaves no such doubt.

    A measurement beyond all of a unit's ages shows that it has served unrecorded, and nothing tells when.
    It is taken to have come before all the recorded service, which is the worse reading again.
    """
    measured_at, age, total_age = units[["measured_at", "age", "total_age"]].to_numpy(float, na_value=np.nan).T
    was_repaired = units["repairs"].to_numpy(float, na_value=0) > 0
    age_today, total_today = age + unrecorded.in_resource, total_age + unrecorded.since_new
    is_of_this_life = measured_at > total_today - age_today
    is_beyond = measured_at > _AGE_TOLERANCE * total_today
    fits_age = (measured_at <= _AGE_TOLERANCE * age_today) & ~was_repaired
    fits_total_age = ~is_beyond & (is_of_this_life | was_repaired)
    began_with_life = _is_true(units["is_of_present_life"])
    age_in_life = numbers_in(units["virtual_age"]) - numbers_in(units["virtual_start"])
    recorded = np.select(
        [began_with_life, fits_age, fits_total_age, is_beyond],
        [age_in_life - measured_at, age - measured_at, total_age - measured_at, np.where(was_repaired, total_age, age)],
        np.nan,
    )
    missing = np.where(began_with_life | fits_age, unrecorded.in_resource, unrecorded.since_new)
    return np.maximum(recorded, 0), np.maximum(recorded + missing, 0)


def _is_true(column: pd.Series) -> Mask:
    return np.asarray(column.eq(True).to_numpy(bool, na_value=False))
