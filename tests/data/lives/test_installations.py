"""One row a stay on an asset, logs of replacements and repairs, and logs that began late."""

import numpy as np
import pandas as pd
import pytest

CALENDAR = '[defaults]\nclock = "calendar"\nunit = "days"\n'
LIVES = "SELECT serial, entry_age, age, failed, in_service FROM lifetimes ORDER BY serial, age"
START, DAYS = pd.Timestamp("2020-01-01"), 400


def simulated_stays(random):
    """Units move between assets, come back after repair, and some arrive used. Ages are in whole days."""
    shelf, stays, fitted, serials = [], [], {}, iter(range(10_000))
    for day in range(DAYS + 1):
        for place in [(f"A{asset}", side) for asset in range(4) for side in "LR"]:
            if place in fitted and random.random() < 0.03:
                stay = fitted.pop(place)
                stay |= {"off": day, "failed": bool(random.random() < 0.5)}
                shelf.append((stay["serial"], 0 if stay["failed"] else stay["age"] + day - stay["on"]))
            if place not in fitted and day < DAYS and random.random() < 0.5:
                is_back = len(shelf) > 2 and random.random() < 0.6
                serial, age = shelf.pop(0) if is_back else (f"S{next(serials)}", int(random.choice([0, 0, 50])))
                fitted[place] = {"asset": place[0], "position": place[1], "serial": serial, "on": day, "off": None}
                fitted[place] |= {"age": age, "stated": None if is_back else age, "failed": False}
                stays.append(fitted[place])
    return stays


def lives_of(stays):
    lives, going = [], {}
    for stay in stays:
        if stay["serial"] not in going:
            lives.append(going.setdefault(stay["serial"], [stay["serial"], stay["age"]]))
        end = DAYS if stay["off"] is None else stay["off"]
        going[stay["serial"]][2:] = stay["age"] + end - stay["on"], stay["failed"], stay["off"] is None
        if stay["failed"]:
            del going[stay["serial"]]
    return pd.DataFrame(lives, columns=["serial", "entry_age", "age", "failed", "in_service"])


@pytest.mark.parametrize("seed", range(2))
def test_events_installations_and_lifetimes_give_the_same_lives(fleet, seed):
    stays = simulated_stays(np.random.default_rng(seed))
    lives, table = lives_of(stays), pd.DataFrame(stays).sample(frac=1, random_state=seed)
    on, off = (START + pd.to_timedelta(table[end], "D") for end in ("on", "off"))
    names = table[["asset", "position", "serial"]]
    stay_rows = names.assign(install_date=on, removal_date=off, failed=table["failed"], entry_age=table["stated"])
    ends = names.assign(date=off, event=np.where(table["failed"], "failure", "removal")).dropna()
    forms = {
        "events": pd.concat([names.assign(date=on, event="install", age=table["stated"]), ends]),
        "installations": stay_rows,
        "meters beside dates": stay_rows.assign(install_meter=table["on"] + 900, removal_meter=table["off"] + 900),
        "lifetimes": lives,
    }
    for name, rows in forms.items():
        fleet.write(f"{name}.csv", rows.assign(part_type=name))
    fleet.settings(CALENDAR).build(as_of=f"{START + pd.Timedelta(days=DAYS)}")
    assert lives["failed"].sum() > 20
    for name in forms:
        found = fleet.rows(LIVES.replace("ORDER", f"WHERE part_type = '{name}' ORDER"))
        assert sorted(found) == sorted(lives.itertuples(index=False, name=None)), name


def test_stays_age_by_their_assets_usage_in_the_parts_own_unit(fleet):
    fleet.write("usage.csv", "date,asset,hours,cycles\n2024-01-02,A,10,3\n2024-01-03,A,7,2\n2024-01-04,A,1,1")
    fleet.write("parts.csv", "part_type,unit\ntyre,cycles\npump,hours")
    stays = "tyre,A,T,2024-01-01,2024-01-03,1\npump,A,P,2024-01-01,2024-01-03,1\ntyre,A,U,2024-01-03,,"
    fleet.write("stays.csv", f"part_type,asset,serial,install_date,removal_date,failed\n{stays}").build()
    assert fleet.rows(LIVES) == [("P", 0, 17, True, False), ("T", 0, 5, True, False), ("U", 0, 1, False, True)]


