"""What to order and by when, and whether the stock will last."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.findings import forecast as found
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.results.result import Fleet, FleetWide, Output
from fleetlife.flows.results.unit_outlook import dates_after
from fleetlife.models.forecast.bands import Demand
from fleetlife.models.forecast.pool import Shop
from fleetlife.models.numerics.arrays import Floats, Ints, mask_of, sums

from .swaps import has_ended

#: The median of a Poisson count passes k where its mean passes k + 2/3.
_MEDIAN_LAG = 2 / 3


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


def shop_of(batch: Batch, groups: Ints, scrap_share: Floats) -> Shop:
    """A unit that came off within the turnaround is in the shop, unless a limit has ended its life."""
    removals, turnaround = batch["work.removals"], batch.each(lambda part: part.turnaround_days)
    group = removals["group"].to_numpy(np.int64)
    days_to_return = turnaround[group] - removals["days_ago"].to_numpy(float)
    is_there = removals["is_away"].to_numpy(bool) & (days_to_return > 0) & ~has_ended(batch) & np.isin(group, groups)
    return Shop(turnaround[groups], scrap_share, np.searchsorted(groups, group[is_there]), days_to_return[is_there])


def units_in_repair(batch: Batch, groups: Ints, shop: Shop) -> Floats:
    """NaN for a group that has no dated records."""
    is_dated = mask_of(batch["past_service"]["group"], len(batch))[groups]
    return np.where(is_dated, sums(shop.owner, np.ones(len(shop.owner)), len(groups)), np.nan)


def orders_for(batch: Batch, need: Need) -> tuple[pd.DataFrame, list[Finding]]:
    """The rows of `work.orders`, and the findings on stock."""
    stock = batch.each(lambda part: part.stock)[need.groups]
    lead_time = batch.each(lambda part: part.lead_time_days)[need.groups]
    cover = stock + need.returning
    # With no bound, the stock may still be short of the expiries.
    enough = np.where(np.isnan(need.bound), np.ceil(need.demand.likely - 1e-6), need.bound)
    shortfall = np.maximum(enough.max(axis=1) - cover, 0)
    at_worst = _first_day(need.days, enough, cover + 0.5)
    table = pd.DataFrame(
        {
            "group": need.groups,
            "pool_needed": need.bound.max(axis=1),
            "stock": stock,
            "in_repair": need.in_repair,
            "order_quantity": np.where(np.isnan(need.bound[:, -1]) & (shortfall == 0), np.nan, shortfall),
            "order_by": dates_after(batch, at_worst - lead_time),
            "order_cost": shortfall * batch.each(lambda part: part.price)[need.groups],
            "shortage_prevented": _shortage_prevented(need, cover, shortfall, lead_time),
        }
    )
    dates = pd.DataFrame(
        {
            "at_worst": dates_after(batch, at_worst),
            "likely": dates_after(batch, _first_day(need.days, need.demand.likely, cover + _MEDIAN_LAG)),
            "until": dates_after(batch, np.full(len(stock), need.days[-1])),
        }
    )
    findings = list(_stock_findings(batch, table.join(dates)[shortfall > 0]))
    return table[batch.each(lambda part: part.replaced is not False)[need.groups] > 0], findings


@np.errstate(all="ignore")
def _first_day(days: Floats, numbers: Floats, limit: Floats) -> Floats:
    """For each row of `numbers`: when it first passes its limit, by linear interpolation. NaN if it never does."""
    rows, is_over = np.arange(len(numbers)), numbers > limit[:, None]
    step = is_over.argmax(axis=1)
    before = np.where(step > 0, numbers[rows, step - 1], 0)
    start = np.r_[0, days][step]
    day = start + (days[step] - start) * (limit - before) / (numbers[rows, step] - before)
    return np.where(is_over.any(axis=1), day, np.nan)


def _shortage_prevented(need: Need, cover: Floats, order: Floats, lead_time: Floats) -> Floats:
    """The fall in expected backorders, summed over the days after the delivery."""
    if not (order > 0).any():
        return order
    fall = need.demand.backorders(np.nan_to_num(cover)) - need.demand.backorders(np.nan_to_num(cover + order))
    days = np.clip(need.days - lead_time[:, None], 0, np.diff(need.days, prepend=0))
    return np.where(order > 0, (fall * days).sum(axis=1), order)


def _stock_findings(batch: Batch, shortages: pd.DataFrame) -> Iterator[Finding]:
    """The stock has run out when a removal finds no spare."""
    for row in shortages.itertuples():
        part = batch.parts[row.group]
        order_by = None if part.replaced is False else row.order_by
        facts = (part.part_type, int(row.stock), row.at_worst, row.stock + row.order_quantity, row.until, order_by)
        yield found.StockMayRunOut(*facts) if pd.isna(row.likely) else found.StockRunsOut(*facts, row.likely)


class SparesPlan(FleetWide):
    """The orders of all part types, ranked."""

    reads = ("work.orders",)
    writes = ("spares_plan",)
    needs = "work.orders"
    follows_resource = True

    def compute(self, fleet: Fleet) -> Output:
        orders = fleet.tables["work.orders"]
        ranked = orders.assign(
            is_ordered=orders["order_quantity"].fillna(0) > 0, value=orders["shortage_prevented"] / orders["order_cost"]
        ).sort_values(["is_ordered", "value", "shortage_prevented", "part_type"], ascending=[False, False, False, True])
        ranked["priority"] = ranked["is_ordered"].cumsum().where(ranked["is_ordered"])
        return Output({"spares_plan": ranked.drop(columns=["is_ordered", "value"])})
