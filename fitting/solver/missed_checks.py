"""The likelihood of lives whose checks may have missed a failure.

A life's last effective check came at the age tⱼ with the probability πⱼ (models/service/checks.py). So its term is

    ln Σ πⱼ S(tⱼ)                   if it passed its last check,
    ln d Σ πⱼ [S(tⱼ) − S(t)]        if it passed that check and was found failed at t.

Either is the logarithm of a sum Σ cⱼ S(tⱼ). Let qⱼ be the share of the j-th term in that sum, which is negative for
S(t). The gradient is then the mean under q of the gradients of ln S(tⱼ). The Hessian is the mean of their Hessians
plus the covariance of their gradients (Louis's identity).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.laws import Law, SingleLaw
from fleetlife.models.numerics.arrays import Floats, Ints, runs, sums
from fleetlife.models.service.checks import last_effective_check

from .ragged import Rows

#: The place of the age 0, where S is 1, and of the find that a survivor never had.
_NOWHERE = -1
#: Lives × candidates × laws that are held at once.
_VALUES = 200_000
#: The last two columns of `CheckedLives.index`. The start of observation is the last candidate.
_START, _FIND = -2, -1


class _Terms(NamedTuple):
    """For each life and law. The last two have an axis for the columns of `index`, and are over S at the start."""

    log_sf_at_start: Floats
    #: S(tⱼ), and then S(t).
    survival: Floats
    #: πⱼ [S(tⱼ) − S(t)].
    of_candidates: Floats


@dataclass(frozen=True)
class CheckedLives:
    """Lives in order of group. Many lives share their ages, so a law is evaluated only at the distinct ones."""

    ages: Rows
    #: Life × candidate for the last effective check: its place among its group's ages, and π.
    place: Ints
    chance: Floats
    #: The place of the age at which each life was found failed.
    found_place: Ints
    count: Floats
    #: The number of lives in each group.
    sizes: Ints

    @classmethod
    def of(cls, lives: Lifetimes, groups: int) -> "CheckedLives":
        """Of survivors, and of failures that were found at a check."""
        last_check = lives.last_seen_working
        lag, chance = last_effective_check(lives.earlier_checks, last_check - lives.entry_age, lives.detection)
        # The start of observation is given as it is, so that rounding cannot make an age of 0 into a tiny one.
        checks = np.where(lag < lag[:, -1:], last_check[:, None] - lag, lives.entry_age[:, None])
        ages, place = _distinct_ages(lives.group, np.column_stack([checks, lives.age_upper]), groups)

        keys = pd.DataFrame(np.column_stack([lives.group, place])).assign(detection=lives.detection)
        kind = keys.groupby(list(keys.columns)).ngroup().to_numpy()
        first = np.unique(kind, return_index=True)[1]
        sizes = np.bincount(lives.group[first], minlength=groups)
        return cls(ages, place[first, :-1], chance[first], place[first, -1], sums(kind, lives.units), sizes)

    def take(self, groups: Ints) -> "CheckedLives":
        sizes = self.sizes[groups]
        rows = runs((np.cumsum(self.sizes) - self.sizes)[groups], sizes)
        own = self.place[rows], self.chance[rows], self.found_place[rows], self.count[rows]
        return CheckedLives(self.ages.take(groups), *own, sizes)

    def in_units_of(self, unit: Floats) -> "CheckedLives":
        return replace(self, ages=self.ages.in_units_of(unit))

    @cached_property
    def group(self) -> Ints:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def index(self) -> Ints:
        """`place` and then `found_place`, as positions among all groups' ages."""
        place = np.column_stack([self.place, self.found_place])
        return np.where(place == _NOWHERE, _NOWHERE, place + self.ages.starts[self.group, None])

    def at_places(self, at_ages: Floats, lives: slice = slice(None)) -> Floats:
        """Values at the distinct ages, laid out as `index` is. They are 0 where it says nowhere."""
        return np.concatenate([at_ages, np.zeros((1, *at_ages.shape[1:]))])[self.index[lives]]

    def log_likelihood(self, family: type[SingleLaw], point: Floats) -> Floats:
        """As `LikelihoodTerms.log_likelihood`."""
        u, v = point
        log_sf = family.log_sf_jet(u, v, self.ages)
        posterior = self.posterior(np.asarray(log_sf.value))
        _, du, dv, duu, duv, dvv = posterior.counted_ages().totals(log_sf)
        (uu, uv), (_, vv) = posterior.covariance(np.array(np.broadcast_arrays(*log_sf.slopes())))
        return np.array([posterior.log_likelihood, du, dv, duu + uu, duv + uv, dvv + vv])

    def log_likelihoods(self, laws: Law) -> Floats:
        """Of laws with a row for each group."""
        log_sf = np.asarray(laws[self.ages.group].log_sf(self.ages.age[:, None]))
        total = np.zeros((len(self.sizes), log_sf.shape[1]))
        step = max(_VALUES // (log_sf.shape[1] * self.index.shape[1]), 1)
        for lives in (slice(start, start + step) for start in range(0, len(self.count), step)):
            at_start, _, terms = self._terms(log_sf, lives)
            np.add.at(total, self.group[lives], self.count[lives, None] * (at_start + np.log(terms.sum(axis=1))))
        return total

    def posterior(self, log_sf: Floats) -> "Posterior":
        """Given ln S of each group's law at its distinct ages."""
        at_start, survival, terms = (each[..., 0] for each in self._terms(log_sf[:, None], slice(None)))
        likelihood = terms.sum(axis=1, keepdims=True)
        share = np.column_stack([self.chance, -np.ones(len(self.count))]) * survival / likelihood
        log_likelihood = sums(self.group, self.count * (at_start + np.log(likelihood[:, 0])), len(self.sizes))
        return Posterior(self, log_likelihood, share, terms / likelihood)

    def _terms(self, log_sf: Floats, lives: slice) -> _Terms:
        """`log_sf` is distinct age × law."""
        at_places = self.at_places(log_sf, lives)
        at_places[self.found_place[lives] == _NOWHERE, _FIND] = -np.inf
        at_checks, at_start, at_find = at_places[:, :_FIND], at_places[:, _START], at_places[:, _FIND:]
        survival = np.exp(at_places - at_start[:, None])
        fails_by_find = -np.expm1(np.fmin(at_find - at_checks, 0))
        return _Terms(at_start, survival, self.chance[lives, :, None] * survival[:, :_FIND] * fails_by_find)


class Posterior(NamedTuple):
    """What one law of each group makes of the lives."""

    lives: CheckedLives
    #: Of each group, without the factors d.
    log_likelihood: Floats
    #: q, laid out as `CheckedLives.index` is.
    share: Floats
    #: Life × candidate: the probability that it was the last effective check, now that the outcome is known.
    chance: Floats

    def counted_ages(self) -> Rows:
        """The distinct ages, each counted by its q. A total over these is the sum of the lives' means under q."""
        lives = self.lives
        counts = sums(lives.index.ravel() + 1, (lives.count[:, None] * self.share).ravel(), len(lives.ages.age) + 1)
        return lives.ages.counted(counts[1:])

    def covariance(self, gradient: Floats) -> Floats:
        """From coordinate × distinct age, to coordinate × coordinate × group: the sum of the lives' covariances."""
        lives = self.lives
        at_places = lives.at_places(gradient.T)
        centred = at_places - self.share[:, None] @ at_places
        of_lives = (centred * (lives.count[:, None] * self.share)[:, :, None]).transpose(0, 2, 1) @ centred
        total = np.zeros((len(lives.sizes), len(gradient), len(gradient)))
        filled = np.flatnonzero(lives.sizes)
        total[filled] = np.add.reduceat(of_lives, (np.cumsum(lives.sizes) - lives.sizes)[filled])
        return total.transpose(1, 2, 0)


def _distinct_ages(group: Ints, ages: Floats, groups: int) -> tuple[Rows, Ints]:
    """Each group's positive ages in order, and the place of each of these among them. Twelve digits tell two apart."""
    row, column = np.nonzero(ages > 0)
    keys = pd.DataFrame({"group": group[row], "age": np.round(np.log(ages[row, column]), 12)})
    number = keys.groupby(["group", "age"]).ngroup().to_numpy()
    first = np.unique(number, return_index=True)[1]
    distinct = Rows.of(ages[row, column][first], np.ones(len(first)), np.bincount(group[row][first], minlength=groups))
    place = np.full(ages.shape, _NOWHERE)
    place[row, column] = number - distinct.starts[group[row]]
    return distinct, place
