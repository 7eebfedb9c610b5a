"""Due dates, expiries and the work plan under plans and seasons, worked by hand. Today is 2025-12-31."""

import datetime

import numpy as np
import pandas as pd
import pytest

from fleetlife.data.reading.tables.read import read_file
from fleetlife.data.settings.reading import Reading
from scenarios import END_OF_2025, SharedRun

TODAY = pd.Timestamp("2025-12-31")
GIVEN = '[defaults]\nlaw = "exponential"\nscale = 1e9\ndesignated_resource = 1000\n'
STAYS = "part_type,asset,serial,install_date,removal_date,failed,entry_age\n"


def after(days):
    return (TODAY + pd.Timedelta(days=days)).date()


def usage(asset, hours, days=200, **more):
    dates = pd.date_range(end=TODAY, periods=days)
    return pd.DataFrame({"date": dates.strftime("%Y-%m-%d"), "asset": asset, "hours": hours, **more})


def due(fleet, serial):
    return fleet.rows(f"SELECT due_date, due_earliest FROM unit_outlook WHERE serial = '{serial}'")[0]


@END_OF_2025.scenario
def with_plans(fleet):
    """Each unit has 300 hours left, and its asset has done 2 a day."""
    assets = ["gap", "parked", "chained", "monthly", "overruled", "busy once"]
    fleet.settings(GIVEN + "usage_per_day = 9")
    fleet.write("stays.csv", STAYS + "".join(f"pump,{each},{each},2025-12-31,,no,700\n" for each in [*assets, "new"]))
    busy = usage("busy once", np.where(np.arange(200) < 90, 6, 2))
    fleet.write("usage.csv", pd.concat([*(usage(each, 2) for each in assets[:-1]), busy]))
    plan = [
        "gap,2025-12-22,2026-01-10,200",  # half of it lies in the past
        "parked,2026-01-01,2026-04-10,0",
        "chained,2026-01-01,2026-01-11,100",
        "chained,2026-01-11,2026-01-20,200",
        "monthly,2026-02,2026-02,280",
        "overruled,2026-01-01,2026-12-31,365",
        "new,2026-01-01,2026-01-10,30",
        "mistyped,2026-01-01,2026-01-10,30",
        "gap,2026-03-01,2026-02-01,5",
        "gap,2026-03-01,9999-12-31,5",
    ]
    fleet.write("plan 1.csv", "\n".join(["asset,start,end,planned_hours", *plan]))
    fleet.write(
        "plan 2.csv", "asset,start,end,planned_hours\n" + "\n".join(["overruled,2026-01-01,2026-01-30,300"] * 2)
    )


@pytest.mark.parametrize(
    ("serial", "days", "earliest"),
    [
        ("gap", 10 + 200 / 2, 110),
        ("parked", 100 + 150, 150),
        ("chained", 20, 20),
        ("monthly", 31 + (300 - 62) / 10, 54.8),
        ("overruled", 15, 15),
        ("busy once", 150, 50),
        ("new", 10 + 270 / 9, 300 / 9),
    ],
)
def test_a_plan_rules_on_its_days_and_the_usual_rate_on_the_others(with_plans, serial, days, earliest):
    found = due(with_plans, serial)
    assert found[0] == after(days)
    assert abs(found[1] - after(earliest)).days <= (serial == "busy once")  # its first record opens the count


def test_the_forecast_has_each_expiry_in_the_month_of_its_due_date(with_plans):
    expiries = dict(with_plans.rows("SELECT period, expiries FROM forecasts"))
    # The new asset's second unit serves 111 days, and so does its third.
    expected = {1: 2, 2: 2, 4: 1, 5: 1, 9: 1}
    assert sum(expiries.values()) == pytest.approx(7 + 2, abs=1e-4)
    assert all(expiries[period] > count - 1e-4 for period, count in expected.items())


def test_what_is_not_used_is_named(with_plans):
    assert "plan 1.csv, line 9" in with_plans.findings("plan_unused")[0]
    assert with_plans.rows("SELECT line, reason FROM rejected_rows") == [
        (10, "end is before start"),
        (11, "end is empty"),
    ]
    assert "For 7 units" in with_plans.findings("setting_unused")[0]


