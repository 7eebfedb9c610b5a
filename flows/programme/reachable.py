"""The units in service that can get to a programme's age, and when."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.results.state import state_of
from fleetlife.models.numerics.arrays import Floats, Mask
from fleetlife.models.service.units import Units

from .candidates import Candidates


class Reachable(NamedTuple):
    """All three are in one order: first the units that are on their way already, and then the soonest."""

    candidates: Candidates
    units: Units
    #: Until each gets there. NaN where its usage is not known.
    days: Floats
    run_to: float

    @classmethod
    def of(cls, batch: Batch, group: int, resource: float, run_to: float) -> Self:
        """Units with no serial come last, as no programme can authorise them."""
        everyone = state_of(batch).units
        units = everyone.take(np.flatnonzero(everyone.group == group))
        candidates = Candidates.oldest_first(batch, group, resource, run_to)
        units = units.take(np.flatnonzero(np.isin(units.life, candidates.life)))
        days = units.limits.designated_resource.allowing(np.full(len(units.life), run_to)).days_left()
        # The last key comes first.
        order = np.lexsort(
            (-units.age, np.nan_to_num(days, nan=np.inf), pd.isna(units.serial), ~_is_sent(units, run_to))
        )
        order = order[_can_reach(units, run_to, days)[order]]
        candidates = candidates.take(pd.Index(candidates.life).get_indexer(units.life[order].astype(np.int64)))
        return cls(candidates, units.take(order), days[order], run_to)

    @property
    def is_sent(self) -> Mask:
        return _is_sent(self.units, self.run_to)


def _is_sent(units: Units, run_to: float) -> Mask:
    """It may serve to that age already."""
    return units.limits.designated_resource.allowed >= run_to


def _can_reach(units: Units, run_to: float, days: Floats) -> Mask:
    """It is in use, no other limit comes first, and nobody has shortened its own resource."""
    resource, total = units.limits.designated_resource, units.limits.total_resource
    days_to_another_limit = units.limits.beside_the_resource().days_to_first_dated()
    is_stopped = (
        np.isinf(days)
        | (days_to_another_limit == 0)
        | (days_to_another_limit < days * (1 - 1e-9))
        | (total.left < run_to - units.age)
        | (resource.allowed < resource.allowed_when_new)
    )
    return ~is_stopped
