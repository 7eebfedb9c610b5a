"""Checks of units whose failures are hidden: what a passed check proves, and when the next one comes.

A check finds a failure that is there with probability d, whatever the other checks did. So each check may be thought
of as effective with probability d, and as blind otherwise. A unit that has passed is known to have worked at its last
effective check, and nobody knows which one that was.
"""

from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Mask, Names

from .usage import Usage


class LastEffective(NamedTuple):
    """Unit × candidate: the last check, the earlier ones from the latest back, and then the start of observation."""

    #: The service from the candidate to the last check.
    lag: Floats
    #: The probability that it was the last effective one. A row adds up to 1.
    chance: Floats


def last_effective_check(earlier_checks: Floats, watched: Floats, detection: Floats) -> LastEffective:
    """The j-th check before the last has the chance d (1 − d)ʲ. The start of observation has what is left.

    `earlier_checks` has a row of lags for each unit, filled up with ∞. `watched` is the lag of the start.
    """
    units, checks = earlier_checks.shape
    lag = np.minimum(np.column_stack([np.zeros(units), earlier_checks, watched]), watched[:, None])
    chance = (1 - detection[:, None]) ** np.arange(checks + 2)
    chance[:, :-1] *= detection[:, None]
    return LastEffective(lag, chance)


def sound_after_passing(sound: Floats, detection: Floats) -> Floats:
    """By Bayes' rule, from the probability that the unit was sound before the check."""
    return sound / np.maximum(1 - chance_of_finding(sound, detection), 1e-300)


def chance_of_finding(sound: Floats, detection: Floats) -> Floats:
    return detection * (1 - sound)


def chances_of_finding(unit: Ints, hazard: Floats, detection: Floats) -> Floats:
    """For each check: the probability that it finds a failure, given that the unit has passed those before.

    A unit's checks stand together and in order. `hazard` is the cumulative hazard since the check before, and may
    have further axes, such as draws of the law. `detection` broadcasts against it.
    """
    sound, detection = np.exp(-hazard), np.broadcast_to(detection, hazard.shape)
    has_next = np.r_[unit[1:] == unit[:-1], False][: len(unit)]
    checks = np.flatnonzero(has_next & ~np.roll(has_next, 1))  # the first of each unit that has several
    while checks.size:
        sound[checks + 1] *= sound_after_passing(sound[checks], detection[checks])
        checks = checks[has_next[checks + 1]] + 1
    return chance_of_finding(sound, detection)


class Schedule(NamedTuple):
    """The checks to come. Each array has an entry for every unit, which is NaN where nothing tells."""

    #: Negative where the check is overdue.
    days_to_next: Floats
    days_between: Floats

    @classmethod
    @np.errstate(all="ignore")
    def by_service(cls, interval: Floats, since_check: Floats, usage: Usage) -> "Schedule":
        """Both are in the part's unit. A unit that stands still is due today if it has used its interval."""
        left, per_day = interval - since_check, usage.mean_per_day()
        is_moving = per_day > 0
        days_to_next = np.where(is_moving, usage.days_to(left), np.where(left <= 0, 0, np.nan))
        return cls(days_to_next, np.where(is_moving & ~np.isnan(left), interval / per_day, np.nan))

    def unless(self, chosen: Mask, other: "Schedule") -> "Schedule":
        return Schedule._make(np.where(chosen, theirs, own) for own, theirs in zip(self, other, strict=True))

    def take(self, rows: Ints | Mask) -> "Schedule":
        return Schedule._make(column[rows] for column in self)


class UnitChecks(NamedTuple):
    """Each array has an entry for every unit."""

    #: Its service since its last check, where failures are hidden. Otherwise 0.
    unseen: Floats
    #: Its service since its wear was last measured, with the usage that has not been entered yet. NaN if it never was.
    since_measured: Floats
    #: When its checks should come, and when the forecast expects them. The two differ only where no interval is set.
    due: Schedule
    expected: Schedule
    #: The interval by which they are due: "current", "advised", or "usual" for the one that the records show.
    basis: Names
    #: In the part's unit: that interval, and what is left of it. NaN for the usual one, which counts days.
    interval: Floats
    service_left: Floats

    @property
    def is_overdue(self) -> Mask:
        """A check that is due only by habit gets a tenth of the interval as grace, and any other a day."""
        days_to_next, days_between = self.due
        grace = np.where(self.basis == "usual", np.maximum(days_between / 10, 1), 1)
        stands_still_and_is_due = (days_to_next == 0) & np.isnan(days_between)
        return np.asarray((days_to_next < -grace) | stands_still_and_is_due)

    def take(self, rows: Ints | Mask) -> "UnitChecks":
        return UnitChecks._make(
            column[rows] if isinstance(column, np.ndarray) else column.take(rows) for column in self
        )