def test_stays_with_no_position_displace_nobody(fleet):
    stays = "A,1,2024-01-01,,\nA,2,2024-01-05,,\nA,3,2024-01-06,2024-01-11,1"
    fleet.write("pump.csv", f"asset,serial,install_date,removal_date,failed\n{stays}").settings(CALENDAR).build()
    assert fleet.rows(LIVES) == [("1", 0, 10, False, True), ("2", 0, 6, False, True), ("3", 0, 5, True, False)]


def test_equal_stays_with_no_names_are_different_units(fleet):
    stays = "2024-01-01,2024-01-11,1\n2024-01-01,2024-01-11,1\n2024-01-01,,\n2024-01-01,,"
    fleet.write("pump.csv", f"install_date,removal_date,failed\n{stays}").settings(CALENDAR).build()
    assert fleet.rows("SELECT lives, failures FROM parts") == [(4, 2)]


@pytest.mark.parametrize("ends", ["install_date,removal_date", "install_meter,removal_meter"])
@pytest.mark.parametrize("serials", [("1", "2"), ("", "")])
def test_a_later_export_ends_a_stay_and_repeats_nothing(fleet, ends, serials):
    at = [f"2024-01-{day:02}" if "date" in ends else day for day in range(32)]
    header, first = f"asset,serial,{ends},failed", f"A,{serials[0]},{at[1]},{at[11]},1"
    fleet.write("1/pump.csv", f"{header}\n{first}\nA,{serials[1]},{at[11]},,")
    fleet.write("2/pump.csv", f"{header}\n{first}\nA,{serials[1]},{at[11]},{at[31]},1")
    fleet.settings(CALENDAR if "date" in ends else "").build()
    assert fleet.rows("SELECT age, failed FROM lifetimes ORDER BY 1") == [(10, True), (20, True)]


@pytest.mark.parametrize("ends", ["install_date,removal_date", "install_meter,removal_meter"])
def test_units_fitted_together_and_removed_in_different_months_both_fail(fleet, ends):
    at = [f"2024-01-{day:02}" if "date" in ends else day for day in range(32)]
    for month, day in enumerate((11, 21)):
        fleet.write(f"{month}/pump.csv", f"asset,{ends},failed\nA,{at[1]},{at[day]},1")
    fleet.write("all/pump.csv", f"asset,{ends},failed" + f"\nA,{at[1]},," * 3)
    fleet.settings(CALENDAR if "date" in ends else "").build()
    assert fleet.rows("SELECT age, failed FROM lifetimes ORDER BY ALL") == [(10, True), (20, False), (20, True)]


def test_a_serial_carries_its_hours_from_one_export_to_the_next(fleet):
    for month, stay in enumerate(("A,7,100,400,0", "B,7,50,250,1")):
        fleet.write(f"{month}/pump.csv", f"asset,serial,install_meter,removal_meter,failed\n{stay}")
    assert fleet.build().rows(LIVES) == [("7", 0, 500, True, False)]


def test_a_unit_still_fitted_is_aged_to_its_assets_latest_meter(fleet):
    stays = "A,1,100,400,1\nA,2,400,,\nB,3,50,,"
    fleet.write("pump.csv", f"asset,serial,install_meter,removal_meter,failed\n{stays}")
    fleet.write("usage.csv", "date,asset,meter\n2024-01-01,A,950").build()
    assert fleet.rows(LIVES)[:2] == [("1", 0, 300, True, False), ("2", 0, 550, False, True)]
    assert "B" in fleet.findings("meter_unknown")[0]


