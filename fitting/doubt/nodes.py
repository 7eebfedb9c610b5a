"""Where the nodes of one family stand, and how much each weighs.

This is importance sampling on fixed points. The prior is flat in ln t_p and in ln shape of the matched Weibull
(matching.py). In that Weibull's coordinates the bulk of the likelihood is nearly an ellipse. The nodes lie about it on
Vogel's spiral, spread as Student's law. No two share a value of anything, so few give smooth quantiles.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.fitting.solver.likelihood import LikelihoodTerms
from fleetlife.models.laws import Law
from fleetlife.models.numerics.arrays import Floats, Ints, Mask

from .matching import law_matching

_FREEDOM = 6
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
#: No formula can work with a law whose mean is so many times the failures' age.
_ENDLESS = 1e100
#: The cumulative hazard before observation that is freely allowed, unless the failure rate seen suggests more.
_UNSEEN_HAZARD = 3


class Spread(NamedTuple):
    """An ellipse for each group: u = centre + a z₁, v = centre + b z₁ + c z₂."""

    centre: Floats
    #: The rows a, b and c.
    axes: Floats

    @classmethod
    def of(cls, centre: Floats, uu: Floats, uv: Floats, vv: Floats) -> "Spread":
        """From a covariance."""
        return cls(centre, np.array([np.sqrt(uu), uv / np.sqrt(uu), np.sqrt(vv - uv * uv / uu)]))

    def take(self, groups: Ints | Mask) -> "Spread":
        return Spread(self.centre[:, groups], self.axes[:, groups])


class Nodes(NamedTuple):
    """Group × node."""

    laws: Law
    #: Within the family. Each row adds up to 1.
    weights: Floats
    #: Of each group: the logarithm of the likelihood's integral over the prior.
    evidence: Floats


def nodes_of(
    family: type[Law], lives: LikelihoodTerms, share: Floats, spread: Spread, count: int, turn: float = 0
) -> Nodes:
    """Families whose spirals are turned by different shares of a circle fill each other's gaps."""
    (first, second), log_area = _vogel_spiral(count, turn)
    (u, v), (a, b, c) = spread.centre[:, :, None], spread.axes[:, :, None]
    log_shape, log_hazard = u + a * first, v + b * first + c * second
    laws = law_matching(family, np.array([log_shape, log_hazard]), share)
    # Taking off ln shape turns a prior that is flat in ln t_p into these coordinates.
    log_weight = lives.log_likelihoods(laws) + log_area + np.log(a * c) - log_shape - _unseen_deaths(laws, lives)
    return weighed(laws, np.where(laws.mean() < _ENDLESS, log_weight, -np.inf))


def _unseen_deaths(laws: Law, lives: LikelihoodTerms) -> Floats:
    """What the prior takes off laws under which hardly any unit lives until observation begins.

    Late entry cannot refute them, and there are so many that they would swamp the rest.
    """
    entries, ends = lives.entries, (lives.failures, lives.survivors, lives.upper)
    late = np.flatnonzero(entries.total() > sum(rows.total() for rows in ends) - 0.5)
    penalty = np.zeros(np.broadcast(*laws.parameters.values()).shape)
    if late.size:
        first = entries.age[entries.starts[late], None]
        rate = lives.failure_count() / lives.exposure(np.ones(len(lives)))
        allowed = np.maximum(_UNSEEN_HAZARD, 2 * rate[late, None] * first)
        penalty[late] = 2 * np.maximum(-laws[late].log_sf(first) - allowed, 0)
    return penalty


def weighed(laws: Law, log_weight: Floats) -> Nodes:
    log_weight = np.where(np.isfinite(log_weight), log_weight, -np.inf)
    evidence = special.logsumexp(log_weight, axis=1)
    return Nodes(laws, np.nan_to_num(np.exp(log_weight - evidence[:, None])), evidence)


def moved(spread: Spread, nodes: Nodes) -> tuple[Spread, Mask]:
    """The ellipse that the weights show, and whether the old one was about right."""
    z, _ = _vogel_spiral(nodes.weights.shape[1])
    mean = z @ nodes.weights.T
    first, second = z[:, None] - mean[:, :, None]
    # Where a few nodes hold all the weight, they say where to go, but little of how far the bulk reaches.
    unknown = np.minimum((nodes.weights**2).sum(axis=1), 1) * np.maximum(np.hypot(*mean) / 2, 0.3) ** 2
    moments = [(nodes.weights * each).sum(axis=1) for each in (first * first, first * second, second * second)]
    a, b, c = Spread.of(mean, moments[0] + unknown, moments[1], moments[2] + unknown).axes
    is_right = (np.hypot(*mean) < 0.6) & (np.abs(np.log([a, c])).max(axis=0) < 0.35) & (np.abs(b) < 0.6)
    old_a, old_b, old_c = spread.axes
    centre = spread.centre + np.array([old_a * mean[0], old_b * mean[0] + old_c * mean[1]])
    axes = np.array([old_a * a, old_b * a + old_c * b, old_c * c])
    # With no weight anywhere, look further afield.
    return Spread(centre, np.where(np.isfinite(nodes.evidence), axes, 2 * spread.axes)), is_right


@cache
def _vogel_spiral(count: int, turn: float = 0) -> tuple[Floats, Floats]:
    """Points with equal shares of Student's law in the plane, and the logarithm of the area that each stands for."""
    widening = (1 - (np.arange(count) + 0.5) / count) ** (-2 / _FREEDOM)
    radius, angle = np.sqrt(_FREEDOM * (widening - 1)), _GOLDEN_ANGLE * np.arange(count) + 2 * np.pi * turn
    return radius * np.array([np.cos(angle), np.sin(angle)]), np.log(2 * np.pi / count * widening ** (_FREEDOM / 2 + 1))
