"""From a system in the settings to its strategies side by side."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.maintenance import (
    ExactWearAssumed,
    MinMtbfNotMet,
    NotForeseeable,
    SimulationBudget,
    SystemFault,
    SystemSkipped,
)
from fleetlife.data.settings.parts import PartType
from fleetlife.data.settings.systems import MOST_ELEMENTS, SystemElement, SystemSettings, sizes_of
from fleetlife.models.laws import Law, laws_in
from fleetlife.models.simulator.best_strategies import best_strategies, winner
from fleetlife.models.simulator.performance import MAX_FAILURES, TARGET_ERROR, Performance, work_per_history
from fleetlife.models.simulator.systems import Element, Strategy, System

from .age_limits import age_limit_of, usage_by
from .result import Fleet, FleetWide, Output


class _Plan(NamedTuple):
    name: str
    system: System
    unit: str
    objective: str
    min_mtbf: float | None
    #: The elements whose failures are taken as unforeseeable for want of a setting.
    ageless: list[str]


class Strategies(FleetWide):
    reads = ("laws_in_use", "mean_usage")
    writes = ("strategy_results",)
    finds = ("system_skipped", "exact_wear_assumed", "not_foreseeable", "min_mtbf_not_met", "simulation_budget")
    follows_resource = True

    def compute(self, fleet: Fleet) -> Output:
        systems = fleet.settings.systems
        inner = {element.system for system in systems.values() for element in system.elements}
        sizes = sizes_of(systems)
        planned = [
            _plan(name, system, fleet) if sizes[name].elements <= MOST_ELEMENTS else _too_large(name)
            for name, system in systems.items()
            if system.horizon or name not in inner
        ]
        findings: list[Finding] = [each for each in planned if isinstance(each, SystemSkipped)]
        plans = [each for each in planned if isinstance(each, _Plan)]
        rows = []
        for plan, results in zip(plans, fleet.spread(_simulate, plans), strict=True):
            if isinstance(results, SystemSkipped):
                findings.append(results)
                continue
            best = winner(results, plan.objective, plan.min_mtbf)
            rows += [_row(plan, result, result is best) for result in results]
            findings += _findings(plan, results, best)
        return Output({"strategy_results": pd.DataFrame(rows)}, findings)


def _too_large(name: str) -> SystemSkipped:
    return SystemSkipped(None, name, [SystemFault("too_large", {"most": MOST_ELEMENTS})])


def _plan(name: str, settings: SystemSettings, fleet: Fleet) -> _Plan | SystemSkipped:
    """The system ready to simulate, or a finding with all that it lacks."""
    needed = {
        "horizon": settings.horizon,
        "check_time": settings.check_time,
        "check_cost": settings.check_cost,
        "elements": settings.elements or None,
    }
    faults = [SystemFault("no_setting", {"setting": key}) for key, value in needed.items() if value is None]
    unpacked, laws = list(_unpacked(settings, fleet.settings.systems)), fleet.tables["laws_in_use"]
    spellings = fleet.spellings([each.part_type for each in unpacked])
    usage = usage_by("part_type", fleet.tables["mean_usage"])
    elements, units, ageless = [], set(), []
    for listed in unpacked:
        if listed.system:
            faults.append(SystemFault("spare_systems", {"element": listed.system}))
            continue
        if listed.part_type not in spellings:
            faults.append(SystemFault("unknown_part", {"element": listed.part_type}))
            continue
        part = fleet.parts[spellings[listed.part_type]]
        units.add(part.unit)
        own = laws[laws["part_type"] == part.part_type]
        law = next((law[0] for _, law in laws_in(own)), None)
        if (
            law is not None
            and listed.foreseeable is None
            and listed.spares <= 0
            and not own["shows_ageing"].eq(True).any()
        ):
            ageless.append(part.part_type)
            listed = listed.model_copy(update={"foreseeable": 0.0})
        age_limit = age_limit_of(part, usage[part.part_type]).age_limit
        if isinstance(element := _element(listed, part, law, age_limit), Element):
            repaired = own.dropna(subset="repair")
            if len(repaired):
                element = replace(element, repair=repaired["repair"].item(), repair_q=repaired["q"].item())
            elements.append(element)
        else:
            faults.append(element)
    if len(units) > 1:
        faults.append(SystemFault("mixed_units", {"units": sorted(units)}))
    if faults:
        return SystemSkipped(None, name, faults)
    system = System(
        tuple(elements),
        horizon=settings.horizon or 0,
        check_time=settings.check_time or 0,
        check_cost=settings.check_cost or 0,
    )
    try:
        work_per_history(system, Strategy("run_to_failure"))
    except ValueError:
        kind = "long_horizon" if np.isfinite(system.each("mean_life")).all() else "endless_life"
        return SystemSkipped(None, name, [SystemFault(kind, {"most": MAX_FAILURES})])
    return _Plan(name, system, units.pop(), settings.objective, settings.min_mtbf, ageless)


def _unpacked(settings: SystemSettings, systems: dict[str, SystemSettings]) -> Iterator[SystemElement]:
    """A system within gives its own elements, unless there are spares of it."""
    for element in settings.elements:
        if element.system and not element.spares:
            inner = list(_unpacked(systems[element.system], systems)) * element.quantity
            yield from (
                each.model_copy(update={"serviceable": each.serviceable and element.serviceable}) for each in inner
            )
        else:
            yield element


def _element(listed: SystemElement, part: PartType, law: Law | None, age_limit: float) -> Element | SystemFault:
    amounts = {"failure_cost": part.failure_cost, "repair_time": part.repair_time}
    if listed.serviceable:
        amounts |= {"planned_cost": part.planned_cost, "replacement_time": part.replacement_time}
    elif math.isfinite(age_limit):
        # It is renewed at its limit all the same. With no settings for that, a renewal is as dear as a failure.
        amounts["planned_cost"] = part.failure_cost if part.planned_cost is None else part.planned_cost
        amounts["replacement_time"] = part.repair_time if part.replacement_time is None else part.replacement_time
    lacking = [name for name, amount in amounts.items() if amount is None]
    facts = {"element": listed.part_type, "settings": lacking, "needed": listed.needed, "quantity": listed.quantity}
    if law is None:
        return SystemFault("lacks_both" if lacking else "lacks_law", facts)
    if lacking:
        return SystemFault("lacks_settings", facts)
    if (listed.needed or 1) > listed.quantity:
        return SystemFault("too_many_needed", facts)
    return Element(
        law,
        failure_cost=part.failure_cost or 0.0,
        repair_time=part.repair_time or 0.0,
        planned_cost=amounts.get("planned_cost") or 0.0,
        replacement_time=amounts.get("replacement_time") or 0.0,
        quantity=listed.quantity,
        needed=listed.needed,
        serviceable=listed.serviceable,
        threshold=listed.threshold,
        foreseeable=listed.foreseeable,
        age_limit=age_limit,
        max_repairs=math.inf if part.max_repairs is None else part.max_repairs,
    )


def _simulate(plan: _Plan) -> list[Performance] | SystemSkipped:
    try:
        return best_strategies(plan.system, objective=plan.objective, min_mtbf=plan.min_mtbf)
    except MemoryError:
        return SystemSkipped(None, plan.name, [SystemFault("no_memory", {})])


def _row(plan: _Plan, result: Performance, is_best: bool) -> dict[str, object]:
    settings = asdict(result.strategy)
    return asdict(result) | {
        "system": plan.name,
        "strategy": settings.pop("name"),
        "objective": plan.objective,
        "unit": plan.unit,
        "is_best": is_best,
        "meets_min_mtbf": None if plan.min_mtbf is None else result.mtbf >= plan.min_mtbf,
        **settings,
    }


def _findings(plan: _Plan, results: Sequence[Performance], best: Performance | None) -> Iterator[Finding]:
    yield ExactWearAssumed(None, plan.name)
    if plan.ageless:
        yield NotForeseeable(None, plan.name, list(dict.fromkeys(plan.ageless)))
    if best is None and plan.min_mtbf:
        nearest = max(results, key=lambda result: result.mtbf)
        yield MinMtbfNotMet(None, plan.name, plan.min_mtbf, plan.unit, nearest.strategy.name, nearest.mtbf)
    for result in results:
        if result.cost_rate_error > TARGET_ERROR * result.cost_rate:
            error = result.cost_rate_error / result.cost_rate
            yield SimulationBudget(None, plan.name, result.strategy.name, result.histories, error)
