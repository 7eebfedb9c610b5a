"""Kти of a unit whose failures stay hidden until a check, and the interval that maximises it.

One cycle runs from a renewal to the next. The storage model is written out here; the readiness
model is the same with perfect checks and no service. Where a failure shows at once, no check has to search for it,
and no time passes before its repair.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import elementwise

from fleetlife.models.laws import Law
from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.numerics.global_minimum import Minimum, lowest, scan
from fleetlife.models.numerics.tails import legendre_rule

#: `near_optimum` spans the intervals that lose at most this much more time than the best.
NEAR = 0.05
_NEGLIGIBLE = 1e-11
_PIECE = 40_000


class Checks(NamedTuple):
    """How checks and repairs go, one value per problem."""

    check_time: Floats
    service_time: Floats
    repair_time: Floats
    detection: Floats
    false_alarm: Floats
    #: 1 where a failure stays hidden until a check, and 0 where it shows at once.
    hides: Floats


class Shares(NamedTuple):
    """Long-run shares of time. They add up to 1."""

    kti: Floats
    in_check: Floats
    failed_unseen: Floats
    in_repair: Floats


@dataclass(frozen=True)
class CheckModel:
    """Many problems at once: `law` and `checks` hold flat arrays of one length."""

    law: Law
    checks: Checks
    #: Whether a passed check restarts the unit's age, as an overhaul does and a look does not.
    renews: bool

    @np.errstate(all="ignore")
    def shares(self, some: Ints, interval: Floats) -> Shares:
        check, service, repair, detection, alarm, hides = (each[some] for each in self.checks)
        if self.renews:
            log_sf, sound_time = self.law[some].log_sf_and_limited_mean(interval)
            failures = 0.0 - np.expm1(log_sf)
            passes = 1 - failures
            repairs = failures + alarm * passes
        else:
            passes, sound_time = self._ageing_cycle(some, interval)
            failures, repairs = 1 - alarm * passes, np.ones_like(passes)
        searches = hides * failures / detection
        times = (
            sound_time,
            passes * (check + (1 - alarm) * service) + searches * (check + (1 - detection) * service),
            hides * np.maximum((passes + searches) * interval - sound_time, 0),
            repairs * repair,
        )
        cycle = sum(times)
        return Shares(*(time / cycle for time in times))

    def lost(self, some: Ints, interval: Floats) -> Floats:
        """1 − Kти, without the cancellation."""
        _, in_check, failed_unseen, in_repair = self.shares(some, interval)
        return in_check + failed_unseen + in_repair

    def lost_with_no_checks(self, some: Ints) -> Floats:
        """Of a unit whose failures show at once."""
        repair = self.checks.repair_time[some]
        return np.asarray(repair / (self.law[some].mean() + repair))

    def slope(self, some: Ints, interval: Floats) -> Floats:
        """dKти/dT."""
        step = 1e-4 * interval
        return (self.lost(some, interval - step) - self.lost(some, interval + step)) / (2 * step)

    @np.errstate(all="ignore")
    def optimum(self) -> Minimum:
        """The best interval and the share of time that it loses; NaN where no finite interval is best."""
        life, checks = self._life, self.checks
        overhead = checks.check_time + checks.service_time + checks.false_alarm * checks.repair_time
        typical = self.law.quantile(0.5)
        shortest = np.where(overhead > 0, np.minimum(overhead, typical) * checks.detection / 10, typical * 1e-9)
        longest = np.minimum(3 * life.end, 100 * (life.mean + overhead + checks.repair_time))
        shortest = np.clip(shortest, 1e-300, 1e290)
        longest = np.clip(longest, 100 * shortest, 1e300)

        # A narrow law needs a finer scan where T is comparable with its features. If units go on ageing,
        # that is from the spread of life up: each whole number of checks per life has a peak of its own.
        fine = np.clip(life.spread / typical / 5, 1e-4, 0.9)
        is_narrow = fine < 0.05
        detailed = np.where(is_narrow, np.maximum(life.start if self.renews else life.spread / 2, shortest), longest)
        overall = shortest, longest, np.where(is_narrow, 0.9, np.minimum(0.9, 8 * fine))

        def odds(some: Ints, interval: Floats) -> Floats:
            """Time lost per time in use, which keeps its digits whether Kти is near 1 or near 0."""
            kti, *lost = self.shares(some, interval)
            return sum(lost) / kti

        time, least = lowest(odds, *scan(overall, (detailed, np.minimum(life.end, longest), fine)))
        return Minimum(time, least / (1 + least))

    @np.errstate(all="ignore")
    def near_optimum(self, best: Minimum) -> tuple[Floats, Floats]:
        """The ends of the unbroken range about the optimum that loses at most 5% more time."""
        ends = np.full((2, len(best.time)), np.nan)
        solved = np.flatnonzero(np.isfinite(best.time))
        distances = np.r_[0, np.geomspace(0.002, 25, 24)]
        for end, direction in zip(ends, (-1, 1), strict=True):

            def excess(distance: Floats, problems: Floats | Ints, direction: int = direction) -> Floats:
                some = problems.astype(np.int64)
                return self.lost(some, best.time[some] * np.exp(direction * distance)) / best.loss[some] - 1 - NEAR

            over = excess(np.tile(distances, len(solved)), np.repeat(solved, len(distances))) > 0
            outside = over.reshape(-1, len(distances)).argmax(axis=1)
            some, outside = solved[outside > 0], outside[outside > 0]
            if some.size:
                bracket = distances[outside - 1], distances[outside]
                root = elementwise.find_root(excess, bracket, args=(some,), tolerances={"xatol": 1e-7})
                end[some] = best.time[some] * np.exp(direction * root.x)
        return ends[0], ends[1]

    @cached_property
    def _life(self) -> "_Life":
        shares = np.array([[_NEGLIGIBLE], [0.25], [0.75], [1 - _NEGLIGIBLE]])
        start, early, late, end = np.asarray(self.law.quantile(shares))
        return _Life(start, end, late - early, np.asarray(self.law.mean()))

    def _ageing_cycle(self, some: Ints, interval: Floats) -> tuple[Floats, Floats]:
        """G = Σ qᵏ⁻¹ S(kT), the checks of a sound unit, and U, its time in service.

        A few terms and an integral suffice where T is small beside the spread of life, or so large
        that those terms cover it all.
        """
        life = self._life
        passes, sound_time = np.empty((2, len(some)))
        covering = (life.end - life.start)[some] / interval
        is_easy = (interval < life.spread[some] / 8) | (covering < 13)
        # A narrow Weibull has a long approach and then a sharp drop, which the terms must reach.
        is_hard = (covering > 47) & (life.start > life.spread)[some]
        needed = np.select([is_easy, is_hard], [14, 150], 48)
        has_alarms = self.checks.false_alarm[some] > 0
        for terms in np.unique(needed).tolist():
            for summed, kind in ((self._without_alarms, ~has_alarms), (self._with_alarms, has_alarms)):
                rows = np.flatnonzero((needed == terms) & kind)
                for start in range(0, len(rows), _PIECE // terms):
                    piece = rows[start : start + _PIECE // terms]
                    passes[piece], sound_time[piece] = summed(some[piece], interval[piece], terms)
        return passes, sound_time

    def _first_checks(self, some: Ints, interval: Floats, terms: int) -> tuple[Floats, Floats, Floats]:
        """How many checks come before any failure can, the numbers of the next ones, and where they end."""
        skipped = np.floor(self._life.start[some] / interval)
        return skipped, skipped + np.arange(1, terms + 3)[:, None], (skipped + terms + 0.5) * interval

    def _without_alarms(self, some: Ints, interval: Floats, terms: int) -> tuple[Floats, Floats]:
        law, mean = self.law[some], self._life.mean[some]
        skipped, number, seam = self._first_checks(some, interval, terms)
        tail = (mean - law.limited_mean(seam)) / interval
        return skipped + _series(np.asarray(law.sf(number * interval)), tail), mean

    def _with_alarms(self, some: Ints, interval: Floats, terms: int) -> tuple[Floats, Floats]:
        law, alarm = self.law[some], self.checks.false_alarm[some]
        skipped, number, seam = self._first_checks(some, interval, terms)
        decay = -np.log1p(-alarm)
        weight, seam_weight = np.exp(-decay * (number - 1)), np.exp(-decay * (seam / interval - 1))
        nodes, weights = legendre_rule(40)
        width = np.log(np.clip(self._life.end[some], seam, seam + 25 * interval / decay) / seam)
        age = seam * np.exp(width * nodes[:, None])
        tail = weights @ (np.exp(law.log_sf(age) - decay * (age / interval - 1)) * age) * width / interval

        # The skipped checks have S = 1 and m(kT) = kT, and their sums are geometric.
        early = -np.expm1(-decay * skipped) / alarm
        early_time = interval * (early - skipped * np.exp(-decay * skipped))
        log_sf, spent = law.log_sf_and_limited_mean(number * interval)
        tail_time = (seam_weight * law.limited_mean(seam) + interval * tail) / decay
        return (
            early + _series(weight * np.exp(log_sf), tail),
            early_time + alarm * _series(weight * spent, tail_time),
        )


class _Life(NamedTuple):
    start: Floats
    end: Floats
    spread: Floats
    mean: Floats


def _series(terms: Floats, tail_integral: Floats) -> Floats:
    """An endless sum: all but the last two terms, then the integral, with Gregory's corrections at the seam."""
    before, last, following, after = terms[-4:]
    third_difference = after - 3 * following + 3 * last - before
    return terms[:-2].sum(axis=0) + tail_integral + (following - last) / 24 - 17 * third_difference / 5760
