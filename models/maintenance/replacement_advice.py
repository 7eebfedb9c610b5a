"""When to replace, so that the expected square of the loss is least over a weighted set of laws.

Each set is one problem. A resource is ∞ where there is none.
"""

from typing import NamedTuple

import numpy as np

from fleetlife.models.laws import Law
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.numerics.descent import best_of, descend_smoothly

from .weighing import cautious, is_worthwhile, typical_life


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
        log_sf, spent = law.log_sf_and_limited_mean(age)
        return np.asarray((planned[sets] - (failure - planned)[sets] * np.expm1(log_sf)) / spent)

    sets, cost = np.arange(len(guess)), cautious(laws.quantity(cost_rate))
    ladder = typical_life(laws)[:, None] * [0.03, 0.15, 0.5, 1, 2.5]
    start = best_of(cost, np.minimum(np.column_stack([guess, ladder]), resource[:, None]))
    best = descend_smoothly(cost, start, resource)
    saving = 1 - best.loss / cost(sets, resource)
    pays = is_worthwhile(saving, laws)
    savings = laws.quantity(lambda law, sets, age: 1 - cost_rate(law, sets, age) / cost_rate(law, sets, resource[sets]))
    lower, _ = savings.bounds(sets, np.where(pays, best.time, resource), confidence)
    return ReplacementAdvice(np.where(pays, best.time, np.nan), np.where(pays | np.isnan(saving), saving, 0), lower)
