"""From a batch's tables to its weighted sets of laws."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch, once_a_batch
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Mask
from fleetlife.models.service.doubt import Doubt

#: An upper bound of so many times the oldest age comes from where the prior ends, and not from the records.
_OPEN = 1000


def doubt_about(batch: Batch, members: pd.DataFrame, has_bounds: Mask, in_use: pd.DataFrame) -> Doubt:
    """`members` are rows of `weighted_laws`, and `in_use` has the laws in use by group."""
    from_lives = (~in_use["law_source"].isin(["given", "wear"])).reindex(range(len(batch)), fill_value=False)
    oldest = oldest_ages(batch, in_use)
    return Doubt(
        laws=WeightedLaws.of(members, len(batch)),
        confidence=np.where(has_bounds, batch.each(lambda part: part.confidence), np.nan),
        longest=np.where(from_lives & (oldest > 0), _OPEN * oldest, np.inf),
    )


def oldest_ages(batch: Batch, in_use: pd.DataFrame) -> Floats:
    """How far the records reach on the clock of each group's law. `in_use` has the laws by group."""
    virtual = in_use["oldest_virtual_age"].reindex(range(len(batch))).to_numpy(float)
    return np.where(np.isnan(virtual), batch.each(lambda part: part.oldest_age), virtual)


@once_a_batch
def doubt_of(batch: Batch) -> Doubt:
    """Of a batch that has `laws_in_use` and `weighted_laws`."""
    in_use = batch["laws_in_use"].set_index("group")
    has_bounds = np.isin(np.arange(len(batch)), in_use.index[in_use["gamma_life_lower"].notna()])
    return doubt_about(batch, batch["weighted_laws"], has_bounds, in_use)
