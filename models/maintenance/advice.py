"""When to check and when to replace, so that the expected square of the loss is least over a weighted set of laws.

Each set is one problem. A resource is ∞ where there is none.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from fleetlife.models.laws import Law
from fleetlife.models.laws.weighted import Quantity, WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.numerics.descent import best_of, descend, descend_smoothly
from fleetlife.models.numerics.global_minimum import Loss, Minimum

from .kti import CheckModel, Checks
from .kti_with_resource import ResourceModel

#: A saving below this share comes from a few unlikely members. For a law that is known, from rounding.
_WORTHWHILE, _ABOVE_ROUNDING = 1e-3, 1e-6
#: The search for an ageing unit's interval is dear, and takes so many members.
_FEW = 12


class ReplacementAdvice(NamedTuple):
    #: NaN for no planned replacement before the resource.
    advised_age: Floats
    saving: Floats
    saving_lower: Floats


class CheckAdvice(NamedTuple):
    advised_interval: Floats
    advised_kti: Floats
    kti_lower: Floats
    kti_upper: Floats


@np.errstate(all="ignore")
def advise_replacement(
    laws: WeightedLaws, planned: Floats, failure: Floats, resource: Floats, guess: Floats, confidence: Floats
) -> ReplacementAdvice:
    """The saving is against running to the resource. `guess` may be NaN."""

    def cost_rate(law: Law, sets: Ints, age: Floats) -> Floats:
        return np.asarray((planned[sets] + (failure - planned)[sets] * law.cdf(age)) / law.limited_mean(age))

    sets, cost = np.arange(len(guess)), _cautious(laws.quantity(cost_rate))
    ladder = _typical_life(laws)[:, None] * [0.03, 0.15, 0.5, 1, 2.5]
    start = best_of(cost, np.minimum(np.column_stack([guess, ladder]), resource[:, None]))
    best = descend_smoothly(cost, start, resource)
    saving = 1 - best.loss / cost(sets, resource)
    pays = saving > np.where(laws.sizes > 1, _WORTHWHILE, _ABOVE_ROUNDING)
    savings = laws.quantity(lambda law, sets, age: 1 - cost_rate(law, sets, age) / cost_rate(law, sets, resource[sets]))
    lower, _ = savings.bounds(sets, np.where(pays, best.time, resource), confidence)
    return ReplacementAdvice(np.where(pays, best.time, np.nan), np.where(pays | np.isnan(saving), saving, 0), lower)


@np.errstate(all="ignore")
def advise_checks(
    laws: WeightedLaws,
    checks: Checks,
    renews: bool,
    resource: Floats,
    renewal_time: Floats,
    guess: Floats,
    confidence: Floats,
) -> CheckAdvice:
    """An interval equal to the resource means no check before it. `guess` may be NaN."""

    def lost_time(law: Law, sets: Ints) -> Loss:
        own = Checks(*(each[sets] for each in checks))
        endless = CheckModel(law, own, renews)
        return endless.lost if renews else _either(endless, ResourceModel(law, own, resource[sets], renewal_time[sets]))

    sets, lost = np.arange(len(guess)), laws.prepared(lost_time)
    overhead = checks.check_time + checks.service_time + checks.false_alarm * checks.repair_time
    # Checks that cost nothing are best made all the time.
    usual = np.where(overhead > 0, np.sqrt(2 * overhead * _typical_life(laws)), np.nan)
    never = np.where(np.isfinite(resource + usual), resource, np.nan)
    starts = np.minimum(np.column_stack([guess, usual, never]), resource[:, None])
    if renews:
        best = descend_smoothly(_cautious(lost), best_of(_cautious(lost), starts), resource)
    else:
        rate = laws.quantity(lambda law, _, age: law.cdf(age) / law.limited_mean(age))
        best = _ageing_search(laws.thinned(_FEW, rate.values(sets, resource)).prepared(lost_time), starts, resource)
    solved = np.flatnonzero(~np.isnan(best.time))
    mean_lost, (least_lost, most_lost) = lost.mean_and_bounds(solved, best.time[solved], confidence)
    kti = np.full((3, len(sets)), np.nan)
    kti[:, solved] = 1 - np.array([mean_lost, most_lost, least_lost])
    return CheckAdvice(best.time, *kti)


def _cautious(loss: Quantity) -> Loss:
    """The root mean square. The plain mean lets members that outlive all records outvote the harm of wear-out."""
    return partial(loss.mean, power=2)


def _ageing_search(lost: Quantity, starts: Floats, resource: Floats) -> Minimum:
    """With a resource the loss has a tooth for each number of checks. First find the number, then look inside."""

    def evenly(some: Ints, time: Floats) -> Floats:
        periods = np.maximum(np.round(resource[some] / time), 1)
        return np.where(np.isfinite(periods), resource[some] / periods, time)

    sets = np.arange(len(starts))
    even = descend(_cautious(lost), best_of(_cautious(lost), evenly(sets[:, None], starts)), evenly, finest=1.02)
    periods = np.round(resource / even.time)[:, None] + [-1.25, -0.6, -0.4, -0.2, -0.1, 0.5, 0.75]
    inside = np.where((periods > 1) & (periods < 8), resource[:, None] / periods, np.nan)
    return best_of(_cautious(lost), np.column_stack([starts[:, 0], even.time, inside]))


def _either(endless: CheckModel, limited: ResourceModel) -> Loss:
    def lost(some: Ints, interval: Floats) -> Floats:
        values, has_resource = np.empty(len(some)), np.isfinite(limited.resource[some])
        for formula, rows in ((limited.lost, has_resource), (endless.lost, ~has_resource)):
            if rows.any():
                values[rows] = formula(some[rows], interval[rows])
        return values

    return lost


def _typical_life(laws: WeightedLaws) -> Floats:
    """The age by which a third fail, as a geometric mean."""
    sets = np.arange(len(laws.weights))
    return np.exp(
        laws.quantity(lambda law, _, share: np.log(law.quantile(share))).mean(sets, np.full(len(sets), 1 / 3))
    )
