"""From a batch's tables to the fits of its life models. Several results of one step share each fit."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch, once_a_batch
from fleetlife.fitting.doubt.wear import weigh_wear
from fleetlife.fitting.factors.spells import Spells
from fleetlife.fitting.life_model.adjustments import Adjustments, with_factors, without_factors
from fleetlife.fitting.life_model.assembly import Assembly
from fleetlife.fitting.life_model.failure_laws import FailureLaws, failure_laws_of
from fleetlife.fitting.life_model.inputs import LawSettings, Lives, Runs
from fleetlife.fitting.life_model.pooled import PooledFits
from fleetlife.fitting.life_model.wear import WearLaws
from fleetlife.fitting.repairs.histories import Histories
from fleetlife.models.laws import PARAMETERS, Gamma
from fleetlife.models.numerics.arrays import Ints

from .checks import lives_in

#: The tables behind `fits_of`.
FIT_READS = ("fitted_lives", "missable_checks")
#: The tables behind `adjustments_of` and `failure_laws`.
FAILURE_READS = (*FIT_READS, "history_lives", "life_factors", "factor_tests")
#: The tables behind `assembly_of`.
READS = (*FAILURE_READS, "wear_fits", "work.wear_failures", "work.failures_by_path")


@once_a_batch
def fits_of(batch: Batch) -> PooledFits:
    table, parts = batch["fitted_lives"], batch.part_rows
    lives = Lives(
        times=lives_in(batch, table),
        life=table["life"].to_numpy(np.int64),
        in_service=table["in_service"].to_numpy(bool),
        failure_mode=table["failure_mode"],
    )
    settings = LawSettings(
        min_failures=batch.each(lambda part: part.min_failures),
        confidence=batch.each(lambda part: part.confidence),
        pinned=parts["law"].to_numpy(object, na_value=None),
        parameters=parts[list(PARAMETERS)],
        repair=parts["repair"].to_numpy(object),
        repair_q=batch.each(lambda part: part.repair_q),
    )
    return PooledFits(lives, settings)


def runs_in(batch: Batch) -> Runs:
    table = batch["history_lives"]
    return Runs(
        histories=Histories.of(lives_in(batch, table), table["history"].to_numpy(), table["resolution"].to_numpy()),
        life=table["life"].to_numpy(np.int64),
        in_service=table["in_service"].to_numpy(bool),
        earlier=table["earlier"].to_numpy(float),
        present_age=table["present_age"].to_numpy(float),
    )


@once_a_batch
def adjustments_of(batch: Batch) -> Adjustments:
    pooled, tests = fits_of(batch), batch["factor_tests"]
    adjustments = without_factors(runs_in(batch), pooled.settings)
    if tests.empty:
        return adjustments
    spells = Spells.of(batch["life_factors"])
    return with_factors(adjustments, pooled.lives, spells, tests[tests["matters"]], pooled.settings)


@once_a_batch
def failure_laws(batch: Batch) -> FailureLaws:
    """Of all failures, and without the wear law."""
    return failure_laws_of(fits_of(batch), adjustments_of(batch))


@once_a_batch
def assembly_of(batch: Batch) -> Assembly:
    fits = batch["wear_fits"]
    laws = fits[["group", "shape"]].assign(
        law=Gamma.name, scale=1 / fits["rate"], speeds_up=(fits["trend"] == "accelerating") & (fits["path"] == "steps")
    )
    wear = WearLaws(
        laws=laws,
        members=weigh_wear(fits) if len(fits) else pd.DataFrame(),
        worn_lives=_worn_lives(batch),
    )
    return Assembly(failure_laws(batch), adjustments_of(batch), wear, batch.each(lambda part: part.oldest_age))


def _worn_lives(batch: Batch) -> Ints:
    """Where a unit's own path tells whether its failure was wear, that overrules the mode."""
    by_path = batch["work.failures_by_path"]
    by_records = np.setdiff1d(
        batch["work.wear_failures"]["life"].to_numpy(np.int64), by_path["life"].to_numpy(np.int64)
    )
    return np.r_[by_records, by_path["life"].to_numpy(np.int64)[by_path["is_wear"].to_numpy(bool)]]
