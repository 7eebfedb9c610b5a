"""The table `leaders`: each unit behind a proposal, with the line of the records that it came from."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings.decisions import LeadersSuspected
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.evidence.leaders import Leaders, as_recorded
from fleetlife.fitting.lifetimes import Lifetimes

from .repaired import seen_since_new

_NAMED = 10


def leader_tables(batch: Batch) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The leaders of all levels together: first the failed ones, then the others from the oldest down.

    A serial stands there by its first failure past the resource. The second table has its further ones.
    """
    table = seen_since_new(batch)
    lives, serials = Lifetimes.of(table), table["unit"].to_numpy()
    starts = np.searchsorted(lives.group, np.arange(len(batch) + 1))
    is_leader = np.zeros(len(table), bool)
    count = lives.units.copy()
    seen_working_age = lives.age.copy()
    for group, part in enumerate(batch.parts):
        if part.designated_resource is None:
            continue
        own = slice(starts[group], starts[group + 1])
        spans = Leaders.past(part.designated_resource, lives.take(own), serials[own]).beyond_resource()
        rows = starts[group] + spans.row
        is_leader[rows] = True
        count[rows] = spans.weight
        seen_working_age[rows] = spans.end

    found_at = np.fmax(lives.age, lives.age_upper)
    has_failed_past = lives.failed & (found_at > batch.each(lambda part: part.designated_resource)[lives.group])
    leaders = table[["group", "life", "entry_age", "failed"]].assign(
        count=count,
        seen_working_age=as_recorded(seen_working_age, lives.age),
        failed_by=np.where(lives.failed, found_at, np.nan),
    )
    return _traced(batch, leaders[is_leader]), _traced(batch, leaders[has_failed_past & ~is_leader])


def _traced(batch: Batch, lives: pd.DataFrame) -> pd.DataFrame:
    """With their sources. A group has its failures from the youngest, and then the rest from the oldest."""
    sources = batch["leader_sources"]
    if lives.empty:
        sources = sources[:0]  # a merge would still go through them all
    keys = lives["group"], ~lives["failed"], lives["failed_by"], -lives["seen_working_age"], lives["life"]
    in_order = lives.iloc[np.lexsort(keys[::-1])]
    return in_order.merge(sources, on=["group", "life"], how="left", validate="one_to_one").drop(columns="life")


def suspected_leaders(batch: Batch, leaders: pd.DataFrame, groups: pd.Index) -> Iterator[Finding]:
    """For the groups that have a proposal to extend."""
    is_marked = leaders["no_fault_removals"].notna() & ~leaders["failed"] & leaders["group"].isin(groups)
    for group, marked in leaders[is_marked].groupby("group"):
        serials = marked["serial"].dropna().head(_NAMED).tolist()
        yield LeadersSuspected(batch.parts[group].part_type, int(marked["count"].sum()), serials)
