"""From expected failures to counts in doubt: by chance, by the laws, by drift, and by the usage.

A period's failures are Poisson with the mean m E. E is what the laws expect, and differs from draw to draw. m is the
level of the failure rate, whose logarithm takes a random step of size s each period. The two doubts multiply, and the
mean is taken as gamma, so each size of step gives a negative binomial count.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats, Ints, Mask, sums

from .counts import Counts

#: The squared coefficient of variation of m is never taken as more than this.
MOST_VARIANCE = 2.0


class Drifts(NamedTuple):
    """One entry for each part type and size of step. A part type's weights add up to 1."""

    #: The part type's position among those of the `Bands`.
    owner: Ints
    step: Floats
    weight: Floats
    #: m today, and its squared coefficient of variation.
    level: Floats
    variance: Floats


class Band(NamedTuple):
    """Each has an entry for every part type and then period."""

    failures: Floats
    failures_lower: Floats
    failures_upper: Floats


class Demand(NamedTuple):
    """A number of spares for each part type and time: a count in doubt, and a part that only the usage can change."""

    #: Numbered by part type and then time.
    counts: Counts
    #: These three are part type × time. The second is the standard error of the first.
    scheduled: Floats
    scheduled_error: Floats
    #: The whole that is expected at today's level.
    likely: Floats

    def bound(self, confidence: Floats) -> Floats:
        """The spares that suffice, with each part type's one-sided confidence.

        The allowance for usage is rounded down, so that a doubt of a tenth of a unit does not cost a whole spare.
        """
        by_chance = self.counts.quantile(confidence.repeat(self.scheduled.shape[1])).reshape(self.scheduled.shape)
        for_usage = np.floor(special.ndtri(confidence)[:, None] * self.scheduled_error)
        return np.asarray(np.ceil(by_chance + self.scheduled + for_usage - 1e-6))

    def backorders(self, spares: Floats) -> Floats:
        """The number of places that are expected to wait, if each part type has so many spares."""
        return self.counts.beyond((spares[:, None] - self.scheduled).ravel()).reshape(self.scheduled.shape)

    @np.errstate(all="ignore")
    def within_steps(self, shares: Floats, today: Floats) -> "Demand":
        """At these shares of each step, by linear interpolation. The first step starts from the number `today`."""

        def between(first: Floats, values: Floats) -> Floats:
            before = np.column_stack([first, values[:, :-1]])
            return before + shares * (values - before)

        expected = self.counts.expected().reshape(self.scheduled.shape)
        ratio = np.where(expected > 0, between(np.zeros(len(today)), expected) / expected, 0)
        return Demand(
            counts=self.counts._replace(mean=self.counts.mean * ratio.ravel()[self.counts.owner]),
            scheduled=between(today, self.scheduled),
            scheduled_error=between(np.zeros(len(today)), self.scheduled_error),
            likely=between(today, self.likely),
        )

    def take(self, chosen: Mask) -> "Demand":
        counts = self.counts.take(chosen.repeat(self.scheduled.shape[1]))
        return Demand(counts, self.scheduled[chosen], self.scheduled_error[chosen], self.likely[chosen])

    def followed_by(self, other: "Demand", later: Mask) -> "Demand":
        """These times, and then the `later` ones of another demand of the same part types."""
        part_types, own_times = self.scheduled.shape
        numbers = np.arange(part_types * (own_times + later.sum())).reshape(part_types, -1)
        theirs = other.counts.take(np.tile(later, part_types))
        first = self.counts._replace(owner=numbers[:, :own_times].ravel()[self.counts.owner])
        second = theirs._replace(owner=numbers[:, own_times:].ravel()[theirs.owner])
        return Demand(
            counts=Counts._make(map(np.concatenate, zip(first, second, strict=True))),
            scheduled=np.hstack([self.scheduled, other.scheduled[:, later]]),
            scheduled_error=np.hstack([self.scheduled_error, other.scheduled_error[:, later]]),
            likely=np.hstack([self.likely, other.likely[:, later]]),
        )


