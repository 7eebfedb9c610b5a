"""The age at which to replace a part: as advised under doubt, and as the law in use has it."""

import numpy as np

from fleetlife.data.findings.maintenance import RunToFailure
from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.laws import laws_in
from fleetlife.models.maintenance.advice import advise_replacement
from fleetlife.models.maintenance.age_replacement import Replacement, age_replacement

from .doubt import doubt_of
from .result import Output, PerPartType


class ReplacementAges(PerPartType):
    reads = ("laws_in_use", "weighted_laws")
    writes = ("replacement_ages",)
    finds = ("run_to_failure",)
    follows_resource = True

    def compute(self, batch: Batch) -> Output:
        planned, failure = batch.each(lambda part: part.planned_cost), batch.each(lambda part: part.failure_cost)
        laws = batch["laws_in_use"].dropna(subset="mean_life")
        laws = laws[np.isfinite(planned + failure)[laws["group"]]]
        if laws.empty:
            return Output({})
        group, best = laws["group"].to_numpy(), np.empty((3, len(laws)))
        for rows, law in laws_in(laws):
            best[:, rows] = age_replacement(law, planned[group[rows]], failure[group[rows]])
        never, doubt = np.isinf(best[0]), doubt_of(batch)
        resource = batch.each(lambda part: part.designated_resource or np.inf)[group]
        advice = advise_replacement(
            doubt.laws.take(group),
            planned[group],
            failure[group],
            resource,
            np.where(never, np.nan, best[0]),
            doubt.confidence[group],
        )
        table = laws[["group", "law_source"]].assign(
            **Replacement(*best)._asdict(),
            policy=np.where(never, "run_to_failure", "replace_at_age"),
            **advice._asdict(),
        )
        unplanned = (batch.parts[each] for each in group[advice.saving == 0])
        return Output(
            {"replacement_ages": batch.named(table)},
            [RunToFailure(part.part_type, part.designated_resource is not None) for part in unplanned],
        )
