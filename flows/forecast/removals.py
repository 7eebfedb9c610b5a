"""The failures and expiries to come, of units in service under draws of their laws."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.results.unit_hazards import Hazards
from fleetlife.flows.results.unit_risks import RISKS, days_to_limits
from fleetlife.models.forecast.renewals import Chain, Hazard, after_failures, chain_expiries
from fleetlife.models.forecast.repaired import Paths, events
from fleetlife.models.laws import laws_in
from fleetlife.models.numerics.arrays import Floats, Ints, sums
from fleetlife.models.repairs.virtual_age import Repair

#: With more rows of units than this, a part type's like units go together.
_ROWS = 40
#: Usages or scales within this factor are alike. Ages, and days to an expiry, fall into so many bands.
_ALIKE, _BANDS = 1.25, 12
#: A period is cut into steps that are short beside the spread of life and beside a new unit's limit, but into few.
_STEP_SHARE, _STEPS_A_LIMIT, _MOST_STEPS = 0.4, 8, 8
_PATHS = 36_000


class Removals(NamedTuple):
    #: Group × draw × period.
    failures: Floats
    #: Group × period, as the mean of the draws.
    expiries: Floats


def removals(batch: Batch, units: pd.DataFrame, laws: pd.DataFrame, draws: int, ends: Floats) -> Removals:
    """`laws` has `draws` rows for each group that has any. Periods end after so many days."""
    found, units = (
        Removals(np.zeros((len(batch), draws, len(ends))), np.zeros((len(batch), len(ends)))),
        _with_limits(batch, units),
    )
    repaired = batch["laws_in_use"].dropna(subset="repair").set_index("group")
    is_repaired, steps = units["group"].isin(repaired.index), _steps(batch, units, ends)[units["group"]]
    for count, some in units[~is_repaired].groupby(steps[~is_repaired]):
        _renew(some.reset_index(drop=True), laws, draws, ends, count, found)
    for group, some in units[is_repaired].groupby("group"):
        repair, own = Repair(*repaired.loc[group, ["repair", "q"]]), laws[laws["group"] == group]
        found.failures[group], found.expiries[group] = _mend(some, own, repair, batch.parts[group].replaced, ends)
    return found


@np.errstate(all="ignore")
def _with_limits(batch: Batch, units: pd.DataFrame) -> pd.DataFrame:
    """In days: when each unit expires, and how long a new one in its place may stay."""
    is_replaced = batch.each(lambda part: part.replaced is not False)[units["group"]] > 0
    resource = np.fmin(units["designated_resource"], units["total_resource"]).fillna(np.inf)
    later = np.fmin(resource / units["per_day"], units["calendar_limit_days"])
    first = days_to_limits(units).to_numpy().min(axis=1, initial=np.inf)
    first[units["repairs"] > units["max_repairs"]] = 0
    kept = ["group", "count", "per_day", "virtual_start", "repairs", "max_repairs", *RISKS]
    return units[kept].assign(
        first_limit=first, later_limit=np.where(is_replaced, later, np.inf), is_replaced=is_replaced
    )


@np.errstate(all="ignore")
def _steps(batch: Batch, units: pd.DataFrame, ends: Floats) -> Ints:
    spread = np.full(len(batch), np.inf)
    for rows, law in laws_in(batch["laws_in_use"]):
        spread[batch["laws_in_use"]["group"].iloc[rows]] = np.minimum(
            law.quantile(0.75) - law.quantile(0.25), law.quantile(0.5)
        )
    fastest = (
        units.groupby("group").agg(per_day=("per_day", "max"), limit=("later_limit", "min")).reindex(range(len(batch)))
    )
    wanted = (
        ends[0]
        * np.fmax(fastest["per_day"] / (_STEP_SHARE * spread), _STEPS_A_LIMIT / fastest["limit"]).fillna(1).to_numpy()
    )
    return np.asarray(2 ** np.ceil(np.log2(np.clip(wanted, 1, _MOST_STEPS)))).astype(np.int64)


def _renew(units: pd.DataFrame, laws: pd.DataFrame, draws: int, ends: Floats, steps: int, found: Removals) -> None:
    """Adds to what is `found`, for units whose failures are made good by new ones."""
    is_many = (units.groupby("group")["count"].transform("size") > _ROWS).to_numpy()
    kind = _numbered(
        units["group"],
        *(
            np.round(np.log(np.nan_to_num(units[name].to_numpy(float), nan=1) + 1e-300) / np.log(_ALIKE))
            for name in ("per_day", "life_ratio")
        ),
    )
    oldest, horizon = units.groupby("group")["virtual_age"].transform("max"), ends[-1]
    bands = np.ceil(
        _BANDS
        * np.nan_to_num([(units["virtual_age"] / oldest) ** 0.7, np.minimum(units["first_limit"] / horizon, 1.01)])
    )
    is_alone = ~is_many | units["wear_shape"].notna() | units["is_worn_out"]
    cohort = _numbered(kind, *bands, np.where(is_alone, units.index, -1))
    cohorts, kinds = _merged(units, cohort), _merged(units, kind)

    days = np.interp(np.arange(1, len(ends) * steps + 1) / steps, range(len(ends) + 1), np.r_[0, ends])
    chain = Chain(
        _hazard(cohorts, laws, draws),
        cohorts["first_limit"].to_numpy(),
        _hazard(_new(cohorts), laws, draws),
        cohorts["later_limit"].to_numpy(),
    )
    first_failures = np.diff(chain.failed(days), prepend=0) * cohorts["count"].to_numpy()[:, None, None]
    hazard, limit = _hazard(_new(kinds), laws, draws), kinds["later_limit"].to_numpy()
    kind_of_cohort = kind[_first_rows(cohort)]
    failures, expiries = after_failures(
        Chain(hazard, limit, hazard, limit),
        first_failures,
        horizon / len(days),
        kind_of_cohort,
        kinds["group"].to_numpy(),
        len(found.expiries),
    )
    np.add.at(
        found.failures,
        cohorts["group"].to_numpy(),
        first_failures.reshape(*first_failures.shape[:2], -1, steps).sum(axis=-1),
    )
    # What follows a failure was worked out on even steps, and months are not even.
    shares = np.diff(np.clip(ends[:, None] / horizon * len(days) - np.arange(len(days)), 0, 1), axis=0, prepend=0).T
    found.failures[:] += failures @ shares
    found.expiries[:] += expiries.mean(axis=1) @ shares

    # Each unit's own expiries keep their own days.
    due = np.flatnonzero(units["first_limit"] <= horizon)
    limits = (units[name].to_numpy()[due] for name in ("first_limit", "later_limit"))
    terms = *limits, *(each.mean(axis=1)[cohort[due]] for each in chain.survivals(horizon))
    group, count = (units[name].to_numpy()[due] for name in ("group", "count"))
    so_far = [
        sums(
            group,
            count * chain_expiries(terms[0], terms[1], terms[2], terms[3], end * (1 + 1e-12)),
            len(found.expiries),
        )
        for end in ends
    ]
    found.expiries[:] += np.diff(so_far, axis=0, prepend=0).T


def _numbered(*keys: Floats | Ints | pd.Series) -> Ints:
    """The same number for rows that agree in all these whole numbers, in order of first appearance."""
    number = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        values = np.asarray(key).astype(np.int64)
        number = pd.factorize(number * (np.ptp(values) + 1) + values - values.min())[0]
    return number


def _first_rows(number: Ints) -> Ints:
    return np.flatnonzero(np.diff(np.maximum.accumulate(number), prepend=-1))


def _merged(units: pd.DataFrame, number: Ints) -> pd.DataFrame:
    """A row for each number, with its units' total count and their mean state."""
    weights, averaged = (
        units["count"].to_numpy(float),
        ("virtual_age", "per_day", "first_limit", "later_limit", "life_ratio", "ratio_error"),
    )
    count = sums(number, weights)
    means = {name: sums(number, units[name].to_numpy(float) * weights) / count for name in averaged}
    return units.iloc[_first_rows(number)].assign(count=count, **means)


