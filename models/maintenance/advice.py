"""When to replace, so that the expected square of the loss is least over a weighted set of laws.

Each set is one problem. A resource is ∞ where there is none.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from fleetlife.models.laws import Law
from fleetlife.models.laws.weighted import Quantity, WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Ints, Mask
from fleetlife.models.numerics.descent import best_of, descend_smoothly
from fleetlife.models.numerics.global_minimum import Loss

#: A saving below this share comes from a few unlikely members. For a law that is known, from rounding.
_WORTHWHILE, _ABOVE_ROUNDING = 1e-3, 1e-6


class ReplacementAdvice(NamedTuple):
    #: NaN for no planned replacement before the resource.
    advised_age: Floats
    saving: Floats
    saving_lower: Floats


@np.errstate(all="ignore")
def advise_replacement(
    laws: WeightedLaws, planned: Floats, failure: Floats, resource: Floats, guess: Floats, confidence: Floats
) -> ReplacementAdvice:
    """The saving is against running to the resource. `guess` may be NaN."""

    def cost_rate(law: Law, sets: Ints, age: Floats) -> Floats:
        return np.asarray((planned[sets] + (failure - planned)[sets] * law.cdf(age)) / law.limited_mean(age))

    sets, cost = np.arange(len(guess)), cautious(laws.quantity(cost_rate))
    ladder = typical_life(laws)[:, None] * [0.03, 0.15, 0.5, 1, 2.5]
    start = best_of(cost, np.minimum(np.column_stack([guess, ladder]), resource[:, None]))
    best = descend_smoothly(cost, start, resource)
    saving = 1 - best.loss / cost(sets, resource)
    pays = is_worthwhile(saving, laws)
    savings = laws.quantity(lambda law, sets, age: 1 - cost_rate(law, sets, age) / cost_rate(law, sets, resource[sets]))
    lower, _ = savings.bounds(sets, np.where(pays, best.time, resource), confidence)
    return ReplacementAdvice(np.where(pays, best.time, np.nan), np.where(pays | np.isnan(saving), saving, 0), lower)


def is_worthwhile(saving: Floats, laws: WeightedLaws) -> Mask:
    return saving > np.where(laws.sizes > 1, _WORTHWHILE, _ABOVE_ROUNDING)


def cautious(loss: Quantity) -> Loss:
    """The root mean square. The plain mean lets members that outlive all records outvote the harm of wear-out."""
    return partial(loss.mean, power=2)


def typical_life(laws: WeightedLaws) -> Floats:
    """The age by which a third fail, as a geometric mean."""
    sets = np.arange(len(laws.weights))
    return np.exp(
        laws.quantity(lambda law, _, share: np.log(law.quantile(share))).mean(sets, np.full(len(sets), 1 / 3))
    )
