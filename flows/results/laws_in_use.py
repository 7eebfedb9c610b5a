"""The one law of each part type that feeds the models."""

import numpy as np
import pandas as pd

from fleetlife.data.findings.laws import WearLawUsed
from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.laws import PARAMETERS, Gamma, laws_in

from .result import Output, PerPartType


class LawsInUse(PerPartType):
    """The selected law; but with too few failures and no law in the settings to use, the wear law."""

    reads = ("fits", "wear_fits")
    writes = ("laws_in_use",)
    finds = ("wear_law_used",)

    def compute(self, batch: Batch) -> Output:
        laws = batch["fits"].query("selected").set_index("group")
        is_pinned = np.array([batch.parts[group].law is not None for group in laws.index], bool)
        laws["law_source"] = np.select([laws["status"] == "given", is_pinned], ["given", "pinned"], "fitted")

        too_few = [group for group, part in enumerate(batch.parts) if part.failures < part.min_failures]
        worn = batch["wear_fits"].query("trend != 'accelerating'").set_index("group")
        worn = worn[worn.index.isin(too_few) & ~worn.index.isin(laws.index[is_pinned])]
        worn = worn.assign(law=Gamma.name, law_source="wear", scale=1 / worn["rate"])

        columns = ["law", "law_source", *PARAMETERS, "mean_life"]
        pieces = [laws.drop(index=worn.index, errors="ignore")[columns], worn.reindex(columns=columns)]
        laws = pd.concat([piece for piece in pieces if len(piece)] or pieces[:1]).sort_index()
        gamma_life, percent = np.empty(len(laws)), batch.each(lambda part: part.gamma_percent)[laws.index]
        for rows, law in laws_in(laws):
            gamma_life[rows] = law.gamma_residual(0, percent[rows])
        return Output(
            {"laws_in_use": batch.named(laws.assign(gamma_life=gamma_life).reset_index(names="group"))},
            [WearLawUsed(batch.parts[group].part_type) for group in worn.index],
        )
