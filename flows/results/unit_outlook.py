"""What is left to each unit in service, by its law, its wear and its limits."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings import units as found
from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.laws import Gamma
from fleetlife.models.laws.competing_risks import EitherRisk, Risk
from fleetlife.models.numerics.arrays import Ints
from fleetlife.models.numerics.tables import stacked

from .result import Output, PerPartType
from .unit_bounds import least_residual, least_residual_beside, most_hazard
from .unit_risks import laws_of_units, unit_sets

_NEAR = 0.1


class UnitOutlook(PerPartType):
    reads = ("laws_in_use", "weighted_laws", "work.law_facts", "fits", "units_in_service", "measured_units")
    writes = ("unit_outlook",)
    finds = (
        *("past_resource", "past_total_resource", "past_calendar_limit", "past_wear_limit"),
        *("near_resource", "near_total_resource", "near_calendar_limit"),
        *("resource_restarted", "calendar_age_unknown"),
    )
    follows_resource = True
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        limits = pd.DataFrame(
            {
                "designated_resource": batch.each(lambda part: part.designated_resource),
                "total_resource": batch.each(lambda part: part.total_resource),
                "calendar_limit_days": batch.each(lambda part: part.calendar_limit_days),
            }
        )
        units = _with_measurements(batch["units_in_service"], batch["measured_units"]).join(limits, on="group")
        units = units.assign(
            resource_left=units["designated_resource"] - units["age"],
            total_resource_left=units["total_resource"] - units["total_age"],
            calendar_days_left=units["calendar_limit_days"] - units["calendar_days"],
        )
        units = units.join(_prospects(batch, units))
        helpers = [*limits.columns, "calendar_days", "measured_at", "shape", "scale", "trend", "ratio_error"]
        return Output({"unit_outlook": batch.named(units.drop(columns=helpers))}, _findings(batch, units))


def _with_measurements(units: pd.DataFrame, measured: pd.DataFrame) -> pd.DataFrame:
    """The units in service, with those that only wear records know, and the last measurement of each."""
    if measured.empty:
        return units.assign(measured_at=np.nan, shape=np.nan, scale=np.nan, trend=None)
    unknown = measured.loc[~measured["has_lives"], ["group", "serial", "age"]]
    unknown = unknown.assign(count=1, total_age=unknown["age"])
    units = stacked([units, unknown]).astype(dict.fromkeys(("serial", "asset", "position"), object))
    units[["serial", "asset"]] = units[["serial", "asset"]].replace({np.nan: None})
    last = measured.rename(columns={"age": "measured_at"}).set_index(["group", "serial"])
    units = units.join(last[["measured_at", "shape", "scale", "trend"]], on=["group", "serial"])
    # A measurement at a greater age than the unit's belongs to an earlier life, unless the usage just lags.
    is_of_this_life = units["measured_at"] <= 1.1 * units["age"]
    return units.assign(measured_at=np.minimum(units["measured_at"], units["age"]).where(is_of_this_life))


def _prospects(batch: Batch, units: pd.DataFrame) -> pd.DataFrame:
    """A unit fails by wear or by anything else, so its survival is the product of the two."""
    group, age, left = (units[name].to_numpy() for name in ("group", "age", "resource_left"))
    percent, ratio = batch.each(lambda part: part.gamma_percent), units["life_ratio"].fillna(1).to_numpy()
    by_failures, selected = batch["laws_in_use"].query("law_source != 'wear'"), batch["fits"].query("selected")
    failure_laws = stacked([by_failures, selected[~selected["group"].isin(by_failures["group"])]])
    mean, gamma, log_survival = np.full((3, len(units)), np.nan)
    left = np.where(left > 0, left, np.nan)

    laws = batch["laws_in_use"].set_index("group").reindex(range(len(batch)))
    source = laws["law_source"].to_numpy(object)[group]
    has_failure_law = np.isin(group, failure_laws["group"])
    # Where wear speeds up, a measurement can add to a unit's risk, but is too hopeful to stand alone.
    is_measured = units["measured_at"].notna().to_numpy()
    is_worn_out = is_measured & units["shape"].isna().to_numpy()
    by_own_wear = is_measured & ~is_worn_out & (has_failure_law | (units["trend"] != "accelerating").to_numpy())
    wears = by_own_wear | (source == "wear")
    shape, scale = (np.where(by_own_wear, units[name], laws[name].to_numpy()[group]) for name in ("shape", "scale"))
    wear_age = np.where(by_own_wear, age - units["measured_at"].to_numpy(), age)

    def wear_of(rows: Ints) -> Risk:
        return Risk(Gamma(shape[rows], scale[rows]), wear_age[rows])

    def look_ahead(rows: Ints, risk: Risk | EitherRisk) -> None:
        mean[rows], gamma[rows] = risk.mean_residual(), risk.gamma_residual(percent[group[rows]])
        log_survival[rows] = risk.log_survival(left[rows])

    only_wear = np.flatnonzero(wears & ~has_failure_law)
    look_ahead(only_wear, wear_of(only_wear))
    expected = np.full(len(units), np.nan)
    for rows, law in laws_of_units(failure_laws, group, ratio):
        expected[rows] = -Risk(law, age[rows]).log_survival(left[rows])
        both = wears[rows]
        look_ahead(rows[~both], Risk(law[~both], age[rows[~both]]))
        if both.any():
            look_ahead(rows[both], EitherRisk(Risk(law[both], age[rows[both]]), wear_of(rows[both])))

    (doubt, owner, sets), of_wear = unit_sets(batch, group, units["ratio_error"].to_numpy(float)), source == "wear"
    least = ratio * least_residual(doubt, percent[owner], sets, age / ratio)
    hazard = most_hazard(doubt, sets, age / ratio, left / ratio, np.where(source == "factors", expected, left))
    if (rows := np.flatnonzero(by_own_wear & ~of_wear & ~np.isnan(least))).size:
        beside = least_residual_beside(wear_of(rows), doubt, percent[owner], sets[rows], age[rows], ratio[rows])
        least[rows] = np.minimum(least[rows], beside)
        hazard[rows] -= wear_of(rows).log_survival(left[rows])
    # The set of a wear law knows neither a unit's own speed nor the failures seen.
    is_unbounded = of_wear & (by_own_wear | has_failure_law)
    least[is_unbounded] = hazard[is_unbounded] = np.nan
    mean[is_worn_out], gamma[is_worn_out], log_survival[is_worn_out] = 0, 0, -np.inf
    least[is_worn_out], hazard[is_worn_out] = 0, np.inf
    source[by_own_wear | is_worn_out] = "own_wear"
    is_given = source == "given"
    least[is_given], hazard[is_given] = gamma[is_given], -log_survival[is_given]
    return pd.DataFrame(
        {
            "mean_residual": mean,
            "gamma_residual": gamma,
            "failure_probability": np.where(np.isnan(left), np.nan, 0.0 - np.expm1(log_survival)),
            "gamma_residual_lower": least,
            "failure_probability_upper": np.where(np.isnan(left), np.nan, 0.0 - np.expm1(-hazard)),
            "law_source": np.where(pd.isna(source), None, source),
        }
    )


def _findings(batch: Batch, units: pd.DataFrame) -> Iterator[found.AtLimit]:
    def concerning(kind: type[found.AtLimit], concerned: pd.Series, age: str, limit: str) -> Iterator[found.AtLimit]:
        some = units[concerned].sort_values(["group", age], kind="stable")
        some = some.assign(count=some.groupby("group")["count"].transform("sum")).drop_duplicates("group", keep="last")
        for group, count, value, *eldest in some[["group", "count", limit, "serial", "asset", age]].to_numpy(object):
            part = batch.parts[group]
            yield kind(part.part_type, count, value, part.unit, found.Eldest(*eldest))

    for past, near, age, limit in (
        (found.PastResource, found.NearResource, "age", "designated_resource"),
        (found.PastTotalResource, found.NearTotalResource, "total_age", "total_resource"),
        (found.PastCalendarLimit, found.NearCalendarLimit, "calendar_days", "calendar_limit_days"),
    ):
        left = units[limit] - units[age]
        yield from concerning(past, left < 0, age, limit)
        yield from concerning(near, left.between(0, _NEAR * units[limit]), age, limit)
    is_restarted = units["designated_resource"].between(units["age"], units["total_age"], inclusive="left")
    is_undated = units["calendar_limit_days"].notna() & units["calendar_days"].isna()
    is_worn_out = (units["mean_residual"] == 0) & units["law_source"].notna()
    yield from concerning(
        found.ResourceRestarted, is_restarted & units["total_resource"].isna(), "total_age", "designated_resource"
    )
    yield from concerning(found.CalendarAgeUnknown, is_undated, "age", "calendar_limit_days")
    yield from concerning(found.PastWearLimit, is_worn_out, "age", "designated_resource")
