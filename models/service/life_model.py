"""How the units of each part type fail: the estimated law, the doubt about it, and what a repair does."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.models.laws import rescaled
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Ints, Mask
from fleetlife.models.numerics.tables import stacked
from fleetlife.models.repairs.virtual_age import Repair

from .doubt import Doubt
from .risk import Risks, drawn

#: Units share a weighted set where the standard errors of their scales lie within this factor.
_ALIKE = 1.25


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
    #: The standard error of ln of the weakest level's scale. NaN where no factor matters.
    ratio_error: Floats
    #: Of the groups whose repairs do not make a unit new.
    imperfect_repairs: dict[int, Repair]

    @property
    def has_law(self) -> Mask:
        return np.isin(np.arange(len(self.is_given)), self.estimates["group"])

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
        further_error = copies["error"] - self.ratio_error[copies["group"]]
        copies = rescaled(copies, np.exp(copies["deviate"] * further_error).to_numpy())
        laws = WeightedLaws.of(stacked([self.members, copies.assign(group=groups + copies["set"])]), len(group_of_set))
        doubt = Doubt(laws, self.doubt.confidence[group_of_set], self.doubt.longest[group_of_set])
        return UnitSets(doubt, group_of_set, set_of_unit)
