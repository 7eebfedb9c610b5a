"""The rule applied to a batch: a proposal for each resource, and a review of each extension in force."""

import datetime
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.findings.extension import (
    ExtensionProposed,
    ExtensionUnsupported,
    NoExtension,
)
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.store import records_in
from fleetlife.fitting.estimates.observed_survival import is_watched_from_new, observed_survival
from fleetlife.fitting.evidence.leaders import least_survival, survivors_needed
from fleetlife.flows.results.life_models import FAILURE_READS, adjustments_of, failure_laws
from fleetlife.flows.results.result import Output, PerPartType
from fleetlife.models.laws import Law, laws_in

from . import rule
from .evidence import Weighed, weigh_all
from .leader_table import leader_table
from .lots import few_lots, lot_counts


class _Approved(NamedTuple):
    approved_by: str
    approved_at: datetime.datetime
    forced: bool
    old_resource: float
    new_resource: float
    #: As much of it as is still in force.
    until: float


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


class Extensions(PerPartType):
    """It is the evidence that an approval rests on, so it does not follow the resource until the next run."""

    reads = (*FAILURE_READS, "seen_lives", "leader_sources", "lots_in_service", "approvals", "extension_bars")
    writes = ("extension_proposals", "leaders")
    finds = ("extension_proposed", "no_extension", "extension_unsupported", "few_lots")
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        resources = pd.Series(batch.each(lambda part: part.designated_resource)).dropna()
        approved = _in_force(batch["approvals"])
        asked = pd.DataFrame(
            {"group": np.r_[resources.index, approved["group"]], "age": np.r_[resources, approved["old_resource"]]}
        )
        weighed = list(weigh_all(batch, asked))
        selected = failure_laws(batch).laws.reset_index()
        laws = {
            group: family[position]
            for rows, family in laws_in(selected)
            for position, group in enumerate(selected["group"].iloc[rows])
        }
        bars = batch["extension_bars"].groupby("group")["code"].agg(list)
        repairs, repaired = adjustments_of(batch).imperfect_repairs, set(adjustments_of(batch).repaired_groups)
        ages = asked["age"].to_numpy(float)
        virtual_ages = repairs.virtual_ages_at(asked["group"].to_numpy(), ages)[1] if repairs else ages
        proposed = [
            _proposal(case, laws.get(group), age if group in repaired else None, bars.get(group, []))
            for group, case, age in zip(resources.index, weighed, virtual_ages, strict=False)
        ]
        proposals = pd.DataFrame([row for row, _ in proposed], resources.index, _Row._fields)
        leaders = leader_table(batch)
        lots = lot_counts(batch, proposals["proposed_resource"], leaders)

        findings = list(few_lots(batch, lots[proposals["extension"] > 0]))
        for case, (row, obstacles), leader_lots in zip(weighed, proposed, lots["leader_lots"].fillna(0), strict=False):
            findings.append(_proposed(case, row, int(leader_lots)) if row.extension else _refused(case, row, obstacles))
        for extension, case in zip(records_in(approved, _Approved), weighed[len(resources) :], strict=True):
            findings += _unsupported(case, extension)
        return Output({"extension_proposals": proposals.join(lots), **batch.all_named({"leaders": leaders})}, findings)


def _in_force(approvals: pd.DataFrame) -> pd.DataFrame:
    """The approved extensions of which any part is still in force, and `until` which age."""
    changes = approvals[approvals["counts"]]
    changes = changes.assign(until=changes[::-1].groupby("group")["new_resource"].cummin())
    return changes[changes["old_resource"] < changes["until"]]


def _proposal(
    case: Weighed, law: Law | None, virtual_age: float | None, bars: list[str]
) -> tuple[_Row, frozenset[str]]:
    """Its row, and the limits that allow no step.

    `virtual_age` is that of the oldest units at the resource, where repairs are not full.
    """
    part, evidence, leaders = case.part, case.evidence, case.evidence.leaders
    resource = leaders.resource
    estimate = (
        float(law.gamma_residual(resource if virtual_age is None else virtual_age, part.gamma_percent))
        if law
        else math.nan
    )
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
    return row, obstacles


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


def _refused(case: Weighed, row: _Row, obstacles: frozenset[str]) -> Finding:
    part, leaders, step = case.part, case.evidence.leaders, rule.step_of(case.part)
    goal = rule.tidy(leaders.resource + step)
    followed, failed = leaders.followed_to(goal), leaders.failed_by(goal)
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
        leaders_followed=followed,
        leaders_failed=failed,
        leaders_needed=survivors_needed(failed, rule.percent_to_show(part), part.confidence) - followed,
        past=case.seen_beyond,
        detection=rule.detection_of(part),
        has_tied_failures=leaders.has_tied_failures,
        level=case.level,
    )


def _unsupported(case: Weighed, extension: _Approved) -> Iterator[Finding]:
    supported, leaders = rule.supported_age(case.part, case.evidence), case.evidence.leaders
    if supported < extension.until:
        yield ExtensionUnsupported(
            case.part.part_type,
            unit=case.part.unit,
            approved_by=extension.approved_by,
            approved_at=extension.approved_at,
            forced=extension.forced,
            resource=extension.old_resource,
            approved=extension.new_resource,
            supported=supported,
            method=case.evidence.method,
            leaders_reached=leaders.reached(extension.until),
            leaders_failed=leaders.failed_by(extension.until),
            past=case.seen_beyond,
            level=case.level,
        )
