"""Ragged arrays of ages: the rows of many groups end to end, each group in order of age."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from fleetlife.models.numerics.arrays import CACHE_PIECE, Floats, Ints, Mask, Values, runs
from fleetlife.models.numerics.jets import Jet

Number = TypeVar("Number", bound=np.number)


@dataclass(frozen=True)
class Rows:
    age: Floats
    log_age: Floats
    count: Floats
    sizes: Ints

    @classmethod
    def of(cls, age: Floats, count: Floats, sizes: Ints) -> Self:
        with np.errstate(divide="ignore"):
            return cls(age, np.log(age), count, sizes)

    @classmethod
    def merged(cls, group: Ints, age: Floats, count: Floats, groups: int) -> Self:
        """Rows in any order, sorted, with the equal ones made one."""
        order = order_within(group, age)
        group, age, count = group[order], age[order], count[order]
        differs = (age[1:] != age[:-1]) | (group[1:] != group[:-1])
        if not differs.all():
            first = np.flatnonzero(np.r_[True, differs])
            group, age, count = group[first], age[first], np.add.reduceat(count, first)
        return cls.of(age, count, np.diff(np.searchsorted(group, np.arange(groups + 1))))

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def group(self) -> Ints:
        return self.repeat(np.arange(len(self.sizes)))

    def repeat(self, per_group: NDArray[Number]) -> NDArray[Number]:
        return np.repeat(per_group, self.sizes)

    def each(self, per_group: Jet) -> Jet:
        distinct = {id(part): part for part in per_group if isinstance(part, np.ndarray)}
        repeated = {key: self.repeat(part) for key, part in distinct.items()}
        return Jet.of(repeated.get(id(part), part) for part in per_group)

    def total(self, per_row: Values | Mask = 1.0) -> Floats:
        """Σ count × value in each group."""
        totals = np.zeros(len(self.sizes))
        if self.age.size:
            groups, starts = self._filled
            weighted = self.count * per_row
            totals[groups] = weighted if len(groups) == len(self.age) else np.add.reduceat(weighted, starts)
        return totals

    @cached_property
    def _filled(self) -> tuple[Ints, Ints]:
        groups = np.flatnonzero(self.sizes)
        return groups, self.starts[groups]

    def totals(self, jet: Jet) -> Floats:
        """Six rows: the total of the value and of each derivative."""
        distinct = {id(part): part for part in jet if part is not None}
        totals = {key: self.total(part) for key, part in distinct.items()}
        zero = np.zeros(len(self.sizes))
        return np.array([totals.get(id(part), zero) for part in jet])

    def counted(self, count: Floats) -> "Rows":
        return Rows(self.age, self.log_age, count, self.sizes)

    def oldest(self) -> Floats:
        """The greatest age in each group, 0 in an empty one."""
        oldest = np.zeros(len(self.sizes))
        filled = self.sizes > 0
        oldest[filled] = self.age[(self.starts + self.sizes - 1)[filled]]
        return oldest

    def age_of(self, numbers: Floats) -> Floats:
        """For a row of numbers per group, from 1, the age of the unit that has each number."""
        running = np.r_[0.0, np.cumsum(self.count)]
        return np.r_[self.age, np.inf][np.searchsorted(running, running[self.starts][:, None] + numbers) - 1]

    def rank(self, ages: Floats) -> Ints:
        """For a row of ages per group, the position of the group's first row beyond each."""
        low = np.broadcast_to(self.starts[:, None], ages.shape)
        high = low + self.sizes[:, None]
        for _ in range(int(self.sizes.max(initial=0)).bit_length()):
            middle = (low + high) // 2
            passed = (low < high) & (self.age.take(middle, mode="clip") <= ages)
            low, high = np.where(passed, middle + 1, low), np.where(passed, high, middle)
        return low

    def take(self, groups: Ints) -> "Rows":
        sizes = self.sizes[groups]
        return self._at(runs(self.starts[groups], sizes) if self.age.size else slice(0), sizes)

    def without(self, groups: Mask) -> "Rows":
        """With these groups emptied."""
        return self._at(np.flatnonzero(~groups[self.group]), np.where(groups, 0, self.sizes))

    def followed_by(self, other: "Rows") -> "Rows":
        fields = ("age", "log_age", "count", "sizes")
        return Rows(*(np.concatenate([getattr(self, name), getattr(other, name)]) for name in fields))

    def in_units_of(self, unit: Floats) -> "Rows":
        if not self.age.size:
            return self
        return Rows(self.age / self.repeat(unit), self.log_age - self.repeat(np.log(unit)), self.count, self.sizes)

    def pieces(self) -> Iterator[tuple[slice, "Rows"]]:
        """Runs of whole groups, with their rows."""
        if not self.age.size:
            return
        if self.age.size <= CACHE_PIECE:
            yield slice(0, len(self.sizes)), self
            return
        cuts = np.flatnonzero(np.diff(self.starts // CACHE_PIECE)) + 1
        for first, last in pairwise([0, *cuts, len(self.sizes)]):
            sizes, start = self.sizes[first:last], self.starts[first]
            yield slice(first, last), self._at(slice(start, start + sizes.sum()), sizes)

    def _at(self, rows: Ints | slice, sizes: Ints) -> "Rows":
        return Rows(self.age[rows], self.log_age[rows], self.count[rows], sizes)


def order_within(group: Ints, age: Floats) -> Ints:
    """`np.lexsort((age, group))` for ages ≥ 0, several times faster.

    Group, the leading bits of the age and the row number are packed into one integer, which NumPy
    sorts with vector instructions. Only rows that agree in those bits can be left out of order.
    """
    row_bits, group_bits = len(age).bit_length(), int(group.max(initial=0)).bit_length()
    key = np.abs(age).view(np.int64) >> (row_bits + group_bits)
    key |= group << (63 - row_bits - group_bits)
    key <<= row_bits
    key |= np.arange(len(age))
    key.sort()
    order = key & ((1 << row_bits) - 1)
    key >>= row_bits
    tied = np.flatnonzero(key[1:] == key[:-1])
    if np.any(age[order[tied]] > age[order[tied + 1]]):
        tied = np.union1d(tied, tied + 1)
        order[tied] = order[tied][np.lexsort((age[order[tied]], key[tied]))]
    return order
