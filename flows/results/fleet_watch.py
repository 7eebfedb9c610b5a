"""Findings that take the whole fleet, or the previous run."""

from collections.abc import Iterator
from typing import NamedTuple

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.laws import LawChanged, LawLost, LifeChanged, PoorFit
from fleetlife.data.findings.maintenance import MissingSettings
from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.store import Tables, records_in
from fleetlife.fitting.discoveries import discoveries
from fleetlife.fitting.estimates.goodness_of_fit import LEVEL

from .result import Fleet, FleetWide, Output

#: A γ-percent life must grow or shrink by more than this factor for its move to matter.
_SHARP = 1.25
#: A law is still plausible with this weight, or with an AIC this near the best.
_LEAST_WEIGHT, _NEAR_AIC = 0.02, 4


class FleetWatch(FleetWide):
    reads = ("fits", "laws_in_use", "law_weights", "work.law_facts", "previous_laws_in_use")
    finds = ("poor_fit", "law_changed", "life_changed", "missing_setting")

    def compute(self, fleet: Fleet) -> Output:
        findings = [
            *_poor_fits(fleet.tables),
            *_changed_laws(fleet),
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
    law_source: str
    gamma_life: float
    gamma_life_lower: float
    gamma_life_upper: float

    def rules_out(self, life: float) -> bool:
        """A bound that the records do not set rules nothing out. A given law has no doubt."""
        return self.law_source == "given" or life < self.gamma_life_lower or life > self.gamma_life_upper


def _plausible(fleet: Fleet) -> set[tuple[str, str]]:
    """Part types and laws. The exponential has no weight of its own, so its AIC speaks for it."""
    weights, fits = fleet.tables["law_weights"], fleet.tables["fits"]
    is_near = fits["aic"] <= fits.groupby("part_type")["aic"].transform("min") + _NEAR_AIC
    is_free = ~fits["part_type"].isin([name for name, part in fleet.parts.items() if part.law])
    laws = weights[weights["weight"] >= _LEAST_WEIGHT], fits[is_near & is_free]
    return {pair for table in laws for pair in zip(table["part_type"], table["law"], strict=True)}


def _changed_laws(fleet: Fleet) -> Iterator[Finding]:
    present = {law.part_type: law for law in records_in(fleet.tables["laws_in_use"], _LawInUse)}
    plausible = _plausible(fleet)
    for before in records_in(fleet.tables["previous_laws_in_use"], _LawInUse):
        now = present.get(before.part_type)
        if now is None:
            yield LawLost(before.part_type, before.law)
            continue
        gamma_percent = fleet.parts[now.part_type].gamma_percent
        if now.law != before.law and (before.part_type, before.law) not in plausible:
            yield LawChanged(now.part_type, before.law, now.law, before.gamma_life, now.gamma_life, gamma_percent)
        is_sharp = max(now.gamma_life, before.gamma_life) > _SHARP * min(now.gamma_life, before.gamma_life)
        if is_sharp and before.rules_out(now.gamma_life) and now.rules_out(before.gamma_life):
            yield LifeChanged(now.part_type, before.gamma_life, now.gamma_life, gamma_percent)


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
