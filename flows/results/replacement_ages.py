"""The cheapest age at which to replace a part."""

import numpy as np

from fleetlife.data.findings.maintenance import RunToFailure
from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.laws import laws_in
from fleetlife.models.maintenance.age_replacement import Replacement, age_replacement

from .result import Output, PerPartType


class ReplacementAges(PerPartType):
    reads = ("laws_in_use",)
    writes = ("replacement_ages",)
    finds = ("run_to_failure",)

    def compute(self, batch: Batch) -> Output:
        planned, failure = batch.each(lambda part: part.planned_cost), batch.each(lambda part: part.failure_cost)
        laws = batch["laws_in_use"].dropna(subset="mean_life")
        laws = laws[np.isfinite(planned + failure)[laws["group"]]]
        group, best = laws["group"].to_numpy(), np.empty((3, len(laws)))
        for rows, law in laws_in(laws):
            best[:, rows] = age_replacement(law, planned[group[rows]], failure[group[rows]])
        table = batch.named(laws[["group", "law_source"]].assign(**Replacement(*best)._asdict()))
        never = np.isinf(table["age"])
        table["policy"] = np.where(never, "run_to_failure", "replace_at_age")
        return Output({"replacement_ages": table}, map(RunToFailure, table.loc[never, "part_type"]))
