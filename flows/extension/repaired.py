"""Evidence where a repair does not reset the age: the resource then counts from new, or from an overhaul."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch, once_a_batch
from fleetlife.fitting.estimates.fits import fit_every_law
from fleetlife.fitting.evidence.residual_life_bounds import likelihood_bound
from fleetlife.fitting.repairs.in_use import Repairs
from fleetlife.flows.results.life_models import adjustments_of
from fleetlife.models.numerics.tables import stacked


@once_a_batch
def seen_since_new(batch: Batch) -> pd.DataFrame:
    """`seen_lives`, on the clock of each part type's resource. A unit with no serial is known by its history."""
    seen, repairs = batch["seen_lives"], adjustments_of(batch).imperfect_repairs
    if repairs is None:
        return seen
    runs = (
        batch["history_lives"][batch["history_lives"]["group"].isin(repairs.in_use["group"])]
        .set_index("life")
        .reindex(seen["life"])
    )
    earlier, is_run = runs["earlier"].fillna(0).to_numpy(), runs["history"].notna().to_numpy()
    return seen.assign(
        **{name: seen[name] + earlier for name in ("entry_age", "age", "age_upper")},
        unit=np.where(
            is_run & (seen["unit"] == 0) & (seen["count"] == 1),
            -runs["history"].fillna(0).to_numpy(np.int64),
            seen["unit"],
        ),
    )


def seen_in_group(batch: Batch, group: int) -> pd.DataFrame:
    """One part type's rows of `seen_since_new`."""
    seen = seen_since_new(batch)
    return seen.iloc[slice(*np.searchsorted(seen["group"].to_numpy(), [group, group + 1]))]


def repaired_bounds(batch: Batch, repairs: Repairs, asked: pd.DataFrame) -> pd.DataFrame:
    """The lowest over both bounds of q, and over the youngest and oldest virtual ages at which units met that age.

    Where a factor matters, the runs and the `age` that is asked are each divided by their own `scale`.
    """
    seen = seen_since_new(batch).set_index("life").reindex(batch["history_lives"]["life"])
    lives = repairs.histories.lives
    as_seen = replace(repairs.histories, lives=lives._replace(age=np.fmin(lives.age, seen["age"].to_numpy())))
    group, scale = asked["group"].to_numpy(), asked["scale"].to_numpy()
    bounds = []
    for q in ("q_lower", "q_upper"):
        runs = as_seen.without_factors(repairs._replace(histories=as_seen).virtual_lives(q))
        runs = runs.take(np.isin(runs.group, group) & (runs.units > 0))
        fitted = fit_every_law(runs, batch.each(lambda part: part.min_failures))
        for ages in repairs.virtual_ages_at(group, asked["age"].to_numpy() * scale, q):
            bounds.append(likelihood_bound(fitted, asked.assign(age=ages / scale)).reset_index())
    # Where no law speaks at one of them, none speaks at all.
    lowest = stacked(bounds).sort_values("bound", na_position="first", kind="stable").drop_duplicates("index")
    return lowest.set_index("index").reindex(asked.index)
