"""What the units that went past an age show by themselves, with no law assumed."""

from bisect import bisect_left
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, sums

#: So many failures at one age look like finds at a check.
_TIED = 3


class Spans(NamedTuple):
    """Stretches of life under observation, in order of `end`."""

    #: Where observation began, or the resource if that is later.
    start: Floats
    #: The last age at which it is known to have worked. A unit that failed at t did not reach t.
    end: Floats
    #: As `end`, but for a failure at an unknown age it is the latest that it can have worked.
    latest_end: Floats
    #: It failed, or may have, past the resource.
    failed: Mask
    weight: Floats
    #: The position of its life among those that the leaders were taken from.
    row: Ints

    def take(self, rows: Ints) -> "Spans":
        return Spans._make(column[rows] for column in self)

    def reaching(self, age: float) -> Mask:
        return self.end >= age

    def failing_before(self, age: float) -> Mask:
        """One that may have failed on either side of its start counts as failing just after it."""
        return self.failed & (np.maximum(self.end, self.start) < age)


class Leaders(NamedTuple):
    resource: float
    #: One span a unit. A serial with several lives stands by its worst.
    units: Spans
    #: Every life that failed past the resource, and of each serial's other lives the longest.
    lives: Spans
    has_tied_failures: bool

    @classmethod
    def past(cls, resource: float, lives: Lifetimes, serial: Ints) -> "Leaders":
        """`serial` numbers the unit of each life, and is 0 for a unit without one."""
        found_at = np.fmax(lives.age, lives.age_upper)
        failed = lives.failed & (found_at > resource)
        end, is_tied = _last_working(lives)
        start, latest_end = np.maximum(lives.entry_age, resource), np.where(failed, np.nextafter(found_at, 0), end)
        spans = Spans(start, end, latest_end, failed, np.where(serial == 0, lives.units, 1.0), np.arange(len(end)))
        order = np.argsort(end, kind="stable")
        order = order[(failed | (end > lives.entry_age))[order]]
        counted = failed[order]
        sound = order[~counted]
        counted[~counted] = _stands_for_its_serial(serial[sound], failed[sound])
        return cls(
            resource,
            spans.take(order[_stands_for_its_serial(serial[order], failed[order])]),
            spans._replace(weight=np.where(failed, lives.units, spans.weight)).take(order[counted]),
            bool(np.any(is_tied & failed)),
        )

    def beyond_resource(self) -> Spans:
        """The leaders proper: the units that were seen working past the resource, or failed there."""
        return self.units.take(np.flatnonzero(self.units.failed | (self.units.end > self.resource)))

    def reached(self, age: float) -> float:
        return float(self.units.weight @ self.units.reaching(age))

    def followed_to(self, age: float) -> float:
        """Those that reached this age, and were under observation from the resource on."""
        return float(self.units.weight @ (self.units.reaching(age) & (self.units.start == self.resource)))

    def failed_by(self, age: float) -> float:
        return float(self.units.weight @ self.units.failing_before(age))

    def age_reached_by(self, units: int) -> float:
        """0 if there are fewer units."""
        enough = np.flatnonzero(np.cumsum(self.units.weight[::-1]) >= units)
        return float(self.units.end[::-1][enough[0]]) if enough.size else 0.0

    def survival_shown(self, age: float, confidence: float) -> float:
        """The lower bound on surviving from the resource to this age."""
        return clopper_pearson(self.followed_to(age), self.failed_by(age), confidence)

    def age_proven(self, gamma_percent: float, confidence: float) -> float:
        """The greatest age for which `survival_shown` is at least γ, or else the resource."""
        ends = self.units.end[self.units.end > self.resource]
        # The bound only falls with age, since survivors leave and failures stay.
        proven = bisect_left(ends, True, key=lambda age: self.survival_shown(age, confidence) < gamma_percent / 100)
        return float(ends[proven - 1]) if proven else self.resource

    def age_refuted(self, gamma_percent: float) -> float:
        """Past this age, the Kaplan–Meier survival from the resource is surely under γ. ∞ if it never is."""
        start, _, end, failed, weight, _ = self.lives
        ages, step = np.unique(end[failed], return_inverse=True)
        failing, seen = sums(step, weight[failed], len(ages)), end >= start
        entering, leaving = np.searchsorted(ages, start[seen]), np.searchsorted(ages, end[seen], "right")
        at_risk = np.cumsum(sums(entering, weight[seen], len(ages) + 1) - sums(leaving, weight[seen], len(ages) + 1))
        survival = np.cumprod(1 - failing / at_risk[:-1])
        return float(ages[survival < gamma_percent / 100 - 1e-12].min(initial=np.inf))

    def failures(self, until: float = np.inf) -> float:
        """Between the resource and this age, even a serial's second."""
        return float(self.lives.weight @ self.lives.failing_before(until))

    def service(self, until: float = np.inf) -> float:
        """The time seen working between the resource and this age."""
        return float(self.lives.weight @ np.maximum(np.minimum(self.lives.end, until) - self.lives.start, 0))


