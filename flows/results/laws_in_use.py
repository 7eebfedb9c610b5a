"""The one law of each part type that gives the estimates, and the weighted set that gives bounds and advice."""

from collections.abc import Iterator

import numpy as np

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.laws import Extrapolation, WearLawUsed
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.life_model.assembly import Assembly
from fleetlife.fitting.life_model.failure_laws import FACTS
from fleetlife.models.laws import laws_in
from fleetlife.models.service.life_model import LifeModels

from .life_models import READS, assembly_of
from .result import Output, PerPartType

#: A mean life of so many times the greatest age observed is only an extrapolation, and is never printed.
FAR = 2
#: The columns that later steps need, but that are not published.
_UNPUBLISHED = [*FACTS, "is_given", "is_wear_alone", "has_bounds", "reach", "longest_bound"]


class LawsInUse(PerPartType):
    reads = READS
    writes = ("laws_in_use", "law_weights", "weighted_laws", "work.law_facts")
    finds = ("wear_law_used", "extrapolation")
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        assembly = assembly_of(batch)
        laws, weighing = assembly.laws.reset_index(), assembly.weighing()
        models = LifeModels.of(laws, weighing.members, batch.each(lambda part: part.confidence))
        group, new = laws["group"].to_numpy(np.int64), np.zeros(len(laws))
        percent = batch.each(lambda part: part.gamma_percent)
        gamma_life = np.empty(len(laws))
        for rows, law in laws_in(laws):
            gamma_life[rows] = law.gamma_residual(0, percent[group[rows]])
        doubt = models.doubt
        published = laws.drop(columns=_UNPUBLISHED).assign(
            gamma_life=gamma_life,
            shows_ageing=models.shows_ageing()[group],
            **doubt.of_time("mean_life", lambda law, _, age: law.mean(), group, new),
            **doubt.of_time("gamma_life", lambda law, sets, age: law.gamma_residual(age, percent[sets]), group, new),
        )
        tables = {
            "laws_in_use": published,
            "law_weights": weighing.families,
            "weighted_laws": weighing.members,
            "work.law_facts": laws[["group", *_UNPUBLISHED]],
        }
        return Output(batch.all_named(tables), list(_findings(batch, assembly)))


def _findings(batch: Batch, assembly: Assembly) -> Iterator[Finding]:
    laws = assembly.laws
    has_wear = laws["is_wear_alone"] | laws["wear_shape"].notna()
    for group, is_alone in laws.loc[has_wear, "is_wear_alone"].items():
        yield WearLawUsed(batch.parts[group].part_type, is_alone)
    from_lives = laws[~has_wear & ~laws["is_given"]]
    for group, mean_life, reach in from_lives[["mean_life", "reach"]].fillna({"reach": 0}).itertuples():
        if not mean_life < FAR * reach:
            yield Extrapolation(batch.parts[group].part_type, reach, batch.parts[group].unit)
