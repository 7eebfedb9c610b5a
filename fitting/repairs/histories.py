"""Histories: each unit's lives end to end, on the clock that runs since it was new or overhauled."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fleetlife.fitting.lifetimes import Lifetimes, checked, refuse
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, runs


@dataclass(frozen=True)
class Histories:
    """Rows are in order of group, history and age.

    A unit first seen at some age is taken never to have failed before.
    """

    #: A failure tied with the one before has an `age` equal to its `entry_age`, and no `age_upper`.
    lives: Lifetimes
    history: Ints
    #: For such a tie, how finely ages are recorded. Otherwise 0.
    resolution: Floats
    #: How many times as long each run is under its own factors. NaN for a run that says nothing of the law.
    life_ratio: Floats

    @classmethod
    def of(cls, lives: Lifetimes, history: Ints, resolution: Floats) -> "Histories":
        """With no factors."""
        return cls(lives, history, resolution, np.ones(len(history)))

    def take(self, rows: Ints | Mask) -> "Histories":
        return Histories(self.lives.take(rows), self.history[rows], self.resolution[rows], self.life_ratio[rows])

    def of_groups(self, groups: Ints) -> "Histories":
        """Numbered anew. One may be taken several times."""
        first, last = np.searchsorted(self.lives.group, groups), np.searchsorted(self.lives.group, groups, "right")
        rows, group = runs(first, last - first), np.repeat(np.arange(len(groups)), last - first)
        taken = self.take(rows)
        return replace(taken, lives=taken.lives._replace(group=group), history=np.cumsum(self.is_first[rows]))

    @cached_property
    def is_first(self) -> Mask:
        return np.diff(self.history, prepend=self.history[:1] - 1) != 0

    @cached_property
    def is_last(self) -> Mask:
        return np.roll(self.is_first, -1)

    @cached_property
    def end(self) -> Floats:
        """A failure found at a check is repaired then."""
        return np.fmax(self.lives.age, self.lives.age_upper)

    @cached_property
    def follows_repair(self) -> Mask:
        return np.roll(self.lives.failed, 1) & ~self.is_first

    @cached_property
    def repaired_at(self) -> Floats:
        """The age at the last repair before each row, or 0."""
        began = np.maximum.accumulate(np.arange(len(self.end)) * (self.is_first | self.follows_repair))
        return np.where(self.follows_repair, np.roll(self.end, 1), 0)[began]

    def virtual_start(self, model: str, q: Floats) -> Floats:
        """The virtual age at which each row's run began. `q` has an entry for each group."""
        own = q[self.lives.group]
        if model != "kijima_2":
            return own * self.repaired_at
        # Each row is a line in the one before, v ← q (v + x), and lines compose in doubling steps.
        slope = np.where(self.follows_repair, own, ~self.is_first)
        start, reach = np.where(self.follows_repair, own * np.roll(self.end - self.repaired_at, 1), 0), 1
        while slope.any():
            start[reach:] += slope[reach:] * start[:-reach]
            slope[reach:] *= slope[:-reach].copy()
            reach *= 2
        return start

    def base_lives(self, model: str, q: Floats) -> Lifetimes:
        return self.without_factors(self.entering_at(self.virtual_start(model, q)))

    def without_factors(self, runs: Lifetimes) -> Lifetimes:
        """These runs, each divided by its own life ratio, so that all follow one base law."""
        is_known = ~np.isnan(self.life_ratio)
        return runs.rescaled(1 / np.where(is_known, self.life_ratio, 1))._replace(units=runs.units * is_known)

    def entering_at(self, start: Floats) -> Lifetimes:
        """Each run as a life that enters late, given the virtual age at which it began.

        A tie is no younger than its resolution allows, which bounds the likelihood.
        """
        lives = self.lives
        entry_age, age, age_upper = (
            np.maximum(start + np.maximum(ages - self.repaired_at, 0), self.resolution / 2)
            for ages in (lives.entry_age, lives.age, lives.age_upper)
        )
        return lives._replace(entry_age=entry_age, age=age, age_upper=age_upper)


def histories_in(frame: pd.DataFrame) -> tuple[Histories, pd.Index]:
    """From a caller's table of each serial's failures by age since new, and the end of its record."""
    if "serial" not in frame:
        raise ValueError(f"the histories have no column 'serial'; they have {list(frame.columns)}")
    refuse(frame.index, frame["serial"].isna().to_numpy(), "serial is missing")
    lives, part_types = checked(frame)
    refuse(frame.index, lives.units != 1, "count is not 1, but a row of a history is one event of one unit")
    end, serial = np.fmax(lives.age, lives.age_upper), pd.factorize(frame["serial"])[0]
    order = np.lexsort((~lives.failed, end, serial, lives.group))
    lives, end, history = lives.take(order), end[order], (lives.group * len(frame) + serial)[order]
    before = np.where(np.diff(history, prepend=-1) == 0, np.roll(end, 1), 0)
    is_tied, gaps = lives.failed & (end == before), pd.Series(end - before).where(end > before)
    lives = lives._replace(
        entry_age=np.maximum(lives.entry_age, before),
        age=np.maximum(lives.age, before),
        age_upper=np.where(is_tied, np.nan, lives.age_upper),
    )
    resolution = np.where(is_tied, gaps.groupby(lives.group).transform("min"), 0)
    return Histories.of(lives, history, resolution), part_types
