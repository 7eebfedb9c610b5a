"""One row a stay on an asset, logs of replacements and repairs, and logs that began late."""

import numpy as np
import pandas as pd
import pytest

from shared_fleets import AS_OF_DECEMBER_31, UNTIL_JANUARY_11, USUAL

DAYS = 400
START = pd.Timestamp(AS_OF_DECEMBER_31.as_of) - pd.Timedelta(days=DAYS)


def lives(fleet, part_type, columns="serial, entry_age, age, failed, in_service"):
    return fleet.rows(f"SELECT {columns} FROM lifetimes WHERE part_type = '{part_type}' ORDER BY ALL")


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


def true_lives(stays):
    found, going = [], {}
    for stay in stays:
        if stay["serial"] not in going:
            found.append(going.setdefault(stay["serial"], [stay["serial"], stay["age"]]))
        end = DAYS if stay["off"] is None else stay["off"]
        going[stay["serial"]][2:] = stay["age"] + end - stay["on"], stay["failed"], stay["off"] is None
        if stay["failed"]:
            del going[stay["serial"]]
    return pd.DataFrame(found, columns=["serial", "entry_age", "age", "failed", "in_service"])


def in_every_form(seed):
    """The same simulated stays in each kind of table, by part type."""
    stays = simulated_stays(np.random.default_rng(seed))
    table = pd.DataFrame(stays).sample(frac=1, random_state=seed)
    on, off = (START + pd.to_timedelta(table[end], "D") for end in ("on", "off"))
    names = table[["asset", "position", "serial"]].assign(asset=table["asset"] + f" of seed {seed}")
    stay_rows = names.assign(install_date=on, removal_date=off, failed=table["failed"], entry_age=table["stated"])
    ends = names.assign(date=off, event=np.where(table["failed"], "failure", "removal")).dropna()
    forms = {
        "events": pd.concat([names.assign(date=on, event="install", age=table["stated"]), ends]),
        "installations": stay_rows,
        "meters beside dates": stay_rows.assign(install_meter=table["on"] + 900, removal_meter=table["off"] + 900),
        "lifetimes": true_lives(stays),
    }
    return {f"{form} of seed {seed}": rows for form, rows in forms.items()}


SIMULATED = [in_every_form(seed) for seed in range(2)]


@AS_OF_DECEMBER_31.given(
    {f"{name}.csv": rows.assign(part_type=name) for forms in SIMULATED for name, rows in forms.items()}
)
@pytest.mark.parametrize("seed", range(2))
def test_events_installations_and_lifetimes_give_the_same_lives(built, seed):
    expected = SIMULATED[seed][f"lifetimes of seed {seed}"]
    assert expected["failed"].sum() > 20
    for name in SIMULATED[seed]:
        assert lives(built, name) == sorted(expected.itertuples(index=False, name=None)), name


@USUAL.given(
    {
        "own unit/usage.csv": """date,asset,hours,cycles
                                 2024-01-02,jet,10,3
                                 2024-01-03,jet,7,2
                                 2024-01-04,jet,1,1""",
        "own unit/parts.csv": "part_type,unit\njet tyre,cycles\njet pump,hours",
        "own unit/stays.csv": """part_type,asset,serial,install_date,removal_date,failed
                                 jet tyre,jet,t,2024-01-01,2024-01-03,1
                                 jet pump,jet,p,2024-01-01,2024-01-03,1
                                 jet tyre,jet,u,2024-01-03,,""",
    }
)
def test_stays_age_by_their_assets_usage_in_the_parts_own_unit(built):
    assert lives(built, "jet pump") == [("p", 0, 17, True, False)]
    assert lives(built, "jet tyre") == [("t", 0, 5, True, False), ("u", 0, 1, False, True)]


@UNTIL_JANUARY_11.given(
    {
        "no position.csv": """asset,serial,install_date,removal_date,failed
                              barge,1,2024-01-01,,
                              barge,2,2024-01-05,,
                              barge,3,2024-01-06,2024-01-11,1"""
    }
)
def test_stays_with_no_position_displace_nobody(built):
    assert lives(built, "no position") == [
        ("1", 0, 10, False, True),
        ("2", 0, 6, False, True),
        ("3", 0, 5, True, False),
    ]


