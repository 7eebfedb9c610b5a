"""Spoiled work orders and grouped failures give the lives of the clean table, or name each row that was lost."""

from random import Random

import pytest
from simulated_operator import exports
from simulated_operator.simulation import simulate
from simulated_operator.truth import Asset, Operator, Part

from shared_fleets import CALENDAR, SharedFleet

SPOILED = SharedFleet(CALENDAR, as_of="2030-01-01")
DIGGER = Part("digger", shape=2, scale=60, designated_resource=1e6, clock="calendar")
HISTORY = simulate(Operator(DIGGER, (Asset("pit", 5),), turnaround_days=0), days=900, seed=0)
ORDERS = exports.work_orders(HISTORY, 900)
RANGES = exports.grouped_failures(HISTORY, 900, width=25)
#: How many rows each spoiling makes unreadable.
ROWS_LOST = {
    exports.blank_days: 3,
    exports.swap_day_and_month: 3,
    exports.shorten_years: 3,
    exports.make_range_a_date: 1,
    exports.reverse_range: 1,
    exports.blank_count: 1,
}


def spoiled(spoiling, tables):
    """The spoiling's name is that of the file and of its part type."""
    name = spoiling.__name__
    table = spoiling(tables, Random(0)).spoiled
    if "asset" in table:
        table = table.assign(part_type=name, asset=name + table["asset"])
    return pytest.param(spoiling, marks=SPOILED.given({f"{name}.csv": table}))


def rejected_lines(built, name):
    return [line for (line,) in built.rows(f"SELECT line FROM rejected_rows WHERE path = '{name}.csv'")]


@pytest.mark.slow
@pytest.mark.parametrize("spoiling", [spoiled(each, ORDERS) for each in exports.ORDER_SPOILINGS])
def test_every_breakdown_is_a_failure_once_or_is_rejected(built, spoiling):
    name = spoiling.__name__
    orders = ORDERS["orders"]
    lost = len(rejected_lines(built, name))
    assert lost == ROWS_LOST.get(spoiling, 0)
    first_runs = orders["asset"].nunique()
    assert built.value(f"SELECT failures FROM parts WHERE part_type = '{name}'") == len(orders) - first_runs - lost
    assert bool(built.findings_naming("rows_rejected", f"{name}.csv")) == bool(lost)


@pytest.mark.parametrize("spoiling", [spoiled(each, RANGES) for each in exports.RANGE_SPOILINGS])
def test_every_range_counts_as_written_or_is_rejected(built, spoiling):
    name = spoiling.__name__
    lines = rejected_lines(built, name)
    assert len(lines) == ROWS_LOST.get(spoiling, 0)
    counts = RANGES["digger"][exports.FAILED].drop([line - 2 for line in lines])
    read = built.rows(f"SELECT age, count FROM lifetimes WHERE part_type = '{name}' AND failed ORDER BY age")
    assert read == [(25 * row, count) for row, count in counts.items() if count]
    assert bool(built.findings_naming("rows_rejected", f"{name}.csv")) == bool(lines)
