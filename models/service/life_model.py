"""How the units of each part type fail: the estimated law, the doubt about it, and what a repair does."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fleetlife.models.laws import Law, laws_in, rescaled, without_wear
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, Values, mask_of
from fleetlife.models.numerics.tables import numbers_in, stacked
from fleetlife.models.repairs.virtual_age import Repair, once_repaired

from .doubt import Doubt
from .risk import Risks, drawn, shift_of_scale

#: Units share a weighted set where the standard errors of their scales lie within this factor.
_ALIKE = 1.25
#: A unit ages if its hazard late in life is above that at one of these shares of that age.
_EARLIER = (0.1, 0.5)


class UnitSets(NamedTuple):
    """A weighted set for each part type, and further ones for units whose scale is more or less in doubt."""

    doubt: Doubt
    group_of_set: Ints
    set_of_unit: Ints


class LifeModels(NamedTuple):
    """Of some part types, which are numbered as groups from 0. Each array has an entry for every group."""

    #: A table of laws, as `laws_in` reads one, with the `group` of each. A group with no law has no row.
    estimates: pd.DataFrame
    #: The same for the members of the weighted sets, each with its `weight`. Where factors matter, a member's
    #: `deviate` says by how many standard errors it lies from the estimated scale.
    members: pd.DataFrame
    doubt: Doubt
    #: The law is given in the settings, and so is not in doubt.
    is_given: Mask
    #: The law is that of wear, as no other failure is known.
    is_wear_alone: Mask
    #: How far the records reach on the clock of the law. NaN with no lives.
    reach: Floats
    #: The standard error of ln of the weakest level's scale. NaN where no factor matters.
    ratio_error: Floats
    #: Of the groups whose repairs do not make a unit new.
    imperfect_repairs: dict[int, Repair]

    @classmethod
    def of(cls, estimates: pd.DataFrame, members: pd.DataFrame, confidence: Floats) -> Self:
        """`estimates` also has the columns `repair` and `q` of `laws_in_use`, and those of `work.law_facts`."""
        by_group = estimates.set_index("group").reindex(range(len(confidence)))
        doubt = Doubt(
            laws=WeightedLaws.of(members, len(confidence)),
            confidence=np.where(by_group["has_bounds"].eq(True), confidence, np.nan),
            longest=np.nan_to_num(numbers_in(by_group["longest_bound"]), nan=np.inf),
        )
        repaired = estimates.dropna(subset="repair")
        return cls(
            estimates=estimates,
            members=members,
            doubt=doubt,
            is_given=by_group["is_given"].eq(True).to_numpy(bool, na_value=False),
            is_wear_alone=by_group["is_wear_alone"].eq(True).to_numpy(bool, na_value=False),
            reach=numbers_in(by_group["reach"]),
            ratio_error=numbers_in(by_group["ratio_error"]),
            imperfect_repairs=dict(zip(repaired["group"], map(Repair, repaired["repair"], repaired["q"]), strict=True)),
        )

    def without_wear(self) -> "LifeModels":
        """Where a wear law stands beside the law of other failures, only the latter."""
        if self.estimates["wear_shape"].isna().all():
            return self
        return self._with_laws(without_wear(self.estimates), without_wear(self.members))

    def once_repaired(self, repaired_age: pd.Series) -> "LifeModels":
        """Of these groups only: the life of a unit that a repair has left at this virtual age."""

        def aged(laws: pd.DataFrame) -> pd.DataFrame:
            laws = laws[laws["group"].isin(repaired_age.index)]
            return once_repaired(laws, laws["group"].map(repaired_age).to_numpy())

        return self._with_laws(aged(self.estimates), aged(self.members))

    def _with_laws(self, estimates: pd.DataFrame, members: pd.DataFrame) -> "LifeModels":
        doubt = self.doubt._replace(laws=WeightedLaws.of(members, len(self.is_given)))
        return self._replace(estimates=estimates, members=members, doubt=doubt)

    @np.errstate(all="ignore")
    def shows_ageing(self) -> Mask:
        """Whether an old unit is surely likelier to fail than a younger one. For a Weibull, that is a shape above 1.

        The hazard late in life is compared with the lowest at some earlier ages, so that a bathtub ages too. The lower
        bound of that ratio over the weighted set must be above 1. Late is the age by which nine units in ten have
        failed, but no later than the records reach, if the law rests on them alone.
        """
        late = np.full(len(self.is_given), np.nan)
        for rows, law in laws_in(self.estimates):
            late[self.estimates["group"].to_numpy()[rows]] = law.quantile(0.9)
        late = np.where(np.isfinite(self.doubt.longest), np.minimum(late, self.reach), late)

        def rise(law: Law, _: Ints, age: Floats) -> Values:
            earlier = np.min(law.hazard(np.outer(_EARLIER, age)), axis=0)
            return law.hazard(age) / np.maximum(earlier, 1e-300)

        least_rise, _ = self.doubt.bounds(rise, np.arange(len(late)), late)
        return np.asarray(least_rise > 1 + 1e-9)

    @property
    def has_law(self) -> Mask:
        return mask_of(self.estimates["group"], len(self.is_given))

    @property
    def has_wear(self) -> Mask:
        beside = self.estimates.loc[self.estimates["wear_shape"].notna(), "group"]
        return self.is_wear_alone | mask_of(beside, len(self.is_given))

    def repair_of(self, group: int) -> Repair:
        return self.imperfect_repairs.get(group, Repair())

    def drawn(self, risks: Risks, further: Floats, draws: int) -> pd.DataFrame:
        """`draws` members for each group, spread over the hazard that these units meet in a `further` time."""
        spans = pd.DataFrame({"age": risks.virtual_age, "further": further}).groupby(risks.group).mean()
        members = drawn(self.members, spans, draws).reset_index(drop=True)
        return members.assign(ratio_error=self.ratio_error[members["group"].to_numpy(np.int64)])

    def sets_of(self, risks: Risks) -> UnitSets:
        """A part type's set holds the doubt about its weakest level. Other levels get copies, widened to their own."""
        groups = len(self.is_given)
        scaled = np.flatnonzero(~np.isnan(risks.ratio_error))
        if not scaled.size:
            return UnitSets(self.doubt, np.arange(groups), risks.group)
        errors = pd.DataFrame({"group": risks.group[scaled], "error": risks.ratio_error[scaled]})
        alike = errors.groupby(["group", np.ceil(np.log(errors["error"] + 0.01) / np.log(_ALIKE))])
        set_of_unit = risks.group.copy()
        set_of_unit[scaled] = groups + alike.ngroup()
        further = alike.max().reset_index("group").reset_index(drop=True)
        group_of_set = np.r_[np.arange(groups), further["group"]]

        copies = further.reset_index(names="set").merge(self.members, on="group", validate="many_to_many")
        copies["ratio_error"] = self.ratio_error[copies["group"]]
        copies = rescaled(copies, shift_of_scale(copies, np.arange(len(copies)), copies["error"].to_numpy()))
        laws = WeightedLaws.of(stacked([self.members, copies.assign(group=groups + copies["set"])]), len(group_of_set))
        doubt = Doubt(laws, self.doubt.confidence[group_of_set], self.doubt.longest[group_of_set])
        return UnitSets(doubt, group_of_set, set_of_unit)
