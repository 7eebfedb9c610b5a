"""What the log teaches the forecast: sound removals, used and overhauled spares, and late entries."""

import pandas as pd
import pytest
from simulated_operator.records import events_with_hours, installations_by_date
from simulated_operator.simulation import simulate
from simulated_operator.truth import Asset, Operator, Part

from scenarios import END_OF_2025


@END_OF_2025.scenario
def logged(fleet):
    """Seven places from 2025-01-01, on a calendar clock."""
    fleet.settings(
        '[defaults]\nclock = "calendar"\nunit = "days"\nlaw = "exponential"\nscale = 1e9\ndesignated_resource = 5000\n'
        "turnaround_days = 60\nstock = 0"
    )
    log = [f"2025-01-01,A{n},S{n},install,{4700 if n == 4 else ''}" for n in range(1, 8)]
    log += ["2025-12-01,A1,S1,failure,", "2025-12-01,A1,N1,install,"]  # in the shop
    log += ["2025-11-10,A2,S2,removal,", "2025-11-10,A2,N2,install,"]  # sound, and back by now
    log += ["2025-12-20,A3,S3,removal,", "2025-12-20,A3,S2,install,"]  # sound, and in the shop
    log += ["2025-06-01,A4,S4,removal,", "2025-06-01,A4,N4,install,"]  # at its resource
    log += ["2025-06-01,A5,S5,removal,"]  # its asset is retired
    log += ["2025-07-01,A6,S6,removal,", "2025-07-01,A7,S7,removal,"]  # these two change places
    log += ["2025-07-01,A6,S7,install,", "2025-07-01,A7,S6,install,"]
    fleet.write("log.csv", "\n".join(["part_type,date,asset,serial,event,age", *(f"pump,{row}" for row in log)]))


def test_which_removals_are_sound_and_which_units_are_in_the_shop(logged):
    # S2 proved usable, and counts against all service. S3 counts against that short of the resource, without S4's.
    rate = 1 / (6 * 364 + 151) + 1 / (6 * 364)
    assert logged.value("SELECT sum(sound_removals) FROM forecasts ") == pytest.approx(rate * 6 * 365)
    [(pool, in_repair, order)] = logged.rows("SELECT pool_needed, in_repair, order_quantity FROM spares_plan ")
    assert (in_repair, order) == (2, pool - 2)


@END_OF_2025.scenario
def lawless(fleet):
    """A unit was replaced today by one with 5 days left. Beside four new ones, the mean unit has 121 days."""
    fleet.settings('[defaults]\nclock = "calendar"\nunit = "days"\ndesignated_resource = 150')
    log = ["2025-12-01,S1,install,120", "2025-12-31,S1,removal,", "2025-12-31,S2,install,145"]
    fleet.write("log.csv", "\n".join(["asset,part_type,date,serial,event,age", *(f"A,pump,{row}" for row in log)]))


def test_used_replacements_expire_sooner_with_no_law_too(lawless):
    assert lawless.value("SELECT sum(expiries) FROM forecasts ") == len([5, 126, 247])
    assert lawless.rows("SELECT period FROM forecasts WHERE expiries > 0 ORDER BY 1") == [(1,), (5,), (9,)]


@END_OF_2025.scenario
def used_and_repaired(fleet):
    """Each unit goes on with 50 days of its total resource left. The last has 40 left, and has been repaired."""
    law = 'law = "exponential"\nscale = 20'
    fleet.settings(f'[defaults]\nclock = "calendar"\nunit = "days"\ntotal_resource = 150\n{law}')
    days = pd.date_range(end="2025-12-21", periods=6, freq="50D").date
    log = [f"{day},S{number},removal," for number, day in enumerate(days[1:])]
    log += [f"{day},S{number},install,100" for number, day in enumerate(days)]
    log.append("2025-12-26,S5,repair,")
    fleet.write("log.csv", "\n".join(["asset,part_type,date,serial,event,age", *(f"A,pump,{row}" for row in log)]))


def test_a_repair_gives_a_used_spare_none_of_its_total_resource_back(used_and_repaired):
    expiries = used_and_repaired.value("SELECT sum(expiries) FROM forecasts ")
    assert expiries == pytest.approx(len(range(40, 366, 50)))


