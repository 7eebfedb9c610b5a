"""The spares that each part type needs on each coming day, whether its units are used up or come back."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.results.checks import evident_shares
from fleetlife.flows.results.state import period_ends
from fleetlife.models.forecast.bands import Demand
from fleetlife.models.forecast.pool import (
    Leaving,
    Shop,
    ended_by,
    ended_in_rotation,
    may_hide_a_peak,
    scrap_shares,
    scrap_shares_by_step,
    spares_away,
)
from fleetlife.models.forecast.removals import Removals, removals
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, mask_of, sums
from fleetlife.models.service.state import FleetState
from fleetlife.models.service.swaps import Swaps

from .doubt import DRAWS, bands_of_removals
from .scheduled_removals import had_no_repair_left, has_ended

#: A pool is followed in steps of about so many days, but in no more than so many.
_POOL_STEP, _MOST_POOL_STEPS = 7, 160
#: A peak is sought day by day for so long. That takes much memory, so only so many groups go together.
_DAYS_ONE_BY_ONE, _GROUPS_DAY_BY_DAY = 366, 20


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

    def take(self, chosen: Mask) -> "Need":
        by_group = ("groups", "bound", "in_repair", "returning", "today")
        return self._replace(
            demand=self.demand.take(chosen), **{name: getattr(self, name)[chosen] for name in by_group}
        )

    def followed_by(self, other: "Need") -> "Need":
        """These days, and then the later ones of another need of the same groups."""
        later = other.days > self.days[-1] + 1e-6
        return self._replace(
            days=np.r_[self.days, other.days[later]],
            demand=self.demand.followed_by(other.demand, later),
            bound=np.hstack([self.bound, other.bound[:, later]]),
        )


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


def needs_of_pooled(batch: Batch, state: FleetState, swaps: Swaps, laws: pd.DataFrame) -> Iterator[Need]:
    """For the groups that have units in this state. A turnaround may be far shorter than a period, so steps are too.

    Where those steps may hide a peak, the first year is followed again day by day.
    """
    horizon = period_ends(batch)[-1]
    steps = min(math.ceil(horizon / _POOL_STEP), _MOST_POOL_STEPS)
    need, has_peak = _need_in_steps(batch, state, swaps, laws, horizon, steps)
    yield need.take(~has_peak)

    near = min(horizon, _DAYS_ONE_BY_ONE)
    peaked = need.groups[has_peak]
    for first in range(0, len(peaked), _GROUPS_DAY_BY_DAY):
        groups = peaked[first : first + _GROUPS_DAY_BY_DAY]
        own = state._replace(units=state.units.take(np.isin(state.units.group, groups)))
        daily, _ = _need_in_steps(batch, own, swaps, laws, near, math.ceil(near))
        yield daily.followed_by(need.take(np.isin(need.groups, groups)))


def _need_in_steps(
    batch: Batch, state: FleetState, swaps: Swaps, laws: pd.DataFrame, horizon: float, steps: int
) -> tuple[Need, Mask]:
    """Also says for which of its groups these steps may hide a peak."""
    groups, periods = np.unique(state.units.group), period_ends(batch)
    ends = horizon * np.arange(1, steps + 1) / steps
    expected = removals(state, swaps, laws, DRAWS, ends, count_repairs=True)
    bands = bands_of_removals(batch, state, swaps, expected, groups)
    stated_scrap = batch.each(lambda part: part.scrap_share)
    shop = _shop_of(batch, groups, scrap_shares(state, stated_scrap)[groups])
    leaving = Leaving(
        expiries=expected.expiries[groups],
        ended=_ended(batch, state, swaps, expected, ends)[groups],
        scrap_share=scrap_shares_by_step(bands, expected.last_failures[groups], stated_scrap[groups], shop.scrap_share),
    )
    demand = spares_away(bands, leaving, shop, ends, steps_in_period=periods[-1] / len(periods) / ends[0])
    need = Need(
        groups,
        ends,
        demand,
        bound=np.where(bands.is_bounded[:, None], demand.bound(state.confidence[groups]), np.nan),
        in_repair=_units_in_repair(batch, groups, shop),
        returning=shop.returning,
        today=shop.returning + _due_now(state)[groups],
    )
    return need, may_hide_a_peak(bands, leaving.expiries, shop, step=ends[0])


def _ended(batch: Batch, state: FleetState, swaps: Swaps, expected: Removals, ends: Floats) -> Floats:
    """Group × day: the units that have reached a lasting limit. Each count misses some, so the highest is taken."""
    in_their_places = ended_by(state, swaps, ends)
    with_used_spares = expected.endings.cumsum(axis=1)
    counts = [in_their_places, with_used_spares]
    if swaps.is_overhauled.any():
        past = batch["work.removals"]
        spares = past[past["is_still_off"].to_numpy(bool) & ~_is_scrap(batch)]
        group = spares["group"].to_numpy(np.int64)
        left = batch.each(lambda part: part.total_resource)[group] - spares["total_age"].to_numpy(float)
        in_rotation = ended_in_rotation(state, group, left, expected.service.cumsum(axis=1))
        counts.append(np.where(swaps.is_overhauled[:, None], in_rotation, 0))
    return np.asarray(np.fmax.reduce(counts))


def _is_scrap(batch: Batch) -> Mask:
    """For each row of `work.removals`."""
    return has_ended(batch) | had_no_repair_left(batch)


def _due_now(state: FleetState) -> Floats:
    units = state.units
    return sums(units.group, units.quantity * (units.limits.days_to_first_dated() <= 0), state.groups)


def _shop_of(batch: Batch, groups: Ints, scrap_share: Floats) -> Shop:
    """A unit that came off within the turnaround is in the shop, unless a limit has ended its life."""
    past = batch["work.removals"]
    turnaround = batch.each(lambda part: part.turnaround_days)
    group = past["group"].to_numpy(np.int64)
    days_to_return = turnaround[group] - past["days_ago"].to_numpy(float)
    is_there = past["is_away"].to_numpy(bool) & (days_to_return > 0) & ~_is_scrap(batch) & np.isin(group, groups)
    has_bursts = evident_shares(batch)[groups] < 1
    return Shop(
        turnaround[groups], scrap_share, has_bursts, np.searchsorted(groups, group[is_there]), days_to_return[is_there]
    )


def _units_in_repair(batch: Batch, groups: Ints, shop: Shop) -> Floats:
    """NaN for a group that has no dated records."""
    is_dated = mask_of(batch["work.exposures"]["group"], len(batch))[groups]
    return np.where(is_dated, sums(shop.owner, np.ones(len(shop.owner)), len(groups)), np.nan)
