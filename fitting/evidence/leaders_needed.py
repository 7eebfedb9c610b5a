"""The fewest further leaders with which a target can be earned, whatever the fitted laws come to say."""

import math

from scipy import special

from .leaders import Leaders, survivors_needed


def without_a_law(leaders: Leaders, target: float, failures: int, percent: float, confidence: float) -> int:
    """By the Clopper–Pearson bound. The `failures` are among the further leaders."""
    survivors = survivors_needed(leaders.failed_by(target) + failures, percent, confidence)
    return math.ceil(survivors - leaders.followed_to(target)) + failures


def for_the_rate(
    leaders: Leaders, target: float, until: float, failures: int, percent: float, confidence: float
) -> int:
    """`life_at_rate` solved for the leaders: n = ⌈(Δ G⁻¹(c; r + f + 1)/(−ln(γ/100)) − E)/Δ⌉ + f.

    Δ is the extension, which each further survivor serves in full. The f further `failures` give no service.
    So far there have been r failures in the service E, between the resource and the age `until`.
    """
    extension = target - leaders.resource
    most_failures = special.gammaincinv(leaders.failures(until) + failures + 1, confidence)
    service_needed = extension * most_failures / -math.log(percent / 100)
    return math.ceil((service_needed - leaders.service(until)) / extension - 1e-9) + failures
