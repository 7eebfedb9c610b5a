"""What is left to each unit in service, by its law, its wear and its limits."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings import units as found
from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.laws import Exponential, Law, laws_in
from fleetlife.models.laws.competing_risks import EitherRisk, Risk
from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.repairs.residual_resource import residual_resource
from fleetlife.models.repairs.virtual_age import Repair

from .result import Output, PerPartType
from .unit_bounds import least_residual, least_residual_beside, most_hazard
from .unit_risks import READS, RISKS, days_to_limits, laws_of_units, own_wear, unit_sets, units_of

_NEAR = 0.1
#: In days. A limit that is further off never comes.
_FARTHEST = 200 * 365
_PUBLISHED = [
    *("group", "serial", "asset", "position", "count", "age", "total_age", "virtual_age", "repairs", "life_ratio"),
    *("resource_left", "total_resource_left", "calendar_days_left", "law_source"),
]


class UnitOutlook(PerPartType):
    reads = READS
    writes = ("unit_outlook", "work.unit_risks")
    finds = (
        *("past_resource", "past_total_resource", "past_calendar_limit", "past_wear_limit", "past_max_repairs"),
        *("near_resource", "near_total_resource", "near_calendar_limit"),
        *("resource_restarted", "calendar_age_unknown"),
    )
    follows_resource = True
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        units = units_of(batch)
        prospects = _prospects(batch, units)
        outlook = units[_PUBLISHED].join(prospects).join(_resources(batch, units, prospects)).join(_due(batch, units))
        risks = units[["group", "asset", "position", "serial", "count", *RISKS]].assign(
            time_left=np.fmin(units["resource_left"], units["total_resource_left"]),
            gamma_residual=prospects["gamma_residual"],
        )
        tables = {"unit_outlook": outlook, "work.unit_risks": risks[units["asset"].notna()]}
        return Output({name: batch.named(table) for name, table in tables.items()}, _findings(batch, units))


def _prospects(batch: Batch, units: pd.DataFrame) -> pd.DataFrame:
    """A unit fails by wear or by anything else, so its survival is the product of the two."""
    group, age, left, rate = (units[name].to_numpy() for name in ("group", "virtual_age", "resource_left", "rate"))
    percent, ratio = batch.each(lambda part: part.gamma_percent), units["life_ratio"].fillna(1).to_numpy()
    wears, follows_law = units["wear_shape"].notna().to_numpy(), units["follows_law"].to_numpy()
    mean, gamma, log_survival, expected = np.full((4, len(units)), np.nan)
    left = np.where(left > 0, left, np.nan)

    def look_ahead(rows: Ints, risk: Risk | EitherRisk) -> None:
        if rows.size:
            mean[rows], gamma[rows] = risk.mean_residual(), risk.gamma_residual(percent[group[rows]])
            log_survival[rows] = risk.log_survival(left[rows])

    def beside_the_rate(rows: Ints, risk: Risk) -> None:
        both = rate[rows] > 0
        look_ahead(rows[~both], Risk(risk.law[~both], risk.age[~both]))
        others = Risk(Exponential(1 / rate[rows[both]]), age[rows[both]])
        look_ahead(rows[both], EitherRisk(others, Risk(risk.law[both], risk.age[both])))

    only_wear = np.flatnonzero(wears & ~follows_law)
    beside_the_rate(only_wear, own_wear(units, only_wear))
    for rows, law in laws_of_units(batch["laws_in_use"], np.where(follows_law, group, -1), ratio):
        both, expected[rows] = wears[rows], -Risk(law, age[rows]).log_survival(left[rows])
        beside_the_rate(rows[~both], Risk(law[~both], age[rows[~both]]))
        look_ahead(rows[both], EitherRisk(Risk(law[both], age[rows[both]]), own_wear(units, rows[both])))

    doubt, owner, sets = unit_sets(batch, group, units["ratio_error"].to_numpy(float))
    least = ratio * least_residual(doubt, percent[owner], sets, age / ratio)
    is_plain = units["life_ratio"].isna() & (age == units["age"])
    is_plain = is_plain.groupby(group).transform("all").to_numpy(bool)
    hazard = most_hazard(doubt, sets, age / ratio, left / ratio, np.where(is_plain, left, expected))
    if (rows := np.flatnonzero(wears & follows_law & ~np.isnan(least))).size:
        beside = least_residual_beside(own_wear(units, rows), doubt, percent[owner], sets[rows], age[rows], ratio[rows])
        least[rows] = np.minimum(least[rows], beside)
        hazard[rows] -= own_wear(units, rows).log_survival(left[rows])
    # The set of a wear law knows neither a unit's own speed nor the failures seen.
    is_unbounded, is_worn_out = ~follows_law | (rate > 0), units["is_worn_out"].to_numpy()
    least[is_unbounded] = hazard[is_unbounded] = np.nan
    mean[is_worn_out], gamma[is_worn_out], log_survival[is_worn_out] = 0, 0, -np.inf
    least[is_worn_out], hazard[is_worn_out] = 0, np.inf
    is_given = (units["law_source"] == "given").to_numpy()
    least[is_given], hazard[is_given] = gamma[is_given], -log_survival[is_given]
    return pd.DataFrame(
        {
            "mean_residual": mean,
            "gamma_residual": gamma,
            "failure_probability": np.where(np.isnan(left), np.nan, 0.0 - np.expm1(log_survival)),
            "gamma_residual_lower": least,
            "failure_probability_upper": np.where(np.isnan(left), np.nan, 0.0 - np.expm1(-hazard)),
        }
    )


def _due(batch: Batch, units: pd.DataFrame) -> pd.DataFrame:
    """A limit whose day is not known may be the first, so it leaves the date unknown, unless another is past."""
    limits, start = days_to_limits(units), batch["work.periods"].query("period == 1")["period_start"]
    days = np.nan_to_num(limits.to_numpy(), nan=1e-300, posinf=np.inf)
    first = days.argmin(axis=1)
    days = limits.to_numpy()[np.arange(len(units)), first]
    is_known = (days < _FARTHEST) & (len(start) > 0)
    dates = np.datetime64(start.iloc[0] if len(start) else "NaT", "s") + (86400 * np.where(is_known, days, 0)).astype(
        "timedelta64[s]"
    )
    due_by = pd.Categorical.from_codes(np.where(is_known, first, -1), limits.columns)
    return pd.DataFrame({"due_date": np.where(is_known, dates, np.datetime64("NaT")), "due_by": due_by})


def _resources(batch: Batch, units: pd.DataFrame, prospects: pd.DataFrame) -> pd.DataFrame:
    """Where repairs are limited. What its own wear takes off a unit's present run, it takes off the whole."""
    resources, limited = np.full((2, len(units)), np.nan), units[units["max_repairs"].notna()].groupby("group").groups
    laws = batch["laws_in_use"][batch["laws_in_use"]["group"].isin(limited)]
    for rows, family in laws_in(laws):
        for position, in_use in enumerate(laws.iloc[rows].itertuples()):
            own, repair = (
                units.loc[limited[in_use.group]],
                Repair() if pd.isna(in_use.repair) else Repair(in_use.repair, in_use.q),
            )
            further = _further_runs(family[position], repair, own, batch.parts[in_use.group].gamma_percent)
            whole = prospects.loc[own.index, ["mean_residual", "gamma_residual"]].to_numpy().T + further
            resources[:, own.index] = np.where(own["repairs"] > own["max_repairs"], 0, whole)
    return pd.DataFrame({"resource_mean_residual": resources[0], "resource_gamma_residual": resources[1]})


def _further_runs(law: Law, repair: Repair, units: pd.DataFrame, percent: float) -> Floats:
    ratio, left = (
        units["life_ratio"].fillna(1).to_numpy(),
        (units["max_repairs"] - units["repairs"].fillna(0)).clip(lower=0),
    )
    start, age = (units[name].to_numpy() / ratio for name in ("virtual_start", "virtual_age"))
    whole = residual_resource(law, repair, start, age, left.to_numpy(np.int64), percent)
    return np.asarray(ratio * (np.array(whole) - [law.mean_residual(age), law.gamma_residual(age, percent)]))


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
    yield from concerning(
        found.ResourceRestarted, is_restarted & units["total_resource"].isna(), "total_age", "designated_resource"
    )
    yield from concerning(found.PastMaxRepairs, units["repairs"] > units["max_repairs"], "total_age", "max_repairs")
    yield from concerning(found.CalendarAgeUnknown, is_undated, "age", "calendar_limit_days")
    yield from concerning(found.PastWearLimit, units["is_worn_out"], "age", "designated_resource")
