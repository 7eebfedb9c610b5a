"""What the selected law itself says at an age. It is no evidence, but a pinned law may cap a proposal."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.results.life_models import adjustments_of, failure_laws
from fleetlife.models.laws import Law
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.service.risk import laws_of_units


class Estimates(NamedTuple):
    """An entry for each row that was asked."""

    laws: list[Law | None]
    #: NaN with no law.
    gamma_residual: Floats


def estimates_at(batch: Batch, asked: pd.DataFrame) -> Estimates:
    """For each `age` of each `group`. Where repairs are not full, it is for the oldest virtual age there."""
    group, age = asked["group"].to_numpy(np.int64), asked["age"].to_numpy(float)
    adjustments = adjustments_of(batch)
    if repairs := adjustments.imperfect_repairs:
        _, oldest = repairs.virtual_ages_at(group, age)
        age = np.where(np.isin(group, adjustments.repaired_groups), oldest, age)
    percent = batch.each(lambda part: part.gamma_percent)[group]
    estimates = Estimates([None] * len(asked), np.full(len(asked), np.nan))
    for rows, family in laws_of_units(failure_laws(batch).laws.reset_index(), group, np.ones(len(asked))):
        estimates.gamma_residual[rows] = family.gamma_residual(age[rows], percent[rows])
        for position, row in enumerate(rows):
            estimates.laws[row] = family[position]
    return estimates
