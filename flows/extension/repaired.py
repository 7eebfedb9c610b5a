"""Evidence where a repair does not reset the age: the resource then counts from new, or from an overhaul."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch, once_a_batch
from fleetlife.fitting.estimates.fits import fit_every_law
from fleetlife.fitting.evidence.residual_life_bounds import likelihood_bound
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.repairs.histories import Histories
from fleetlife.flows.results.repairs import Repairs, repairs_in_use
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.numerics.tables import stacked


@once_a_batch
def seen_since_new(batch: Batch) -> pd.DataFrame:
    """`seen_lives`, on the clock of each part type's resource. A unit with no serial is known by its history."""
    seen, repairs = batch["seen_lives"], repairs_in_use(batch)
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


def repaired_bounds(batch: Batch, repairs: Repairs, asked: pd.DataFrame) -> pd.DataFrame:
    """The lowest over both bounds of q, and over the youngest and oldest virtual ages at which units met that age."""
    seen = seen_since_new(batch).set_index("life").reindex(batch["history_lives"]["life"])
    lives, least = repairs.histories.lives, batch.each(lambda part: part.min_failures)
    lives = lives._replace(age=np.fmin(lives.age, seen["age"].to_numpy()))
    histories, bounds = Histories(lives, repairs.histories.history, repairs.histories.resolution), []
    for q in ("q_lower", "q_upper"):
        virtual: Lifetimes = repairs.virtual_lives(histories, q)
        fitted = fit_every_law(virtual.take(np.isin(virtual.group, asked["group"])), least)
        bounds += [
            likelihood_bound(fitted, asked.assign(age=ages)).reset_index()
            for ages in virtual_ages_at(repairs, asked, q)
        ]
    # Where no law speaks at one of them, none speaks at all.
    lowest = stacked(bounds).sort_values("bound", na_position="first", kind="stable").drop_duplicates("index")
    return lowest.set_index("index").reindex(asked.index)


def virtual_ages_at(repairs: Repairs, asked: pd.DataFrame, q: str = "q") -> Floats:
    """Two rows: the least and the greatest among the units that met each `age` of each `group`, or else that age."""
    histories, lost = repairs.histories, np.zeros(len(repairs.histories.history))
    for rows, model, its_q in repairs.each_model(q):
        lost[rows] = histories.repaired_at[rows] - histories.take(rows).virtual_start(model, its_q)
    ages = np.tile(asked["age"].to_numpy(float), (2, 1))
    for row, (group, age) in enumerate(zip(asked["group"], asked["age"], strict=True)):
        own = slice(*np.searchsorted(histories.lives.group, [group, group + 1]))
        meets = (histories.repaired_at[own] <= age) & (histories.end[own] >= age)
        if meets.any():
            ages[:, row] = age - lost[own][meets].max(), age - lost[own][meets].min()
    return np.maximum(ages, 0)
