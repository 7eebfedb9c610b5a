"""What each unit in service may fail by, and the hazard that it will meet from now on.

A unit runs up to two independent risks, so its cumulative hazards add:

    H(t) = ln S(v) − ln S(v + t)          its part type's law, at its own scale and its virtual age v
         + ln W(w) − ln W(w + t)          the gamma law W of its wear

For a measured unit, W is its own law, and w the service since its last measurement. For any other, W is its part type's
wear law, and w its age, which an imperfect repair does not undo. Where the wear law is the part type's only law,
it stands in the first line, and a measurement replaces it.

Where failures are hidden, a unit is known to work only up to its last check. Its hazard then counts from that check,
so that H(0) > 0, and 1 − exp(−H(0)) is the probability that it has failed already.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.models.laws import Gamma, Law, laws_in
from fleetlife.models.laws.competing_risks import Risk
from fleetlife.models.numerics.arrays import Floats, Ints, Mask

from .checks import LastEffective


class Risks(NamedTuple):
    """Each array has an entry for every unit."""

    #: Its part type, as the column `group` of a table of laws numbers it.
    group: Ints
    #: The law of its part type is one of its risks.
    follows_law: Mask
    virtual_age: Floats
    #: Its life under its own factors, as a multiple of that by the law. NaN where no factor matters.
    life_ratio: Floats
    #: The standard error of the logarithm of that ratio.
    ratio_error: Floats
    #: W and w. The shape is NaN with no such risk.
    wear_shape: Floats
    wear_scale: Floats
    wear_age: Floats
    #: Of a measured unit, the standard error of ln `wear_scale`, from doubt about its fleet. Otherwise NaN.
    wear_error: Floats
    is_measured: Mask
    #: W of a new unit of its part type.
    new_wear_shape: Floats
    new_wear_scale: Floats
    is_worn_out: Mask
    #: Its service since it was last seen working, or since `with_missed_failures` takes it to have been.
    #: 0 where a failure shows at once.
    unseen: Floats

    @classmethod
    def of(cls, table: pd.DataFrame) -> Self:
        """From a table that has a column for each field."""
        kinds = {"group": np.int64, "follows_law": bool, "is_measured": bool, "is_worn_out": bool}
        return cls._make(table[name].to_numpy(kinds.get(name, float)) for name in cls._fields)

    @classmethod
    def of_unknown_units(cls, group: int, units: int) -> Self:
        """New units of which nothing is known but their part type. They follow its law, at its weakest level."""
        known = {"group": group, "follows_law": True, "is_measured": False, "is_worn_out": False}
        ages = dict.fromkeys(("virtual_age", "wear_age", "unseen"), 0.0)
        return cls.of(pd.DataFrame({**known, **ages}, range(units)).reindex(columns=cls._fields))

    @property
    def scale(self) -> Floats:
        """`life_ratio`, or 1 where no factor matters."""
        return np.where(np.isnan(self.life_ratio), 1, self.life_ratio)

    @property
    def wears(self) -> Mask:
        return ~np.isnan(self.wear_shape)

    def wear_risk(self, rows: Ints) -> Risk:
        return Risk(Gamma(self.wear_shape[rows], self.wear_scale[rows]), self.wear_age[rows])

    def cautious_wear_risk(self, rows: Ints, confidence: Floats) -> Risk:
        """Of measured units, with the scale at its lower bound: exp(−z × `wear_error`) times the estimate."""
        shortening = np.exp(-special.ndtri(confidence) * np.nan_to_num(self.wear_error[rows]))
        return Risk(Gamma(self.wear_shape[rows], self.wear_scale[rows] * shortening), self.wear_age[rows])

    def when_last_seen(self) -> "Risks":
        return self._replace(
            virtual_age=self.virtual_age - self.unseen, wear_age=self.wear_age - self.unseen
        ).if_working_now()

    def if_working_now(self) -> "Risks":
        return self._replace(unseen=np.zeros(len(self.unseen)))

    def of_new_units(self) -> "Risks":
        """What takes each unit's place: a new one with the same factors."""
        units = len(self.group)
        return self._replace(
            follows_law=np.ones(units, bool),
            virtual_age=np.zeros(units),
            wear_shape=self.new_wear_shape,
            wear_scale=self.new_wear_scale,
            wear_age=np.zeros(units),
            wear_error=np.full(units, np.nan),
            is_measured=np.zeros(units, bool),
            is_worn_out=np.zeros(units, bool),
            unseen=np.zeros(units),
        )

    def take(self, rows: Ints | Mask) -> "Risks":
        return Risks._make(column[rows] for column in self)


def laws_of_units(laws: pd.DataFrame, group: Ints, life_ratio: Floats) -> Iterator[tuple[Ints, Law]]:
    """Family by family: the units whose `group` has such a law, and that law at each one's scale."""
    for chosen, family in laws_in(laws):
        position = pd.Index(laws["group"].to_numpy()[chosen]).get_indexer(group)
        rows = np.flatnonzero(position >= 0)
        yield rows, family[position[rows]].rescaled(life_ratio[rows])


