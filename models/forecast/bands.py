"""From expected failures to counts in doubt: by chance, by the laws, and by drift.

A period's failures are Poisson with the mean m E. E is what the laws expect, and differs from draw to draw. m is the
level of the failure rate, whose logarithm takes a random step of size s each period. The two doubts multiply, and the
mean is taken as gamma, so each size of step gives a negative binomial count.
"""

from typing import NamedTuple

import numpy as np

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

    @property
    def level(self) -> Floats:
        """The mean of m today."""
        return sums(self.drifts.owner, self.drifts.weight * self.drifts.level, len(self.failures))

    def each_period(self) -> Counts:
        """The k-th period is k steps of drift away."""
        steps = np.arange(1.0, self.failures.shape[-1] + 1)
        return self._counts(self.failures, np.tile(steps, (len(self.failures), 1)))

    @np.errstate(all="ignore")
    def so_far(self) -> Counts:
        """From now up to the end of each period.

        The step of drift in period j moves all the periods from j on. So the total up to period k has the relative
        variance s² Σ_{j≤k} (E_j + … + E_k)² / (E_1 + … + E_k)², and that sum takes the place of the number of steps.
        """
        expected = self.failures.mean(axis=1)
        up_to_end = expected.cumsum(axis=1)
        before_start = up_to_end - expected
        from_j_to_k = np.maximum(up_to_end[:, :, None] - before_start[:, None, :], 0)
        steps = np.nan_to_num((from_j_to_k**2).sum(axis=2) / up_to_end**2, nan=1)
        return self._counts(self.failures.cumsum(axis=2), steps)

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

    def spares(self, expiries: Floats, confidence: Floats, most: Floats) -> Floats:
        """As a `Band`: the spares that cover all removals up to each period's end, with one-sided confidence.

        `expiries` is part type × period.
        """
        periods = expiries.shape[1]
        failures = self.so_far().quantile(confidence.repeat(periods)).reshape(expiries.shape)
        needed = np.minimum(np.ceil(failures + expiries.cumsum(axis=1) - 1e-6), most[:, None])
        return np.maximum.accumulate(needed, axis=1).ravel()

    @np.errstate(all="ignore")
    def _counts(self, failures: Floats, steps: Floats) -> Counts:
        """Numbered by part type and then period. `steps` is part type × period."""
        drifts, periods = self.drifts, failures.shape[-1]
        mean = failures.mean(axis=1)
        of_laws = np.maximum(np.nan_to_num(failures.var(axis=1) / mean**2) - self.shared_variance[:, None], 0)
        of_steps = np.minimum(drifts.step[:, None] ** 2 * steps[drifts.owner], MOST_VARIANCE)
        of_level = np.minimum(drifts.variance[:, None] + of_steps, MOST_VARIANCE)
        # A rate is as likely to double as to halve, which lifts its mean above today's level.
        level = drifts.level[:, None] * np.exp(of_steps / 2)
        return Counts(
            owner=(drifts.owner[:, None] * periods + np.arange(periods)).ravel(),
            weight=drifts.weight.repeat(periods),
            mean=(level * mean[drifts.owner]).ravel(),
            variance=((1 + of_level) * (1 + of_laws[drifts.owner]) - 1).ravel(),
        )