@END_OF_2025.scenario
def nearly_spent(fleet):
    """Each unit goes on with 100 of its 150 days used, as stated or before an overhaul. The last has 40 days left."""
    fleet.settings('[defaults]\nclock = "calendar"\nunit = "days"\ntotal_resource = 150\nturnaround_days = 14')
    fleet.write("parts.csv", "part_type,law,scale\nstated,exponential,1e12\noverhauled,exponential,1e12\nlawless,,")
    log = []
    for name in ("stated", "overhauled", "lawless"):
        for number, day in enumerate(pd.date_range(end="2025-12-21", periods=6, freq="50D")):
            events = {0: "A,install,100", 50: "A,removal,"}
            if name == "overhauled":
                events |= {
                    -110: f"D{number},install,",
                    -10: f"D{number},removal,",
                    -5: "shop,overhaul,",
                    0: "A,install,",
                }
            log += [f"{name},{name}{number},{(day + pd.Timedelta(days=on)).date()},{row}" for on, row in events.items()]
    fleet.write("log.csv", "\n".join(["part_type,serial,date,asset,event,age", *log]))


@pytest.mark.parametrize("name", ["stated", "overhauled", "lawless"])
def test_used_spares_that_reach_their_total_resource_never_come_back(nearly_spent, name):
    scrapped = len(range(40, 366, 50))
    assert nearly_spent.value(f"SELECT sum(expiries) FROM forecasts WHERE part_type = '{name}'") == pytest.approx(
        scrapped
    )
    pool = nearly_spent.value(f"SELECT pool_needed FROM spares_plan WHERE part_type = '{name}'")
    spares = nearly_spent.value(f"SELECT max(spares) FROM forecasts WHERE part_type = '{name}'")
    assert pool >= scrapped
    assert pool == spares or name == "lawless"  # there `spares` allows for failures, whose units come back


@END_OF_2025.scenario
def rotating(fleet):
    """Three units take turns of 50 days in one place. Each has had three of its four turns, and S0 went on today."""
    fleet.settings('[defaults]\nclock = "calendar"\nunit = "days"\ntotal_resource = 200\nturnaround_days = 14')
    ways = {
        "expiring": ["removal", "overhaul"],
        "failing": ["failure"],
        "failing and overhauled": ["failure", "overhaul"],
    }
    catalogue = {"law": "exponential", "scale": [1e12, 50, 50], "designated_resource": [50, None, None]}
    fleet.write("parts.csv", pd.DataFrame({"part_type": list(ways), **catalogue}))
    log = []
    for name, ending in ways.items():
        for turn, day in enumerate(pd.date_range(end="2025-12-31", periods=10, freq="50D")):
            events = enumerate(["install", *ending] if turn < 9 else ["install"])
            log += [
                (day + pd.Timedelta(days=(0, 50, 60)[nth]), name, f"S{turn % 3}", "A", event) for nth, event in events
            ]
    fleet.write("log.csv", pd.DataFrame(log, columns=["date", "part_type", "serial", "asset", "event"]))


def test_the_pool_allows_for_the_spares_that_reach_their_total_resource_with_the_rest(rotating):
    """All three are scrapped within 150 days. After that, one of their successors is in the shop at a time."""
    assert rotating.value("SELECT pool_needed FROM spares_plan WHERE part_type = 'expiring'") == 3 + 1


def test_an_overhaul_after_a_failure_adds_no_age(rotating):
    expiries = dict(rotating.rows("SELECT part_type, sum(expiries) FROM forecasts GROUP BY ALL"))
    assert expiries["failing and overhauled"] == expiries["failing"] == pytest.approx(len([50, 250]))


@END_OF_2025.scenario
def unevenly_late(fleet):
    """Each part type had a failure every second day. The rows of the fan stop 10 days ago, and those of the pump 56."""
    fleet.settings('[defaults]\nclock = "calendar"\nunit = "days"\nlaw = "exponential"')
    log = [
        (day, name, "A", event)
        for name, last in (("pump", "2025-11-05"), ("fan", "2025-12-21"))
        for number, day in enumerate(pd.date_range(end=last, periods=100, freq="2D").date)
        for event in (["failure", "install"] if number else ["install"])
    ]
    fleet.write("log.csv", pd.DataFrame(log, columns=["date", "part_type", "asset", "event"]))


