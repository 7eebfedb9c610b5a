"""Laws that go beyond one population with one cause. They cannot be combined: repairs go first, then factors."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from fleetlife.data.findings.causes import CausesInUse, LateCauseUnseen, RefinementLeftOut
from fleetlife.data.findings.factors import WeakestLevels
from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.repairs import RepairNotFitted
from fleetlife.data.language.numbers import about
from fleetlife.data.warehouse.batches import Batch, once_a_batch
from fleetlife.fitting.doubt.weighing import Weighing, weigh
from fleetlife.fitting.estimates.fits import fit_every_law
from fleetlife.fitting.factors.spells import Spells
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.factor_kinds import level_name
from fleetlife.models.laws import PARAMETERS, Weibull, laws_in, rescaled
from fleetlife.models.laws.causes import Mixture
from fleetlife.models.numerics.arrays import Ints
from fleetlife.models.numerics.tables import stacked

from .causes import cause_fits, causes_in
from .factors import Factors, factor_effects, factors_of
from .repairs import Repairs, repairs_in_use
from .result import Output, PerPartType

READS = ("fitted_lives", "history_lives", "life_factors", "factor_tests")
FACTS = ("fit_p_value", "ratio_error", "late_is_unseen")
_GOLDEN = (np.sqrt(5) - 1) / 2
_NO_GROUPS = pd.DataFrame({"group": np.empty(0, np.int64), "law": ""})


class Refined(NamedTuple):
    #: `group`, `law`, `law_source`, parameters and `FACTS`.
    laws: pd.DataFrame = _NO_GROUPS
    #: Where a group's weights add up to less than 1, the rest is left to its single laws.
    weighing: Weighing = Weighing(_NO_GROUPS.assign(weight=1.0), _NO_GROUPS.assign(weight=1.0))
    #: The units in service, with their scales or their ages.
    tables: Mapping[str, pd.DataFrame] = MappingProxyType({})
    findings: tuple[Finding, ...] = ()
    #: By life, ended or not: a `life_ratio`, or a `shift` from its own ages to its virtual ones.
    lives: pd.DataFrame = pd.DataFrame()


class Refinements(PerPartType):
    reads = READS
    writes = (
        "two_cause_fits",
        "mode_fits",
        "mode_gains",
        "factor_effects",
        "work.unit_scales",
        "work.unit_ages",
        "work.law_facts",
    )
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
        refined = refined_in(batch)
        causes = cause_fits(batch, refined.laws.query("law_source == 'causes'"))
        factors = factor_effects(batch, refined.laws.query("law_source == 'factors'"))
        own = batch.all_named({**refined.tables, "work.law_facts": refined.laws[["group", *FACTS]]})
        return Output(causes.tables | factors.tables | own, [*causes.findings, *factors.findings, *refined.findings])


@once_a_batch
def refined_in(batch: Batch) -> Refined:
    """Of a batch that has `READS`."""
    repaired = repair_columns(batch).index.to_numpy(np.int64)
    by_factors = _by_factors(batch, taken=repaired)
    each = [_by_repairs(batch), by_factors, _by_causes(batch, taken=np.r_[repaired, by_factors.laws["group"]])]
    laws = stacked([*(refined.laws for refined in each), pd.DataFrame(columns=["law_source", *FACTS])])
    laws["law_source"], mean_life = laws["law_source"].astype(object), np.empty(len(laws))
    for rows, law in laws_in(laws):
        mean_life[rows] = law.mean()
    return Refined(
        laws.assign(mean_life=np.where(np.isfinite(mean_life), mean_life, np.nan)),
        Weighing(*map(stacked, zip(*(refined.weighing for refined in each), strict=True))),
        {name: table for refined in each for name, table in refined.tables.items()},
        (*(finding for refined in each for finding in refined.findings), *_left_out(batch, laws)),
        stacked(refined.lives for refined in each).reindex(columns=["life", "life_ratio", "shift"]).set_index("life"),
    )


@once_a_batch
def repair_columns(batch: Batch) -> pd.DataFrame:
    """By group, where repairs are not full: what `laws_in_use` says of them, whichever law is in use."""
    columns = ["repair", "q", "repaired_age", "oldest_virtual_age"]
    if (repairs := repairs_in_use(batch)) is None:
        return pd.DataFrame(columns=columns)
    runs = _virtual_runs(batch, repairs)
    latest = (
        runs[runs["virtual_start"] > 0].drop_duplicates("history", keep="last").groupby("group")["virtual_start"].mean()
    )
    table = repairs.in_use.set_index("group").rename(columns={"model": "repair"})
    return table.assign(repaired_age=latest, oldest_virtual_age=runs.groupby("group")["virtual_age"].max())[columns]


def _virtual_runs(batch: Batch, repairs: Repairs) -> pd.DataFrame:
    runs = batch["history_lives"][["group", "life", "history", "in_service"]].assign(
        age=batch["history_lives"]["present_age"], virtual_start=np.nan
    )
    for rows, model, q in repairs.each_model():
        runs.loc[rows, "virtual_start"] = repairs.histories.take(rows).virtual_start(model, q)
    return runs.assign(
        virtual_age=runs["virtual_start"] + (runs["age"] - repairs.histories.repaired_at).clip(lower=0)
    ).dropna()


def _by_repairs(batch: Batch) -> Refined:
    """The law is that of the runs, each entering at its virtual age."""
    if (repairs := repairs_in_use(batch)) is None:
        return Refined()
    in_use, pinned = repairs.in_use, batch.part_rows["law"].fillna(Weibull.name).to_numpy(object)
    lives, wanted = repairs.virtual_lives(repairs.histories), in_use.assign(law=pinned[in_use["group"]])
    laws, weighing = _fitted_anew(batch, lives, wanted, only=pinned)
    runs = _virtual_runs(batch, repairs)
    units = runs.query("in_service").drop(columns=["history", "in_service"])
    shifts = runs[["life"]].assign(shift=runs["virtual_age"] - runs["age"] + batch["history_lives"]["earlier"])
    unfitted = (batch.parts[group] for group in in_use.loc[~in_use["is_fitted"], "group"])
    findings = tuple(RepairNotFitted(part.part_type, part.repair) for part in unfitted if part.failures)
    return Refined(laws.assign(law_source="repairs"), weighing, {"work.unit_ages": units}, findings, shifts)


def _by_factors(batch: Batch, taken: Ints) -> Refined:
    """An accelerated failure time model: a unit with factors x has S(t) = S₀(t / exp(βx)).

    The base law S₀ is fitted to all lives, each divided by its own exp(βx). The law in use is S₀ stretched to the
    weakest unit in service, and every unit's `life_ratio` is its life as a multiple of that one's.
    """
    factors = factors_of(batch)
    if factors is None or factors.scales.effects["group"].isin(taken).all():
        return Refined()
    scales = factors.scales
    base_lives = factors.designs.lives.rescaled(np.exp(-scales.fitted)).take(~np.isnan(scales.fitted))
    pinned = batch.part_rows["law"].to_numpy(object, na_value=None)
    wanted = scales.effects[~scales.effects["group"].isin(taken)]
    base_laws, base_weighing = _fitted_anew(batch, base_lives, wanted, only=pinned)

    units = _scales_of_lives(batch, factors, base_laws["group"])
    weakest = units.sort_values("in_service", ascending=False, kind="stable").drop_duplicates("group")
    of_weakest = weakest.set_index("group")
    units["life_ratio"] = np.exp(units["log_ratio"] - units["group"].map(of_weakest["log_ratio"]))
    laws = rescaled(base_laws, np.exp(base_laws["group"].map(of_weakest["log_ratio"])).to_numpy())

    findings = []
    for spell, group in weakest["group"].items():
        effects = scales.effects[scales.effects["group"] == group]
        levels = _levels_of(batch["life_factors"], factors.spells, spell, effects)
        findings.append(WeakestLevels(batch.parts[group].part_type, list(levels)))
    in_service = units[units["in_service"]].sort_values("life")
    return Refined(
        laws.assign(law_source="factors", ratio_error=laws["group"].map(of_weakest["ratio_error"])),
        Weighing(base_weighing.families, _stretched_with_doubt(base_weighing.members, of_weakest)),
        {"work.unit_scales": in_service[["group", "life", "life_ratio", "ratio_error"]]},
        tuple(findings),
        units,
    )


def _scales_of_lives(batch: Batch, factors: Factors, groups: pd.Series) -> pd.DataFrame:
    """Of the lives of these groups, the weakest first: `log_ratio`, which is βx, and its standard error.

    A life whose factors have changed counts at its hardest spell, whose number is the index.
    """
    spells = pd.DataFrame(
        {
            "group": factors.designs.lives.group,
            "life": factors.spells.life,
            "log_ratio": factors.scales.cautious,
            "ratio_error": factors.scales.error,
            "in_service": batch["fitted_lives"]["in_service"].to_numpy()[factors.spells.rows_in(batch["fitted_lives"])],
        }
    )
    spells = spells[spells["group"].isin(groups)]
    return spells.sort_values(["log_ratio", "ratio_error"], kind="stable").drop_duplicates("life")


def _stretched_with_doubt(members: pd.DataFrame, of_weakest: pd.DataFrame) -> pd.DataFrame:
    """Each member of a weighted set is stretched by exp(βx + z s), where s is the standard error of βx.

    The normal deviates z come from the golden-ratio sequence, so that any run of members has an even spread of them.
    """
    position = members.groupby("group").cumcount().to_numpy()
    deviate = special.ndtri((position * _GOLDEN + 0.5) % 1)
    log_ratio = members["group"].map(of_weakest["log_ratio"])
    error = members["group"].map(of_weakest["ratio_error"])
    return rescaled(members, np.exp(log_ratio + deviate * error).to_numpy()).assign(deviate=deviate)


def _fitted_anew(
    batch: Batch, lives: Lifetimes, wanted: pd.DataFrame, only: NDArray[np.object_]
) -> tuple[pd.DataFrame, Weighing]:
    """The `law` of each `group` that is wanted, where it has a maximum and none is given; and the weighted set."""
    wanted = wanted[["group", "law"]].drop_duplicates()
    wanted = wanted[batch.part_rows[list(PARAMETERS)].isna().all(axis=1).to_numpy()[wanted["group"]]]
    fitted = fit_every_law(
        lives.take(np.isin(lives.group, wanted["group"])), batch.each(lambda part: part.min_failures)
    )
    laws = fitted.table.query("status == 'ok'").merge(wanted)[["group", "law", *PARAMETERS, "fit_p_value"]]
    return laws, weigh(fitted.sample, fitted.maxima, only, np.isin(np.arange(len(batch)), laws["group"]))


def _levels_of(given: pd.DataFrame, spells: Spells, spell: int, effects: pd.DataFrame) -> Iterator[str]:
    given = given[(given["life"] == spells.life[spell]) & (given["from_age"] <= spells.from_age[spell])]
    for row in given[given["factor"].isin(effects["factor"])].drop_duplicates("factor", keep="last").itertuples():
        yield level_name(row.factor, row.level if pd.isna(row.value) else about(row.value, 4))


def _by_causes(batch: Batch, taken: Ints) -> Refined:
    causes = causes_in(batch)
    is_free = batch.part_rows["law"].isna().to_numpy() & ~np.isin(np.arange(len(batch)), taken)
    clear = causes.laws[is_free[causes.laws["group"].to_numpy(np.int64)]]
    families, laws = clear[["group", "law", "weight"]], clear.drop_duplicates("group").drop(columns="weight")
    members = causes.members.merge(families.rename(columns={"weight": "share"}))
    members["weight"] *= members.pop("share")
    findings: list[Finding] = []
    for law in laws.reindex(columns=laws.columns.union(Mixture.parameter_names())).itertuples():
        part = batch.parts[law.group]
        shapes = law.early_shape, law.late_shape
        findings.append(
            CausesInUse(part.part_type, law.law, law.is_named, *shapes, law.early_scale, law.early_share, part.unit)
        )
        if law.late_is_unseen:
            findings.append(LateCauseUnseen(part.part_type, part.oldest_age or 0, part.unit))
    return Refined(
        laws.drop(columns="is_named").assign(law_source="causes"), Weighing(families, members), findings=tuple(findings)
    )


def _left_out(batch: Batch, laws: pd.DataFrame) -> Iterator[Finding]:
    factors, sources = factors_of(batch), dict(zip(laws["group"], laws["law_source"], strict=True))
    sources |= dict.fromkeys(repair_columns(batch).index, "repairs")
    shown = {"factors": factors.scales.effects["group"] if factors else [], "causes": causes_in(batch).laws["group"]}
    for kind, groups in shown.items():
        for group in sorted(set(groups)):
            if (used := sources.get(group, "settings")) != kind:
                yield RefinementLeftOut(batch.parts[group].part_type, used, kind)
