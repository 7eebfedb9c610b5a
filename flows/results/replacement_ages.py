"""The age at which to replace a part, or to overhaul one that repairs do not renew."""

import math

import numpy as np
import pandas as pd

from fleetlife.data.findings.maintenance import NoOverhaul, RunToFailure
from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.laws import laws_in
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.maintenance.age_replacement import Replacement, age_replacement
from fleetlife.models.maintenance.replacement_advice import advise_replacement
from fleetlife.models.numerics.tables import stacked
from fleetlife.models.repairs.overhaul import advise_overhaul
from fleetlife.models.repairs.virtual_age import Repair
from fleetlife.models.service.doubt import Doubt

from .age_limits import age_limits_of, with_age_limits
from .result import Output, PerPartType
from .state import MODEL_READS, life_models_of


class ReplacementAges(PerPartType):
    reads = (*MODEL_READS, "mean_usage")
    writes = ("replacement_ages",)
    finds = ("run_to_failure",)
    follows_resource = True
    grows_with_lives = False

    def compute(self, batch: Batch) -> Output:
        costs = pd.DataFrame(
            {
                "planned": batch.each(lambda part: part.planned_cost),
                "failure": batch.each(lambda part: part.failure_cost),
            }
        )
        costs["resource"] = age_limits_of(batch)["age_limit"]
        models = life_models_of(batch)
        laws = models.estimates.join(costs, on="group").dropna(subset=["mean_life", "planned", "failure"])
        renewed, repaired = laws[laws["repair"].isna()], laws[laws["repair"].notna()]
        tables = [
            advise(models.doubt, some)
            for advise, some in ((_replacements, renewed), (_overhauls, repaired))
            if len(some)
        ]
        if not tables:
            return Output({})
        table = with_age_limits(batch, stacked(tables))
        table["policy"] = np.where(np.isfinite(table["age"].astype(float)), "replace_at_age", "run_to_failure")
        unplanned, overhauled = (
            {group: batch.parts[group] for group in table.loc[table["saving"] == 0, "group"]},
            set(repaired["group"]),
        )
        findings = [
            (NoOverhaul if group in overhauled else RunToFailure)(
                part.part_type, math.isfinite(costs.at[group, "resource"])
            )
            for group, part in unplanned.items()
        ]
        return Output(batch.all_named({"replacement_ages": table}), findings)


def _replacements(doubt: Doubt, laws: pd.DataFrame) -> pd.DataFrame:
    group, best = laws["group"].to_numpy(), np.empty((3, len(laws)))
    planned, failure, resource = laws[["planned", "failure", "resource"]].to_numpy().T
    for rows, law in laws_in(laws):
        best[:, rows] = age_replacement(law, planned[rows], failure[rows])
    guess = np.where(np.isinf(best[0]), np.nan, best[0])
    advice = advise_replacement(doubt.laws.take(group), planned, failure, resource, guess, doubt.confidence[group])
    return laws[["group", "law_source"]].assign(**Replacement(*best)._asdict(), **advice._asdict())


def _overhauls(doubt: Doubt, laws: pd.DataFrame) -> pd.DataFrame:
    group, in_use = (
        laws["group"].to_numpy(),
        WeightedLaws.of(laws.assign(group=range(len(laws)), weight=1.0), len(laws)),
    )
    planned, failure, resource = laws[["planned", "failure", "resource"]].to_numpy().T
    repairs = list(map(Repair, laws["repair"], laws["q"]))
    advice = advise_overhaul(
        in_use, doubt.laws.take(group), repairs, planned, failure, resource, doubt.confidence[group]
    )
    return laws[["group", "law_source"]].assign(**advice._asdict())
