"""The rule applied to a batch: a proposal for each resource."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.findings.extension import ExtensionProposed, NoExtension
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.estimates.observed_survival import is_watched_from_new, observed_survival
from fleetlife.fitting.evidence.leaders import least_survival
from fleetlife.flows.programme.candidates import Allotment
from fleetlife.flows.programme.next_step import leaders_for_one_step
from fleetlife.flows.results.result import Output, PerPartType
from fleetlife.models.laws import Law

from . import rule
from .estimates import estimates_at
from .evidence import READS, Weighed, weakest_of, weigh_levels
from .leader_table import leader_tables, suspected_leaders
from .lots import few_lots, lot_counts


class _Row(NamedTuple):
    part_type: str
    designated_resource: float
    gamma_residual: float
    gamma_residual_lower: float
    method: str
    bounding_law: str | None
    leader_age: float
    extension: float
    proposed_resource: float
    limited_by: str
    survival_to_proposed: float
    survival_basis: str | None
    leaders_reached: float
    leaders_failed: float
    survival_shown: float
    weakest_level: str | None


class _Proposal(NamedTuple):
    case: Weighed
    row: _Row
    #: The limits that allow no step.
    obstacles: frozenset[str]

    @property
    def lacks_leaders(self) -> bool:
        """Nothing else stands in the way of one step."""
        return bool(self.obstacles) and self.obstacles <= {"min_leaders", "lower_bound"}

    @property
    def fails_too_fast(self) -> bool:
        """Even the law's estimate is under one step. With no service past the resource, that is only its form."""
        return bool(self.case.seen_beyond.service) and self.row.gamma_residual < rule.step_of(self.case.part)


class Extensions(PerPartType):
    """It is the evidence that an approval rests on, so it does not follow the resource until the next run."""

    reads = (*READS, "leader_sources", "lots_in_service", "extension_bars")
    writes = ("extension_proposals", "leaders", "work.further_failures")
    finds = ("extension_proposed", "no_extension", "few_lots", "leaders_suspected")
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        resources = pd.Series(batch.each(lambda part: part.designated_resource)).dropna()
        asked = pd.DataFrame({"group": resources.index, "age": resources.to_numpy()})
        levels = dict(zip(resources.index, weigh_levels(batch, asked), strict=True))
        bars = batch["extension_bars"].groupby("group")["code"].agg(list)
        proposed = {
            group: _proposal(weakest_of(levels[group]), law, float(estimate), bars.get(group, []))
            for group, law, estimate in zip(levels, *estimates_at(batch, asked), strict=True)
        }
        proposals = pd.DataFrame([each.row for each in proposed.values()], resources.index, _Row._fields)
        leaders, further_failures = leader_tables(batch)
        lots = lot_counts(batch, proposals["proposed_resource"], leaders)
        hopeful = [group for group, each in proposed.items() if each.lacks_leaders and not each.fails_too_fast]
        advice = leaders_for_one_step(batch, {group: levels[group] for group in hopeful})

        extended = proposals.index[proposals["extension"] > 0]
        findings = [*few_lots(batch, lots.loc[extended]), *suspected_leaders(batch, leaders, extended)]
        for (group, each), leader_lots in zip(proposed.items(), lots["leader_lots"].fillna(0), strict=True):
            if each.row.extension:
                findings.append(_proposed(each.case, each.row, int(leader_lots)))
            else:
                findings.append(_refused(each, advice.get(group, [])))
        behind = batch.all_named({"leaders": leaders, "work.further_failures": further_failures})
        return Output({"extension_proposals": proposals.join(lots), **behind}, findings)


def _proposal(case: Weighed, law: Law | None, estimate: float, bars: list[str]) -> _Proposal:
    part, evidence, leaders = case.part, case.evidence, case.evidence.leaders
    resource = leaders.resource
    proposed, limited_by, obstacles = rule.propose(part, evidence, estimate, bars)
    share_passed = leaders.survival_shown(proposed, part.confidence)
    row = _Row(
        part.part_type,
        resource,
        estimate,
        evidence.bound,
        evidence.method,
        evidence.bounding_law,
        rule.tidy(leaders.age_reached_by(part.min_leaders)),
        rule.tidy(proposed - resource, like=proposed),
        proposed,
        limited_by,
        *_survival_to(proposed, case, law),
        leaders.reached(proposed),
        leaders.failed_by(proposed),
        least_survival(share_passed, rule.detection_of(part)) if proposed > resource else math.nan,
        case.level,
    )
    return _Proposal(case, row, obstacles)


def _survival_to(age: float, case: Weighed, law: Law | None) -> tuple[float, str | None]:
    """From the same kind of evidence as the bound, where that reaches from new to this age."""
    method = case.evidence.method
    if method == "assumed_shape" and (assumed := rule.assumed_law(case.part, case.lives)):
        return float(assumed.sf(age)), "assumed_shape"
    if method == "leaders" and is_watched_from_new(case.lives, age):
        steps, survival = observed_survival(case.lives)
        share_passed = float(np.r_[1.0, survival][np.searchsorted(steps, age, "right")])
        return least_survival(share_passed, rule.detection_of(case.part)), "observed"
    if law and (method == "likelihood" or case.part.law or law.form):
        return float(law.sf(age)), law.name
    return math.nan, None


def _proposed(case: Weighed, row: _Row, leader_lots: int) -> Finding:
    part, lives = case.part, case.lives
    failures = int(lives.units @ lives.failed)
    return ExtensionProposed(
        part.part_type,
        unit=part.unit,
        resource=row.designated_resource,
        proposed=row.proposed_resource,
        bound=row.gamma_residual_lower,
        gamma_percent=part.gamma_percent,
        confidence_percent=100 * part.confidence,
        method=row.method,
        limited_by=row.limited_by,
        max_extension=part.max_extension,
        leaders_reached=row.leaders_reached,
        leaders_failed=row.leaders_failed,
        survival_shown=row.survival_shown,
        detection=rule.detection_of(part),
        past=case.seen_beyond,
        survival=row.survival_to_proposed,
        survival_basis=row.survival_basis,
        failures=failures,
        undated_failures=float(lives.units @ (lives.age_upper > lives.age)),
        assumed_shape=part.assumed_shape,
        no_law_fits=row.method == "leaders" and part.evidence == "best" and failures >= part.min_failures,
        level=case.level,
        levels_without_leaders=[name for name, age in case.other_levels.items() if age < row.proposed_resource],
        leader_lots=leader_lots,
    )


def _refused(proposal: _Proposal, advice: list[Allotment]) -> Finding:
    case, row, obstacles = proposal
    part, leaders, step = case.part, case.evidence.leaders, rule.step_of(case.part)
    goal = rule.one_step_past(part, leaders.resource)
    return NoExtension(
        part.part_type,
        unit=part.unit,
        resource=leaders.resource,
        step=step,
        goal=goal,
        obstacles=obstacles,
        method=row.method,
        bound=row.gamma_residual_lower,
        estimate=row.gamma_residual,
        min_leaders=part.min_leaders,
        oldest=leaders.age_reached_by(1) or None,
        leaders_reached=leaders.reached(goal),
        leaders_followed=leaders.followed_to(goal),
        leaders_failed=leaders.failed_by(goal),
        fails_too_fast=proposal.fails_too_fast and row.method == "likelihood",
        lacks_leaders=proposal.lacks_leaders,
        leaders_needed={each.level: each.leaders for each in advice},
        past=case.seen_beyond,
        detection=rule.detection_of(part),
        has_tied_failures=leaders.has_tied_failures,
        level=case.level,
    )
