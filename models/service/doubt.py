"""Weighted sets of laws, as results use them for their bounds."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fleetlife.models.laws import Law
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Ints, Values

#: From laws, the set of each, and an age, to the quantity that is to be bounded.
Formula = Callable[[Law, Ints, Floats], Values]


class Doubt(NamedTuple):
    """Everything has one entry for each set."""

    laws: WeightedLaws
    #: NaN where the records set no bounds.
    confidence: Floats
    #: The longest time that can still be called a bound.
    longest: Floats

    def bounds(self, formula: Formula, group: Ints, age: Floats) -> Floats:
        """Two rows, the lower and the upper weighted quantile, with a column for each group and age."""
        bounds = np.full((2, len(group)), np.nan)
        bounded = np.flatnonzero(~np.isnan(self.confidence[group]))
        bounds[:, bounded] = self.laws.quantity(formula).bounds(group[bounded], age[bounded], self.confidence)
        return bounds

    def of_time(self, name: str, formula: Formula, group: Ints, age: Floats) -> dict[str, Floats]:
        """The two columns that bound a length of life."""
        lower, upper = self.bounds(formula, group, age)
        return {f"{name}_lower": lower, f"{name}_upper": np.where(upper < self.longest[group], upper, np.nan)}
