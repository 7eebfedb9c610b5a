"""Counts that are Poisson with a mean in doubt: mixtures of negative binomials."""

from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats, Ints, Mask, sums

#: With less relative variance than this, a mean is known.
_KNOWN = 1e-9


class Counts(NamedTuple):
    """Flat components. Each belongs to one count, its `owner`, whose components' weights add up to 1."""

    owner: Ints
    weight: Floats
    mean: Floats
    #: The squared coefficient of variation of the Poisson mean.
    variance: Floats

    def expected(self) -> Floats:
        return sums(self.owner, self.weight * self.mean)

    def at_most(self, numbers: Floats) -> Floats:
        """The probability of each count's being no more than its number."""
        return sums(self.owner, self.weight * self._each_at_most(numbers[self.owner], slice(None)))

    def beyond(self, numbers: Floats) -> Floats:
        """E[max(X − c, 0)] = E[X; X > c] − c P(X > c), for each count X and its number c.

        The first term is the mean times P(X′ > c − 1), where X′ is the negative binomial whose shape is 1 greater.
        """
        shifted = self._replace(
            weight=self.weight * self.mean,
            mean=self.mean * (1 + self.variance),
            variance=self.variance / (1 + self.variance),
        )
        whole = np.floor(numbers)
        return self.expected() - shifted.at_most(whole - 1) - numbers * (1 - self.at_most(whole))

    @np.errstate(all="ignore")
    def plus(self, mean: Floats, variance: Floats) -> "Counts":
        """With an independent count added to each component. The sum keeps its mean and its variance."""
        total = self.mean + mean
        spread = (self.variance * self.mean**2 + variance * mean**2) / total**2
        return self._replace(mean=total, variance=np.where(mean > 0, spread, self.variance))

    def take(self, chosen: Mask) -> "Counts":
        """Some of the counts, numbered afresh."""
        rows = chosen[self.owner]
        return Counts((np.cumsum(chosen) - 1)[self.owner[rows]], *(column[rows] for column in self[1:]))

    def quantile(self, share: Floats) -> Floats:
        """The least number that each count stays within, with at least its share as the probability."""
        mean = self.expected()
        spread = np.sqrt(
            np.maximum(mean + sums(self.owner, self.weight * self.mean**2 * (1 + self.variance)) - mean**2, 0)
        )
        # Cantelli's inequality brackets it.
        low = np.maximum(np.floor(mean - spread * np.sqrt((1 - share) / share)) - 1, -1)
        high = np.minimum(np.ceil(mean + spread * np.sqrt(share / (1 - share))), 1e15)
        while (is_open := high - low > 1).any():
            middle, some = np.floor((low + high) / 2), np.flatnonzero(is_open[self.owner])
            chances = self.weight[some] * self._each_at_most(middle[self.owner[some]], some)
            suffices = sums(self.owner[some], chances, len(mean)) >= share
            low, high = np.where(is_open & ~suffices, middle, low), np.where(is_open & suffices, middle, high)
        return high

    def _each_at_most(self, numbers: Floats, some: Ints | slice) -> Floats:
        variance = np.maximum(self.variance[some], _KNOWN)
        scale = self.mean[some] * variance
        beyond = special.betainc(np.maximum(numbers, 0) + 1, 1 / variance, scale / (1 + scale))
        return np.where(numbers < 0, 0, 1 - beyond)
