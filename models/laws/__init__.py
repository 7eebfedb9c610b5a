"""The registry of life laws, and laws as rows of a table."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.models.numerics.arrays import Ints

from .base import Law
from .diffusion import DM, DN
from .gamma import Gamma
from .normal import Lognormal, TruncatedNormal
from .weibull import Exponential, Weibull

LAWS: dict[str, type[Law]] = {
    law.name: law for law in (Weibull, Gamma, TruncatedNormal, DN, DM, Lognormal, Exponential)
}
PARAMETERS = tuple(dict.fromkeys(name for law in LAWS.values() for name in law.parameter_names()))


def laws_in(table: pd.DataFrame) -> Iterator[tuple[Ints, Law]]:
    """Each family named in the `law` column: the positions of its rows, and their laws as arrays."""
    names = table["law"].to_numpy()
    for name, family in LAWS.items():
        rows = np.flatnonzero(names == name)
        if rows.size:
            yield rows, family(*(table[each].to_numpy(float)[rows] for each in family.parameter_names()))