@UNTIL_JANUARY_11.given(
    {
        "equal stays.csv": """install_date,removal_date,failed
                              2024-01-01,2024-01-11,1
                              2024-01-01,2024-01-11,1
                              2024-01-01,,
                              2024-01-01,,"""
    }
)
def test_equal_stays_with_no_names_are_different_units(built):
    assert built.rows("SELECT lives, failures FROM parts WHERE part_type = 'equal stays'") == [(4, 2)]


#: The two ways to say when a stay began and ended: the workspace, the columns, and how to write a day of December.
ENDS = {
    "dates": (AS_OF_DECEMBER_31, "install_date,removal_date", lambda day: f"2024-12-{day:02}"),
    "meters": (USUAL, "install_meter,removal_meter", str),
}


def two_exports(ends, serials):
    """A case in which the second stay is open in the first export, and has ended in the second."""
    shared_fleet, columns, at = ENDS[ends]
    name = f"exports by {ends} {'with' if any(serials) else 'without'} serials"
    start = f"asset,serial,{columns},failed\n{name},{serials[0]},{at(1)},{at(11)},1"
    files = {
        f"1/{name}.csv": f"{start}\n{name},{serials[1]},{at(11)},,",
        f"2/{name}.csv": f"{start}\n{name},{serials[1]},{at(11)},{at(31)},1",
    }
    return pytest.param(name, marks=shared_fleet.given(files))


@pytest.mark.parametrize(
    "part_type", [two_exports(ends, serials) for ends in ENDS for serials in [("1", "2"), ("", "")]]
)
def test_a_later_export_ends_a_stay_and_repeats_nothing(built, part_type):
    assert lives(built, part_type, "age, failed") == [(10, True), (20, True)]


def fitted_together(ends):
    """A case with three equal stays in one list, of which each of two exports ends one."""
    shared_fleet, columns, at = ENDS[ends]
    name = f"fitted together by {ends}"
    files = {
        f"0/{name}.csv": f"asset,{columns},failed\n{name},{at(11)},{at(21)},1",
        f"1/{name}.csv": f"asset,{columns},failed\n{name},{at(11)},{at(31)},1",
        f"all/{name}.csv": f"asset,{columns},failed" + f"\n{name},{at(11)},," * 3,
    }
    return pytest.param(name, marks=shared_fleet.given(files))


@pytest.mark.parametrize("part_type", [fitted_together(ends) for ends in ENDS])
def test_units_fitted_together_and_removed_in_different_months_both_fail(built, part_type):
    assert lives(built, part_type, "age, failed") == [(10, True), (20, False), (20, True)]


@USUAL.given(
    {
        "0/carried.csv": "asset,serial,install_meter,removal_meter,failed\nfirst tug,7,100,400,0",
        "1/carried.csv": "asset,serial,install_meter,removal_meter,failed\nsecond tug,7,50,250,1",
    }
)
def test_a_serial_carries_its_hours_from_one_export_to_the_next(built):
    assert lives(built, "carried") == [("7", 0, 500, True, False)]


@USUAL.given(
    {
        "latest meter.csv": """asset,serial,install_meter,removal_meter,failed
                               read crane,1,100,400,1
                               read crane,2,400,,
                               unread crane,3,50,,""",
        "usage of cranes.csv": "date,asset,meter\n2024-01-01,read crane,950",
    }
)
def test_a_unit_still_fitted_is_aged_to_its_assets_latest_meter(built):
    assert lives(built, "latest meter")[:2] == [("1", 0, 300, True, False), ("2", 0, 550, False, True)]
    assert "unread crane" in built.findings("meter_unknown", "latest meter")[0]


#: Each stay, and why it is rejected.
REASONS = {
    "2024-01-01,2024-01-05,1": None,
    "2024-01-01,2024-01-06,0": None,
    "2024-02-01,2024-01-01,1": "removal_date is before install_date",
    ",2024-01-01,1": "neither install_date nor install_meter is given",
    "2024-01-01,,1": "it failed, but neither removal_date nor removal_meter is given",
    "2024-01-01,2024-01-09,": "failed is empty",
}


