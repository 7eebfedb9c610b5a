"""What to expect of units that are sent past their resource, under draws of their life model."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.models.laws import Exponential
from fleetlife.models.numerics.arrays import Floats

from .risk import Hazards, Risks

#: A unit that meets so much hazard is sure to fail. The cap keeps ∞ − ∞ out.
_SURE = 1e3


class Stretch(NamedTuple):
    """For each leader, in its further service from now: where a failure begins to count, and where its run ends."""

    #: Negative for a unit that was last seen working some time ago.
    start: Floats
    end: Floats


class Prospects(NamedTuple):
    #: That at most the allowed number of failures is found.
    chance: float
    #: Among the leaders, on the stretch.
    failures: float
    #: The units that are expected to fail before the stretch, for each of which another must start.
    lost_before: float


def prospects_of(risks: Risks, stretch: Stretch, laws: pd.DataFrame, allowed: int, detection: float) -> Prospects:
    """`laws` has equally likely draws of one part type's law.

    Under one draw, a leader that reaches the stretch fails on it with probability p = 1 − exp(H(start) − H(end)), and
    is found failed with probability d p. The number found has the Poisson binomial law. All figures are means over the
    draws, which makes them predictive.
    """
    hazards = Hazards.of(risks, laws, len(laws)).within(np.column_stack(stretch))
    before, by_the_end = np.minimum(hazards[..., 0], _SURE), hazards[..., 1]
    failing = -np.expm1(before - by_the_end)
    return Prospects(
        chance=float(at_most(allowed, detection * failing).mean()),
        failures=float(failing.sum(axis=0).mean()),
        lost_before=float(-np.expm1(-before).sum(axis=0).mean()),
    )


def at_most(count: int, probabilities: Floats) -> Floats:
    """The chance of at most so many events, among independent ones. Each column of `probabilities` is one case."""
    exactly = np.zeros((count + 1, probabilities.shape[1]))
    exactly[0] = 1
    for probability in probabilities:
        exactly[1:] = exactly[1:] * (1 - probability) + exactly[:-1] * probability
        exactly[0] *= 1 - probability
    return np.asarray(exactly.sum(axis=0))


def ageless_draws(group: int, failures: float, exposure: float, draws: int) -> pd.DataFrame:
    """For a part type with no law: level failure rates at even quantiles of Gamma(r + ½)/E, by Jeffreys' prior."""
    rates = special.gammaincinv(failures + 0.5, (np.arange(draws) + 0.5) / draws) / exposure
    return pd.DataFrame({"group": group, "law": Exponential.name, "scale": 1 / rates})
