"""The pool, the units in the shop and the orders, against formulas."""

import datetime

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from scenarios import END_OF_2025, THREE_YEARS

STEADY = '[defaults]\nlaw = "exponential"\nscale = 1000\nusage_per_day = 2\n'


@END_OF_2025.scenario
def worked(fleet):
    """Each part type has 0.2 failures a day."""
    catalogue = {
        "pooled": "60,0.1,20,30,100",
        "consumed": ",,20,30,100",
        "cheap": "60,0.1,20,30,10",
        "unpriced": "60,0.1,0,30,",
        "stocked": "60,0.1,24,30,1",
        "unstocked": "60,0.1,,30,1",
        "muddled": ",0.1,90,,",
    }
    rows = (f"{name},{cells}" for name, cells in catalogue.items())
    fleet.settings(STEADY)
    fleet.write("parts.csv", "\n".join(["part_type,turnaround_days,scrap_share,stock,lead_time_days,price", *rows]))
    fleet.write("units.csv", pd.DataFrame({"part_type": list(catalogue), "age": 10, "failed": 0, "count": 100}))


def test_the_worked_example(worked):
    plan = worked.table("FROM spares_plan ").set_index("part_type")
    assert plan.loc[["pooled", "consumed"], "pool_needed"].tolist() == [24, 84]
    assert plan.loc["pooled", ["order_quantity", "order_cost"]].tolist() == [4, 400]
    assert worked.value("SELECT max(spares) FROM forecasts WHERE part_type = 'pooled'") == 84

    days = np.arange(60, 366)
    away = 0.2 * (0.9 * 60 + 0.1 * days)
    first_short = days[stats.poisson.ppf(0.9, away) > 20][0]
    assert abs((plan.loc["pooled", "order_by"] - pd.Timestamp("2025-12-31")).days - (first_short - 30)) <= 7
    waiting = sum(stats.poisson.sf(spares, away).sum() for spares in range(20, 24))
    assert plan.loc["pooled", "shortage_prevented"] == pytest.approx(waiting, rel=0.05)


@THREE_YEARS.scenario
def ordered_by_the_year(fleet):
    """0.2 failures a day, so the stock runs out only in the last months."""
    fleet.settings(STEADY + "stock = 200\nlead_time_days = 30")
    fleet.write("pump.csv", "age,failed,count\n10,0,100")


def test_a_shortage_counts_only_from_when_it_arises_within_a_period(worked, ordered_by_the_year):
    for fleet, name, last_day in ((worked, "consumed", 365), (ordered_by_the_year, "pump", 1096)):
        plan = fleet.one(f"FROM spares_plan WHERE part_type = '{name}'")
        used_up = 0.2 * np.arange(30.5, last_day)
        waiting = sum(stats.poisson.sf(spares, used_up).sum() for spares in range(plan["stock"], plan["pool_needed"]))
        assert plan["shortage_prevented"] == pytest.approx(waiting, rel=0.02)


def test_the_day_of_the_first_shortage_is_found_within_a_step(worked):
    """With no stock, it has a chance of 10% after 0.53 days. With 20 that are used up, it has after 77."""
    order_by = dict(worked.rows("SELECT part_type, order_by + 30 FROM spares_plan "))
    assert order_by["unpriced"] == datetime.date(2025, 12, 31)
    assert abs(order_by["consumed"] - datetime.date(2026, 3, 18)).days <= 3


def test_orders_are_ranked_by_shortage_for_money(worked):
    ranked = worked.rows("SELECT part_type FROM spares_plan WHERE priority IS NOT NULL ORDER BY priority")
    assert ranked == [("cheap",), ("consumed",), ("pooled",), ("unpriced",)]


def test_the_findings_on_stock_follow_the_pool(worked):
    found = worked.rows("SELECT part_type, code FROM findings WHERE code LIKE 'stock%' OR code = 'setting_unused'")
    assert dict(found) == {
        **dict.fromkeys(("pooled", "cheap"), "stock_may_run_out"),
        **dict.fromkeys(("consumed", "unpriced"), "stock_runs_out"),
        **dict.fromkeys(("unstocked", "muddled"), "setting_unused"),
    }
    assert "It takes 24 to be safe up to 2026-12-31. Order 4 by" in worked.findings("stock_may_run_out", "pooled")[0]


@END_OF_2025.scenario
def expiring(fleet):
    """Ten units never fail, and expire on one day. Five more do so 200 days later."""
    fleet.settings(STEADY.replace("1000", "1e12") + "turnaround_days = 2\nstock = 0")
    fleet.write("parts.csv", "part_type,designated_resource,total_resource\noverhauled,1000,\nretired,,1000")
    rows = [f"{name},{age},no,{count}" for name in ("overhauled", "retired") for age, count in ((900, 10), (500, 5))]
    fleet.write("units.csv", "\n".join(["part_type,age,failed,count", *rows]))


def test_a_batch_of_expiries_needs_its_spares_at_once_and_retired_units_never_return(expiring):
    assert dict(expiring.rows("SELECT part_type, pool_needed FROM spares_plan ")) == {"overhauled": 10, "retired": 15}


