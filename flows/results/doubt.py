"""A batch's weighted sets of laws, as results use them for their bounds."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch, once_a_batch
from fleetlife.models.laws import Law
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, Values

Formula = Callable[[Law, Ints, Floats], Values]
#: An upper bound of so many times the oldest age comes from where the prior ends, and not from the records.
_OPEN = 1000


class Doubt(NamedTuple):
    """Everything has one entry for each group."""

    laws: WeightedLaws
    #: NaN where the records set no bounds.
    confidence: Floats
    #: The longest time that can still be called a bound.
    longest: Floats

    @classmethod
    def given(cls, batch: Batch, laws: WeightedLaws, has_bounds: Mask, in_use: pd.DataFrame) -> Self:
        from_lives = (~in_use["law_source"].isin(["given", "wear"])).reindex(range(len(batch)), fill_value=False)
        oldest = oldest_ages(batch, in_use)
        longest = np.where(from_lives & (oldest > 0), _OPEN * oldest, np.inf)
        return cls(laws, np.where(has_bounds, batch.each(lambda part: part.confidence), np.nan), longest)

    def bounds(self, formula: Formula, group: Ints, age: Floats) -> Floats:
        """Two rows, with a column for each group and age."""
        bounds, some = np.full((2, len(group)), np.nan), np.flatnonzero(~np.isnan(self.confidence[group]))
        bounds[:, some] = self.laws.quantity(formula).bounds(group[some], age[some], self.confidence)
        return bounds

    def of_time(self, name: str, formula: Formula, group: Ints, age: Floats) -> dict[str, Floats]:
        """The two columns that bound a length of life."""
        lower, upper = self.bounds(formula, group, age)
        return {f"{name}_lower": lower, f"{name}_upper": np.where(upper < self.longest[group], upper, np.nan)}


def oldest_ages(batch: Batch, in_use: pd.DataFrame) -> Floats:
    """How far the records reach on the clock of each group's law. `in_use` has the laws by group."""
    virtual = in_use["oldest_virtual_age"].reindex(range(len(batch))).to_numpy(float)
    return np.where(np.isnan(virtual), batch.each(lambda part: part.oldest_age), virtual)


@once_a_batch
def doubt_of(batch: Batch) -> Doubt:
    """Of a batch that has `laws_in_use` and `weighted_laws`."""
    in_use = batch["laws_in_use"].set_index("group")
    has_bounds = np.isin(np.arange(len(batch)), in_use.index[in_use["gamma_life_lower"].notna()])
    return Doubt.given(batch, WeightedLaws.of(batch["weighted_laws"], len(batch)), has_bounds, in_use)
