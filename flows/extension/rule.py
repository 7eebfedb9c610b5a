"""The rule for an extension: which evidence speaks, what caps it, and how far a proposal may go.

Only lives as far as they were seen working come here, and a serial is one leader. docs/extensions.md
tells the same rule to the signer, with the studies by which its constants were chosen.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from fleetlife.data.settings.parts import HOURS_IN, PartType
from fleetlife.fitting.evidence import leaders_needed
from fleetlife.fitting.evidence.leaders import Leaders, life_at_rate, percent_to_pass
from fleetlife.fitting.evidence.residual_life_bounds import assumed_shape_law
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.flows.results.age_limits import fixed_limits
from fleetlife.models.laws import Law

#: The cap looks as far as the law's bound reaches, and at least to this multiple of the resource.
_LOOK_AHEAD = 1.25


class LawBound(NamedTuple):
    """The lowest profile-likelihood bound among the laws that fit, and the law that set it."""

    bound: float
    law: str


class Evidence(NamedTuple):
    """What the records say of service beyond `leaders.resource`."""

    leaders: Leaders
    #: With the part's confidence, γ percent of the units that reach the resource reach this age too.
    safe_age: float
    method: str
    bounding_law: str | None = None
    #: What was seen past the resource is worse than the law's bound.
    is_capped: bool = False

    @property
    def bound(self) -> float:
        return tidy(self.safe_age - self.leaders.resource, like=self.safe_age)


class Proposal(NamedTuple):
    resource: float
    limited_by: str
    #: The limits that do not allow even one step.
    obstacles: frozenset[str]


def weigh(part: PartType, lives: Lifetimes, leaders: Leaders, by_laws: LawBound | None) -> Evidence:
    """Fitted laws speak first, then an assumed shape, and otherwise the leaders alone."""
    if part.evidence == "best" and by_laws:
        return _outvoted(part, Evidence(leaders, leaders.resource + by_laws.bound, "likelihood", by_laws.law))
    if assumed := assumed_law(part, lives):
        bound = float(assumed.gamma_residual(leaders.resource, percent_to_show(part)))
        evidence = Evidence(leaders, leaders.resource + bound, "assumed_shape")
        # The user has vouched for the shape, so only a failure can speak against it.
        return _outvoted(part, evidence) if leaders.failures() else evidence
    return Evidence(leaders, leaders.age_proven(percent_to_show(part), part.confidence), "leaders")


def detection_of(part: PartType) -> float:
    """The chance that a failure reaches the records. One that shows at once needs no check to find it."""
    return 1.0 if part.hidden_failures is False else part.detection


def percent_to_show(part: PartType) -> float:
    """The survival that the records must show for γ percent of the units to be truly sound."""
    return percent_to_pass(part.gamma_percent, detection_of(part))


def percent_for_laws(part: PartType) -> float:
    """The same for a fitted law. One that allows for missed failures is of the true lives already."""
    return part.gamma_percent if part.checks_may_miss else percent_to_show(part)


def assumed_law(part: PartType, lives: Lifetimes) -> Law | None:
    if part.evidence != "best" or part.assumed_shape is None or lives.units @ lives.failed >= part.min_failures:
        return None
    return assumed_shape_law(lives, part.assumed_shape, part.confidence)


def _outvoted(part: PartType, evidence: Evidence) -> Evidence:
    """A law is fitted mostly to the young, so it may promise no more than the old have shown.

    The cap is a second test beside the law's, so it starts lenient: 68% for a stated 90%. Each failure
    past the resource is a sign that the law is wrong there, and moves it towards the stated confidence.
    """
    leaders = evidence.leaders
    # Later ages, where units fail faster, would hold back an extension that ends long before them.
    until = max(evidence.safe_age, _LOOK_AHEAD * leaders.resource)
    failures, service = leaders.failures(until), leaders.service(until)
    cap = min(
        leaders.resource + life_at_rate(failures, service, percent_to_show(part), _cap_confidence(part, failures)),
        leaders.age_refuted(percent_to_show(part)),
    )
    return evidence._replace(safe_age=cap, is_capped=True) if cap < evidence.safe_age else evidence


def _cap_confidence(part: PartType, failures: float) -> float:
    return float(1 - (1 - part.confidence) ** ((failures + 2) / (failures + 4)))


def may_have_law(part: PartType, failures: float) -> bool:
    """Whether, with so many failures in all, anything but the leaders themselves can speak."""
    return part.evidence == "best" and (failures >= part.min_failures or part.assumed_shape is not None)


def least_leaders(part: PartType, leaders: Leaders, target: float, failures: int) -> int:
    """A lower bound on the further leaders needed, with the `failures` among them. With no law it is exact."""
    percent, all_failures = percent_to_show(part), part.failures + failures
    least = leaders_needed.without_a_law(leaders, target, failures, percent, part.confidence)
    if may_have_law(part, all_failures):
        for until in (max(target, _LOOK_AHEAD * leaders.resource), math.inf):
            confidence = _cap_confidence(part, leaders.failures(until) + failures)
            least = min(least, leaders_needed.for_the_rate(leaders, target, until, failures, percent, confidence))
        if all_failures < part.min_failures and not leaders.failures() + failures:
            least = 0  # an assumed shape has no cap
    return max(least, math.ceil(part.min_leaders - leaders.reached(target)) + failures, failures + 1)


def supported_age(part: PartType, evidence: Evidence) -> float:
    """How far the records alone allow. The watch holds approvals against this."""
    return max(min(evidence.safe_age, evidence.leaders.age_reached_by(part.min_leaders)), evidence.leaders.resource)


def propose(part: PartType, evidence: Evidence, estimate: float, bars: Sequence[str]) -> Proposal:
    """The least of all limits, in whole steps.

    `estimate` is the γ-percent residual life by the selected law. Each of the `bars` is a doubt about the records
    that forbids any extension. One of them is named as the limit, since the other limits rest on those records.
    Lost failures go first.
    """
    resource = evidence.leaders.resource
    limits = {
        "min_leaders": evidence.leaders.age_reached_by(part.min_leaders),
        "lower_bound": evidence.safe_age,
        **ceilings(part, resource, estimate, bars),
    }
    limited_by = min(bars, key=lambda bar: bar != "failures_withdrawn") if bars else min(limits, key=limits.__getitem__)
    proposed = whole_steps_within(part, resource, limits[limited_by])
    if proposed == resource and limited_by == "max_extension" and part.max_extension:
        limited_by = "extension_step"
    obstacles = frozenset(name for name, age in limits.items() if age < one_step_past(part, resource))
    return Proposal(proposed, limited_by, obstacles)


def ceilings(part: PartType, resource: float, estimate: float, bars: Sequence[str]) -> dict[str, float]:
    """The limits on a proposal that no number of leaders lifts, by their names in `limited_by`."""
    return {
        "max_extension": tidy(resource * (1 + part.max_extension)),
        # The user's own law cannot add to the evidence, but it may speak against it.
        "pinned_law": resource + estimate if part.law and not math.isnan(estimate) else math.inf,
        # The busiest unit gains from an extension up to the age that it reaches within a limit in days.
        **fixed_limits(part, usage={"days": 1, "own": 24 / HOURS_IN[part.unit]} if part.unit in HOURS_IN else {}),
        **dict.fromkeys(bars, resource),
    }


def whole_steps_within(part: PartType, resource: float, limit: float) -> float:
    """The longest proposal that does not pass the limit, or else the resource."""
    step = step_of(part)
    steps = math.floor((limit - resource) / step + 1e-6)
    if tidy(resource + steps * step) > limit:
        steps -= 1
    return tidy(resource + steps * step) if steps > 0 else resource


def one_step_past(part: PartType, resource: float) -> float:
    return tidy(resource + step_of(part))


def in_whole_steps(part: PartType, resource: float, target: float) -> float:
    """The least proposal that reaches the target."""
    return tidy(resource + max(math.ceil((target - resource) / step_of(part) - 1e-9), 1) * step_of(part))


def step_of(part: PartType) -> float:
    """`parts` has a step wherever it has a resource."""
    return part.extension_step or math.nan


def tidy(value: float, like: float | None = None) -> float:
    """Without the noise of arithmetic: to thirteen digits of itself, or of the number it was taken from."""
    size = value if like is None else like
    return round(value, 12 - math.floor(math.log10(size))) if 0 < size < math.inf else value
