"""What to order and by when, and whether the stock will last."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings import forecast as found
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.results.result import Fleet, FleetWide, Output
from fleetlife.flows.results.unit_outlook import dates_after
from fleetlife.models.numerics.arrays import Floats, Mask

from .needs import Need

#: The median of a Poisson count passes k where its mean passes k + 2/3.
_MEDIAN_LAG = 2 / 3
#: A step may be a year long, and a day is sought in it.
_POINTS_IN_STEP = 366
#: A shortage is summed over stretches of at most so many days.
_LONGEST_STRETCH = 16


def orders_for(batch: Batch, need: Need, is_replaced: Mask) -> tuple[pd.DataFrame, list[Finding]]:
    """The rows of `work.orders`, and the findings on stock."""
    stock = batch.each(lambda part: part.stock)[need.groups]
    lead_time = batch.each(lambda part: part.lead_time_days)[need.groups]
    cover = stock + need.returning
    # With no bound, the stock may still be short of the expiries.
    enough = np.where(np.isnan(need.bound), np.ceil(need.demand.likely - 1e-6), need.bound)
    shortfall = np.maximum(enough.max(axis=1) - cover, 0)
    at_worst = _first_day(need, enough, cover + 0.5)  # `enough` is whole, so it jumps halfway to the next number
    table = pd.DataFrame(
        {
            "group": need.groups,
            "pool_needed": need.bound.max(axis=1),
            "stock": stock,
            "in_repair": need.in_repair,
            "order_quantity": np.where(np.isnan(need.bound[:, -1]) & (shortfall == 0), np.nan, shortfall),
            "order_by": dates_after(batch, at_worst - lead_time),
            "order_cost": shortfall * batch.each(lambda part: part.price or None)[need.groups],
            "shortage_prevented": _shortage_prevented(need, cover, shortfall, lead_time),
        }
    )
    dates = pd.DataFrame(
        {
            "at_worst": dates_after(batch, at_worst),
            "likely": dates_after(batch, _first_day(need, need.demand.likely, cover + _MEDIAN_LAG)),
            "until": dates_after(batch, np.full(len(stock), need.days[-1])),
        }
    )
    findings = list(_stock_findings(batch, table.join(dates)[shortfall > 0]))
    return table[is_replaced[need.groups]], findings


@np.errstate(all="ignore")
def _first_day(need: Need, numbers: Floats, limit: Floats) -> Floats:
    """For each group: when these numbers first pass its limit. NaN if they never do.

    Within a step, the likely number grows evenly, and so does the square of the allowance above it, as a variance does.
    """
    days = np.r_[0, need.days]
    likely = np.column_stack([need.today, need.demand.likely])
    numbers = np.column_stack([need.today, numbers])
    is_over = numbers > limit[:, None]
    rows, end = np.arange(len(limit)), is_over.argmax(axis=1)
    start = np.maximum(end - 1, 0)
    shares = np.linspace(0, 1, _POINTS_IN_STEP + 1)

    def within_step(values: Floats) -> Floats:
        return values[rows, start, None] + shares * (values[rows, end] - values[rows, start])[:, None]

    allowance = np.sqrt(within_step(np.maximum(numbers - likely, 0) ** 2))
    share = shares[np.count_nonzero((within_step(likely) + allowance <= limit[:, None])[:, 1:], axis=1)]
    return np.where(is_over.any(axis=1), days[start] + share * (days[end] - days[start]), np.nan)


def _shortage_prevented(need: Need, cover: Floats, order: Floats, lead_time: Floats) -> Floats:
    """The fall in expected backorders, summed over the days after the delivery by the midpoint rule."""
    if not (order > 0).any():
        return order
    steps = np.diff(need.days, prepend=0)
    days_delivered = np.clip(need.days - lead_time[:, None], 0, steps)
    stretches = math.ceil(steps.max() / _LONGEST_STRETCH)
    prevented = np.zeros(len(order))
    for middle in (np.arange(stretches) + 0.5) / stretches:
        share_of_step = 1 - middle * days_delivered / steps  # the days after the delivery are its last ones
        demand = need.demand.within_steps(share_of_step, need.today)
        fall = demand.backorders(np.nan_to_num(cover)) - demand.backorders(np.nan_to_num(cover + order))
        prevented += (fall * days_delivered).sum(axis=1) / stretches
    return np.where(order > 0, prevented, order)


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
