"""Findings that take the whole fleet, or the previous run."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.laws import LawChanged, LawLost, LifeChanged, PoorFit
from fleetlife.data.findings.maintenance import MissingSettings
from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.store import Tables, records_in
from fleetlife.fitting.discoveries import discoveries
from fleetlife.fitting.estimates.goodness_of_fit import LEVEL

from .result import Fleet, FleetWide, Output

#: A γ-percent life that grows or shrinks by more than this factor in one run has moved sharply.
_SHARP = 1.25
#: A law is still plausible with this weight, or with an AIC this near the best.
_LEAST_WEIGHT, _NEAR_AIC = 0.02, 4


class FleetWatch(FleetWide):
    reads = ("fits", "laws_in_use", "law_weights", "work.law_facts", "previous_laws_in_use")
    finds = ("poor_fit", "law_changed", "life_changed", "missing_setting")

    def compute(self, fleet: Fleet) -> Output:
        findings = [
            *_poor_fits(fleet.tables),
            *_changed_laws(fleet.tables["laws_in_use"], fleet.tables["previous_laws_in_use"], _plausible(fleet)),
            *(finding for part in fleet.parts.values() for finding in _missing_settings(part)),
        ]
        return Output({}, findings)


def _poor_fits(tables: Tables) -> Iterator[Finding]:
    """Benjamini–Hochberg across part types, so that a large fleet does not drown in false alarms."""
    laws = tables["work.law_facts"].merge(tables["laws_in_use"], on="part_type", validate="one_to_one")
    tested = laws[["part_type", "law", "fit_p_value"]].dropna()
    for part_type, law, p_value in tested[discoveries(tested["fit_p_value"], LEVEL)].to_numpy():
        yield PoorFit(part_type, law, p_value)


class _LawInUse(NamedTuple):
    part_type: str
    law: str
    gamma_life: float


def _plausible(fleet: Fleet) -> set[tuple[str, str]]:
    """Part types and laws. The exponential has no weight of its own, so its AIC speaks for it."""
    weights, fits = fleet.tables["law_weights"], fleet.tables["fits"]
    is_near = fits["aic"] <= fits.groupby("part_type")["aic"].transform("min") + _NEAR_AIC
    is_free = ~fits["part_type"].isin([name for name, part in fleet.parts.items() if part.law])
    laws = weights[weights["weight"] >= _LEAST_WEIGHT], fits[is_near & is_free]
    return {pair for table in laws for pair in zip(table["part_type"], table["law"], strict=True)}


def _changed_laws(laws: pd.DataFrame, previous: pd.DataFrame, plausible: set[tuple[str, str]]) -> Iterator[Finding]:
    present = {law.part_type: law for law in records_in(laws, _LawInUse)}
    for before in records_in(previous, _LawInUse):
        now = present.get(before.part_type)
        if now is None:
            yield LawLost(before.part_type, before.law)
            continue
        if now.law != before.law and (before.part_type, before.law) not in plausible:
            yield LawChanged(now.part_type, before.law, now.law, before.gamma_life, now.gamma_life)
        if max(now.gamma_life, before.gamma_life) > _SHARP * min(now.gamma_life, before.gamma_life):
            yield LifeChanged(now.part_type, before.gamma_life, now.gamma_life)


def _missing_settings(part: PartType) -> Iterator[Finding]:
    def unset(**settings: float | None) -> list[str]:
        return [name for name, value in settings.items() if value is None]

    missing = (
        unset(check_time=part.check_time, repair_time=part.repair_time),
        unset(designated_resource=part.designated_resource),
        unset(planned_cost=part.planned_cost, failure_cost=part.failure_cost),
    )
    if any(missing):
        yield MissingSettings(part.part_type, *missing)
