"""Kти of a unit that goes on ageing, and leaves at its designated resource whatever its state.

Checks come at T, 2T, … before the resource. A cycle ends in the repair that a check calls for, or
else at the resource, in a renewal. A failure that shows at once ends the cycle there and then.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetlife.models.laws import Law
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, runs
from fleetlife.models.numerics.tails import legendre_rule

from .kti import Checks

#: So many periods are summed one by one. Where there are more, so many nodes stand for the later ones.
_PERIODS, _FIRST_PERIODS, _NODES = 24, 6, 10
#: A law that falls within a small part of the resource takes so many times as many.
_NARROW = 16


@dataclass(frozen=True)
class ResourceModel:
    """Many problems at once, as in `CheckModel`."""

    law: Law
    checks: Checks
    resource: Floats
    renewal_time: Floats

    @np.errstate(all="ignore")
    def lost(self, some: Ints, interval: Floats) -> Floats:
        """1 − Kти."""
        law, resource = self.law[some], self.resource[some]
        check, service, repair, detection, alarm, hides = (each[some] for each in self.checks)
        visits = np.maximum(np.ceil(resource / interval * (1 - 1e-12)) - 1, 0)
        last = visits * interval
        passes, unseen, missed = self._periods(some, interval, visits)
        spared = (1 - alarm) ** visits
        log_sf_at_last, spent_by_last = law.log_sf_and_limited_mean(last)
        sound = spared * np.exp(log_sf_at_last)
        reaching = np.minimum(sound + missed, 1)
        searches = np.maximum(1 - reaching - alarm * passes, 0) / detection
        # A failed unit waits a period after each check that misses it, or after the last until the resource.
        unseen += ((1 - detection) * searches - missed) * interval + reaching * (resource - last)
        unseen -= spared * (self._spent_by_resource[some] - spent_by_last)
        working = (passes + searches) * interval + reaching * (resource - last) - np.maximum(unseen, 0)
        in_check = passes * (check + (1 - alarm) * service) + hides * searches * (check + (1 - detection) * service)
        if not hides.all():
            reaching = np.where(hides, reaching, spared * law.sf(resource))
        stopped = in_check + (1 - reaching) * repair + reaching * self.renewal_time[some]
        lost = hides * np.maximum(unseen, 0) + stopped
        return np.asarray(lost / (working + lost))

    def _periods(self, some: Ints, interval: Floats, visits: Floats) -> Floats:
        """Over the periods that end in a check: the checks of a sound unit, the time from a failure to the next
        check, and the chance of a failure that all of them missed."""
        periods = np.minimum(visits, np.ceil(self._end[some] / interval))
        detail = np.where(self._is_narrow[some], _NARROW, 1)
        singly = np.where(periods > _PERIODS * detail, _FIRST_PERIODS, periods).astype(np.int64)
        totals = self._summed(some, interval, visits, np.zeros(len(some), np.int64), singly)
        for times in np.unique(detail).tolist():
            rows = np.flatnonzero((singly < periods) & (detail == times))
            totals[:2, rows] += self._integrated(some[rows], interval[rows], periods[rows], _NODES * times)
        # Only the latest failures can have been missed at every check.
        rows = np.flatnonzero((singly < periods) & (self.checks.detection[some] < 1))
        latest = np.ceil(np.minimum(-9 / np.log1p(-self.checks.detection[some[rows]]), 2000))
        skipped = np.maximum(visits[rows] - latest, singly[rows]).astype(np.int64)
        counted = np.maximum(periods[rows] - skipped, 0).astype(np.int64)
        totals[2, rows] += self._summed(some[rows], interval[rows], visits[rows], skipped, counted)[2]
        return totals

    def _summed(self, some: Ints, interval: Floats, visits: Floats, skipped: Ints, counted: Ints) -> Floats:
        """So many periods one by one, after those skipped."""
        sizes = counted + 1

        def at_each_check(values: Floats) -> Floats:
            return np.repeat(values, sizes)

        number, period = runs(skipped, sizes), at_each_check(interval)
        log_sf, spent = self.law[np.repeat(some, sizes)].log_sf_and_limited_mean(number * period)
        sound = np.exp(log_sf)
        sound_before, spent_before = np.roll(sound, 1), np.roll(spent, 1)
        log_no_alarm = at_each_check(np.log1p(-self.checks.false_alarm[some]))
        log_miss = at_each_check(np.log1p(-self.checks.detection[some]))
        unseen = period * sound_before - (spent - spent_before)
        missed = (sound_before - sound) * np.exp(log_miss * (at_each_check(visits) - number + 1))
        terms = np.array([sound, unseen, missed])
        terms *= np.exp(log_no_alarm * (number - 1))
        # A problem's first check ends none of its periods, and `roll` gave it the values of another problem.
        first = np.cumsum(sizes) - sizes
        terms[:, first] = 0
        return np.add.reduceat(terms, first, axis=1)

    def _integrated(self, some: Ints, interval: Floats, periods: Floats, count: int) -> Floats:
        """The periods after the first few, as an integral over their number, with Simpson's rule inside each."""
        law, decay = self.law[some], -np.log1p(-self.checks.false_alarm[some])
        nodes, weights = legendre_rule(count)
        width = np.log((np.minimum(periods, _FIRST_PERIODS + np.ceil(20 / decay)) + 0.5) / (_FIRST_PERIODS + 0.5))
        number = (_FIRST_PERIODS + 0.5) * np.exp(width * nodes[:, None])
        before, middle, after = (law.cdf((number - back) * interval) for back in (1, 0.5, 0))
        weight = weights[:, None] * width * number * np.exp(-decay * (number - 1))
        terms = 1 - after, interval * (4 * (middle - before) + after - before) / 6
        return np.array([(weight * term).sum(axis=0) for term in terms])

    @cached_property
    def _spent_by_resource(self) -> Floats:
        return np.asarray(self.law.limited_mean(self.resource))

    @cached_property
    def _end(self) -> Floats:
        """The resource, unless no unit lives so long."""
        end = self.resource.copy()
        early = np.flatnonzero(self.law.log_sf(end) < -25)
        end[early] = self.law[early].quantile(1 - 1e-11)
        return end

    @cached_property
    def _is_narrow(self) -> Mask:
        return np.asarray(self.law.hazard(self._end) * self._end > 12 * np.minimum(-self.law.log_sf(self._end), 1))
