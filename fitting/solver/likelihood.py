"""The lives of many part types, laid out for the likelihood."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.laws import Law, SingleLaw
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, Values, mask_of

from .missed_checks import CheckedLives
from .ragged import Rows

#: An interval this narrow, relative to its age, is density × width to ten digits; S − S has fewer.
_NARROW = 1e-5
#: Terms that are worked on at a time, so that they stay in the processor's cache.
_VALUES = 40_000


@dataclass(frozen=True)
class LikelihoodTerms:
    """Ages are in each group's own `unit`, the geometric mean of its failure ages."""

    failures: Rows
    survivors: Rows
    entries: Rows
    #: The two ends of failures found at a check, row for row, in order of the upper end.
    lower: Rows
    upper: Rows
    unit: Floats
    #: What the log-likelihood in the user's time unit has beyond the terms of these rows.
    constant: Floats
    #: The survivors and the finds once more, of the groups whose checks may miss. Their likelihood comes from here.
    #: The blocks above still serve to count those lives, and to find where to start.
    checked: CheckedLives | None = None

    @classmethod
    def of(cls, records: Lifetimes, groups: int) -> "LikelihoodTerms":
        group, age, failed = records.group, records.age, records.failed
        entry_age, age_upper, count = records.entry_age, records.age_upper, records.units
        informative = failed | (age > entry_age)
        exact, constant = failed, np.zeros(groups)
        found = np.flatnonzero(age_upper > age)
        low, high = np.maximum(age[found], entry_age[found]), age_upper[found]
        if found.size:
            narrow = high - low < _NARROW * high
            age, exact = age.copy(), failed.copy()
            age[found], exact[found] = (low + high) / 2, narrow
            constant += np.bincount(group[found], narrow * count[found] * np.log(high - low), groups)
            found, low, high = found[~narrow], low[~narrow], high[~narrow]

        def rows(where: Mask, ages: Floats) -> Rows:
            chosen = np.flatnonzero(where)
            return Rows.merged(group[chosen], ages[chosen], count[chosen], groups)

        failures = rows(exact, age)
        lower, upper = _merged_intervals(group[found], low, high, count[found], groups)
        log_total = failures.total(failures.log_age) + upper.total(np.log((lower.age + upper.age) / 2))
        log_unit = log_total / np.maximum(failures.total() + upper.total(), 1)
        unit = np.exp(log_unit)
        blocks = failures, rows(informative & ~failed, age), rows(informative & (entry_age > 0), entry_age)
        checked = None
        if (may_miss := mask_of(group[records.detection < 1], groups)).any():
            constant += np.bincount(group[found], count[found] * np.log(records.detection[found]), groups)
            if (rests_on_checks := may_miss[group] & informative & ~exact).any():
                checked = CheckedLives.of(records.take(rests_on_checks), groups)
        return cls(*blocks, lower, upper, unit, constant - failures.total() * log_unit, checked)._divided_by(unit)

    def __len__(self) -> int:
        return len(self.unit)

    @property
    def blocks(self) -> tuple[Rows, ...]:
        return self.failures, self.survivors, self.entries, self.lower, self.upper

    def _with(self, blocks: Iterable[Rows]) -> "LikelihoodTerms":
        failures, survivors, entries, lower, upper = blocks
        return LikelihoodTerms(failures, survivors, entries, lower, upper, self.unit, self.constant, self.checked)

    def _divided_by(self, factor: Floats) -> "LikelihoodTerms":
        scaled = self._with(rows.in_units_of(factor) for rows in self.blocks)
        return replace(scaled, checked=self.checked and self.checked.in_units_of(factor))

    def without_checked(self) -> "LikelihoodTerms":
        """The terms that `checked` does not stand for."""
        if self.checked is None:
            return self
        survivors, lower, upper = (
            rows.without(self.checked.sizes > 0) for rows in (self.survivors, self.lower, self.upper)
        )
        return replace(self, survivors=survivors, lower=lower, upper=upper, checked=None)

    def completed(self, laws: Law) -> "LikelihoodTerms":
        """With no checks that miss: each life is shared out among its candidates for the last effective check.

        This is the E step of the EM algorithm, under one law for each group.
        """
        if (checked := self.checked) is None:
            return self
        chance = checked.posterior(np.asarray(laws[checked.ages.group].log_sf(checked.ages.age))).chance
        life, candidate = np.nonzero(chance > 1e-9)
        ages = checked.at_places(checked.ages.age)
        group, count = checked.group[life], checked.count[life] * chance[life, candidate]
        seen_at, found_at = ages[life, candidate], ages[life, -1]
        sure, is_found = self.without_checked(), found_at > 0
        is_seen = ~is_found & (seen_at > 0)
        survivors = Rows.merged(
            np.r_[sure.survivors.group, group[is_seen]],
            np.r_[sure.survivors.age, seen_at[is_seen]],
            np.r_[sure.survivors.count, count[is_seen]],
            len(self),
        )
        lower, upper = _merged_intervals(
            np.r_[sure.upper.group, group[is_found]],
            np.r_[sure.lower.age, seen_at[is_found]],
            np.r_[sure.upper.age, found_at[is_found]],
            np.r_[sure.upper.count, count[is_found]],
            len(self),
        )
        return replace(sure, survivors=survivors, lower=lower, upper=upper)

    def take(self, groups: Ints) -> "LikelihoodTerms":
        if np.array_equal(groups, np.arange(len(self))):
            return self
        taken = self._with(rows.take(groups) for rows in self.blocks)
        checked = self.checked.take(groups) if self.checked and self.checked.sizes[groups].any() else None
        return replace(taken, unit=self.unit[groups], constant=self.constant[groups], checked=checked)

    def where(self, chosen: Mask, other: "LikelihoodTerms") -> "LikelihoodTerms":
        """These rows for the chosen groups and the other's for the rest."""
        if chosen.all():
            return self
        first, second = np.flatnonzero(chosen), np.flatnonzero(~chosen)
        order, pairs = np.argsort(np.r_[first, second]), zip(self.blocks, other.blocks, strict=True)
        return self._with(mine.take(first).followed_by(theirs.take(second)).take(order) for mine, theirs in pairs)

    def failure_count(self) -> Floats:
        return self.failures.total() + self.upper.total()

    def failure_ends(self) -> Rows:
        """The ages by which failures are known to have come."""
        if not self.upper.age.size:
            return self.failures
        both = (np.r_[getattr(self.failures, name), getattr(self.upper, name)] for name in ("group", "age", "count"))
        group, age, count = both
        return Rows.merged(group, age, count, len(self))

    def oldest(self) -> Floats:
        return np.max([self.failures.oldest(), self.survivors.oldest(), self.upper.oldest()], axis=0)

    def exposure(self, shape: Floats) -> Floats:
        """Σ (age^shape − entry_age^shape)."""
        blocks = (self.failures, 1), (self.survivors, 1), (self.upper, 1), (self.entries, -1)
        return np.sum([sign * rows.total(rows.age ** rows.repeat(shape)) for rows, sign in blocks], axis=0)

    def in_units_of(self, unit: Floats) -> "LikelihoodTerms":
        factor = unit / self.unit
        return replace(
            self._divided_by(factor), unit=unit, constant=self.constant - self.failures.total() * np.log(factor)
        )

    def log_likelihood(self, family: type[SingleLaw], point: Floats) -> Floats:
        """At the coordinates `point` = (u, v): six rows, the value and its derivatives in a jet's order."""
        if self.checked:
            return self.without_checked().log_likelihood(family, point) + self.checked.log_likelihood(family, point)
        u, v = point
        total = np.zeros((6, len(self)))
        for rows, term, sign in (
            (self.failures, family.log_pdf_jet, 1),
            (self.survivors, family.log_sf_jet, 1),
            (self.entries, family.log_sf_jet, -1),
        ):
            for groups, piece in rows.pieces():
                total[:, groups] += sign * piece.totals(term(u[groups], v[groups], piece))
        if self.upper.age.size:
            seen_working = self.lower.age > 0
            lower = Rows.of(np.where(seen_working, self.lower.age, self.upper.age), self.lower.count, self.lower.sizes)
            start = family.log_sf_jet(u, v, lower) * seen_working.astype(float)
            total += lower.totals(start + (family.log_sf_jet(u, v, self.upper) - start).log_complement())
        return total

    @np.errstate(all="ignore")
    def log_likelihoods(self, laws: Law) -> Floats:
        """With no derivatives, of laws with a row for each group."""
        if self.checked:
            return self.without_checked().log_likelihoods(laws) + self.checked.log_likelihoods(laws)
        total: Floats = np.zeros(np.broadcast(*laws.parameters.values()).shape)
        step = max(_VALUES // total.shape[-1], 1)

        def add(rows: Rows, term: Callable[[Law, slice], Values]) -> None:
            for piece in (slice(start, start + step) for start in range(0, len(rows.age), step)):
                group = rows.group[piece]
                first = np.flatnonzero(np.diff(group, prepend=-1))
                total[group[first]] += np.add.reduceat(rows.count[piece, None] * term(laws[group], piece), first)

        def between(law: Law, piece: slice) -> Values:
            before, after = (law.log_sf(rows.age[piece, None]) for rows in (self.lower, self.upper))
            return before + np.log(-np.expm1(after - before))

        add(self.failures, lambda law, piece: law.log_pdf(self.failures.age[piece, None]))
        add(self.survivors, lambda law, piece: law.log_sf(self.survivors.age[piece, None]))
        add(self.entries, lambda law, piece: -law.log_sf(self.entries.age[piece, None]))
        add(self.upper, between)
        return total


def _merged_intervals(group: Ints, low: Floats, high: Floats, count: Floats, groups: int) -> tuple[Rows, Rows]:
    order = np.lexsort((low, high, group))
    table = np.array([group, high, low])[:, order]
    first = np.flatnonzero(np.diff(table, prepend=-1).any(axis=0))
    merged = np.add.reduceat(count[order], first) if first.size else count
    sizes = np.bincount(group[order][first], minlength=groups)
    return Rows.of(table[2, first], merged, sizes), Rows.of(table[1, first], merged, sizes)
