"""Weighted sets of laws: what the records allow, where they do not single out one law."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.models.numerics.arrays import CACHE_PIECE, Floats, Ints, Values, runs, sums
from fleetlife.models.numerics.global_minimum import Loss

from . import Law, laws_in

#: (flat laws, the set of each) → their formula, which takes positions among those laws and a time for each.
Prepare = Callable[[Law, Ints], Loss]
#: Values of a formula that are held at once.
_PIECE = 300_000
#: How far apart, in normal deviates, are the quantiles of which a bound is the mean.
_SMOOTHING = 0.25


class _Family(NamedTuple):
    """The members of all sets that are of one family, in order of set."""

    laws: Law
    set: Ints
    #: Each one's column in the matrix of weights.
    place: Ints
    sizes: Ints

    def members(self, sets: Ints) -> tuple[Ints, Ints]:
        """The members of these sets end to end, and for each its position in `sets`."""
        sizes = self.sizes[sets]
        return runs((np.cumsum(self.sizes) - self.sizes)[sets], sizes), np.repeat(np.arange(len(sets)), sizes)


@dataclass(frozen=True)
class WeightedLaws:
    """Many sets at once, numbered from 0. A set with one member has no doubt, and an empty one gives NaN."""

    #: Set × place. A row adds up to 1, and has 0 where it has no member.
    weights: Floats
    families: list[_Family]

    @classmethod
    def of(cls, table: pd.DataFrame, sets: int) -> Self:
        """From rows with a `group`, a `weight`, a `law` and its parameters."""
        table = table.sort_values("group", kind="stable")
        group, weight = table["group"].to_numpy(np.int64), table["weight"].to_numpy(float)
        place = np.arange(len(group)) - np.searchsorted(group, group)
        weights = np.zeros((sets, place.max(initial=0) + 1))
        weights[group, place] = weight / sums(group, weight)[group]
        families = [
            _Family(laws, group[rows], place[rows], np.bincount(group[rows], minlength=sets))
            for rows, laws in laws_in(table)
        ]
        return cls(weights, families)

    @cached_property
    def sizes(self) -> Ints:
        return np.count_nonzero(self.weights, axis=1)

    def take(self, sets: Ints) -> "WeightedLaws":
        """These sets, numbered anew. One may be taken several times."""
        families = []
        for family in self.families:
            members, owner = family.members(sets)
            families.append(_Family(family.laws[members], owner, family.place[members], family.sizes[sets]))
        return WeightedLaws(self.weights[sets], families)

    def quantity(self, formula: Callable[[Law, Ints, Floats], Values]) -> "Quantity":
        """`formula` takes flat laws, the set of each, and a time for each."""
        return self.prepared(lambda laws, sets: lambda some, time: np.asarray(formula(laws[some], sets[some], time)))

    def prepared(self, prepare: Prepare) -> "Quantity":
        """For a formula with work that depends on the law alone, which is then done once."""
        families = [family for family in self.families if family.set.size]
        return Quantity(self, [(family, prepare(family.laws, family.set)) for family in families])

    def thinned(self, members: int, key: Floats) -> "WeightedLaws":
        """At most so many members a set: the middle one of each equal share, in order of `key` (set × place)."""
        order = _ranking(key)
        passed = np.floor(members * np.cumsum(np.take_along_axis(self.weights, order, axis=1), axis=1) + 0.5)
        weights = np.zeros_like(self.weights)
        np.put_along_axis(weights, order, np.diff(passed, prepend=0) / members, axis=1)
        places, families = np.cumsum(weights > 0, axis=1) - 1, []
        packed = np.zeros((len(weights), members))
        for family in self.families:
            kept = np.flatnonzero(weights[family.set, family.place])
            at = family.set[kept], family.place[kept]
            packed[at[0], places[at]] = weights[at]
            families.append(_Family(family.laws[kept], at[0], places[at], np.bincount(at[0], minlength=len(weights))))
        return WeightedLaws(packed, families)

    def mean_of(self, values: Floats, sets: Ints) -> Floats:
        """Given a row of members' values for each of `sets`. A member whose value is NaN is left out."""
        weights = np.where(np.isnan(values), 0, self.weights[sets, : values.shape[1]])
        return _row_sums(np.where(weights > 0, values * weights, 0)) / _row_sums(weights)

    @np.errstate(all="ignore")
    def bounds_of(self, values: Floats, sets: Ints, confidence: Floats) -> Floats:
        """As `Quantity.bounds`, given a row of members' values for each of `sets`.

        Members are few, so a single weighted quantile is rough. Each bound is the mean of three neighbouring ones,
        which is a kernel estimate of the quantile. The mean is geometric where the values are positive.
        """
        order = _ranking(values)
        row = np.arange(len(values))
        values = _picked(values, row, order)
        weights = _picked(self.weights, sets, order)
        weights[np.isnan(values)] = 0
        cumulative = np.cumsum(weights, axis=1)
        middles = (cumulative - weights / 2) / cumulative[:, -1:]
        last = np.count_nonzero(weights, axis=1) - 1

        def quantile(share: Floats) -> Floats:
            passed = np.count_nonzero(middles < share[:, None], axis=1)
            below, above = ((row, np.clip(at, 0, last)) for at in (passed - 1, passed))
            between = (share - middles[below]) / (middles[above] - middles[below])
            rise = np.where(values[above] > values[below], between * (values[above] - values[below]), 0)
            return np.where(np.isnan(share), np.nan, values[below] + rise)

        def bound(deviate: Floats) -> Floats:
            low, middle, high = (quantile(special.ndtr(deviate + step)) for step in (-_SMOOTHING, 0, _SMOOTHING))
            mean = np.where(low > 0, middle * np.cbrt(low / middle * (high / middle)), (low + middle + high) / 3)
            return np.where(np.isfinite(mean), mean, middle)

        deviate = special.ndtri((1 + confidence[sets]) / 2)
        return np.array([bound(-deviate), bound(deviate)])


