"""Which units could become leaders, and how a programme of them might end."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.extension import rule
from fleetlife.flows.extension.repaired import seen_in_group
from fleetlife.models.numerics.arrays import Floats, Ints, Mask

from .outcomes import LeaderResult

#: Supposed failures lie this share of the extension apart, as three at one age would count as finds at a check.
_APART = 1e-4


class Candidates(NamedTuple):
    """Units in service, in the order in which they would be taken."""

    life: Ints
    quantity: Floats
    #: Up to which each has been seen working, on the clock of the resource.
    age: Floats

    @classmethod
    def oldest_first(cls, batch: Batch, group: int, resource: float, run_to: float) -> Self:
        """The units that would count as one more leader at the target.

        A serial counts once. A unit that was first seen past the resource shows nothing of the way there.
        """
        seen = seen_in_group(batch, group)
        unit, age, failed = seen["unit"].to_numpy(), seen["age"].to_numpy(), seen["failed"].to_numpy(bool)
        has_failed_past = failed & (np.fmax(age, seen["age_upper"].to_numpy()) > resource)
        counts_already = has_failed_past | (~failed & (age >= run_to))
        its_serial_counts = (unit != 0) & np.isin(unit, unit[counts_already])
        is_followed = seen["in_service"].to_numpy(bool) & ~failed & (seen["entry_age"].to_numpy() <= resource)
        rows = np.flatnonzero(is_followed & ~counts_already & ~its_serial_counts)
        rows = rows[np.argsort(-age[rows], kind="stable")]
        rows = rows[(unit[rows] == 0) | ~pd.Index(unit[rows]).duplicated()]
        quantity = np.where(unit[rows] == 0, seen["count"].to_numpy(float)[rows], 1)
        return cls(seen["life"].to_numpy(np.int64)[rows], quantity, age[rows])

    def take(self, rows: Ints | Mask | slice) -> "Candidates":
        return Candidates._make(column[rows] for column in self)


class Allotment(NamedTuple):
    """The number of leaders for one level."""

    #: None where all lives are weighed together.
    level: str | None
    #: The lives of that level.
    lives: Ints
    #: The life whose factors its new units take.
    model: int
    leaders: int


class Picked(NamedTuple):
    """One leader, or `quantity` equal ones."""

    level: str | None
    life: int
    #: There were too few candidates, so these are further units like that life's.
    is_new: bool
    quantity: float
    age: float


def picked_from(candidates: Candidates, allotments: Sequence[Allotment]) -> list[Picked]:
    """The first candidates of each level. None is taken twice."""
    left, picked = candidates.quantity.copy(), []
    for level, lives, model, leaders in allotments:
        own = np.flatnonzero(np.isin(candidates.life, lives))
        taken = np.diff(np.minimum(np.cumsum(left[own]), leaders), prepend=0)
        left[own] -= taken
        for row, quantity in zip(own[taken > 0], taken[taken > 0].tolist(), strict=True):
            picked.append(Picked(level, int(candidates.life[row]), False, quantity, float(candidates.age[row])))
        if missing := leaders - float(taken.sum()):
            picked.append(Picked(level, model, True, missing, 0.0))
    return picked


def ranks_by_factor(batch: Batch, group: int) -> list[dict[int, float]]:
    """For each factor, a number for each life: its value, or else the rate of failure at its level."""
    factors = batch["life_factors"]
    own = factors.iloc[slice(*np.searchsorted(factors["group"].to_numpy(), [group, group + 1]))]
    if own.empty:
        return []
    seen = seen_in_group(batch, group)
    lives = seen[["life"]].assign(failures=seen["count"] * seen["failed"], service=seen["count"] * seen["age"])
    present = own.sort_values("from_age").drop_duplicates(["life", "factor"], keep="last")
    present = present.merge(lives, on="life", validate="many_to_one")
    totals = present.groupby(["factor", "level"], dropna=False)[["failures", "service"]].transform("sum")
    present["rank"] = present["value"].fillna(totals["failures"] / totals["service"]).fillna(0)
    return [dict(zip(rows["life"], rows["rank"], strict=True)) for _, rows in present.groupby("factor")]


def orders_of_failing(picked: list[Picked], ranks: Sequence[dict[int, float]]) -> Iterator[list[Picked]]:
    """The last ones fail. Failures at one extreme of a factor may show that it matters, so both are tried."""
    yield picked
    for rank in ranks:
        ranked = sorted(picked, key=lambda each: rank.get(each.life, 0))
        yield from (ranked, ranked[::-1])


def those_that_may_fail(picked: Sequence[Picked], members: Sequence[Ints]) -> list[frozenset[Picked]]:
    """The sets of leaders in one of which all failures may fall. `members` has the lives of each level.

    A leader that was picked for its lot also has a maker, and its failure counts against both.
    """
    levels, lives = dict.fromkeys(each.level for each in picked), [each.life for each in picked]
    picked_for = [frozenset(each for each in picked if each.level == level) for level in levels]
    belonging = [frozenset(compress(picked, np.isin(lives, own))) for own in members]
    return [each for each in dict.fromkeys([*picked_for, *belonging]) if each]


class Course(NamedTuple):
    """What the leaders are to do."""

    part: PartType
    resource: float
    run_to: float
    allowed_failures: int

    @property
    def needs_fits(self) -> bool:
        """Whether a law, or the test of a factor, may have a say once it has ended."""
        failures = self.part.failures + self.allowed_failures
        return failures >= self.part.min_failures or rule.may_have_law(self.part, failures) or bool(self.part.law)

    def endings(
        self, picked: Sequence[Picked], sets: Sequence[frozenset[Picked]]
    ) -> Iterator[tuple[LeaderResult, ...]]:
        """The ways of ending within the allowed failures that may hurt most. The failures fall in one of the `sets`.

        An early failure gives the least service. A late one steepens a fitted law the most.
        """
        yield tuple(
            sorted(LeaderResult(each.life, each.is_new, each.quantity, self.run_to, "working") for each in picked)
        )
        for may_fail in sets:
            for failures in self._counts_of_failures():
                for share in (0, 0.5, 1):
                    yield self._ending(picked, may_fail, failures, share)
                if self.part.hides_failures or self.part.clock == "calendar":
                    yield self._ending(picked, may_fail, failures, None)

    def _counts_of_failures(self) -> list[int]:
        """Fewer failures than allowed can be worse, if they are then too few for a law.

        With one failure in the records and two allowed, two more give a law. One more gives none, and needs 38 leaders.
        """
        part, allowed = self.part, self.allowed_failures
        too_few = part.min_failures - part.failures - 1
        counts = {allowed, min(too_few, allowed)} if rule.may_have_law(part, part.failures + allowed) else {allowed}
        return sorted(count for count in counts if count > 0)

    def _ending(
        self, picked: Sequence[Picked], may_fail: frozenset[Picked], failures: int, share: float | None
    ) -> tuple[LeaderResult, ...]:
        """The last of `may_fail` fail, at this share of their way. With None, they are found failed at its end."""
        ended: list[LeaderResult] = []
        for each in reversed(picked):
            failing = int(min(each.quantity, failures)) if each in may_fail else 0
            start = min(max(self.resource, each.age), self.run_to)
            for number in range(failures, failures - failing, -1):
                if share is None:
                    ended.append(LeaderResult(each.life, each.is_new, 1, self.run_to, "found_failed"))
                else:
                    shifted = share - number * _APART if share else number * _APART
                    ended.append(
                        LeaderResult(each.life, each.is_new, 1, start + shifted * (self.run_to - start), "failed")
                    )
            failures -= failing
            if each.quantity > failing:
                ended.append(LeaderResult(each.life, each.is_new, each.quantity - failing, self.run_to, "working"))
        return tuple(sorted(ended))
