"""Findings that take the whole fleet, the ledger or the previous run."""

from collections.abc import Iterator

import pandas as pd
from statsmodels.stats.multitest import fdrcorrection

from fleetlife.data.findings import Finding
from fleetlife.data.findings.numbers import about, exactly
from fleetlife.fitting.estimates.goodness_of_fit import LEVEL

from . import intervals, replacement

#: A γ-percent life that grows or shrinks by more than this factor in one run has moved sharply.
_SHARP = 1.25
_NEEDS = {
    "check intervals": intervals.NEEDS,
    "an extension": ("designated_resource",),
    "a replacement age": replacement.NEEDS,
}


def poor_fits(fits: pd.DataFrame) -> Iterator[Finding]:
    """Benjamini–Hochberg across part types, so that a large fleet does not drown in false alarms."""
    tested = fits[fits["selected"] & fits["fit_p_value"].notna()]
    for fit in tested[fdrcorrection(tested["fit_p_value"].to_numpy(), LEVEL)[0]].itertuples():
        p_value = "p < 0.0001" if fit.fit_p_value < 1e-4 else f"p = {about(fit.fit_p_value, 1)}"
        yield Finding(
            fit.part_type,
            "poor_fit",
            f"The selected {fit.law} law does not fit the failures ({p_value}), so its residual lives and intervals "
            "may be well off. Look for mixed batches or failure modes.",
        )


def missing_settings(parts: pd.DataFrame) -> Iterator[Finding]:
    is_missing = parts.set_index("part_type")[[name for names in _NEEDS.values() for name in names]].isna()
    for part_type, missing in is_missing.to_dict("index").items():
        lacking = {model: [name for name in names if missing[name]] for model, names in _NEEDS.items()}
        if advice := [f"for {model}, set {' and '.join(names)}" for model, names in lacking.items() if names]:
            yield Finding(part_type, "missing_setting", f"Skipped models: {'; '.join(advice)}.")


def changed_laws(laws: pd.DataFrame, before: pd.DataFrame) -> Iterator[Finding]:
    for row in before.merge(laws, on="part_type", how="left", suffixes=("_before", "")).itertuples():
        life = f"The γ-percent life went from {about(row.gamma_life_before)} to {about(row.gamma_life)}"
        if pd.isna(row.law):
            yield Finding(
                row.part_type,
                "law_changed",
                f"The previous run had a {row.law_before} law; this one has none.",
            )
            continue
        if row.law != row.law_before:
            yield Finding(row.part_type, "law_changed", f"The law changed from {row.law_before} to {row.law}. {life}.")
        if max(row.gamma_life, row.gamma_life_before) > _SHARP * min(row.gamma_life, row.gamma_life_before):
            yield Finding(row.part_type, "life_changed", f"{life} since the previous run. Check the newest records.")


def changed_catalogue(parts: pd.DataFrame, changes: pd.DataFrame) -> Iterator[Finding]:
    def stated(resource: float) -> str:
        return "none" if pd.isna(resource) else exactly(resource)

    last = changes.drop_duplicates("part_type", keep="last")
    for row in last.merge(parts, on="part_type", suffixes=("_then", "")).itertuples():
        approved = f"{exactly(row.new_resource)} {row.unit_then}"
        if not row.counts:
            yield Finding(
                row.part_type,
                "catalogue_changed",
                f"The unit is now {row.unit}, so the approval of {approved} does not apply.",
            )
        elif stated(row.catalogue_resource) not in (
            stated(row.catalogue_resource_then),
            stated(row.new_resource),
        ):
            yield Finding(
                row.part_type,
                "catalogue_changed",
                f"The catalogue's resource changed from {stated(row.catalogue_resource_then)} to "
                f"{stated(row.catalogue_resource)} "
                f"after {approved} was approved. The approved value stays in force; `fleetlife approve` can change it.",
            )


def vanished_parts(orphaned_changes: pd.DataFrame) -> Iterator[Finding]:
    for row in orphaned_changes.drop_duplicates("part_type", keep="last").itertuples():
        yield Finding(
            row.part_type,
            "approval_unused",
            f"{exactly(row.new_resource)} {row.unit} was approved, but no part type has this name now. "
            "If it was renamed, the approval does not follow it.",
        )
