"""How many of the units in service work, though nobody has seen them since their last checks."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.models.forecast.counts import Counts
from fleetlife.models.numerics.arrays import Floats, group_totals

from .risk import Hazards
from .state import FleetState

_DRAWS = 40


class Working(NamedTuple):
    """Each has an entry for every group."""

    expected: Floats
    #: One-sided, at the part's confidence. NaN where the records set no bounds.
    lower: Floats


@np.errstate(all="ignore")
def working_after(state: FleetState, days: float) -> Working:
    """If no unit is replaced. The estimate is by the law in use.

    The bound takes the number failed as negative binomial, with the mean and the spread that the weighted set gives.
    """
    units, models = state.units, state.failure_models
    service = units.usage.within(days) if days else np.zeros(len(units.quantity))

    def failed(laws: pd.DataFrame, draws: int) -> Floats:
        """Group × draw."""
        hazards = Hazards.of(units.risks, laws, draws).within(np.nan_to_num(service)[:, None])[:, :, 0]
        return group_totals(units.group, -np.expm1(-hazards) * units.quantity[:, None], state.groups)

    in_service = np.bincount(units.group, np.where(np.isnan(service), np.nan, units.quantity), state.groups)
    risks = units.risks.when_last_seen()
    drawn = failed(models.drawn(risks, units.risks.unseen + np.nan_to_num(service), _DRAWS), _DRAWS)
    mean = drawn.mean(axis=1)
    counts = Counts(np.arange(state.groups), np.ones(state.groups), mean, np.nan_to_num(drawn.var(axis=1) / mean**2))
    expected = in_service - failed(models.estimates, 1)[:, 0]
    lower = np.clip(in_service - counts.quantile(state.confidence), 0, np.floor(expected))
    has_bounds = ~np.isnan(state.life_models.doubt.confidence)
    return Working(expected, np.where(has_bounds, lower, np.nan))
