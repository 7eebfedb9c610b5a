"""`extension_proposals` and the watch on approvals: the rule applied to a batch, and its findings."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.findings.extension import (
    ExtensionProposed,
    ExtensionUnsupported,
    FailedLeader,
    NoExtension,
    SeenBeyond,
)
from fleetlife.data.findings.finding import Finding
from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.estimates.fits import Fitted, fit_every_law
from fleetlife.fitting.estimates.observed_survival import is_watched_from_new, observed_survival
from fleetlife.fitting.evidence.leaders import Leaders, survivors_needed
from fleetlife.fitting.evidence.residual_life_bounds import likelihood_bound
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.laws import Law, laws_in

from . import rule
from .rule import Evidence, LawBound

_FAILURES_NAMED = 10


class _Weighed(NamedTuple):
    part: PartType
    lives: Lifetimes
    evidence: Evidence
    seen_beyond: SeenBeyond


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


def extension_proposals(batch: Batch, fitted: Fitted, fits: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """The evidence comes from `fitted`, which no pinned or given law has touched. `fits` gives the estimates."""
    resources, changes = batch.parts["designated_resource"].dropna(), _in_force(batch["changes"])
    asked = pd.DataFrame(
        {"group": np.r_[resources.index, changes["group"]], "age": np.r_[resources, changes["old_resource"]]}
    )
    weighed = list(_weigh(batch, fitted, asked))
    selected = fits[fits["selected"]]
    laws = {
        group: family[position]
        for rows, family in laws_in(selected)
        for position, group in enumerate(selected["group"].iloc[rows])
    }
    outlying = set(batch["outliers"]["group"])
    rows, findings = [], []
    for group, case in zip(resources.index, weighed, strict=False):
        row, finding = _proposal(case, laws.get(group), group in outlying)
        rows.append(row)
        findings.append(finding)
    for (_, change), case in zip(changes.iterrows(), weighed[len(resources) :], strict=True):
        findings += _watch(case, change)
    return pd.DataFrame(rows, columns=_Row._fields), findings


def _in_force(changes: pd.DataFrame) -> pd.DataFrame:
    """The approved extensions of which any part is still in force, and `until` which age."""
    changes = changes.assign(until=changes[::-1].groupby("group")["new_resource"].cummin())
    return changes[changes["old_resource"] < changes["until"]]


def _weigh(batch: Batch, fitted: Fitted, asked: pd.DataFrame) -> Iterator[_Weighed]:
    """The evidence for service beyond each `age` of each `group`."""
    seen, failed = batch["evidence"], batch["failed_leaders"]
    records = Lifetimes.of(seen, seen["group"].to_numpy())
    each_part, serials = records.by_group(len(batch)), seen["serial"].to_numpy()
    starts, failed_starts = (np.searchsorted(table["group"], np.arange(len(batch) + 1)) for table in (seen, failed))
    names, ages = failed["serial"].to_numpy(), failed["age"].to_numpy()
    by_laws = _law_bounds(batch, fitted, records, asked)
    for group, age, bound, law in zip(asked["group"], asked["age"], by_laws["bound"], by_laws["law"], strict=True):
        part, lives = batch.part_types[group], each_part[group]
        leaders = Leaders.past(age, lives, serials[starts[group] : starts[group + 1]])
        evidence = rule.weigh(part, lives, leaders, None if math.isnan(bound) else LawBound(bound, law))
        own = np.arange(failed_starts[group], failed_starts[group + 1])
        first = [FailedLeader(names[row], ages[row]) for row in own[ages[own] > age][:_FAILURES_NAMED]]
        yield _Weighed(
            part, lives, evidence, SeenBeyond(leaders.failures(), leaders.service(), first, evidence.is_capped)
        )


def _law_bounds(batch: Batch, fitted: Fitted, seen: Lifetimes, asked: pd.DataFrame) -> pd.DataFrame:
    """The laws are fitted anew for the part types whose fits count time that nobody saw."""
    asked = asked.join(batch.parts[["gamma_percent", "confidence"]], on="group")
    unseen = np.unique(seen.group[batch["evidence"]["differs_from_fits"].to_numpy(bool)])
    again = asked["group"].isin(unseen)
    if not again.any():
        return likelihood_bound(fitted, asked)
    refitted = fit_every_law(seen.take(np.isin(seen.group, unseen)), batch.parts["min_failures"].to_numpy())
    bounds = likelihood_bound(fitted, asked[~again]), likelihood_bound(refitted, asked[again])
    return pd.concat([each for each in bounds if len(each)]).sort_index()


def _proposal(case: _Weighed, law: Law | None, has_outlier: bool) -> tuple[_Row, Finding]:
    part, evidence, leaders = case.part, case.evidence, case.evidence.leaders
    resource = leaders.resource
    estimate = float(law.gamma_residual(resource, part.gamma_percent)) if law else math.nan
    proposed, limited_by, obstacles = rule.propose(part, evidence, estimate, has_outlier)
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
        leaders.survival_shown(proposed, part.confidence) if proposed > resource else math.nan,
    )
    return row, _proposed(case, row) if row.extension else _refused(case, row, obstacles)


def _survival_to(age: float, case: _Weighed, law: Law | None) -> tuple[float, str | None]:
    """From the same kind of evidence as the bound, where that reaches from new to this age."""
    method = case.evidence.method
    if method == "assumed_shape" and (assumed := rule.assumed_law(case.part, case.lives)):
        return float(assumed.sf(age)), "assumed_shape"
    if method == "leaders" and is_watched_from_new(case.lives, age):
        steps, survival = observed_survival(case.lives)
        return float(np.r_[1.0, survival][np.searchsorted(steps, age, "right")]), "observed"
    if law and (method == "likelihood" or case.part.law or law.form):
        return float(law.sf(age)), law.name
    return math.nan, None


def _proposed(case: _Weighed, row: _Row) -> Finding:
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
        past=case.seen_beyond,
        survival=row.survival_to_proposed,
        survival_basis=row.survival_basis,
        failures=failures,
        undated_failures=float(lives.units @ (lives.age_upper > lives.age)),
        assumed_shape=part.assumed_shape,
        no_law_fits=row.method == "leaders" and part.evidence == "best" and failures >= part.min_failures,
    )


def _refused(case: _Weighed, row: _Row, obstacles: frozenset[str]) -> Finding:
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
        leaders_needed=survivors_needed(failed, part.gamma_percent, part.confidence) - followed,
        past=case.seen_beyond,
        has_tied_failures=leaders.has_tied_failures,
    )


def _watch(case: _Weighed, change: pd.Series) -> Iterator[Finding]:
    supported, leaders = rule.supported_age(case.part, case.evidence), case.evidence.leaders
    if supported < change["until"]:
        yield ExtensionUnsupported(
            case.part.part_type,
            unit=case.part.unit,
            approved_by=change["approved_by"],
            approved_at=change["approved_at"],
            forced=change["forced"],
            resource=change["old_resource"],
            approved=change["new_resource"],
            supported=supported,
            method=case.evidence.method,
            leaders_reached=leaders.reached(change["until"]),
            leaders_failed=leaders.failed_by(change["until"]),
            past=case.seen_beyond,
        )
