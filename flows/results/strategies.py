"""`strategy_results`: from a system in the settings to its strategies side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import NamedTuple

import pandas as pd

from fleetlife.data.findings import Finding, findings_table
from fleetlife.data.findings.numbers import about, exactly, percent
from fleetlife.data.settings.systems import SystemSettings
from fleetlife.data.warehouse.store import Tables
from fleetlife.models.laws import laws_in
from fleetlife.models.simulator.best_strategies import best_strategies, winner
from fleetlife.models.simulator.performance import TARGET_ERROR, Performance, work_per_history
from fleetlife.models.simulator.systems import Element, Strategy, System

_OF_FAILURE, _OF_RENEWAL = ("failure_cost", "repair_time"), ("planned_cost", "replacement_time")


class Plan(NamedTuple):
    name: str
    system: System
    unit: str
    objective: str
    min_mtbf: float | None


def plan(
    name: str, settings: SystemSettings, spellings: dict[str, str], parts: pd.DataFrame, laws: pd.DataFrame
) -> Plan | Finding:
    """The system ready to simulate, or a finding with all that it lacks."""
    faults = [
        f"it has no {key}"
        for key in ("horizon", "check_time", "check_cost", "elements")
        if getattr(settings, key) in (None, ())
    ]
    elements, units = [], set()
    for listed in settings.elements:
        if listed.part_type not in spellings:
            faults.append(f"{listed.part_type!r} is no known part type")
            continue
        part = parts[parts["part_type"] == spellings[listed.part_type]].iloc[0]
        units.add(part["unit"])
        amounts = part[[*_OF_FAILURE, *(_OF_RENEWAL if listed.serviceable else ())]]
        law = next((law[0] for _, law in laws_in(laws[laws["part_type"] == part["part_type"]])), None)
        if lacking := [
            *amounts.index[amounts.isna()],
            *([] if law else ["a law (failures, wear or given parameters)"]),
        ]:
            faults.append(f"{listed.part_type} lacks {', '.join(lacking)}")
        elif (listed.needed or 1) > listed.quantity:
            faults.append(f"{listed.part_type} has needed = {listed.needed}, but quantity = {listed.quantity}")
        elif law:
            elements.append(Element(law, **amounts.to_dict(), **listed.model_dump(exclude={"part_type"})))
    if len(units) > 1:
        faults.append(f"its elements have mixed units ({', '.join(sorted(units))})")
    if not faults:
        system = System(tuple(elements), **settings.model_dump(include={"horizon", "check_time", "check_cost"}))
        try:
            work_per_history(system, Strategy("run_to_failure"))
            return Plan(name, system, units.pop(), settings.objective, settings.min_mtbf)
        except ValueError as error:
            faults.append(str(error))
    return Finding(None, "system_skipped", f"System {name} was not simulated: {'; '.join(faults)}.")


def strategy_tables(plan: Plan) -> Tables:
    results = best_strategies(plan.system, objective=plan.objective, min_mtbf=plan.min_mtbf)
    best = winner(results, plan.objective, plan.min_mtbf)
    rows = [
        asdict(result)
        | asdict(result.strategy)
        | {
            "strategy": result.strategy.name,
            "is_best": result is best,
            "meets_min_mtbf": plan.min_mtbf and result.mtbf >= plan.min_mtbf,
        }
        for result in results
    ]
    table = pd.DataFrame(rows).drop(columns="name").assign(system=plan.name, unit=plan.unit, objective=plan.objective)
    return {"strategy_results": table, "findings": findings_table(_findings(plan, results, best))}


def _findings(plan: Plan, results: Sequence[Performance], best: Performance | None) -> Iterator[Finding]:
    yield Finding(
        None,
        "exact_wear_assumed",
        f"System {plan.name}: the strategies by condition assume that a check measures exactly how much of each "
        "element's life is used. Real checks see less, so their figures are the best that could be.",
    )
    if best is None and plan.min_mtbf:
        nearest = max(results, key=lambda result: result.mtbf)
        yield Finding(
            None,
            "min_mtbf_not_met",
            f"System {plan.name}: no strategy reaches min_mtbf = {exactly(plan.min_mtbf)} {plan.unit}. The nearest is "
            f"{nearest.strategy.name}, with {about(nearest.mtbf)}.",
        )
    for result in results:
        if result.cost_rate_error > TARGET_ERROR * result.cost_rate:
            error = percent(result.cost_rate_error / result.cost_rate)
            message = (
                f"after {result.histories:,} histories the cost rate of {result.strategy.name} "
                f"still has an error of {error}"
            )
            yield Finding(None, "simulation_budget", f"System {plan.name}: {message}.")