def test_a_short_lag_of_the_whole_log_hides_no_longer_one_of_a_part_type(unevenly_late):
    assert "no removal after 2025-11-05" in unevenly_late.findings("entries_late", "pump")[0]
    assert "no removal after 2025-12-21" in unevenly_late.findings("entries_late", "fan")[0]


def operator(name, resource=1500, **habits):
    part = Part(name, shape=3, scale=1200, designated_resource=resource, repair=None)
    return Operator(part, tuple(Asset(f"{name}{n}", 100, 5, is_steady=True) for n in range(2)), 1, **habits)


OPERATORS = {
    "suspected": operator("suspected", removal_chance=0.002),
    "used": operator("used", used_spares_share=0.7),
    "nameless": operator("nameless", removal_chance=0.002, turnaround_days=10**4),
    "late": operator("late"),
    "raised": operator("raised", resource=700),
    "lowered": operator("lowered", removal_chance=0.002, turnaround_days=10**4),
}


@pytest.fixture(scope="module")
def futures():
    return {name: simulate(each, 730 + 365, seed=1) for name, each in OPERATORS.items()}


@pytest.fixture(scope="module")
def simulated(futures, empty_fleet, tmp_path_factory):
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("simulated") / "fleet")
    fleet.settings("[defaults]\ndesignated_resource = 1500")
    fleet.write("parts.csv", "part_type,designated_resource\nlowered,600")
    shared_log = []
    for name, history in futures.items():
        tables = (installations_by_date if name == "nameless" else events_with_hours)(history, 730)
        if name == "nameless":
            tables["installations"] = tables["installations"].drop(columns="serial")
        if name == "late":
            tables["events"] = events_with_hours(history, 730 - 45)["events"]
        if name in ("late", "used"):  # these two share a log
            shared_log.append(tables.pop("events"))
        for kind, table in tables.items():
            fleet.write(f"{name} {kind}.csv", table)
    fleet.write("events.csv", pd.concat(shared_log))
    fleet.run()
    return fleet


@pytest.mark.slow
@pytest.mark.parametrize("name", ["suspected", "used", "nameless"])
def test_a_years_removals_of_each_kind_are_foreseen(simulated, futures, name):
    coming = [event for event in futures[name].events if event.day > 730 and event.kind != "install"]
    failures = sum(event.kind == "failure" for event in coming)
    sound = sum(event.kind == "removal" and event.run < 1490 for event in coming)
    [forecast] = simulated.rows(
        f"""SELECT sum(failures), sum(sound_removals), sum(failures + sound_removals + expiries), max(spares)
            FROM forecasts WHERE part_type = '{name}'"""
    )
    assert forecast[:2] == pytest.approx([failures, sound], rel=0.2)
    assert forecast[2] == pytest.approx(len(coming), rel=0.1)
    assert forecast[3] >= len(coming)


@pytest.mark.slow
def test_45_missing_days_are_noticed_and_do_not_cut_the_forecast(simulated, futures):
    failures = sum(event.kind == "failure" and event.day > 730 for event in futures["late"].events)
    forecast = simulated.value("SELECT sum(failures) FROM forecasts WHERE part_type = 'late'")
    assert forecast == pytest.approx(failures, rel=0.15)
    assert simulated.rows("SELECT part_type FROM findings WHERE code = 'entries_late'") == [("late",)]


@pytest.mark.slow
def test_expiries_at_a_former_resource_are_no_sound_removals(simulated):
    assert simulated.value("SELECT sum(sound_removals) FROM forecasts WHERE part_type = 'raised'") == 0


@pytest.mark.slow
def test_a_shorter_resource_leaves_the_rate_of_sound_removals(simulated):
    forecast = simulated.value("SELECT sum(sound_removals) FROM forecasts WHERE part_type = 'lowered'")
    assert forecast == pytest.approx(200 * 365 * 0.002, rel=0.2)