def peaked_records(fleet):
    """`busy` has 1.6 failures a day for a planned fortnight. `two_lots` has ten expiries on day 103 and on day 106."""
    fleet.write(
        "parts.csv",
        "part_type,law,scale,turnaround_days,designated_resource,stock\n"
        "busy,exponential,500,14,,20\ntwo_lots,exponential,1e12,5,10000,20",
    )
    log = [f"2025-12-31,B,busy,{place},B{place},install," for place in range(40)]
    log += [f"2025-12-31,L,two_lots,L{place},L{place},install,{9795 if place < 10 else 9789}" for place in range(20)]
    fleet.write("log.csv", "\n".join(["date,asset,part_type,position,serial,event,age", *log]))
    days = pd.date_range("2025-09-01", "2025-12-31")
    fleet.write("usage.csv", pd.concat(pd.DataFrame({"date": days, "asset": asset, "hours": 2}) for asset in "BL"))
    fleet.write("plan.csv", "asset,start,end,planned_hours\nB,2026-04-12,2026-04-25,280")
    return fleet


@pytest.mark.slow
@pytest.mark.parametrize("forecast", ["", '[forecast]\nperiod = "year"\nperiods = 10'])
def test_a_peak_between_the_ends_of_steps_is_covered_whatever_the_horizon(fleet, forecast):
    peaked_records(fleet).settings(forecast).run()
    pools = dict(fleet.rows("SELECT part_type, pool_needed FROM spares_plan"))
    assert pools["busy"] == stats.poisson.ppf(0.9, 40 * 280 / 500)
    assert pools["two_lots"] == 20


@END_OF_2025.scenario
def repaired_once(fleet):
    """New units with 1.46 failures a year each. Every second failure in a place scraps its unit."""
    fleet.settings(STEADY.replace("1000", "500") + "turnaround_days = 10\nmax_repairs = 1")
    fleet.write("parts.csv", "part_type,repair\npatched,minimal\nrenewed,full")
    fleet.write("units.csv", "part_type,age,failed,count\npatched,1,no,100\nrenewed,1,no,100")


@pytest.mark.parametrize("name", ["patched", "renewed"])
def test_the_pool_of_a_young_fleet_allows_for_the_units_that_will_use_up_their_repairs(repaired_once, name):
    failures = np.arange(30)

    def scrapped_by(day):
        return 100 * stats.poisson.pmf(failures, day * 2 / 500) @ (failures // 2)

    away = scrapped_by(355) + 100 * 10 * 2 / 500
    pool = repaired_once.value(f"SELECT pool_needed FROM spares_plan WHERE part_type = '{name}'")
    assert pool == pytest.approx(stats.poisson.ppf(0.9, away), abs=1)


@END_OF_2025.scenario
def out_of_repairs(fleet):
    """Two units failed lately. It was the second failure of S1, and the first of S2."""
    fleet.settings('[defaults]\nclock = "calendar"\nunit = "days"\nmax_repairs = 1\nturnaround_days = 60')
    log = ["01-01,A,S1,install", "05-01,A,S1,failure", "05-02,A,S1,install", "12-01,A,S1,failure", "12-01,A,N1,install"]
    log += ["01-01,B,S2,install", "12-01,B,S2,failure", "12-01,B,N2,install"]
    fleet.write("log.csv", "\n".join(["part_type,date,asset,serial,event", *(f"pump,2025-{row}" for row in log)]))


def test_a_unit_that_may_not_be_repaired_again_is_not_in_the_shop(out_of_repairs):
    assert out_of_repairs.value("SELECT in_repair FROM spares_plan ") == 1


@pytest.mark.slow
def test_a_price_that_cannot_be_read_costs_no_limit(fleet):
    fleet.write("parts.csv", "part_type;resource;Ціна\npump;900;за запитом\nfan;800;0\nseal;700;12,5").build()
    rows = fleet.rows("SELECT part_type, designated_resource, price FROM parts ORDER BY 1")
    assert rows == [("fan", 800, 0), ("pump", 900, None), ("seal", 700, 12.5)]
    assert "line 2: price cannot be read" in fleet.findings("cells_unread")[0]


@END_OF_2025.scenario
def through_the_shop(fleet):
    """One unit is overhauled and on the shelf, one is cleared, one is still in the shop, and one moved overnight."""
    fleet.settings(STEADY.replace("usage_per_day = 2", 'clock = "calendar"\nunit = "days"') + "turnaround_days = 60")
    log = [f"2025-01-01,A{n},S{n},install" for n in range(1, 5)]
    log += [f"2025-12-01,A{n},S{n},unscheduled_removal" for n in range(1, 4)]
    log += ["2025-12-20,A1,S1,overhaul", "2025-12-20,A2,S2,no_fault"]
    log += ["2025-12-01,A4,S4,removal", "2025-12-02,A1,S4,install", "2025-12-02,A4,N4,install"]
    fleet.write("log.csv", "\n".join(["part_type,date,asset,serial,event", *(f"pump,{row}" for row in log)]))


def test_units_that_the_shop_is_done_with_are_not_in_repair_and_a_move_takes_no_spare(through_the_shop):
    assert through_the_shop.value("SELECT in_repair FROM spares_plan ") == 1
    assert through_the_shop.value("SELECT sum(sound_removals) FROM forecasts ") == 0


@END_OF_2025.scenario
def checked_at_once(fleet):
    fleet.settings(
        '[defaults]\nclock = "calendar"\nunit = "days"\nlaw = "exponential"\nscale = 500\nhidden_failures = true\n'
        "current_interval = 360\nturnaround_days = 2"
    )
    log = [f"alarm,2025-12-31,A{n},S{n},install" for n in range(20)]
    fleet.write("log.csv", "\n".join(["part_type,date,asset,serial,event", *log]))


def test_the_failures_of_one_campaign_need_their_spares_at_once(checked_at_once):
    needed = stats.binom.ppf(0.9, 20, -np.expm1(-360 / 500))
    assert needed <= checked_at_once.value("SELECT pool_needed FROM spares_plan ") <= needed + 2
