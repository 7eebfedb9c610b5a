"""The one place that decides how causes, factors, repairs and wear make up a part type's model of life.

failure_laws.py chooses the law of failures. Where wear is measured, survival is the product of that law's and the
wear law's, however many failures there are. With no other failures, the wear law stands alone.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fleetlife.fitting.doubt.weighing import Weighing
from fleetlife.fitting.repairs.in_use import assumed_repairs
from fleetlife.models.laws import WEAR_PARAMETERS, laws_in
from fleetlife.models.numerics.arrays import Floats, Mask, mask_of
from fleetlife.models.numerics.tables import stacked

from .adjustments import Adjustments
from .failure_laws import FailureLaws, failure_laws_of
from .pooled import PooledFits
from .wear import WearLaws, failures_by_wear, paired_with_wear

#: An upper bound of so many times the oldest age comes from where the prior ends, and not from the records.
_OPEN = 1000


@dataclass(frozen=True)
class Assembly:
    """Each part is worked out when it is first asked for."""

    of_all_failures: FailureLaws
    adjustments: Adjustments
    wear: WearLaws
    #: The greatest age in each group's records.
    oldest_age: Floats

    @cached_property
    def of_other_failures(self) -> FailureLaws:
        """Without the failures that the wear law counts.

        They stay in where repairs or factors are in use, as the wear law knows neither, and where steps are too
        hopeful. They are then counted twice, which errs on the safe side.
        """
        lives, settings = self.of_all_failures.pooled.lives, self.of_all_failures.pooled.settings
        adjusted = np.r_[self.adjustments.repaired_groups, self.adjustments.scaled_groups]
        steady = self.wear.laws[~self.wear.laws["speeds_up"] & ~self.wear.laws["group"].isin(adjusted)]
        by_wear = failures_by_wear(lives.times, np.isin(lives.life, self.wear.worn_lives), steady)
        if not by_wear.any():
            return self.of_all_failures
        return failure_laws_of(PooledFits(lives.censored(by_wear), settings), self.adjustments)

    @cached_property
    def laws(self) -> pd.DataFrame:
        """By group: the estimates of `laws_in_use`, and the columns of `work.law_facts`."""
        laws = self._with_wear().join(self._repairs())
        is_given = self.of_all_failures.pooled.settings.is_given[laws.index]
        reach = laws["oldest_virtual_age"].fillna(pd.Series(self.oldest_age)).to_numpy(float)
        rests_on_lives = ~is_given & ~laws.index.isin(self.wear.laws["group"]) & (reach > 0)
        is_mostly_wear = (laws["law_source"] == "fitted") & self._wear_shows_the_ageing()[laws.index]
        return laws.assign(
            law_source=laws["law_source"].mask(is_mostly_wear, "wear"),
            is_given=is_given,
            is_wear_alone=~laws.index.isin(self.of_other_failures.laws.index),
            has_bounds=(self.of_other_failures.has_bounds | self._wear_shows_the_ageing())[laws.index],
            reach=reach,
            longest_bound=np.where(rests_on_lives, _OPEN * reach, np.nan),
        )

    def weighing(self) -> Weighing:
        families, members = self.of_other_failures.weighing()
        if self.wear.laws.empty:
            return Weighing(families, members)
        alone = self.laws.loc[self.laws["is_wear_alone"], ["law"]].reset_index().assign(weight=1.0)
        wears = members["group"].isin(self.wear.laws["group"])
        pieces = [
            members[~wears],
            paired_with_wear(members[wears], self.wear.members),
            self.wear.members[self.wear.members["group"].isin(alone["group"])],
        ]
        return Weighing(stacked([families, alone]), stacked(pieces))

    def _with_wear(self) -> pd.DataFrame:
        """By group: the law of failures with the wear law beside it, or else the wear law alone."""
        failures, wear = self.of_other_failures.laws, self.wear.laws.set_index("group")
        beside = wear[["shape", "scale"]].set_axis(list(WEAR_PARAMETERS), axis="columns")
        alone = wear[~wear.index.isin(failures.index) & ~wear["speeds_up"]].drop(columns="speeds_up")
        laws = stacked([failures.join(beside).reset_index(), alone.assign(law_source="wear").reset_index()])
        laws = laws.set_index("group").sort_index()
        mean_life = laws["mean_life"].to_numpy(float, copy=True)
        wearing = np.flatnonzero(laws.index.isin(wear.index))
        for rows, law in laws_in(laws.iloc[wearing]):
            mean_life[wearing[rows]] = law.mean()
        return laws.assign(mean_life=mean_life)

    def _wear_shows_the_ageing(self) -> Mask:
        """For each group: its wear is steady, and its other failures are too few to show how units age."""
        has_steady_wear = mask_of(self.wear.laws.query("not speeds_up")["group"], len(self.oldest_age))
        return has_steady_wear & self.of_other_failures.pooled.has_too_few_failures

    def _repairs(self) -> pd.DataFrame:
        """By group, where repairs are not full: what `laws_in_use` says of them, whichever law is in use."""
        settings = self.of_all_failures.pooled.settings
        table = assumed_repairs(settings.repair, settings.repair_q).assign(
            repaired_age=np.nan, oldest_virtual_age=np.nan
        )
        if (repairs := self.adjustments.repairs) is not None:
            selected = repairs.fits[repairs.fits["selected"]].set_index("group")
            table.update(selected[["model", "q"]])
            runs = self.adjustments.virtual_ages()
            latest_runs = runs[runs["virtual_start"] > 0].drop_duplicates("history", keep="last")
            table["repaired_age"] = latest_runs.groupby("group")["virtual_start"].mean()
            table["oldest_virtual_age"] = runs.groupby("group")["virtual_age"].max()
        return table[table["model"] != "full"].rename(columns={"model": "repair"})