class Bands(NamedTuple):
    """Of some part types. Each array but those of `drifts` has an entry for every one, along its first axis."""

    #: Part type × draw × period: E.
    failures: Floats
    drifts: Drifts
    #: The relative variance of E that the drift's own variance has already, as both doubt the present level.
    shared_variance: Floats
    has_law: Mask
    #: With no law, there is still an upper bound if some service has been seen.
    is_bounded: Mask
    #: Part type × period: the sound removals that are expected; and the relative variance of their rate.
    sound: Floats
    sound_variance: Floats
    #: The relative variance of the service to come.
    usage_variance: Floats

    @property
    def level(self) -> Floats:
        """The mean of m today."""
        return sums(self.drifts.owner, self.drifts.weight * self.drifts.level, len(self.failures))

    @property
    def unscheduled(self) -> Floats:
        """Part type × period: the failures at today's level, and the sound removals."""
        return np.asarray(self.level[:, None] * self.failures.mean(axis=1) + self.sound)

    def each_period(self) -> Counts:
        """The k-th period is k steps of drift away."""
        steps = np.arange(1.0, self.failures.shape[-1] + 1)
        return self._counts(self.failures, np.tile(steps, (len(self.failures), 1)))

    def so_far(self, expiries: Floats) -> Demand:
        """All removals from now up to the end of each period. `expiries` is part type × period."""
        weights = np.tri(expiries.shape[1])[None]
        return self.demand(weights, expiries.cumsum(axis=1), np.zeros_like(expiries))

    @np.errstate(all="ignore")
    def demand(self, weights: Floats, scheduled: Floats, by_chance: Floats, steps_in_period: float = 1) -> Demand:
        """Some weighted sums of the failures and the sound removals, with expiries that are `scheduled` or `by_chance`.

        `weights` is part type × sum × step of time. The step of drift at time j moves all times from j on. So a sum of
        the terms E_j has the relative variance s² Σ_j (E_j + E_{j+1} + …)² / (E_1 + E_2 + …)², and that sum over j
        takes the place of the number of steps. The first period has a whole step, however finely it is cut.
        """
        terms = self.failures.mean(axis=1)[:, None, :] * weights
        from_j_on = terms[..., ::-1].cumsum(axis=2)
        fine_steps = np.nan_to_num((from_j_on**2).sum(axis=2) / from_j_on[..., -1] ** 2, nan=1)
        steps = 1 + (fine_steps - 1) / steps_in_period
        failures = self.failures @ np.swapaxes(weights, 1, 2)
        sound = (weights @ self.sound[:, :, None])[..., 0]

        owner = self.drifts.owner
        of_usage = self.usage_variance[owner].repeat(scheduled.shape[1])
        of_sound = (self.sound_variance[owner, None] + self._drift_variance(steps)).ravel() + of_usage
        counts = self._counts(failures, steps).plus(sound[owner].ravel(), of_sound)
        expected = (self.level * self.has_law)[:, None] * failures.mean(axis=1)
        return Demand(
            counts=counts.plus(by_chance[owner].ravel(), of_usage),
            scheduled=scheduled,
            scheduled_error=np.sqrt(self.usage_variance)[:, None] * scheduled,
            likely=expected + sound + scheduled + by_chance,
        )

    def band(self, confidence: Floats, most: Floats) -> Band:
        """The failures expected at today's level, with two-sided bounds. None of them exceeds a part type's `most`."""
        counts, periods = self.each_period(), self.failures.shape[-1]
        confidence, most = confidence.repeat(periods), most.repeat(periods)
        has_law = self.has_law.repeat(periods)
        expected = (self.level[:, None] * self.failures.mean(axis=1)).ravel()
        lower = counts.quantile((1 - confidence) / 2)
        upper = counts.quantile((1 + confidence) / 2)
        return Band(
            np.where(has_law, np.minimum(expected, most), np.nan),
            np.where(has_law, np.minimum(lower, most), 0),
            np.where(self.is_bounded.repeat(periods), np.minimum(upper, most), np.nan),
        )

    def _drift_variance(self, steps: Floats) -> Floats:
        return np.minimum(self.drifts.step[:, None] ** 2 * steps[self.drifts.owner], MOST_VARIANCE)

    @np.errstate(all="ignore")
    def _counts(self, failures: Floats, steps: Floats) -> Counts:
        """Numbered by part type and then period. `steps` is part type × period."""
        drifts, periods = self.drifts, failures.shape[-1]
        mean = failures.mean(axis=1)
        of_laws = np.maximum(np.nan_to_num(failures.var(axis=1) / mean**2) - self.shared_variance[:, None], 0)
        of_laws += self.usage_variance[:, None]
        of_steps = self._drift_variance(steps)
        of_level = np.minimum(drifts.variance[:, None] + of_steps, MOST_VARIANCE)
        # A rate is as likely to double as to halve, which lifts its mean above today's level.
        level = drifts.level[:, None] * np.exp(of_steps / 2)
        return Counts(
            owner=(drifts.owner[:, None] * periods + np.arange(periods)).ravel(),
            weight=drifts.weight.repeat(periods),
            mean=(level * mean[drifts.owner]).ravel(),
            variance=((1 + of_level) * (1 + of_laws[drifts.owner]) - 1).ravel(),
        )
