"""The hazard that installed units will meet from now on: by the laws in use, and by draws from the weighted sets."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fleetlife.models.laws import Law, laws_in
from fleetlife.models.numerics.arrays import Floats, Ints

from .unit_risks import own_wear


class _Family(NamedTuple):
    """Pairs of a unit and a draw, whose laws are of one family."""

    unit: Ints
    draw: Ints
    law: Law
    age: Floats
    log_sf: Floats


class Hazards(NamedTuple):
    #: With a `group`, and the columns of work.unit_risks.
    units: pd.DataFrame
    families: list[_Family]
    draws: int

    @classmethod
    def of(cls, units: pd.DataFrame, laws: pd.DataFrame, draws: int) -> Self:
        """`laws` has `draws` rows for each `group`, together. They may have a `deviate` and a `ratio_error`."""
        first = pd.Index(laws["group"][::draws]).get_indexer(units["group"])
        unit = np.flatnonzero((first >= 0) & units["follows_law"].to_numpy(bool))
        unit, draw = np.repeat(unit, draws), np.tile(np.arange(draws), len(unit))
        row, families = first[unit] * draws + draw, []
        ratio = units["life_ratio"].fillna(1).to_numpy()[unit]
        if "deviate" in laws:
            further = units["ratio_error"].to_numpy(float)[unit] - laws["ratio_error"].to_numpy(float)[row]
            ratio = ratio * np.exp(np.nan_to_num(laws["deviate"].to_numpy(float)[row] * further))
        for rows, family in laws_in(laws) if unit.size else ():
            position = np.full(len(laws), -1)
            position[rows] = np.arange(len(rows))
            own = np.flatnonzero(position[row] >= 0)
            law, age = family[position[row[own]]].rescaled(ratio[own]), units["virtual_age"].to_numpy()[unit[own]]
            families.append(_Family(unit[own], draw[own], law, age, np.asarray(law.log_sf(age))))
        return cls(units, families, draws)

    @np.errstate(all="ignore")
    def within(self, times: Floats) -> Floats:
        """From unit × time, to unit × draw × time. A unit with no law meets none, and one that is worn out ∞."""
        known = self.units["rate"].to_numpy()[:, None] * times
        wearing = np.flatnonzero(self.units["wear_shape"].notna())
        known[wearing] -= own_wear(self.units, wearing).log_survival(times[wearing].T).T
        known[self.units["is_worn_out"].to_numpy(bool)] = np.inf
        hazards = np.repeat(known[:, None], self.draws, axis=1)
        for unit, draw, law, age, log_sf in self.families:
            hazards[unit, draw] += np.nan_to_num(log_sf - law.log_sf(age + times[unit].T), nan=np.inf).clip(0).T
        return hazards


@np.errstate(all="ignore")
def drawn(members: pd.DataFrame, spans: pd.DataFrame, draws: int) -> pd.DataFrame:
    """So many members of each set, evenly by the hazard that they give, and in an order of the set's own.

    `spans` has, by group, an age and a further time that are typical.
    """
    typical = spans.reindex(members["group"]).fillna(0)
    (age, further), key = typical.to_numpy().T, np.empty(len(members))
    for rows, law in laws_in(members):
        key[rows] = law.log_sf(age[rows]) - law.log_sf(age[rows] + further[rows])
    sets, names = pd.factorize(members["group"])
    order = np.lexsort((key, sets))
    shares = np.random.default_rng(0).permuted(np.tile((np.arange(draws) + 0.5) / draws, (len(names), 1)), axis=1)
    picks = np.searchsorted(np.cumsum(members["weight"].to_numpy()[order]), np.arange(len(names))[:, None] + shares)
    return members.iloc[order[picks.ravel()]]