@END_OF_2025.scenario
def on_two_clocks(fleet):
    """Three cycles an hour. The plan doubles the hours, and so the cycles."""
    fleet.settings(GIVEN + "cycle_limit = 1200")
    fleet.write("stays.csv", STAYS + "gear,A,G1,2025-09-22,,no,0")
    fleet.write("usage.csv", usage("A", 2, cycles=6))
    fleet.write("plan.csv", "asset,start,end,planned_hours\nA,2026-01-01,2026-12-31,1460")


def test_a_plan_in_hours_moves_a_limit_in_cycles(on_two_clocks):
    assert on_two_clocks.rows("SELECT due_date, due_by FROM unit_outlook") == [(after(600 / 12), "cycle_limit")]


def by_season(dates):
    return 5 - 4 * np.cos(2 * np.pi * dates.dayofyear.to_numpy() / 365.25)


#: The assets of other scenarios would take on its seasons.
SEASONAL = SharedRun("seasonal")


@SEASONAL.scenario
def in_winter(fleet):
    fleet.settings(GIVEN.replace("1e9", "2000").replace("1000", "100000"))
    rows = [f"fan,A,F{number},2025-12-31,,no,{100000 - left}\n" for number, left in enumerate((100, 900, 1700))]
    fleet.write("stays.csv", STAYS + "".join(rows))
    fleet.write("usage.csv", usage("A", by_season(pd.date_range(end=TODAY, periods=800)).round(3), days=800))


@pytest.mark.slow
def test_due_dates_and_failures_follow_the_seasons(in_winter):
    coming = by_season(pd.date_range(TODAY, periods=366)[1:])
    for number, left in enumerate((100, 900, 1700)):
        assert abs(due(in_winter, f"F{number}")[0] - after(np.searchsorted(coming.cumsum(), left) + 1)).days <= 3
    by_month = pd.Series(coming).groupby(pd.date_range("2026-01-01", periods=365).month).sum()
    failures = in_winter.table("SELECT failures FROM forecasts ORDER BY period")["failures"]
    assert failures.to_numpy() == pytest.approx(3 * by_month.to_numpy() / 2000, rel=0.07)


@SEASONAL.scenario
def after_the_harvest(fleet):
    """Eight hours a day from May to September, and no rows in between. 304 hours are left."""
    fleet.settings(GIVEN).write("stays.csv", STAYS + "belt,A,B1,2025-10-01,,no,696")
    days = usage("A", 8, days=1095)
    fleet.write("usage.csv", days[days["date"].str[5:7].between("05", "09")])


@pytest.mark.slow
def test_a_pause_that_comes_every_year_is_not_filled_with_the_seasons_usage(after_the_harvest):
    assert abs(due(after_the_harvest, "B1")[0] - datetime.date(2026, 6, 7)).days <= 7


@END_OF_2025.scenario
def interrupted(fleet):
    """A has flown for two weeks since a heavy check. B has no rows for 100 days, in which it was to stand still."""
    fleet.settings(GIVEN).write("stays.csv", STAYS + "pump,A,A1,2025-12-31,,no,700\npump,B,B1,2025-12-31,,no,700")
    in_check = (np.arange(360) >= 286) & (np.arange(360) < 346)
    fleet.write("usage.csv", pd.concat([usage("A", np.where(in_check, 0, 6), days=360), usage("B", 5)[:100]]))
    fleet.write("plan.csv", "asset,start,end,planned_hours\nB,2025-09-01,2025-12-31,0")


def test_a_standstill_that_is_over_or_was_planned_moves_no_due_date(interrupted):
    assert abs(due(interrupted, "A1")[0] - after(300 / 5)).days <= 1  # at the last year's mean
    assert due(interrupted, "B1")[0] == after(300 / 5)


DAYS = np.arange(-199, 1)
#: For each engine: its aircraft with the first and last day there, and its own hours on each of those 200 days.
ENGINES = {
    "planned": ([("to be busy", -200, None)], 2),
    "auxiliary": ([("to be busy", -200, None)], 1),
    "moved": ([("slow", -200, -5), ("busy", -5, None)], np.where(DAYS > -5, 10, 2)),
    "off the shelf": ([("busy", -5, None)], np.where(DAYS > -5, 10, 0)),
    "run on the ground": ([("parked", -200, None)], 4),
    "only run up so far": ([("to be busy", -4, None)], np.where(DAYS == -1, 0.5, 0)),
    "to stand with it": ([("to be parked", -200, None)], 10),
    "generator": ([("to be parked", -200, None)], 5),
}