def _new(units: pd.DataFrame) -> pd.DataFrame:
    """What takes each one's place: a new unit of the same levels, or none."""
    return units.assign(
        virtual_age=0.0,
        wear_shape=np.nan,
        is_worn_out=False,
        follows_law=True,
        per_day=units["per_day"] * units["is_replaced"],
    )


def _hazard(units: pd.DataFrame, laws: pd.DataFrame, draws: int) -> Hazard:
    hazards, per_day = Hazards.of(units, laws, draws), units[["per_day"]].to_numpy()
    return lambda days: hazards.within(per_day * days)


def _mend(
    units: pd.DataFrame, laws: pd.DataFrame, repair: Repair, replaced: bool, ends: Floats
) -> tuple[Floats, Floats]:
    """Of one part type: its failures by draw and period, and its expiries."""
    totals, count = np.zeros((2, len(laws), len(ends))), units["count"].to_numpy(float)
    copies = np.ceil(_PATHS / len(laws) * count / count.sum()).astype(np.int64)
    own, weight = units.iloc[np.arange(len(units)).repeat(copies)], (count / copies).repeat(copies)
    max_repairs = np.nan_to_num(units["max_repairs"].iloc[0], nan=np.inf)
    states = [
        own[name].to_numpy(float) for name in ("virtual_start", "virtual_age", "per_day", "first_limit", "later_limit")
    ]
    for rows, family in laws_in(laws):
        draw, unit = np.divmod(np.arange(len(rows) * len(own)), len(own))
        start, age, per_day, first, later = (each[unit] for each in states)
        paths = Paths(
            family[draw], start, age, per_day, first, later, max_repairs - own["repairs"].fillna(0).to_numpy()[unit]
        )
        path, period, is_expiry = events(paths, repair, max_repairs, replaced, ends * (1 + 1e-12))
        np.add.at(totals, (is_expiry, rows[draw[path]], period), weight[unit[path]])
    return totals[0], totals[1].mean(axis=0)