class Quantity(NamedTuple):
    """Something that every member has a value of. Each method takes sets, and a time for each."""

    laws: WeightedLaws
    formulas: list[tuple[_Family, Loss]]

    @np.errstate(all="ignore")
    def values(self, sets: Ints, time: Floats) -> Floats:
        """A row for each of `sets`, with NaN where it has no member."""
        values = np.full((len(sets), self.laws.sizes[sets].max(initial=1)), np.nan)
        for family, formula in self.formulas:
            members, owner = family.members(sets)
            for start in range(0, len(members), CACHE_PIECE):
                some, row = members[start : start + CACHE_PIECE], owner[start : start + CACHE_PIECE]
                values[row, family.place[some]] = formula(some, time[row])
        return values

    @np.errstate(all="ignore")
    def mean(self, sets: Ints, time: Floats, power: int = 1) -> Floats:
        """With a power of 2, the root mean square."""
        means = np.empty(len(sets))
        for rows, values in self._pieces(sets, time):
            means[rows] = self.laws.mean_of(values**power, sets[rows])
        return means ** (1 / power)

    @np.errstate(all="ignore")
    def bounds(self, sets: Ints, time: Floats, confidence: Floats) -> Floats:
        """Two rows: the weighted quantiles with that share between them. `confidence` has one entry for each set."""
        bounds = np.empty((2, len(sets)))
        for rows, values in self._pieces(sets, time):
            bounds[:, rows] = self.laws.bounds_of(values, sets[rows], confidence)
        return bounds

    @np.errstate(all="ignore")
    def mean_and_bounds(self, sets: Ints, time: Floats, confidence: Floats) -> tuple[Floats, Floats]:
        means, bounds = np.empty(len(sets)), np.empty((2, len(sets)))
        for rows, values in self._pieces(sets, time):
            means[rows] = self.laws.mean_of(values, sets[rows])
            bounds[:, rows] = self.laws.bounds_of(values, sets[rows], confidence)
        return means, bounds

    def _pieces(self, sets: Ints, time: Floats) -> Iterator[tuple[slice, Floats]]:
        step = max(_PIECE // self.laws.weights.shape[1], 1)
        for rows in (slice(start, start + step) for start in range(0, len(sets), step)):
            yield rows, self.values(sets[rows], time[rows])


def _row_sums(values: Floats) -> Floats:
    """Added from left to right. NumPy's `sum` adds in pairs, so a set's last digit would depend on the widest set."""
    return np.cumsum(values, axis=1)[:, -1]


def _ranking(values: Floats) -> Ints:
    """The order of each row, with NaN last. NumPy sorts several times faster where there is no NaN."""
    below_infinity = np.minimum(values, np.finfo(float).max)
    nan_as_infinity = np.fmin(below_infinity, np.inf)
    return np.argsort(nan_as_infinity, axis=1)


def _picked(matrix: Floats, rows: Ints, columns: Ints) -> Floats:
    """`matrix[rows[:, None], columns]`, which takes three times as long."""
    return matrix.take(columns + matrix.shape[1] * rows[:, None])
