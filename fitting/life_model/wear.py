"""Wear beside other failures: life is the earlier of wearing out and failing in another way."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.laws import Gamma
from fleetlife.models.numerics.arrays import Ints, Mask, sums
from fleetlife.models.numerics.even_points import SILVER_STEP, kronecker_points

#: Failures by wear are more than the wear law explains where their Poisson tail is below this.
_TOO_MANY = 0.01


class WearLaws(NamedTuple):
    """The gamma laws of the groups whose wear is measured."""

    #: `group`, `law`, `shape`, `scale`, and `speeds_up`: steps were fitted to wear that speeds up, so the law is too
    #: hopeful to stand alone.
    laws: pd.DataFrame
    #: Their weighted sets: `group`, `law`, `weight`, `shape` and `scale`. A group's rows stand together.
    members: pd.DataFrame
    #: The lives whose mode or measurements show that they ended by wear.
    worn_lives: Ints


def failures_by_wear(lives: Lifetimes, is_worn: Mask, laws: pd.DataFrame) -> Mask:
    """Those of the worn lives that may be left out of the other failures, because these wear laws count them.

    A group's wear law must explain its number of worn lives. If they are far more than the cumulative hazard that all
    its lives have met, the law is too hopeful, and they all stay in.
    """
    position = pd.Index(laws["group"]).get_indexer(lives.group)
    rows = np.flatnonzero(position >= 0)
    law = Gamma(laws["shape"].to_numpy(float), laws["scale"].to_numpy(float))[position[rows]]
    own = lives.take(rows)
    hazard = np.maximum(law.log_sf(own.entry_age) - law.log_sf(np.fmax(own.age, own.age_upper)), 0)
    expected = sums(position[rows], own.units * hazard, len(laws))
    seen = sums(position[rows], own.units * is_worn[rows], len(laws))
    is_explained = special.gammainc(np.maximum(seen, 1), expected) >= _TOO_MANY
    return is_worn & np.isin(lives.group, laws["group"][is_explained])


def paired_with_wear(members: pd.DataFrame, of_wear: pd.DataFrame) -> pd.DataFrame:
    """Each of these members of weighted sets, with the `wear_shape` and `wear_scale` of one member of `of_wear`.

    The two sets are independent, so any run of members gets an even spread of wear laws. A set with fewer members
    than that of wear is repeated first.
    """
    wear_sizes = of_wear.groupby("group", sort=False).size()
    copies = np.ceil(members["group"].map(wear_sizes) / members.groupby("group")["weight"].transform("size"))
    members = members.assign(weight=members["weight"] / copies).iloc[np.arange(len(members)).repeat(copies.astype(int))]
    share = kronecker_points(members.groupby("group").cumcount().to_numpy(), SILVER_STEP)
    first_row = members["group"].map(wear_sizes.cumsum() - wear_sizes).to_numpy()
    partner = of_wear.iloc[first_row + (share * members["group"].map(wear_sizes).to_numpy()).astype(int)]
    return members.assign(wear_shape=partner["shape"].to_numpy(), wear_scale=partner["scale"].to_numpy())
