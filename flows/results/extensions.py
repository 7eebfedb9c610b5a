"""`extension_proposals`: how much longer the records let a part type stay in service."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...data.batches import Batch
from ...data.findings import Finding
from ...fitting import evidence
from ...fitting.lives import Records
from ...fitting.maxima import Maxima
from ...fitting.observed import observed_survival
from ...models.laws import Law, laws_in
from .words import about, at_least, counted, exactly, percent

#: Below this many failures, a proposal from fitted laws says how little it rests on.
_THIN = 10


class _Evidence(NamedTuple):
    """What the records say of service beyond one age."""

    bound: float
    method: str
    bounding_law: str | None
    leader_age: float


class _Proposal(NamedTuple):
    group: int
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


def extension_proposals(
    batch: Batch,
    each_part: list[Records],
    fitted: Sequence[Maxima],
    free_fits: pd.DataFrame,
    fits: pd.DataFrame,
) -> tuple[pd.DataFrame, list[Finding]]:
    """The evidence comes from `free_fits`, which no pinned or given law has touched."""
    parts, changes = list(batch.parts.itertuples()), batch["changes"]
    resources = batch.parts["designated_resource"]
    # An extension is under watch for as long as any of it is in force.
    changes = changes.assign(until=changes[::-1].groupby("group")["new_resource"].cummin())
    changes = changes[changes["old_resource"] < changes["until"]]
    with_resource = resources.dropna()
    asked = pd.DataFrame(
        {
            "group": np.r_[with_resource.index, changes["group"]],
            "age": np.r_[with_resource, changes["old_resource"]],
        }
    ).join(batch.parts[["gamma_percent", "confidence"]], on="group")
    by_likelihood = evidence.likelihood_bound(fitted, free_fits, each_part, asked)
    weighed = [
        _weigh(parts[group], each_part[group], age, bound, law)
        for group, age, bound, law in zip(
            asked["group"], asked["age"], by_likelihood["bound"], by_likelihood["law"], strict=True
        )
    ]

    selected = fits[fits["selected"]]
    laws = {
        group: family[position]
        for rows, family in laws_in(selected)
        for position, group in enumerate(selected["group"].iloc[rows])
    }
    outlying = set(batch["outliers"]["group"])
    proposals, findings = [], []
    for group, found in zip(with_resource.index, weighed, strict=False):
        part, lives = parts[group], each_part[group]
        proposals.append(_propose(part, lives, found, laws.get(group), group in outlying))
        findings.append(_explain(part, lives, proposals[-1]))
    for change, found in zip(changes.itertuples(), weighed[len(with_resource) :], strict=True):
        findings += _watch(parts[change.group], change, found)
    return pd.DataFrame(proposals, columns=_Proposal._fields), findings


def _weigh(part: Any, lives: Records, age: float, likelihood_bound: float, bounding_law: str) -> _Evidence:
    leader_age = evidence.reached_age(lives, part.min_leaders)
    if not math.isnan(likelihood_bound):
        return _Evidence(likelihood_bound, "likelihood", bounding_law, leader_age)
    if assumed := _assumed_law(part, lives):
        return _Evidence(float(assumed.gamma_residual(age, part.gamma_percent)), "assumed_shape", None, leader_age)
    return _Evidence(
        evidence.leaders_bound(lives, age, part.gamma_percent, part.confidence), "leaders", None, leader_age
    )


def _assumed_law(part: Any, lives: Records) -> Law | None:
    if math.isnan(part.assumed_shape) or part.failures >= part.min_failures:
        return None
    return evidence.assumed_shape_law(lives, part.assumed_shape, part.confidence)


def _propose(part: Any, lives: Records, found: _Evidence, law: Law | None, has_outlier: bool) -> _Proposal:
    resource, step = part.designated_resource, part.extension_step
    estimate = float(law.gamma_residual(resource, part.gamma_percent)) if law else math.nan
    limits = {
        "min_leaders": found.leader_age - resource,
        "lower_bound": found.bound,
        "max_extension": part.max_extension * resource,
        # The user's own law cannot add to the evidence, but it may speak against it.
        "pinned_law": estimate if part.law and law else math.inf,
        "outlying_age": 0.0 if has_outlier else math.inf,
    }
    limited_by = min(limits, key=limits.__getitem__)
    extension = _tidy(max(math.floor(limits[limited_by] / step + 1e-9), 0) * step)
    if not extension and limited_by == "max_extension" and part.max_extension:
        limited_by = "extension_step"
    proposed = _tidy(resource + extension)
    survival = _survival_to(proposed, part, lives, found.method, law)
    return _Proposal(part.Index, resource, estimate, *found, extension, proposed, limited_by, *survival)


def _tidy(value: float) -> float:
    return float(f"{value:.13g}")


def _survival_to(age: float, part: Any, lives: Records, method: str, law: Law | None) -> tuple[float, str | None]:
    """From the same kind of evidence as the bound, where that reaches from new to this age."""
    if method == "assumed_shape" and (assumed := _assumed_law(part, lives)):
        return float(assumed.sf(age)), "assumed_shape"
    if method == "leaders" and part.oldest_age >= age and evidence.is_watched_from_new(lives, age):
        steps, survival = observed_survival(lives)
        return float(np.r_[1.0, survival][np.searchsorted(steps, age, "right")]), "observed"
    if law and (method == "likelihood" or part.law or law.form):
        return float(law.sf(age)), law.name
    return math.nan, None


def _explain(part: Any, lives: Records, proposal: _Proposal) -> Finding:
    unit, resource = part.unit, exactly(proposal.designated_resource)
    if not proposal.extension:
        reasons = " ".join(_obstacles(part, lives, proposal))
        return Finding(part.part_type, "no_extension", f"No extension beyond {resource} {unit}. {reasons}")
    risk = ""
    if proposal.survival_basis:
        verb = (
            "Of the units observed from new, {} reached"
            if proposal.survival_basis == "observed"
            else "{} of new units would reach"
        )
        risk = f" {verb.format(percent(proposal.survival_to_proposed))} that age."
    return Finding(
        part.part_type,
        "extension_proposed",
        f"The records support extending {resource} to {exactly(proposal.proposed_resource)} {unit}. With "
        f"{exactly(100 * part.confidence)}% confidence, {exactly(part.gamma_percent)}% of units at "
        f"{resource} last at least "
        f"{at_least(proposal.gamma_residual_lower)} more (method: {proposal.method}; limited by "
        f"{proposal.limited_by}).{risk}"
        f"{_caution(part, lives, proposal)}",
    )


def _caution(part: Any, lives: Records, proposal: _Proposal) -> str:
    if proposal.method == "assumed_shape":
        return (
            f" This holds only if the Weibull shape is {exactly(part.assumed_shape)}, which is assumed and not shown."
        )
    if proposal.method == "leaders":
        return (
            " No law that shows ageing fits these records, so none is used."
            if part.failures >= part.min_failures
            else ""
        )
    if part.failures >= _THIN:
        return ""
    undated = lives.units @ (lives.age_upper > lives.age)
    found = f" ({undated:.0f} found at checks, at unknown ages)" if undated else ""
    survivors = counted(lives.units[lives.last_seen_working >= proposal.proposed_resource].sum(), "unit")
    return (
        f" The evidence is thin: {counted(part.failures, 'failure')}{found}, and {survivors} seen working at that age."
    )


def _obstacles(part: Any, lives: Records, proposal: _Proposal) -> Iterator[str]:
    """Everything that stands between the records and one step of extension, and what would remove it."""
    step, target = part.extension_step, proposal.designated_resource + part.extension_step
    goal = f"{exactly(target)} {part.unit}"
    if proposal.limited_by == "outlying_age":
        yield "An age far beyond the rest must be checked first."
    if part.max_extension * proposal.designated_resource < step:
        yield f"max_extension allows less than one extension_step of {exactly(step)}."
    if part.law and proposal.gamma_residual < step:
        yield f"The law in the settings leaves only {about(proposal.gamma_residual)} {part.unit}."
    if proposal.leader_age < target:
        missing = part.min_leaders - lives.units @ (lives.last_seen_working >= target)
        oldest = (
            f"the oldest has reached {about(part.oldest_age, 4)}" if part.lives else "there are no records of lives"
        )
        yield f"{counted(missing, 'more unit')} must reach {goal} (min_leaders is {part.min_leaders}); {oldest}."
    if proposal.gamma_residual_lower >= step:
        return
    if proposal.method == "leaders":
        leaders = evidence.leaders_at(lives, proposal.designated_resource)
        followed = leaders.units @ (leaders.age >= target)
        failed = int(leaders.units @ (leaders.failed & (leaders.age < target)))
        needed = evidence.survivors_needed(failed, part.gamma_percent, part.confidence)
        yield (
            f"No law that shows ageing can be trusted here, so only units followed past the resource count: "
            f"{followed:,.0f} reached {goal} and {failed:,} failed, or may have, on the way. "
            f"It takes {needed - followed:,.0f} more to get there with no further failure."
        )
    else:
        lower = (
            f"The lower bound on the residual life is {at_least(proposal.gamma_residual_lower)}, under "
            f"one step of {exactly(step)}"
        )
        if proposal.leader_age < proposal.designated_resource:
            yield f"{lower}: so far beyond the records, a law promises little."
        elif proposal.method == "likelihood" and proposal.gamma_residual < step:
            yield f"{lower}, and so is the estimate: units fail too fast at this age for more records to help."
        else:
            yield f"{lower}; each unit that passes {goal} without failing raises it."


def _watch(part: Any, change: Any, found: _Evidence) -> Iterator[Finding]:
    supported = max(min(found.bound, found.leader_age - change.old_resource), 0)
    if supported < (change.until - change.old_resource) * (1 - 1e-9):
        yield Finding(
            part.part_type,
            "extension_unsupported",
            f"{change.approved_by} approved {exactly(change.old_resource)} → "
            f"{exactly(change.new_resource)} {part.unit} on "
            f"{change.approved_at:%Y-%m-%d}{' with --force' if change.forced else ''}, but "
            "today's records support only "
            f"{at_least(change.old_resource + supported)} (method: {found.method}). Review it; "
            "`fleetlife approve` can shorten it.",
        )
