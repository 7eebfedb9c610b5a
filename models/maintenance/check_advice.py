"""Kти over a weighted set of laws and within a limit, and the interval at which its expected square loss is least.

Each set is one problem. A resource is ∞ where there is none, and an interval of ∞ means no checks.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fleetlife.models.laws import Law
from fleetlife.models.laws.weighted import Quantity, WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Ints, Mask
from fleetlife.models.numerics.descent import best_of, descend, descend_smoothly
from fleetlife.models.numerics.global_minimum import Loss, Minimum

from .kti import CheckModel, Checks
from .kti_with_resource import ResourceModel
from .weighing import cautious, is_worthwhile, typical_life

#: Kти of an ageing unit is dear to work out, so its search and its curve take so many members.
_FEW = 12


class KtiBand(NamedTuple):
    """The mean over a set, and two-sided bounds."""

    expected_kti: Floats
    kti_lower: Floats
    kti_upper: Floats


@dataclass(frozen=True)
class CheckPlanning:
    """Every array has an entry for each set."""

    laws: WeightedLaws
    checks: Checks
    renews: bool
    resource: Floats
    renewal_time: Floats
    #: Where to start the search. It may be NaN.
    guess: Floats
    confidence: Floats

    @cached_property
    @np.errstate(all="ignore")
    def advised_interval(self) -> Floats:
        """The resource means no check before it. NaN where checks cost nothing, and so are best made all the time."""
        checks, resource, sets = self.checks, self.resource, np.arange(len(self.guess))
        overhead = checks.check_time + checks.service_time + checks.false_alarm * checks.repair_time
        usual = np.where(overhead > 0, np.sqrt(2 * overhead * typical_life(self.laws)), np.nan)
        never = np.where(np.isfinite(resource + usual), resource, np.nan)
        starts = np.minimum(np.column_stack([self.guess, usual, never]), resource[:, None])
        is_evident = checks.hides == 0
        if not self.renews:
            # A look has nothing to find where failures show at once.
            best = _ageing_search(self._lost_by_few, np.where(is_evident[:, None], np.nan, starts), resource)
            return np.where(is_evident, resource, best.time)
        lost = cautious(self._lost)
        best = descend_smoothly(lost, best_of(lost, starts), resource)
        # An overhaul may still pay there, by preventing failures.
        saving = np.ones(len(sets))
        saving[is_evident] = 1 - best.loss[is_evident] / lost(sets[is_evident], resource[is_evident])
        return np.where(is_worthwhile(saving, self.laws), best.time, resource)

    @cached_property
    def at_advice(self) -> KtiBand:
        return _band(self._lost_at_advice)

    @np.errstate(all="ignore")
    def kti(self, sets: Ints, interval: Floats) -> KtiBand:
        """An interval beyond the resource counts as the resource, and one that is NaN gives NaN.

        For an ageing unit, a few members give the shape of each curve. It is then scaled to what the whole set gives
        at the advised interval (a ratio estimator).
        """
        asked, same = np.unique([sets, np.minimum(interval, self.resource[sets])], axis=1, return_inverse=True)
        sets, interval = asked[0].astype(np.int64), asked[1]
        if self.renews:
            return _band(self._mean_and_bounds(self._lost, sets, interval)[:, same])
        lost = np.minimum(self._mean_and_bounds(self._lost_by_few, sets, interval) * self._whole_to_few[:, sets], 1)
        return _band(lost[:, same])

    @cached_property
    def _whole_to_few(self) -> Floats:
        """At the advised interval: the time lost by the whole set, over that by its few members."""
        by_few = self._mean_and_bounds(self._lost_by_few, np.arange(len(self.guess)), self.advised_interval)
        return np.nan_to_num(self._lost_at_advice / by_few, nan=1, posinf=1)

    @cached_property
    def _lost_at_advice(self) -> Floats:
        return self._mean_and_bounds(self._lost, np.arange(len(self.guess)), self.advised_interval)

    def _mean_and_bounds(self, lost: Quantity, sets: Ints, interval: Floats) -> Floats:
        """Three rows: the mean, the least and the most."""
        known, found = ~np.isnan(interval), np.full((3, len(sets)), np.nan)
        found[0, known], found[1:, known] = lost.mean_and_bounds(sets[known], interval[known], self.confidence)
        return found

    @cached_property
    def _lost(self) -> Quantity:
        return self.laws.prepared(self._lost_time)

    @cached_property
    def _lost_by_few(self) -> Quantity:
        """The members are ranked by their rate of failures up to the resource, on which Kти mostly depends."""
        rate = self.laws.quantity(lambda law, _, age: law.cdf(age) / law.limited_mean(age))
        few = self.laws.thinned(_FEW, rate.values(np.arange(len(self.guess)), self.resource))
        return few.prepared(self._lost_time)

    def _lost_time(self, law: Law, sets: Ints) -> Loss:
        """1 − Kти of each of these members, by the model that suits it."""
        checks = Checks(*(each[sets] for each in self.checks))
        endless = CheckModel(law, checks, self.renews)
        limited = ResourceModel(law, checks, self.resource[sets], self.renewal_time[sets])

        def lost(some: Ints, interval: Floats) -> Floats:
            is_limited = np.isfinite(limited.resource[some]) & (not self.renews)
            is_unchecked = np.isinf(interval)
            models: list[tuple[Mask, Loss]] = [
                (is_limited, limited.lost),
                (is_unchecked, lambda some, _: endless.lost_with_no_checks(some)),
                (~is_limited & ~is_unchecked, endless.lost),
            ]
            values = np.empty(len(some))
            for rows, formula in models:
                if rows.all():
                    return formula(some, interval)
                if rows.any():
                    values[rows] = formula(some[rows], interval[rows])
            return values

        return lost


def _band(lost: Floats) -> KtiBand:
    mean, least, most = lost
    return KtiBand(1 - mean, 1 - most, 1 - least)


def _ageing_search(lost: Quantity, starts: Floats, resource: Floats) -> Minimum:
    """With a resource the loss has a tooth for each number of checks. First find the number, then look inside."""

    def evenly(some: Ints, time: Floats) -> Floats:
        periods = np.maximum(np.round(resource[some] / time), 1)
        return np.where(np.isfinite(periods), resource[some] / periods, time)

    sets = np.arange(len(starts))
    even = descend(cautious(lost), best_of(cautious(lost), evenly(sets[:, None], starts)), evenly, finest=1.02)
    periods = np.round(resource / even.time)[:, None] + [-1.25, -0.6, -0.4, -0.2, -0.1, 0.5, 0.75]
    inside = np.where((periods > 1) & (periods < 8), resource[:, None] / periods, np.nan)
    return best_of(cautious(lost), np.column_stack([starts[:, 0], even.time, inside]))
