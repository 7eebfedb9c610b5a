"""Lives cut into spells, in each of which every factor has one value.

A unit that moves enters its new level late, at the age that it then has, so no level gets credit for another's time.
"""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.factor_kinds import TRANSFORMS
from fleetlife.models.numerics.arrays import Floats, Ints, Mask

from .design import Values


class Spells(NamedTuple):
    """In order of life and age."""

    life: Ints
    from_age: Floats
    values: list[Values]

    @classmethod
    def of(cls, life_factors: pd.DataFrame) -> Self:
        starts = (
            life_factors[["life", "from_age"]].drop_duplicates().sort_values(["life", "from_age"], ignore_index=True)
        )
        values = []
        for (name, kind), rows in life_factors.groupby(["factor", "kind"], sort=False):
            given = pd.merge_asof(
                starts.reset_index().sort_values("from_age"), rows.sort_values("from_age"), on="from_age", by="life"
            )
            values.append(Values.of(name, kind, given.sort_values("index")["value" if kind in TRANSFORMS else "level"]))
        return cls(starts["life"].to_numpy(np.int64), starts["from_age"].to_numpy(float), values)

    @property
    def is_last(self) -> Mask:
        return np.diff(self.life, append=-1) != 0

    def rows_in(self, lives: pd.DataFrame) -> Ints:
        """For each spell, the position of its life in a table with a `life`, or −1."""
        return np.asarray(pd.Index(lives["life"]).get_indexer(self.life))

    def of_lives(self, lives: Lifetimes) -> Lifetimes:
        """Given the whole life of each spell."""
        spells = lives.cut_at(np.roll(self.from_age, -1), is_cut=~self.is_last)
        return spells._replace(entry_age=np.maximum(lives.entry_age, np.minimum(self.from_age, lives.age)))
