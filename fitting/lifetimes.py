"""Rows of a lifetimes table, as fitting takes them."""

from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fleetlife.models.numerics.arrays import Floats, Ints, Mask


class Lifetimes(NamedTuple):
    """Valid lifetimes rows as plain arrays. `group` numbers the part types from 0."""

    group: Ints
    age: Floats
    failed: Mask
    entry_age: Floats
    age_upper: Floats
    units: Floats

    @classmethod
    def of(cls, lifetimes: pd.DataFrame, group: Ints) -> Self:
        def column(name: str, default: float) -> Floats:
            if name not in lifetimes:
                return np.broadcast_to(default, len(lifetimes))
            values = lifetimes[name].to_numpy(float, na_value=np.nan)
            return values if np.isnan(default) else np.where(np.isnan(values), default, values)

        return cls(
            group.astype(np.int64, copy=False),
            column("age", np.nan),
            lifetimes["failed"].to_numpy(bool),
            column("entry_age", 0.0),
            column("age_upper", np.nan),
            column("count", 1.0),
        )

    def take(self, rows: Ints | Mask | slice) -> "Lifetimes":
        return Lifetimes._make(column[rows] for column in self)

    def by_group(self, groups: int) -> list["Lifetimes"]:
        ordered = self.take(np.argsort(self.group, kind="stable"))
        edges = np.searchsorted(ordered.group, np.arange(groups + 1))
        return [ordered.take(slice(first, last)) for first, last in pairwise(edges)]

    @property
    def last_seen_working(self) -> Floats:
        return np.maximum(self.age, self.entry_age)