@pytest.mark.slow
def test_an_engine_with_a_log_of_its_own_goes_on_as_its_aircraft_will(fleet):
    """Each engine has a pump with 1000 hours left."""
    fleet.settings(GIVEN.replace("1000", "2000"))
    stays = [
        f"engine,{aircraft},E {name},{after(first)},{after(last) if last else ''},no,,{name}"
        for name, (carriers, _) in ENGINES.items()
        for aircraft, first, last in carriers
    ]
    stays += [f"pump,E {name},{name},{after(0)},,no,1000," for name in ENGINES]
    fleet.write("stays.csv", STAYS.replace("\n", ",position\n") + "\n".join(stays))
    hours = {"to be busy": 2, "slow": 2, "busy": 10, "parked": 0, "to be parked": 10}
    hours |= {f"E {name}": own for name, (_, own) in ENGINES.items()}
    fleet.write("usage.csv", pd.concat(usage(asset, each) for asset, each in hours.items()))
    plan = f"to be busy,{after(1)},{after(400)},4000\nto be parked,{after(1)},{after(30)},0"
    fleet.write("plan.csv", f"asset,start,end,planned_hours\n{plan}").run()
    days = dict.fromkeys(ENGINES, 100) | {"auxiliary": 200, "run on the ground": 250}
    days |= {"to stand with it": 30 + 100, "generator": 200}
    assert {name: due(fleet, name)[0] for name in ENGINES} == {name: after(days[name]) for name in ENGINES}
    assert due(fleet, "moved")[1] == after(100)


@pytest.mark.slow
def test_an_engine_keeps_its_seasons_on_an_aircraft_that_shows_none_yet(fleet):
    """It works 10 hours a day from May to September, and half an hour otherwise. So 1000 hours end in early August."""
    months = pd.date_range(end=TODAY, periods=1000).month
    hours = np.where((months >= 5) & (months <= 9), 10, 0.5)
    flown = [usage("old", hours, 1000), usage("E1", hours, 1000), usage("bought", 0.6, 60)]
    stays = (
        f"engine,old,E1,{after(-999)},{after(-40)},no,\nengine,bought,E1,{after(-40)},,no,\npump,E1,P1,{after(0)},,no,"
    )
    fleet.settings(GIVEN).write("usage.csv", pd.concat(flown)).write("stays.csv", STAYS + stays).run()
    assert abs(due(fleet, "P1")[0] - after(120 + 94)).days <= 7


@END_OF_2025.scenario
def new_meters(fleet):
    """Each asset does 5 hours a day, and got a new meter 45 days ago. Each pump has 1000 hours left."""
    readings = {"monthly": range(-120, 1, 30), "quarterly": range(-728, 1, 91)}
    meters = [
        (after(day), asset, 5 * (day + 45) if day > -45 else 9000 + 5 * day)
        for asset, days in readings.items()
        for day in days
    ]
    fleet.settings(GIVEN).write("meters.csv", pd.DataFrame(meters, columns=["date", "asset", "meter"]))
    fleet.write("stays.csv", STAYS + "".join(f"pump,{asset},{asset},2025-12-31,,no,0\n" for asset in readings))


@pytest.mark.parametrize("asset", ["monthly", "quarterly"])
def test_the_step_to_a_new_meter_is_no_standstill(new_meters, asset):
    assert due(new_meters, asset) == (after(200),) * 2


@pytest.mark.slow
def test_a_plan_in_hours_moves_the_cycles_of_an_asset_that_is_new_or_was_long_stored(fleet):
    """It needs a run of its own, as a new asset takes the median of the fleet: 2 cycles an hour."""
    hours = np.where(np.arange(900) < 400, 5, 0)
    flown = [usage("stored", hours, 900, cycles=hours), usage("new", 0, 1, cycles=0)]
    flown += [usage("crane", 5), usage("usual", 5, cycles=10), usage("short hops", 5, cycles=30)]
    fleet.settings(GIVEN.replace("1000", "9000") + "cycle_limit = 1000").write("usage.csv", pd.concat(flown))
    fleet.write("stays.csv", STAYS + "disc,stored,stored,2025-12-31,,no,\ndisc,new,new,2025-12-31,,no,")
    fleet.write("hoist.csv", STAYS + "hoist,crane,hoist,2025-12-31,,no,")
    fleet.write("parts.csv", "part_type,unit,usage_per_day\nhoist,cycles,100")
    plan = (f"\n{asset},{after(1)},{after(400)},4000" for asset in ("stored", "new", "crane"))
    fleet.write("plan.csv", "asset,start,end,planned_hours" + "".join(plan)).run()
    assert (due(fleet, "stored")[0], due(fleet, "new")[0]) == (after(100), after(50))
    assert due(fleet, "hoist")[0] == after(10)  # its asset is not new, so it borrows no ratio


