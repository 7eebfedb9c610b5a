"""Rows of a lifetimes table, as fitting takes them."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fleetlife.models.impossible_lives import impossible_lives
from fleetlife.models.numerics.arrays import Floats, Ints, Mask


class Lifetimes(NamedTuple):
    """Valid lifetimes rows as plain arrays. `group` numbers the part types from 0."""

    group: Ints
    age: Floats
    failed: Mask
    entry_age: Floats
    age_upper: Floats
    units: Floats
    #: The chance that a check finds a failure. Under 1, `age` is that of a check which may have missed one.
    detection: Floats
    #: Life × check: the service from each earlier check to `age`, the latest first, and filled up with ∞.
    earlier_checks: Floats

    @classmethod
    def of(cls, lifetimes: pd.DataFrame, group: Ints | None = None) -> Self:
        """Without `group`, the table has such a column. Checks are taken never to miss."""

        def column(name: str, default: float) -> Floats:
            if name not in lifetimes:
                return np.broadcast_to(default, len(lifetimes))
            values = lifetimes[name].to_numpy(float, na_value=np.nan)
            return values if np.isnan(default) else np.where(np.isnan(values), default, values)

        return cls(
            np.asarray(lifetimes["group"] if group is None else group, np.int64),
            column("age", np.nan),
            lifetimes["failed"].to_numpy(bool),
            column("entry_age", 0.0),
            column("age_upper", np.nan),
            column("count", 1.0),
            np.broadcast_to(1.0, len(lifetimes)),
            np.empty((len(lifetimes), 0)),
        )

    @classmethod
    def joined(cls, pieces: Sequence["Lifetimes"]) -> Self:
        """Each piece becomes a group."""
        lives = cls._make(map(np.concatenate, zip(*pieces, strict=True)))
        return lives._replace(group=np.repeat(np.arange(len(pieces)), [len(each.age) for each in pieces]))

    def rescaled(self, factor: Floats) -> "Lifetimes":
        return self._replace(
            age=self.age * factor,
            entry_age=self.entry_age * factor,
            age_upper=self.age_upper * factor,
            earlier_checks=self.earlier_checks * factor[:, None],
        )

    def cut_at(self, age: Floats, is_cut: Mask) -> "Lifetimes":
        """Where a life `is_cut`, it becomes one that works at that age, or at its own if that is less."""
        return self._replace(
            age=np.where(is_cut, np.minimum(self.age, age), self.age),
            failed=self.failed & ~is_cut,
            age_upper=np.where(is_cut, np.nan, self.age_upper),
            detection=np.where(is_cut & (age < self.age), 1, self.detection),
        )

    def where(self, chosen: Mask, other: "Lifetimes") -> "Lifetimes":
        """These lives in the chosen rows, and the other's in the rest."""
        return Lifetimes._make(np.where(chosen, own.T, theirs.T).T for own, theirs in zip(self, other, strict=True))

    def take(self, rows: Ints | Mask | slice) -> "Lifetimes":
        return Lifetimes._make(column[rows] for column in self)

    def by_group(self, groups: int) -> list["Lifetimes"]:
        ordered = self.take(np.argsort(self.group, kind="stable"))
        edges = np.searchsorted(ordered.group, np.arange(groups + 1))
        return [ordered.take(slice(first, last)) for first, last in pairwise(edges)]

    @property
    def last_seen_working(self) -> Floats:
        return np.maximum(self.age, self.entry_age)


def checked(frame: pd.DataFrame) -> tuple[Lifetimes, pd.Index]:
    """A caller's table, with the names of its groups. An impossible row is a `ValueError`."""
    for name in ("age", "failed"):
        if name not in frame:
            raise ValueError(f"the lifetimes have no column '{name}'; they have {list(frame.columns)}")
    if frame["failed"].dtype != bool:
        known = frame["failed"].eq(0) | frame["failed"].eq(1)
        refuse(frame.index, ~known.to_numpy(bool, na_value=False), "failed is neither 0 nor 1")
    for name in frame.columns.intersection(["age", "entry_age", "age_upper", "count"]):
        if frame[name].dtype.kind not in "fiu":
            wrong = pd.to_numeric(frame[name].astype(str), errors="coerce").isna() & frame[name].notna()
            refuse(frame.index, wrong.to_numpy(), f"{name} is not a number")
    if "part_type" in frame:
        group, part_types = _numbered(frame["part_type"])
    else:
        group, part_types = np.zeros(len(frame), np.int64), pd.Index(["part"] if len(frame) else [])
    records = Lifetimes.of(frame, group)
    faults = impossible_lives(records.age, records.failed, records.entry_age, records.age_upper, records.units)
    for wrong, reason in [(group < 0, "part_type is missing"), *faults]:
        refuse(frame.index, wrong, reason)
    return records, part_types


def _numbered(part_types: pd.Series) -> tuple[Ints, pd.Index]:
    """`pd.factorize`, but hashing a run of equal names only once: that is a fifth of a Weibull fit."""
    names = part_types.to_numpy() if part_types.dtype == object else None
    with suppress(TypeError):  # pd.NA refuses to be compared
        if names is not None and len(names):
            starts = np.flatnonzero(np.r_[True, names[1:] != names[:-1]])
            group, distinct = pd.factorize(part_types.iloc[starts], sort=True)
            return np.repeat(group, np.diff(starts, append=len(names))), distinct
    return pd.factorize(part_types, sort=True)


def refuse(labels: pd.Index, wrong: Mask, reason: str) -> None:
    if wrong.any():
        raise ValueError(f"row {labels[wrong.argmax()]}: {reason} (rows with this fault: {wrong.sum()})")
