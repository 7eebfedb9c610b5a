"""The spares that each part type needs on each coming day, whether its units are used up or come back."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.results.checks import evident_shares
from fleetlife.flows.results.state import period_ends
from fleetlife.models.forecast.bands import Demand
from fleetlife.models.forecast.pool import Shop, ended_by, scrap_shares, spares_away
from fleetlife.models.forecast.removals import removals
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, mask_of, sums
from fleetlife.models.service.state import FleetState
from fleetlife.models.service.swaps import Swaps

from .doubt import DRAWS, bands_of_removals
from .scheduled_removals import has_ended

#: A pool is followed in steps of about so many days, but in no more than so many.
_POOL_STEP, _MOST_POOL_STEPS = 7, 160


class Need(NamedTuple):
    """Of some groups: the spares that are used up or away on each of some days."""

    groups: Ints
    days: Floats
    demand: Demand
    #: Group × day, at the part's confidence. NaN where the records set no bound.
    bound: Floats
    #: For each group: the units in the shop, and those of them that will come back.
    in_repair: Floats
    returning: Floats
    #: The need on day 0: those that will come back, and the units that are due now.
    today: Floats


def need_of_consumed(state: FleetState, demand: Demand, spares: Floats, ends: Floats, is_consumed: Mask) -> Need:
    """No removed unit comes back, so the need is `spares`. That and `demand` are of all groups with units."""
    groups = np.unique(state.units.group)
    chosen = is_consumed[groups]
    demand, spares = demand.take(chosen), spares.reshape(len(groups), -1)[chosen]
    return Need(
        groups[chosen],
        ends,
        demand,
        spares,
        in_repair=np.full(len(spares), np.nan),
        returning=np.zeros(len(spares)),
        today=_due_now(state)[groups[chosen]],
    )


def need_of_pooled(batch: Batch, state: FleetState, swaps: Swaps, laws: pd.DataFrame) -> Need:
    """For the groups that have units in this state. A turnaround may be far shorter than a period, so steps are too."""
    groups, periods = np.unique(state.units.group), period_ends(batch)
    steps = min(math.ceil(periods[-1] / _POOL_STEP), _MOST_POOL_STEPS)
    ends = periods[-1] * np.arange(1, steps + 1) / steps
    expected = removals(state, swaps, laws, DRAWS, ends)
    bands = bands_of_removals(batch, state, swaps, expected, groups)
    shop = _shop_of(batch, groups, scrap_shares(state, batch.each(lambda part: part.scrap_share))[groups])
    ended = ended_by(state, ends)[groups]
    demand = spares_away(bands, expected.expiries[groups], ended, shop, ends, steps / len(periods))
    bound = np.where(bands.is_bounded[:, None], demand.bound(state.confidence[groups]), np.nan)
    return Need(
        groups,
        ends,
        demand,
        bound,
        _units_in_repair(batch, groups, shop),
        shop.returning,
        shop.returning + _due_now(state)[groups],
    )


def _due_now(state: FleetState) -> Floats:
    units = state.units
    return sums(units.group, units.quantity * (units.limits.days_to_first_dated() <= 0), state.groups)


def _shop_of(batch: Batch, groups: Ints, scrap_share: Floats) -> Shop:
    """A unit that came off within the turnaround is in the shop, unless a limit has ended its life."""
    past = batch["work.removals"]
    turnaround = batch.each(lambda part: part.turnaround_days)
    group = past["group"].to_numpy(np.int64)
    days_to_return = turnaround[group] - past["days_ago"].to_numpy(float)
    is_there = past["is_away"].to_numpy(bool) & (days_to_return > 0) & ~has_ended(batch) & np.isin(group, groups)
    has_bursts = evident_shares(batch)[groups] < 1
    return Shop(
        turnaround[groups], scrap_share, has_bursts, np.searchsorted(groups, group[is_there]), days_to_return[is_there]
    )


def _units_in_repair(batch: Batch, groups: Ints, shop: Shop) -> Floats:
    """NaN for a group that has no dated records."""
    is_dated = mask_of(batch["work.exposures"]["group"], len(batch))[groups]
    return np.where(is_dated, sums(shop.owner, np.ones(len(shop.owner)), len(groups)), np.nan)