def with_missed_failures(risks: Risks, laws: pd.DataFrame, passed: LastEffective) -> Risks:
    """Where checks may miss, a unit works at a + t with probability S(a + t) / Σ πⱼ S(tⱼ), over the checks it `passed`.

    That is the outlook of a unit last seen at the age s where S(s) = Σ πⱼ S(tⱼ), so `unseen` counts from s.
    s hardly depends on the law, so the one that these `laws` give serves for all that the records allow.
    A measured unit was seen when it was measured.
    """
    last_check = risks.virtual_age - risks.unseen
    is_in_doubt = (passed.chance[:, 0] < 1) & ~risks.is_measured
    unseen = risks.unseen.copy()
    for rows, law in laws_of_units(laws, np.where(is_in_doubt, risks.group, -1), risks.scale):
        ages = np.maximum(last_check[rows] - passed.lag[rows].T, 0)
        at_start = law.log_sf(ages[-1])
        failed = (passed.chance[rows].T * -np.expm1(law.log_sf(ages) - at_start)).sum(axis=0)
        seen_at = np.clip(law.failure_age(ages[-1], -np.log1p(-failed)), ages[-1], ages[0])
        # Where no unit can have failed yet, any age would do.
        unseen[rows] += np.where(failed > 0, np.nan_to_num(ages[0] - seen_at), 0)
    return risks._replace(unseen=unseen)


class _Family(NamedTuple):
    """Pairs of a unit and a draw, whose laws are of one family."""

    unit: Ints
    draw: Ints
    law: Law
    age: Floats
    #: ln S at that age, which every later time needs.
    log_sf: Floats


class Hazards(NamedTuple):
    """The cumulative hazard of each unit, under each of some draws of its part type's law."""

    #: As they were when each unit was last seen working, and its service since.
    risks: Risks
    unseen: Floats
    families: list[_Family]
    draws: int

    @classmethod
    def of(cls, risks: Risks, laws: pd.DataFrame, draws: int) -> Self:
        """`laws` has `draws` rows for each `group`, together."""
        risks, unseen = risks.when_last_seen(), risks.unseen
        first_row = pd.Index(laws["group"][::draws]).get_indexer(risks.group) * draws
        following = np.flatnonzero((first_row >= 0) & risks.follows_law)
        unit = np.repeat(following, draws)
        draw = np.tile(np.arange(draws), len(following))
        row = first_row[unit] + draw
        scale = risks.scale[unit] * shift_of_scale(laws, row, risks.ratio_error[unit])
        families = []
        for rows, family in laws_in(laws) if unit.size else ():
            position = np.full(len(laws), -1)
            position[rows] = np.arange(len(rows))
            own = np.flatnonzero(position[row] >= 0)
            law = family[position[row[own]]].rescaled(scale[own])
            age = risks.virtual_age[unit[own]]
            families.append(_Family(unit[own], draw[own], law, age, np.asarray(law.log_sf(age))))
        return cls(risks, unseen, families, draws)

    @np.errstate(all="ignore")
    def within(self, times: Floats) -> Floats:
        """From unit × time, to unit × draw × time. A unit with no law meets none, and one that is worn out ∞."""
        risks, times = self.risks, times + self.unseen[:, None]
        in_every_draw = np.zeros(times.shape)
        wearing = np.flatnonzero(risks.wears)
        in_every_draw[wearing] -= risks.wear_risk(wearing).log_survival(times[wearing].T).T
        in_every_draw[risks.is_worn_out] = np.inf
        hazards = np.repeat(in_every_draw[:, None], self.draws, axis=1)
        for unit, draw, law, age, log_sf in self.families:
            by_law = log_sf - law.log_sf(age + times[unit].T)
            # NaN is ∞ − ∞, of a unit that cannot have lasted. `fmin` turns it into ∞.
            hazards[unit, draw] += np.fmin(by_law, np.inf).clip(0).T
        return hazards


def shift_of_scale(laws: pd.DataFrame, row: Ints, ratio_error: Floats) -> Floats:
    """exp(z (s − s₀)), which moves a drawn law from the doubt about the weakest level to that about a unit's own.

    The drawn law lies z standard errors s₀ from the weakest level's scale. The unit's own standard error is s.
    """
    if "deviate" not in laws:
        return np.ones(len(row))
    further_error = ratio_error - laws["ratio_error"].to_numpy(float)[row]
    return np.asarray(np.exp(np.nan_to_num(laws["deviate"].to_numpy(float)[row] * further_error)))


@np.errstate(all="ignore")
def drawn(members: pd.DataFrame, spans: pd.DataFrame, draws: int) -> pd.DataFrame:
    """So many members of each weighted set, by stratified sampling.

    The members are ranked by the hazard that they give over a typical span, and taken at even shares of their weight.
    Each set's draws are then shuffled, so that the worst law of one part type does not always meet another's worst.
    `spans` has, by group, that span's first `age` and its length, `further`.
    """
    age, further = spans[["age", "further"]].reindex(members["group"]).fillna(0).to_numpy().T
    hazard = np.empty(len(members))
    for rows, law in laws_in(members):
        hazard[rows] = law.log_sf(age[rows]) - law.log_sf(age[rows] + further[rows])
    sets, groups = pd.factorize(members["group"])
    order = np.lexsort((hazard, sets))
    even_shares = np.tile((np.arange(draws) + 0.5) / draws, (len(groups), 1))
    shares = np.random.default_rng(0).permuted(even_shares, axis=1)
    # Each set's weights add up to 1, so set k begins where the running total is k.
    picks = np.searchsorted(np.cumsum(members["weight"].to_numpy()[order]), np.arange(len(groups))[:, None] + shares)
    return members.iloc[order[picks.ravel()]]
