"""From a batch's tables to its checks: those that lives have passed, and those that are to come."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.numerics.tables import numbers_in
from fleetlife.models.service.checks import Schedule, UnitChecks
from fleetlife.models.service.usage import Usage

from .usage import unrecorded_usage


def detections(batch: Batch) -> Floats:
    """For each group, as the fits and the outlook count it: 1 unless its records come from checks that may miss."""
    return batch.each(lambda part: part.detection if part.checks_may_miss else 1)


def evident_shares(batch: Batch) -> Floats:
    """For each group. A workspace that has not run since its upgrade has none stored."""
    return np.nan_to_num(batch.each(lambda part: part.evident_share), nan=1)


def earlier_checks(batch: Batch, life: pd.Series) -> Floats:
    """The lags of the view `missable_checks`, with a row for each of these lives, filled up with ∞."""
    checks = batch["missable_checks"]
    if checks.empty:
        return np.empty((len(life), 0))
    lags = checks.pivot(index="life", columns="turn", values="lag").reindex(life)
    return np.asarray(lags.fillna(np.inf).to_numpy(float))


def lives_in(batch: Batch, table: pd.DataFrame) -> Lifetimes:
    """A table of lives, with what is known of their checks."""
    lives = Lifetimes.of(table)
    return lives._replace(detection=detections(batch)[lives.group], earlier_checks=earlier_checks(batch, table["life"]))


def checks_of(batch: Batch, units: pd.DataFrame, usage: Usage, unseen: Floats) -> UnitChecks:
    """`units` has the columns of the view `units_in_service` and `since_measured`, and ages by `usage`.

    `current_interval` rules. Without it, checks are due at the advised interval, but are expected as they have come
    so far. Each of those two stands in for the other.
    """
    group = units["group"].to_numpy(np.int64)
    since_check = numbers_in(units["since_check"]) + unrecorded_usage(batch, "own", units["life"]).since_check
    current = batch.each(lambda part: part.current_interval)[group]
    advised = numbers_in(units["group"].map(batch["advised_checks"].set_index("group")["advised_interval"]))
    usual_days = numbers_in(units["usual_days"])
    with np.errstate(all="ignore"):
        days_since = numbers_in(units["days_since_check"])
        days_since = np.where(np.isnan(days_since), since_check / usage.per_day, days_since)
    as_usual = Schedule(usual_days - days_since, usual_days)
    interval = np.where(np.isnan(current), advised, current)
    stated = Schedule.by_service(interval, since_check, usage)
    choice = np.select([~np.isnan(current), ~np.isnan(advised)], [0, 1], 2)
    basis = np.array(["current", "advised", "usual"], object)[choice]
    return UnitChecks(
        unseen=unseen,
        since_measured=numbers_in(units["since_measured"]),
        basis=basis,
        interval=interval,
        service_left=interval - since_check,
        due=stated.unless(basis == "usual", as_usual),
        expected=stated.unless(np.isnan(current) & ~np.isnan(as_usual.days_to_next), as_usual),
    )