def test_impossible_stays(fleet):
    reasons = {
        "2024-01-01,2024-01-05,1": None,
        "2024-01-01,2024-01-06,0": None,
        "2024-02-01,2024-01-01,1": "removal_date is before install_date",
        ",2024-01-01,1": "neither install_date nor install_meter is given",
        "2024-01-01,,1": "it failed, but neither removal_date nor removal_meter is given",
        "2024-01-01,2024-01-09,": "failed is empty",
    }
    fleet.write("pump.csv", "\n".join(["install_date,removal_date,failed", *reasons])).settings(CALENDAR).build()
    assert fleet.rows("SELECT line, reason FROM rejected_rows ORDER BY 1") == list(enumerate(reasons.values(), 2))[2:]


def log(fleet, *events, settings=""):
    rows = "\n".join(f"2024-01-{day:02},A,belt,{event}" for day, event in events)
    fleet.write("log.csv", f"date,asset,part_type,event\n{rows}").settings(CALENDAR + settings).build(
        "2024-01-31 00:00"
    )
    return fleet.rows("SELECT entry_age, age, failed FROM lifetimes ORDER BY age")


def test_a_replacement_is_sound_unless_a_failure_is_logged_with_it(fleet):
    lives = log(fleet, (1, "replacement"), (4, "replacement"), (11, "replacement"), (11, "failure"))
    assert lives == [(0, 3, False), (0, 7, True), (0, 20, False)]


def test_a_repair_ends_one_life_and_starts_another(fleet):
    lives = log(fleet, (1, "install"), (4, "repair"), (11, "repair"), (11, "replacement"))
    assert lives == [(0, 3, True), (0, 7, True), (0, 20, False)]


def test_units_fitted_before_failures_were_logged_enter_late(fleet):
    lives = log(fleet, (1, "replacement"), (3, "replacement"), (15, "repair"), settings="records_from = 2024-01-10")
    assert lives == [(2, 2, False), (7, 12, True), (0, 16, False)]


def test_a_failure_before_the_records_begin_still_counts(fleet):
    lives = log(fleet, (1, "install"), (4, "repair"), settings="records_from = 2024-01-10")
    assert lives == [(0, 3, True), (6, 27, False)]
    assert fleet.findings("failure_before_records")


def test_records_from_says_when_it_cannot_apply(fleet):
    fleet.write("pump.csv", "age,failed\n10,1\n20,0").settings("[defaults]\nrecords_from = 2024-01-10").build()
    assert fleet.findings("records_from_not_applied")


@pytest.mark.parametrize(
    "table",
    [
        "Install date,Failure date\n2024-01-01,2024-01-11\n2024-01-05,",
        "Встановлено;Знято;Причина\n01.01.2024;11.01.2024;відмова\n05.01.2024;;",
        "install_date,removal_date,failed\n2024-01-01,2024-01-11,1\n2024-01-05,9999-12-31,0",
        "install_date,removal_date,failed\n2024-01-01,2024-01-11,1\n2024-01-05,still fitted,",
    ],
)
def test_the_ways_to_say_that_a_unit_is_still_fitted(fleet, table):
    fleet.write("pump.csv", table).settings(CALENDAR).build()
    assert fleet.rows("SELECT age, failed, in_service FROM lifetimes ORDER BY 1") == [
        (6, False, True),
        (10, True, False),
    ]


@pytest.mark.parametrize("header", ["Total hours,Cycles", "Hours,Total cycles"])
def test_cycles_that_are_running_totals_do_not_add_up(fleet, header):
    fleet.write("usage.csv", f"date,asset,{header}\n2024-01-01,A,1,3000\n2024-01-03,A,3,3007\n2024-01-02,A,2,3002")
    fleet.write("tyre.csv", "asset,install_date,removal_date,failed\nA,2024-01-01,2024-01-03,1")
    assert fleet.settings('[defaults]\nunit = "cycles"').build().value("SELECT age FROM lifetimes") == 7
    assert fleet.findings("running_total")