def as_recorded(end: Floats, age: Floats) -> Floats:
    """A span's `end` for people to read. One that stops just short of a failure at `age` is shown at that age."""
    return np.where(np.nextafter(end, np.inf) == age, age, end)


def life_at_rate(failures: float, service: float, gamma_percent: float, confidence: float) -> float:
    """−ln(γ/100)/λ, where λ = G⁻¹(c; r + 1)/E bounds a level rate of r failures in the service E."""
    return float(-np.log(gamma_percent / 100) * service / special.gammaincinv(failures + 1, confidence))


def clopper_pearson(survivors: float, failures: float, confidence: float) -> float:
    """The exact one-sided lower bound on the share that survives."""
    return float(special.betaincinv(survivors, failures + 1, 1 - confidence)) if survivors else 0.0


def percent_to_pass(gamma_percent: float, detection: float) -> float:
    """The percentage that must pass their checks for γ percent to be sound: 100 − d (100 − γ).

    A check finds a failure with probability d, so the share found failed is at least d times the share that failed.
    """
    return gamma_percent + (1 - detection) * (100 - gamma_percent)


def least_survival(share_passed: float, detection: float) -> float:
    """1 − (1 − p)/d, where a share p passes checks that find a failure with probability d."""
    return max(share_passed - (1 - share_passed) * (1 / detection - 1), 0.0)


@cache
def survivors_needed(failures: float, gamma_percent: float, confidence: float) -> int:
    """The fewest survivors that, beside these failures, put the Clopper–Pearson bound at γ or above."""
    return bisect_left(
        range(2**40), True, lo=1, key=lambda count: clopper_pearson(count, failures, confidence) >= gamma_percent / 100
    )


def _last_working(lives: Lifetimes) -> tuple[Floats, Mask]:
    """Failures tied at one age may have come at any time since the failure before. Also says which those are."""
    exact = lives.failed & ~(lives.age_upper > lives.age)
    ages, which = np.unique(lives.age[exact], return_inverse=True)
    is_tied = np.zeros(len(exact), bool)
    is_tied[exact] = (sums(which, lives.units[exact], len(ages)) >= _TIED)[which]
    end = lives.age.copy()
    end[exact] = np.where(is_tied[exact], np.r_[0.0, ages][which], np.nextafter(lives.age[exact], 0))
    return np.maximum(end, lives.entry_age), is_tied


def _stands_for_its_serial(serial: Ints, failed: Mask) -> Mask:
    """Of lives in order of age: a serial's first failure, or else its longest life. Lives with no serial all stand."""
    stands = serial == 0
    if stands.all():
        return stands
    preferred = np.r_[np.flatnonzero(failed & ~stands), np.flatnonzero(~failed & ~stands)[::-1]]
    stands[preferred[np.unique(serial[preferred], return_index=True)[1]]] = True
    return stands
