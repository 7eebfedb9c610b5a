"""The spares that are away on each coming day: in the shop, or gone for good.

With a turnaround T and a scrap share s, a removal counts in whole for T days, and as s after that. So at a steady
rate λ the number away on day t ≥ T is Poisson, with the mean λ((1 − s) T + s t).
"""

from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Mask, Values, sums
from fleetlife.models.service.state import FleetState
from fleetlife.models.service.swaps import Swaps

from .bands import Bands, Demand

#: A change from one step to the next matters if it is over so many spares, and this share of those usually in the shop.
_HIDDEN_SPARES, _HIDDEN_SHARE = 1.0, 0.2


class Shop(NamedTuple):
    #: For each part type.
    turnaround: Floats
    scrap_share: Floats
    #: Its failures are found at checks, and so many may arrive on one day.
    has_bursts: Mask
    #: For each unit that is there now: the position of its part type, and the days until it is back.
    owner: Ints
    days_to_return: Floats

    def back_by(self, days: Floats) -> Floats:
        """Part type × day: the whole number of those units that can be expected back."""
        back = [sums(self.owner, (self.days_to_return <= day) * 1.0, len(self.turnaround)) for day in days]
        return np.floor((1 - self.scrap_share[:, None]) * np.transpose(back) + 1e-9)

    @property
    def returning(self) -> Floats:
        return self.back_by(np.array([np.inf]))[:, 0]


class Leaving(NamedTuple):
    """Part type × step: the removals that `Bands` does not have, and which removals never come back."""

    expiries: Floats
    #: How many units have reached a limit by the step's end that no repair starts again.
    ended: Floats
    #: Of the step's failures and sound removals.
    scrap_share: Floats


def spares_away(bands: Bands, leaving: Leaving, shop: Shop, ends: Floats, steps_in_period: float) -> Demand:
    """At the `ends` of some even steps. `bands` and `leaving` are by those steps.

    The units in the shop today count as away until they are back, unless they will be scrapped.
    An expiry counts in whole through the step in which its unit comes back, as many may fall on one day.
    So does a failure that a check finds.
    """
    step, expiries = ends[0], leaving.expiries
    # Part type × day × step: how much of that step's failures and sound removals is away on that day.
    days_since = ends[:, None] - ends
    scrap = leaving.scrap_share[:, None, :]
    in_shop = np.clip((shop.turnaround[:, None, None] - days_since) / step, 0, 1) * (days_since >= 0)
    in_shop_with_bursts = np.where(shop.has_bursts[:, None, None], np.ceil(in_shop), in_shop)
    weights = (days_since >= 0) * scrap + (1 - scrap) * in_shop_with_bursts

    # Part type × day: the expired units that are away.
    still_in_shop = np.einsum("gkj,gj->gk", np.ceil(in_shop), expiries)
    out_of_shop = expiries.cumsum(axis=1) - still_in_shop
    ended = np.minimum(out_of_shop, leaving.ended)
    scrapped = shop.scrap_share[:, None] * (out_of_shop - ended)
    scheduled = (still_in_shop + ended) * _chance_of_expiry(bands, expiries)[:, None]
    by_chance = still_in_shop + ended + scrapped - scheduled

    demand = bands.demand(weights, scheduled, by_chance, steps_in_period)
    not_yet_back = shop.returning[:, None] - shop.back_by(ends - step)
    return demand._replace(scheduled=demand.scheduled + not_yet_back, likely=demand.likely + not_yet_back)


def may_hide_a_peak(bands: Bands, expiries: Floats, shop: Shop, step: float) -> Mask:
    """For each part type: its removals change so sharply that more may be away within a step than at either end.

    Expiries count only where the turnaround is short. Elsewhere, keeping them to the end of a step allows for that.
    """
    is_short = shop.turnaround < 2 * step
    removed = bands.unscheduled + is_short[:, None] * expiries
    sharpest = np.abs(np.diff(removed)).max(axis=1, initial=0)
    in_turnaround = removed.mean(axis=1) * np.maximum(shop.turnaround / step, 1)
    return np.asarray(sharpest > np.maximum(_HIDDEN_SHARE * in_turnaround, _HIDDEN_SPARES))


@np.errstate(all="ignore")
def scrap_shares_by_step(bands: Bands, last_failures: Floats, stated: Floats, today: Floats) -> Floats:
    """Part type × step. A failure after the last allowed repair scraps its unit, so the share grows as a fleet ages.

    Where `last_failures` are not known, the share of `today` goes on.
    """
    spent = np.minimum(bands.level[:, None] * last_failures / bands.unscheduled, 1)
    return np.where(np.isnan(spent), today[:, None], np.maximum(stated[:, None], spent))


def _chance_of_expiry(bands: Bands, expiries: Floats) -> Floats:
    """p, the share of all removals that are expiries. It stands for the chance that a unit lives to its limit.

    A number of expiries with the mean m is then binomial, with the variance m (1 − p). So is the sum of a fixed number
    m p and a Poisson count with the mean m (1 − p), and that is how the pool counts them.
    """
    others = bands.unscheduled.sum(axis=1)
    return np.asarray(expiries.sum(axis=1) / np.maximum(expiries.sum(axis=1) + others, 1e-300))


@np.errstate(all="ignore")
def ended_by(state: FleetState, swaps: Swaps, ends: Floats) -> Floats:
    """Group × day: the units that reach a lasting limit by then if they stay where they are, and their successors.

    A successor is new, as the simulation counts the used ones. With no law to simulate, it has their mean age.
    """
    units, lasting = state.units, state.units.limits.lasting()
    total, used = lasting.total_resource, swaps.mean_fitted_ages(~state.life_models.has_law).total[units.group]
    of_successors = lasting._replace(total_resource=total.allowing(total.allowed_when_new - used))
    first, later = lasting.days_to_first_dated(), np.maximum(of_successors.days_for_new_unit(ends[-1]), 1)
    turns = (_limits_reached(first, later, end) for end in ends)
    return np.transpose([sums(units.group, units.quantity * each, state.groups) for each in turns])


def ended_in_rotation(state: FleetState, spare_group: Ints, spare_left: Floats, service: Floats) -> Floats:
    """Group × day: the units that reach their total resource, if they and the spares share all service evenly.

    Units that were bought together then end in one wave, which is larger than the number of places.
    Each spare has a group and some total resource left. `service` is group × day, from now on.
    """
    units, total = state.units, state.units.limits.total_resource
    allowed = np.full(state.groups, np.nan)
    allowed[units.group] = total.allowed_when_new
    group, left = np.r_[units.group, spare_group], np.r_[total.left_today, spare_left]
    quantity = np.r_[units.quantity, np.ones(len(spare_group))]
    each_serves = service / np.maximum(sums(group, quantity, state.groups), 1)[:, None]
    turns = (_limits_reached(left, allowed[group], served[group]) for served in each_serves.T)
    return np.transpose([sums(group, quantity * each, state.groups) for each in turns])


@np.errstate(all="ignore")
def _limits_reached(first: Floats, later: Floats, by: Values) -> Floats:
    """How many units of a succession have ended `by` then: one at `first`, and one more after each `later`."""
    return np.where(first <= by, 1 + np.floor((by - first) / later), 0)


def scrap_shares(state: FleetState, stated: Floats) -> Floats:
    """For each group. It is at least the share of the units in service that may not be repaired again."""
    units = state.units
    spent = sums(units.group, units.quantity * (units.repairs_left < 1), state.groups)
    return np.maximum(stated, spent / np.maximum(sums(units.group, units.quantity, state.groups), 1))
