"""What a repair does to the age at which a unit's law is read."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.models.laws import Law, Weibull, laws_in, without_wear
from fleetlife.models.numerics.arrays import Floats, Values

MODELS = ("full", "minimal", "kijima_1", "kijima_2")
#: The q of the models that fix it.
FIXED_Q = {"full": 0.0, "minimal": 1.0}


class Repair(NamedTuple):
    """A run from virtual age v that lasts x is followed by one from v + q x under `kijima_1`, and else q (v + x)."""

    model: str = "full"
    q: float = 0.0

    def after(self, start: Values, end: Values) -> Values:
        return start + self.q * (end - start) if self.model == "kijima_1" else self.q * end

    def runs(self, law: Law, start: Values, age: Values, hazards: Floats) -> Iterator[Floats]:
        """The lengths of a unit's runs, from `age` in one that began at `start`. Each takes a row of `hazards`."""
        for hazard in hazards:
            end = law.failure_age(age, hazard)
            yield end - age
            start = age = self.after(start, end)


@np.errstate(all="ignore")
def once_repaired(laws: pd.DataFrame, age: Floats) -> pd.DataFrame:
    """In place of each row's law, the Weibull with the same 90% and 30% residual lives from that row's `age`."""
    early, late = np.empty((2, len(laws)))
    for rows, law in laws_in(laws):
        early[rows] = law.gamma_residual(age[rows], 90)
        late[rows] = law.gamma_residual(age[rows], 30)
    shape = np.log(np.log(0.3) / np.log(0.9)) / np.log(late / early)
    return without_wear(laws).assign(law=Weibull.name, shape=shape, scale=late / (-np.log(0.3)) ** (1 / shape))
