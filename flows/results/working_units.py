"""The table `working_units`: the storekeeper's question."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.numerics.arrays import sums
from fleetlife.models.service.working_units import working_after

from .result import Output, PerPartType
from .state import READS, state_of


class WorkingUnits(PerPartType):
    reads = READS
    writes = ("working_units",)

    def compute(self, batch: Batch) -> Output:
        state = state_of(batch)
        units = state.units
        is_hidden = batch.each(lambda part: part.hides_failures) > 0
        is_hidden |= sums(units.group, units.checks.unseen, len(batch)) > 0
        units = units.take((is_hidden & state.life_models.has_law)[units.group])
        if not units.quantity.size:
            return Output({})

        coming = batch["work.periods"].query("period > 0")
        start, horizon = coming["period_start"].min(), coming["period_end"].max()
        now = working_after(state._replace(units=units), 0)
        later = working_after(state._replace(units=units), (horizon - start) / np.timedelta64(1, "D"))
        columns = {
            "group": np.arange(len(batch)),
            "units": sums(units.group, units.quantity, len(batch)),
            "working": now.expected,
            "working_lower": now.lower,
            "horizon": horizon,
            "working_at_horizon": later.expected,
            "working_at_horizon_lower": later.lower,
        }
        return Output(batch.all_named({"working_units": pd.DataFrame(columns).query("units > 0")}))
