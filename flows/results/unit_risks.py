"""What each unit in service may fail by: its part type's law at its own age and scale, and its own wear."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.laws import Law, laws_in, rescaled
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.numerics.tables import stacked

from .doubt import Doubt, doubt_of

#: Units share a set where the errors of their scales lie within this factor.
_ALIKE = 1.25


class UnitSets(NamedTuple):
    """A weighted set for each part type, and further ones for units whose scale is more or less in doubt."""

    doubt: Doubt
    #: Of each set.
    group: Ints
    #: Of each unit.
    set: Ints


def unit_sets(batch: Batch, group: Ints, ratio_error: Floats) -> UnitSets:
    """Of a batch that has `laws_in_use`, `weighted_laws` and `work.law_facts`. An error is NaN with no factors."""
    doubt, scaled = doubt_of(batch), np.flatnonzero(~np.isnan(ratio_error))
    if not scaled.size:
        return UnitSets(doubt, np.arange(len(batch)), group)
    errors = pd.DataFrame({"group": group[scaled], "error": ratio_error[scaled]})
    alike = errors.groupby(["group", np.ceil(np.log(errors["error"] + 0.01) / np.log(_ALIKE))])
    further, sets = alike.max().reset_index("group").reset_index(drop=True), group.copy()
    sets[scaled], owner = len(batch) + alike.ngroup(), np.r_[np.arange(len(batch)), further["group"]]
    members = (
        further.reset_index().merge(batch["work.law_facts"][["group", "ratio_error"]]).merge(batch["weighted_laws"])
    )
    members = rescaled(members, np.exp(members["deviate"] * (members["error"] - members["ratio_error"])).to_numpy())
    laws = WeightedLaws.of(
        stacked([batch["weighted_laws"], members.assign(group=len(batch) + members["index"])]), len(owner)
    )
    return UnitSets(Doubt(laws, doubt.confidence[owner], doubt.longest[owner]), owner, sets)


def laws_of_units(laws: pd.DataFrame, group: Ints, life_ratio: Floats) -> Iterator[tuple[Ints, Law]]:
    """Family by family: the units whose `group` has such a law, and that law at each one's scale."""
    for chosen, family in laws_in(laws):
        position = pd.Index(laws["group"].to_numpy()[chosen]).get_indexer(group)
        rows = np.flatnonzero(position >= 0)
        yield rows, family[position[rows]].rescaled(life_ratio[rows])
