"""The registry of life laws, and laws as rows of a table."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.models.numerics.arrays import Floats, Ints

from .base import Law, SingleLaw
from .causes import Competing, Mixture, ThreeCompeting
from .diffusion import DM, DN
from .gamma import Gamma
from .normal import Lognormal, TruncatedNormal
from .weibull import Exponential, Weibull
from .with_wear import WEAR_PARAMETERS, with_wear

LAWS: dict[str, type[SingleLaw]] = {
    law.name: law for law in (Weibull, Gamma, TruncatedNormal, DN, DM, Lognormal, Exponential)
}
PARAMETERS = tuple(dict.fromkeys(name for law in LAWS.values() for name in law.parameter_names()))
#: The laws of several causes come only from the records, and no setting names them.
_FAMILIES: dict[str, type[Law]] = {**LAWS, **{law.name: law for law in (Competing, ThreeCompeting, Mixture)}}
EVERY_PARAMETER = tuple(dict.fromkeys(name for law in _FAMILIES.values() for name in law.parameter_names()))


def laws_in(table: pd.DataFrame) -> Iterator[tuple[Ints, Law]]:
    """Each family named in the `law` column: the positions of its rows, and their laws as arrays.

    Rows that also have `WEAR_PARAMETERS` are a family of their own: that law and the wear law together.
    """
    codes, names = pd.factorize(table["law"])
    wears = table["wear_shape"].notna().to_numpy() if "wear_shape" in table else np.zeros(len(table), bool)
    for name, family in _FAMILIES.items():
        if name in names:
            is_named = codes == names.get_loc(name)
            for kind, is_of_kind in ((family, is_named & ~wears), (with_wear(family), is_named & wears)):
                if (rows := np.flatnonzero(is_of_kind)).size:
                    yield rows, kind(*(table[each].to_numpy(float)[rows] for each in kind.parameter_names()))


def without_wear(table: pd.DataFrame) -> pd.DataFrame:
    """Where a row has a wear law beside the law of other failures, only the latter."""
    return table.drop(columns=list(WEAR_PARAMETERS), errors="ignore")


def rescaled(table: pd.DataFrame, factor: Floats) -> pd.DataFrame:
    """Each row's law, with its lives multiplied by that row's factor."""
    columns = {
        name: table[name].to_numpy(float, copy=True) for name in (*EVERY_PARAMETER, *WEAR_PARAMETERS) if name in table
    }
    for rows, laws in laws_in(table):
        for name, values in laws.rescaled(factor[rows]).parameters.items():
            columns[name][rows] = values
    return table.assign(**columns)
