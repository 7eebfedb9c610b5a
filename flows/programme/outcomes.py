"""The records as they would be after a programme. Each outcome becomes a part type of its own in a made-up batch."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.discoveries import DISCOVERY_RATE
from fleetlife.flows.extension.repaired import seen_since_new
from fleetlife.flows.results.factors import factor_trials
from fleetlife.models.numerics.arrays import Ints, runs, sums
from fleetlife.models.numerics.tables import stacked

#: The tables that an outcome changes. All are in order of group.
TABLES_OF_LIVES = ("seen_lives", "fitted_lives", "history_lives", "life_factors", "missable_checks")
#: The `life` of a new unit where there is no other for it to be like.
NO_LIFE = -(2**40)


class LeaderResult(NamedTuple):
    """How one leader ends, or `quantity` equal ones."""

    #: The life that they carry on. New units only take its factors.
    life: int
    is_new: bool
    quantity: float
    #: On the clock of the resource.
    end: float
    #: A unit that is `found_failed` at the end may have failed at any time since it was last seen working.
    fate: Literal["working", "failed", "found_failed"]


class Outcome(NamedTuple):
    group: int
    results: tuple[LeaderResult, ...]


class Supposed(NamedTuple):
    #: With a group for each outcome.
    batch: Batch
    #: For each row of its `seen_lives`, the real life that the row comes from.
    origins: Ints


def supposing(batch: Batch, outcomes: Sequence[Outcome]) -> Supposed:
    """`batch` has the `TABLES_OF_LIVES`."""
    groups = np.array([outcome.group for outcome in outcomes])
    copies = {name: _copies(batch[name], groups) for name in TABLES_OF_LIVES}
    ended = _ended_results(batch, outcomes)
    tables = {
        "seen_lives": _seen_lives(copies["seen_lives"], ended),
        "fitted_lives": _with_results(copies["fitted_lives"], ended),
        "history_lives": _history_lives(copies["history_lives"], ended),
        "life_factors": _life_factors(copies["life_factors"], ended),
        # A leader's last check is taken as its only one, which proves the least.
        "missable_checks": copies["missable_checks"],
    }
    origins = tables["seen_lives"]["life"].to_numpy(np.int64)
    tables = _numbered_anew(tables)
    parts = batch.part_rows.iloc[groups].reset_index(drop=True)
    failures = sums(ended["group"].to_numpy(np.int64), ended["count"] * ended["failed"], len(parts))
    parts = parts.assign(failures=parts["failures"] + failures)
    tests = _factor_tests(Batch(parts, tables))
    return Supposed(Batch(parts, {**tables, "factor_tests": tests}), origins)


def _copies(table: pd.DataFrame, groups: Ints) -> pd.DataFrame:
    """These groups' rows, as groups 0, 1, … `result` is 0 for a real life. An outcome's results count from 1."""
    table = table.sort_values("group", kind="stable")
    first, last = (np.searchsorted(table["group"], groups, side) for side in ("left", "right"))
    rows = table.iloc[runs(first, last - first)]
    return rows.assign(group=np.repeat(np.arange(len(groups)), last - first), result=0).reset_index(drop=True)


def _ended_results(batch: Batch, outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """A row for each result, with the columns of a life. Ages are on that life's own clock."""
    rows = [
        (group, number, *result)
        for group, outcome in enumerate(outcomes)
        for number, result in enumerate(outcome.results, 1)
    ]
    ended = pd.DataFrame(rows, columns=["group", "result", *LeaderResult._fields]).astype(
        {"life": np.int64, "is_new": bool}
    )
    seen = batch["seen_lives"]
    so_far = seen[["life", "entry_age", "age", "unit"]].assign(earlier=seen_since_new(batch)["age"] - seen["age"])
    so_far = so_far.set_index("life").reindex(ended["life"].mask(ended["is_new"], NO_LIFE), fill_value=0)
    earlier, last_seen = so_far["earlier"].to_numpy(float), so_far["age"].to_numpy(float)
    # The margin keeps rounding from leaving a repaired unit just short of its end.
    end = np.maximum(ended["end"].to_numpy(float) * np.where(earlier > 0, 1 + 1e-12, 1) - earlier, last_seen)
    is_found = (ended["fate"] == "found_failed").to_numpy()
    return ended.assign(
        count=ended["quantity"],
        entry_age=so_far["entry_age"].to_numpy(float),
        age=np.where(is_found, last_seen, end),
        age_upper=np.where(is_found, end, np.nan),
        failed=ended["fate"] != "working",
        in_service=ended["fate"] == "working",
        unit=so_far["unit"].to_numpy(np.int64),
    )