@UNTIL_JANUARY_11.given({"impossible.csv": "\n".join(["install_date,removal_date,failed", *REASONS])})
def test_impossible_stays(built):
    rejected = built.rows("SELECT line, reason FROM rejected_rows WHERE path = 'impossible.csv' ORDER BY 1")
    assert rejected == list(enumerate(REASONS.values(), 2))[2:]


def logged(part_type, *events, records_from=None):
    """Each event is a day of December and a word. The part type has an asset to itself."""
    rows = "\n".join(f"2024-12-{day:02},asset of {part_type},{part_type},{event}" for day, event in events)
    files = {f"{part_type}/log.csv": f"date,asset,part_type,event\n{rows}"}
    if records_from:
        files[f"{part_type}/parts.csv"] = f"part_type,records_from\n{part_type},{records_from}"
    return AS_OF_DECEMBER_31.given(files)


def logged_lives(fleet, part_type):
    return fleet.rows(f"SELECT entry_age, age, failed FROM lifetimes WHERE part_type = '{part_type}' ORDER BY age")


@logged("replaced belt", (1, "replacement"), (4, "replacement"), (11, "replacement"), (11, "failure"))
def test_a_replacement_is_sound_unless_a_failure_is_logged_with_it(built):
    assert logged_lives(built, "replaced belt") == [(0, 3, False), (0, 7, True), (0, 20, False)]


@logged("repaired belt", (1, "install"), (4, "repair"), (11, "repair"), (11, "replacement"))
def test_a_repair_ends_one_life_and_starts_another(built):
    assert logged_lives(built, "repaired belt") == [(0, 3, True), (0, 7, True), (0, 20, False)]


@logged("late belt", (1, "replacement"), (3, "replacement"), (15, "repair"), records_from="2024-12-10")
def test_units_fitted_before_failures_were_logged_enter_late(built):
    assert logged_lives(built, "late belt") == [(2, 2, False), (7, 12, True), (0, 16, False)]


@logged("early belt", (1, "install"), (4, "repair"), records_from="2024-12-10")
def test_a_failure_before_the_records_begin_still_counts(built):
    assert logged_lives(built, "early belt") == [(0, 3, True), (6, 27, False)]
    assert built.findings("failure_before_records", "early belt")


@pytest.mark.slow
def test_records_from_says_when_it_cannot_apply(fleet):
    fleet.write("pump.csv", "age,failed\n10,1\n20,0").settings("[defaults]\nrecords_from = 2024-01-10").build()
    assert fleet.findings("records_from_not_applied")


STILL_FITTED = {
    "no failure date": "Install date,Failure date\n2024-01-01,2024-01-11\n2024-01-05,",
    "no removal and no cause": "Встановлено;Знято;Причина\n01.01.2024;11.01.2024;відмова\n05.01.2024;;",
    "the last date of all": "install_date,removal_date,failed\n2024-01-01,2024-01-11,1\n2024-01-05,9999-12-31,0",
    "in words": "install_date,removal_date,failed\n2024-01-01,2024-01-11,1\n2024-01-05,still fitted,",
}


@UNTIL_JANUARY_11.given({f"{way}.csv": table for way, table in STILL_FITTED.items()})
@pytest.mark.parametrize("way", STILL_FITTED)
def test_the_ways_to_say_that_a_unit_is_still_fitted(built, way):
    assert lives(built, way, "age, failed, in_service") == [(6, False, True), (10, True, False)]


def running_cycles(name, header):
    """A case in which the folder, the asset and the part type have this name."""
    files = {
        f"{name}/usage.csv": f"""date,asset,{header}
                                 2024-01-01,{name},1,3000
                                 2024-01-03,{name},3,3007
                                 2024-01-02,{name},2,3002""",
        f"{name}/{name}.csv": f"asset,install_date,removal_date,failed\n{name},2024-01-01,2024-01-03,1",
        f"{name}/parts.csv": f"part_type,unit\n{name},cycles",
    }
    return pytest.param(name, marks=USUAL.given(files))


@pytest.mark.parametrize(
    "name", [running_cycles("total hours", "Total hours,Cycles"), running_cycles("total cycles", "Hours,Total cycles")]
)
def test_cycles_that_are_running_totals_do_not_add_up(built, name):
    assert lives(built, name, "age") == [(7,)]
    assert built.findings_naming("running_total", f"{name}/usage.csv")
