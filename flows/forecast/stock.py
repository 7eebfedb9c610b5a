"""What to order and by when, and whether the stock will last."""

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


def orders_for(batch: Batch, need: Need, is_replaced: Mask) -> tuple[pd.DataFrame, list[Finding]]:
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
            "order_cost": shortfall * batch.each(lambda part: part.price or None)[need.groups],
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
    return table[is_replaced[need.groups]], findings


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