def _with_results(lives: pd.DataFrame, ended: pd.DataFrame) -> pd.DataFrame:
    """The results come last in their group. The units that they carry on leave the rows that they had."""
    carried_on = ended[~ended["is_new"]].groupby(["group", "life"])["count"].sum()
    gone = carried_on.reindex(pd.MultiIndex.from_frame(lives[["group", "life"]]), fill_value=0).to_numpy(float)
    staying = lives.assign(count=lives["count"] - gone)
    both = stacked([staying[staying["count"] > 0], ended[ended.columns.intersection(lives.columns)]])
    return both.sort_values("group", kind="stable", ignore_index=True)


def _seen_lives(lives: pd.DataFrame, ended: pd.DataFrame) -> pd.DataFrame:
    return _with_results(lives, ended.assign(is_unlisted=False, differs_from_fits=False))


def _history_lives(lives: pd.DataFrame, ended: pd.DataFrame) -> pd.DataFrame:
    """A result stays in its unit's history. A new unit, or one of several equal ones, begins a history of its own."""
    if lives.empty:
        return lives
    ended = ended[ended["group"].isin(lives["group"])]
    single = lives.loc[lives["count"] == 1, ["group", "life", "history", "earlier"]].assign(is_new=False)
    ended = ended.merge(single, on=["group", "life", "is_new"], how="left", validate="many_to_one")
    earlier = ended["earlier"].fillna(0)
    ended = ended.assign(
        history=ended["history"].fillna(lives["history"].max() + ended["result"]).astype(np.int64),
        earlier=earlier,
        present_age=ended["age"] + earlier,
        resolution=0.0,
        **{name: ended[name] + earlier for name in ("entry_age", "age", "age_upper")},
    )
    both = _with_results(lives, ended).sort_values(["group", "history"], kind="stable", ignore_index=True)
    return both.assign(history=both.groupby(["group", "history"]).ngroup() + 1)


def _life_factors(factors: pd.DataFrame, ended: pd.DataFrame) -> pd.DataFrame:
    """A new unit has all its life the values that its model has now."""
    if factors.empty:
        return factors
    of_results = ended[["group", "life", "result", "is_new"]].merge(
        factors.drop(columns="result"), on=["group", "life"], validate="many_to_many"
    )
    is_present = of_results["from_age"] == of_results.groupby(["group", "result", "factor"])["from_age"].transform(
        "max"
    )
    of_results = of_results.assign(from_age=of_results["from_age"].mask(of_results["is_new"], 0))[
        is_present | ~of_results["is_new"]
    ]
    return stacked([factors, of_results.drop(columns="is_new")]).sort_values("group", kind="stable", ignore_index=True)


def _numbered_anew(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Each life gets the number of its row in `seen_lives`. The rows of a life that is not there are dropped."""
    keys = ["group", "life", "result"]
    known = pd.MultiIndex.from_frame(tables["seen_lives"][keys])
    numbered = {}
    for name, table in tables.items():
        life = known.get_indexer(pd.MultiIndex.from_frame(table[keys])) if len(table) else np.empty(0, np.int64)
        numbered[name] = table.assign(life=life)[life >= 0].drop(columns="result").reset_index(drop=True)
    return numbered


def _factor_tests(supposed: Batch) -> pd.DataFrame:
    """An outcome can change which factors matter. So can the other part types' records, by the time it comes.

    A factor is therefore taken to matter if any fleet could make it a discovery.
    """
    if supposed["life_factors"].empty:
        return pd.DataFrame({"group": np.empty(0, np.int64)})
    trials = factor_trials(supposed).reset_index(drop=True)
    return trials.assign(matters=trials["p_value"] <= DISCOVERY_RATE)
