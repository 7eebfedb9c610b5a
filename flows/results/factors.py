"""Which factors matter, and by how much."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings.factors import Contrast, FactorInDoubt, FactorMatters
from fleetlife.data.findings.finding import Finding
from fleetlife.data.language.numbers import about
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.discoveries import discoveries
from fleetlife.fitting.factors.effects import effects_table, tests_table, with_hazard_ratios
from fleetlife.fitting.factors.spells import Spells
from fleetlife.fitting.life_model.adjustments import Factors, designs_of, without_factors
from fleetlife.models.factor_kinds import NOT_RECORDED, TRANSFORMS, transformed
from fleetlife.models.laws import LAWS

from .life_models import FIT_READS, fits_of, runs_in
from .result import Fleet, FleetWide, Output, PerPartType

_LEVELS_TOLD = 6


class FactorTrials(PerPartType):
    reads = (*FIT_READS, "history_lives", "life_factors")
    writes = ("work.factor_trials",)
    needs = "life_factors"
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        return Output(batch.all_named({"work.factor_trials": factor_trials(batch)}))


def factor_trials(batch: Batch) -> pd.DataFrame:
    pooled = fits_of(batch)
    repairs_alone = without_factors(runs_in(batch), pooled.settings)
    designs = designs_of(repairs_alone, pooled.lives, Spells.of(batch["life_factors"]), pooled.settings)
    return tests_table(designs, list(LAWS.values()))


class FactorVerdicts(FleetWide):
    reads = ("work.factor_trials",)
    writes = ("factor_tests",)
    needs = "work.factor_trials"

    def compute(self, fleet: Fleet) -> Output:
        trials = fleet.tables["work.factor_trials"]
        return Output({"factor_tests": trials.assign(matters=discoveries(trials["p_value"]))})


def factor_effects(batch: Batch, factors: Factors | None, in_use: pd.DataFrame) -> Output:
    """`in_use` has the `group` and `law` of the laws in use that come from factors."""
    if factors is None:
        return Output({})
    tests, own = batch["factor_tests"], factors.scales.effects
    table = effects_table(
        factors.designs,
        list(LAWS.values()),
        batch.each(lambda part: part.confidence),
        own.merge(in_use[["group", "law"]]),
    )
    pairs = set(tests.loc[tests["matters"], ["group", "factor"]].itertuples(index=False, name=None))
    table, keys = with_hazard_ratios(table, factors.designs, pairs), ["group", "factor", "level"]
    own = own.merge(table[[*keys, "hazard_ratio"]].drop_duplicates(keys), how="left")
    return Output(batch.all_named({"factor_effects": table}), list(_findings(batch, factors, own)))


def _findings(batch: Batch, factors: Factors, effects: pd.DataFrame) -> Iterator[Finding]:
    recorded, found = (
        batch["life_factors"].groupby(["group", "factor"]),
        dict(list(effects.groupby(["group", "factor"]))),
    )
    for test in batch["factor_tests"].itertuples():
        name, rows = batch.parts[test.group].part_type, found.get((test.group, test.factor))
        doubts = {test.status: test.status != "ok", "moves_with_others": test.moves_with_others}
        if rows is not None:
            values = recorded.get_group((test.group, test.factor))
            contrasts = _of_number(rows, test.kind, values["value"]) if test.kind in TRANSFORMS else _of_levels(rows)
            yield FactorMatters(name, test.factor, test.kind in TRANSFORMS, contrasts)
            doubts |= {
                "lumped": test.is_lumped,
                "missing": (rows["level"] == NOT_RECORDED).any(),
                "no_failures": rows.loc[rows["level"] != NOT_RECORDED, "life_ratio"].isna().any(),
                "moved": (values["from_age"] > 0).any(),
            }
        elif test.matters:
            doubts["no_maximum"] = True
        if any(doubts.values()):
            yield FactorInDoubt(name, test.factor, [doubt for doubt, holds in doubts.items() if holds])


def _of_levels(rows: pd.DataFrame) -> list[Contrast]:
    """The weakest few."""
    told = rows[~rows["is_reference"] & ((rows["level"] != NOT_RECORDED) | (len(rows) == 2))].sort_values(
        "life_ratio", kind="stable"
    )[:_LEVELS_TOLD]
    told = told.assign(reference=rows.loc[rows["is_reference"], "level"].item())
    return list(map(Contrast._make, told[list(Contrast._fields)].to_numpy(object)))


def _of_number(rows: pd.DataFrame, kind: str, values: pd.Series) -> list[Contrast]:
    """The highest value against the lowest, or the one with no failures against the other."""
    [row] = rows[rows["level"].isna()].itertuples()
    ends = np.array([values.min(), values.max()])
    [span] = np.diff(transformed(kind, ends))
    if np.isnan(row.life_ratio) and (span > 0) == np.isnan(row.lower_bound):
        ends, span = ends[::-1], -span
    ratio, lower, upper, hazard = np.array([row.life_ratio, row.lower_bound, row.upper_bound, row.hazard_ratio]) ** span
    return [
        Contrast(about(ends[1], 4), about(ends[0], 4), ratio, *((lower, upper) if span > 0 else (upper, lower)), hazard)
    ]
