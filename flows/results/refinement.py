"""What causes, factors and repairs add to the single laws: their tables, each unit's age and scale, and findings."""

from collections.abc import Iterator

import pandas as pd

from fleetlife.data.findings.causes import CausesInUse, LateCauseUnseen, RefinementLeftOut
from fleetlife.data.findings.factors import WeakestLevels
from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.repairs import RepairNotFitted
from fleetlife.data.language.numbers import about
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.life_model.adjustments import Adjustments
from fleetlife.fitting.life_model.failure_laws import FailureLaws, weakest_lives
from fleetlife.models.factor_kinds import level_name
from fleetlife.models.laws.causes import Mixture

from .causes import cause_fits
from .factors import factor_effects
from .life_models import READS, assembly_of
from .result import Output, PerPartType


class Refinements(PerPartType):
    reads = READS
    writes = ("two_cause_fits", "mode_fits", "mode_gains", "factor_effects", "work.unit_scales", "work.unit_ages")
    finds = (
        "several_causes",
        "late_cause_unseen",
        "leading_modes",
        "factor_matters",
        "factor_in_doubt",
        "refinement_left_out",
        "repair_not_fitted",
    )
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        assembly = assembly_of(batch)
        failures, adjustments = assembly.of_other_failures, assembly.adjustments
        causes = cause_fits(batch, failures.caused_groups)
        scaled = failures.laws[failures.laws.index.isin(failures.scales["group"])]
        factors = factor_effects(batch, adjustments.factors, scaled.reset_index())
        tables = {
            "work.unit_scales": _in_service(failures.scales, "life_ratio", "ratio_error"),
            "work.unit_ages": _in_service(adjustments.virtual_ages(), "age", "virtual_start", "virtual_age"),
        }
        findings = [
            *causes.findings,
            *factors.findings,
            *_unfitted_repairs(batch, adjustments),
            *_weakest_levels(batch, adjustments, failures),
            *_causes_in_use(batch, failures),
            *_left_out(batch, adjustments, failures),
        ]
        return Output(causes.tables | factors.tables | batch.all_named(tables), findings)


def _in_service(lives: pd.DataFrame, *columns: str) -> pd.DataFrame:
    return lives.loc[lives["in_service"].astype(bool), ["group", "life", *columns]].sort_values("life")


def _unfitted_repairs(batch: Batch, adjustments: Adjustments) -> Iterator[Finding]:
    if repairs := adjustments.imperfect_repairs:
        unfitted = (batch.parts[group] for group in repairs.in_use.loc[~repairs.in_use["is_fitted"], "group"])
        yield from (RepairNotFitted(part.part_type, part.repair) for part in unfitted if part.failures)


def _weakest_levels(batch: Batch, adjustments: Adjustments, failures: FailureLaws) -> Iterator[Finding]:
    """The factors of the unit that each law is of, in its hardest spell."""
    if adjustments.factors is None:
        return
    spells, effects, recorded = adjustments.factors.spells, adjustments.factors.scales.effects, batch["life_factors"]
    for spell, group in weakest_lives(failures.scales)["group"].items():
        so_far = recorded[(recorded["life"] == spells.life[spell]) & (recorded["from_age"] <= spells.from_age[spell])]
        mattering = so_far[so_far["factor"].isin(effects.loc[effects["group"] == group, "factor"])]
        levels = [
            level_name(row.factor, row.level if pd.isna(row.value) else about(row.value, 4))
            for row in mattering.drop_duplicates("factor", keep="last").itertuples()
        ]
        yield WeakestLevels(batch.parts[group].part_type, levels)


def _causes_in_use(batch: Batch, failures: FailureLaws) -> Iterator[Finding]:
    laws = failures.pooled.causes.laws
    laws = laws[laws["group"].isin(failures.caused_groups)].drop_duplicates("group")
    for law in laws.reindex(columns=laws.columns.union(Mixture.parameter_names())).itertuples():
        part = batch.parts[law.group]
        shapes = law.early_shape, law.late_shape
        yield CausesInUse(part.part_type, law.law, law.is_named, *shapes, law.early_scale, law.early_share, part.unit)
        if law.late_is_unseen:
            yield LateCauseUnseen(part.part_type, part.oldest_age or 0, part.unit)


def _left_out(batch: Batch, adjustments: Adjustments, failures: FailureLaws) -> Iterator[Finding]:
    """Factors or causes that the records show, but that the law in use lacks; and what went before them."""
    with_factors, with_repairs = set(failures.scales["group"]), set(adjustments.repaired_groups)
    unused = {
        "factors": set(adjustments.scaled_groups) - with_factors,
        "causes": set(failures.pooled.causes.laws["group"]) - set(failures.caused_groups),
    }
    for kind, groups in unused.items():
        for group in sorted(groups):
            if kind == "causes" and group in with_repairs:
                instead = "repairs"
            else:
                instead = "factors" if group in with_factors else "settings"
            yield RefinementLeftOut(batch.parts[group].part_type, instead, kind)