@END_OF_2025.scenario
def in_the_hangar(fleet):
    fleet.write(
        "parts.csv",
        "part_type,law,shape,scale,designated_resource,planned_cost,failure_cost,hidden_failures,current_interval\n"
        "pump,weibull,3,1000,900,1,10,,\nalarm,weibull,2,9000,1000,,,yes,400",
    )
    log = ["A,pump,P1,install,100", "A,alarm,A1,install,", "B,pump,P2,install,800"]
    log += ["B,alarm,A2,install,", "B,alarm,A3,install,1000"]  # A3 is at its limit, so it gets no check
    fleet.write("log.csv", "date,asset,part_type,serial,event,age\n" + "\n".join(f"2025-12-21,{row}" for row in log))
    fleet.write("usage.csv", pd.concat([usage("A", 4), usage("B", np.where(np.arange(200) < 100, 5, 0))]))


def test_the_work_plan_has_limits_replacements_and_checks_up_to_each_limit(in_the_hangar):
    advised = in_the_hangar.value("SELECT advised_age FROM replacement_ages WHERE part_type = 'pump'")
    assert advised == pytest.approx(382, abs=2)  # for a Weibull of shape 3, where a failure costs ten times as much
    assert in_the_hangar.rows("SELECT due_date, task, serial FROM work_plan WHERE asset = 'A' ORDER BY 1, 2") == [
        (after((advised - 140) / 4), "replacement", "P1"),
        (after(90), "check", "A1"),
        (after(190), "check", "A1"),
        (after(190), "limit", "P1"),
        (after(240), "limit", "A1"),
    ]


def test_a_parked_asset_has_only_earliest_dates(in_the_hangar):
    rows = in_the_hangar.rows("SELECT task, due_date, due_earliest FROM work_plan WHERE asset = 'B' ORDER BY 3, 1")
    assert rows == [
        ("limit", after(0), after(0)),
        ("replacement", after(0), after(0)),
        ("limit", None, after(20)),
        ("check", None, after(80)),
        ("check", None, after(160)),
    ]


PLANS = {
    "months": "Борт;Місяць;Плановий наліт, год\nur-01;01.2026;155\nur-01;02.2026;280,0",
    "first days": "asset,date,planned_hours\nA,2026-01-01,155\nA,2026-02-01,280",
    "days": "asset,date,planned_hours\nA,2026-01-01,5\nA,2026-01-02,7",
    "years": "asset,year,planned_hours\nA,2026,900",
}


@pytest.mark.parametrize(
    ("name", "ends"),
    [
        ("months", ["2026-01-31", "2026-02-28"]),
        ("first days", ["2026-01-31", "2026-02-28"]),
        ("days", ["2026-01-01", "2026-01-02"]),
        ("years", ["2026-12-31"]),
    ],
)
def test_plans_as_people_write_them(tmp_path, name, ends):
    (tmp_path / "plan.csv").write_text(PLANS[name], "utf-8")
    [table] = read_file(tmp_path / "plan.csv", "plan.csv", Reading()).tables
    assert table.rows["end_date"].dt.strftime("%Y-%m-%d").tolist() == ends


def test_leaders_are_not_advised_to_come_off(demo_fleet):
    tasks = """SELECT DISTINCT task FROM work_plan JOIN unit_outlook USING (part_type, serial)
               JOIN parts USING (part_type)
               WHERE part_type = 'starter_generator' AND (resource > designated_resource) = {}"""
    assert demo_fleet.rows(tasks.format("true")) == [("limit",)]
    assert ("replacement",) in demo_fleet.rows(tasks.format("false"))
