"""Amounts summed by part type and past period."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.numerics.arrays import Floats


class PastPeriods(NamedTuple):
    #: The rows of `work.periods`, the earliest first.
    periods: pd.DataFrame
    groups: int

    @classmethod
    def of(cls, batch: Batch) -> "PastPeriods":
        return cls(batch["work.periods"].query("period <= 0").sort_values("period"), len(batch))

    def total(self, rows: pd.DataFrame, amounts: ArrayLike) -> Floats:
        """Group × period, of rows that have a `group` and a `period`."""
        totals = np.zeros((self.groups, len(self.periods)))
        period = rows["period"].to_numpy(np.int64) - self.periods["period"].min()
        np.add.at(totals, (rows["group"].to_numpy(np.int64), period), np.asarray(amounts, float))
        return totals
