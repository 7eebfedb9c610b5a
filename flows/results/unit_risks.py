"""What each unit in service may fail by: its part type's law at its own age and scale, and its own wear."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.settings.parts import HOURS_IN
from fleetlife.data.warehouse.batches import Batch, once_a_batch
from fleetlife.models.laws import Gamma, Law, laws_in, rescaled
from fleetlife.models.laws.competing_risks import Risk
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.numerics.tables import stacked

from .doubt import Doubt, doubt_of

#: Units share a set where the errors of their scales lie within this factor.
_ALIKE = 1.25
READS = ("laws_in_use", "weighted_laws", "work.law_facts", "fits", "units_in_service", "measured_units", "work.periods")
#: The columns that describe a unit's risks, as in work.unit_risks.
RISKS = (
    "follows_law",
    "virtual_age",
    "life_ratio",
    "ratio_error",
    "wear_shape",
    "wear_scale",
    "wear_age",
    "rate",
    "is_worn_out",
)


@once_a_batch
def units_of(batch: Batch) -> pd.DataFrame:
    """Of a batch that has `READS`: the units in service, with their limits, their ageing `per_day` and `RISKS`."""
    limits = batch.part_rows[["designated_resource", "total_resource", "calendar_limit_days", "max_repairs"]].astype(
        float
    )
    units = _with_measurements(batch["units_in_service"], batch["measured_units"]).join(limits, on="group")
    group, each = units["group"].to_numpy(), range(len(batch))
    source = batch["laws_in_use"].set_index("group")["law_source"].reindex(each).to_numpy(object, na_value=None)[group]
    # Failures that are too few for more than an exponential still add to the risk of wear.
    rate = 1 / batch["fits"].query("selected").set_index("group")["scale"].reindex(each).to_numpy()[group]
    has_failure_law = np.where(source == "wear", rate > 0, pd.notna(source))
    is_measured = units["measured_at"].notna()
    is_worn_out = is_measured & units["shape"].isna()
    # Where wear speeds up, a measurement can add to a unit's risk, but is too hopeful to stand alone.
    wears = is_measured & ~is_worn_out & (has_failure_law | (units["trend"] != "accelerating"))
    return units.assign(
        repairs=units["repairs"].astype(float),
        **_usage(batch, units),
        resource_left=units["designated_resource"] - units["age"],
        total_resource_left=units["total_resource"] - units["total_age"],
        calendar_days_left=units["calendar_limit_days"] - units["calendar_days"],
        law_source=np.where(wears | is_worn_out, "own_wear", source),
        follows_law=pd.notna(source) & ~(wears & (source == "wear")),
        is_worn_out=is_worn_out,
        wear_shape=units["shape"].where(wears),
        wear_scale=units["scale"],
        wear_age=units["age"] - units["measured_at"],
        rate=np.where(source == "wear", np.nan_to_num(rate), 0),
    )


def _usage(batch: Batch, units: pd.DataFrame) -> dict[str, pd.Series]:
    """By the calendar or the asset's usage; or else by the setting; or else as the mean of the part type's others."""
    usual = batch.each(lambda part: 24 / HOURS_IN[part.unit] if part.clock == "calendar" else part.usage_per_day)
    known = units["per_day"].astype(float).fillna(pd.Series(usual[units["group"]], units.index))
    totals = (
        pd.DataFrame({"usage": known * units["count"], "units": known.notna() * units["count"]})
        .groupby(units["group"])
        .transform("sum")
    )
    return {"per_day": known.fillna(totals["usage"] / totals["units"]), "usage_is_known": known.notna()}


@np.errstate(all="ignore")
def days_to_limits(units: pd.DataFrame) -> pd.DataFrame:
    """A column for each limit: 0 at or past it, ∞ if it never comes, and NaN where the usage is not known."""
    lefts = {
        "designated_resource": "resource_left",
        "total_resource": "total_resource_left",
        "calendar_limit_days": "calendar_days_left",
    }
    left, speed = units[list(lefts.values())].to_numpy(float), np.ones((len(units), 3))
    speed[:, :2] = units[["per_day"]]
    return pd.DataFrame(np.select([np.isnan(left), left <= 0], [np.inf, 0], left / speed), units.index, list(lefts))


def _with_measurements(units: pd.DataFrame, measured: pd.DataFrame) -> pd.DataFrame:
    """The units in service, with those that only wear records know, and the last measurement of each."""
    if measured.empty:
        return units.assign(measured_at=np.nan, shape=np.nan, scale=np.nan, trend=None)
    unknown = measured.loc[~measured["has_lives"], ["group", "serial", "age"]]
    unknown = unknown.assign(count=1, total_age=unknown["age"], virtual_age=unknown["age"], virtual_start=0.0)
    units = stacked([units, unknown]).astype(dict.fromkeys(("serial", "asset", "position"), object))
    units[["serial", "asset"]] = units[["serial", "asset"]].replace({np.nan: None})
    last = measured.rename(columns={"age": "measured_at"}).set_index(["group", "serial"])
    units = units.join(last[["measured_at", "shape", "scale", "trend"]], on=["group", "serial"])
    # A measurement at a greater age than the unit's belongs to an earlier life, unless the usage just lags.
    is_of_this_life = units["measured_at"] <= 1.1 * units["age"]
    return units.assign(measured_at=np.minimum(units["measured_at"], units["age"]).where(is_of_this_life))


def own_wear(units: pd.DataFrame, rows: Ints) -> Risk:
    shape, scale, age = (units[name].to_numpy(float)[rows] for name in ("wear_shape", "wear_scale", "wear_age"))
    return Risk(Gamma(shape, scale), age)


class UnitSets(NamedTuple):
    """A weighted set for each part type, and further ones for units whose scale is more or less in doubt."""

    doubt: Doubt
    #: Of each set.
    group: Ints
    #: Of each unit.
    set: Ints


def unit_sets(batch: Batch, group: Ints, ratio_error: Floats) -> UnitSets:
    """Of a batch that has `laws_in_use`, `weighted_laws` and `work.law_facts`. An error is NaN with no factors."""
    doubt, scaled = doubt_of(batch), np.flatnonzero(~np.isnan(ratio_error))
    if not scaled.size:
        return UnitSets(doubt, np.arange(len(batch)), group)
    errors = pd.DataFrame({"group": group[scaled], "error": ratio_error[scaled]})
    alike = errors.groupby(["group", np.ceil(np.log(errors["error"] + 0.01) / np.log(_ALIKE))])
    further, sets = alike.max().reset_index("group").reset_index(drop=True), group.copy()
    sets[scaled], owner = len(batch) + alike.ngroup(), np.r_[np.arange(len(batch)), further["group"]]
    members = (
        further.reset_index().merge(batch["work.law_facts"][["group", "ratio_error"]]).merge(batch["weighted_laws"])
    )
    members = rescaled(members, np.exp(members["deviate"] * (members["error"] - members["ratio_error"])).to_numpy())
    laws = WeightedLaws.of(
        stacked([batch["weighted_laws"], members.assign(group=len(batch) + members["index"])]), len(owner)
    )
    return UnitSets(Doubt(laws, doubt.confidence[owner], doubt.longest[owner]), owner, sets)


def laws_of_units(laws: pd.DataFrame, group: Ints, life_ratio: Floats) -> Iterator[tuple[Ints, Law]]:
    """Family by family: the units whose `group` has such a law, and that law at each one's scale."""
    for chosen, family in laws_in(laws):
        position = pd.Index(laws["group"].to_numpy()[chosen]).get_indexer(group)
        rows = np.flatnonzero(position >= 0)
        yield rows, family[position[rows]].rescaled(life_ratio[rows])
