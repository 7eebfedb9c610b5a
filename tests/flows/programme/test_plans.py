"""One workspace has a part type for each kind of plan. What a plan promises is held against a run of its outcome."""

import re

import numpy as np
import pandas as pd
import pytest

from decided import plan, programme
from support import without_report

CATALOGUE = """part_type,designated_resource,usage_per_day,total_resource,detection,hidden_failures,unit,clock,repair
    sound,1000,5,,,,,,
    law,1000,5,,,,,,
    makers,1000,5,,,,,,
    batches,1000,5,,,,,,
    repaired,1000,5,,,,,,minimal
    missed,1000,5,,0.8,yes,,,
    bounded,1000,5,1100,,,,,
    refuted,1000,5,,,,,,
    worn,1000,5,,,,,,
    proven,1000,5,,,,,,
    unlimited,,5,,,,,,
    stored,10,,,,,years,calendar,"""


def obeying(part_type, units, scale, shape=2.0, seed=0, **columns):
    random = np.random.default_rng(seed)
    life, end = scale * random.weibull(shape, units), np.minimum(random.uniform(300, 1100, units), 1000)
    serials = [f"{part_type}-{seed}-{number}" for number in range(units)]
    table = {"serial": serials, "age": np.minimum(life, end).round(1) + 0.1 * (life < 1), "failed": (life < end) * 1}
    return pd.DataFrame({"part_type": part_type, **table, **columns})


def listed(part_type, ages, failed=0, **columns):
    serials = [f"{part_type}{failed}{''.join(columns.values())}-{number}" for number in range(len(ages))]
    return pd.DataFrame({"part_type": part_type, "serial": serials, "age": ages, "failed": failed, **columns})


YOUNG = np.arange(1000, 400, -10)
LIVES = pd.concat(
    [
        *(listed(name, YOUNG) for name in ("sound", "missed", "bounded", "refuted", "unlimited")),
        obeying("law", 400, 3500),
        obeying("makers", 300, 9000, seed=1, maker="A"),
        obeying("makers", 400, 3000, seed=2, maker="B"),
        listed("batches", YOUNG, batch="old"),
        listed("batches", YOUNG - 200, batch="new"),
        obeying("repaired", 400, 3500, seed=3),
        listed("refuted", [1250] * 3, batch="").assign(batch=None, serial=list("abc")),
        listed("refuted", np.arange(1030, 1200, 25), failed=1),
        obeying("worn", 400, 1000, shape=4),
        listed("proven", [1300] * 25),
    ]
)


def with_records(fleet, lives):
    fleet.settings('[factors]\nmaker = "category"\nbatch = "population"').write("parts.csv", CATALOGUE)
    for part_type, rows in lives.groupby("part_type"):
        fleet.write(f"{part_type}.csv", rows.dropna(axis=1, how="all"))
    return fleet.write("tests.csv", "part_type,age,tested,failures\nstored,6,40,0\nstored,10,30,0")


@without_report()
def after_a_run(fleet, lives):
    with_records(fleet, lives).run()
    return fleet


@pytest.fixture(scope="module")
def planned(empty_fleet, tmp_path_factory):
    """Without the part types whose plans need many fits."""
    lives = LIVES[~LIVES["part_type"].isin(["law", "makers", "repaired"])]
    return after_a_run(empty_fleet.copy(tmp_path_factory.mktemp("planned") / "fleet"), lives)


@pytest.fixture(scope="module")
def planned_with_laws(empty_fleet, tmp_path_factory):
    return after_a_run(empty_fleet.copy(tmp_path_factory.mktemp("planned") / "fleet"), LIVES)


def test_with_no_law_it_takes_22_38_or_52_and_the_oldest_go_first(planned):
    before = planned.results()
    found = plan(planned, "SOUND", 1245, "--failures", 1)
    assert [(each["allowed_failures"], each["leaders"]) for each in found["options"]] == [(0, 22), (1, 38), (2, 52)]
    assert (found["leaders"], found["run_to"], found["chance_is_a_guess"]) == (38, 1250, True)
    assert found["serials"] == [f"sound0-{number}" for number in range(38)]
    # The last is at 630 hours, and has 620 to go at 5 a day.
    today = planned.value("SELECT min(period_start) FROM forecasts")
    assert found["end_date"] == (today + pd.Timedelta(days=124)).date().isoformat()
    assert planned.results() == before


@pytest.mark.slow
def test_checks_that_miss_take_more(planned):
    assert plan(planned, "missed", 1250)["leaders"] == 28
    assert "must pass a check at 1250 hours" in programme(planned, "missed", 1250).stdout


def test_each_population_gets_its_own(planned):
    found = plan(planned, "batches", 1250)
    assert found["levels"] == {"batch = new": 22, "batch = old": 22}
    assert sum("new" in serial for serial in found["serials"]) == 22


def test_stored_items_are_tested_at_an_age(planned):
    assert "test 22 more units at an age of 12 years" in programme(planned, "stored", 12).stdout


def test_what_is_proven_needs_no_programme(planned):
    assert plan(planned, "proven", 1250)["leaders"] == 0


@pytest.mark.parametrize(
    ("part_type", "target", "reason"),
    [
        ("sound", 1251, "at most 25% (max_extension), which allows 1250 hours"),
        ("sound", 1000, "is 1000 hours already"),
        ("bounded", 1110, "total_resource, which allows only 1100 hours"),
        ("refuted", 1250, "7 failed before 1250 hours and 3 reached it"),
        ("worn", 1250, "10% of the units that reach 1000 hours fail within"),
        ("unlimited", 1250, "no designated resource"),
        ("sund", 1250, "Did you mean 'sound'?"),
    ],
)
def test_a_target_that_is_ruled_out_is_refused_with_the_reason(planned, part_type, target, reason):
    refused = programme(planned, part_type, target)
    assert (refused.exit_code, refused.stdout) == (1, "")
    assert reason in refused.stderr


def after(lives, serials, age, failing_at=()):
    """The last of those serials fail at these ages."""
    ended = lives.set_index("serial")
    ended.loc[serials, "age"] = age
    for serial, failure in zip(serials[::-1], failing_at, strict=False):
        ended.loc[serial, ["age", "failed"]] = failure, 1
    return ended.reset_index()


@pytest.mark.slow
def test_the_outcome_earns_the_target_and_a_fifth_fewer_leaders_do_not(planned_with_laws, fleet, tmp_path):
    names = ["sound", "law", "makers", "batches", "repaired"]
    plans = {name: plan(planned_with_laws, name, 1200, "--failures", 1) for name in names}
    assert list(plans["makers"]["levels"]) == ["maker = B"]  # the stronger maker may call on its leaders
    for share, earns in ((1, True), (0.8, False)):
        lives = LIVES
        for each in plans.values():
            lives = after(lives, each["serials"][: round(share * each["leaders"])], 1200, failing_at=[1003])
        proposed = with_records(fleet.copy(tmp_path / str(share)), lives).weigh().proposals()
        assert {name: proposed[name] >= 1200 for name in names} == dict.fromkeys(names, earns)


@pytest.mark.slow
def test_exactly_what_no_extension_advises_earns_a_step(planned_with_laws, fleet):
    further = []
    for name in ("sound", "law", "repaired", "missed"):
        [advice] = planned_with_laws.findings("no_extension", name)
        leaders = int(re.search(r"(\d+) more units must reach 1,010 hours", advice)[1])
        assert leaders == plan(planned_with_laws, name, 1010)["leaders"]
        further.append(listed(name, [1010] * leaders, note="further").drop(columns="note"))
    proposed = with_records(fleet, pd.concat([LIVES, *further])).weigh().proposals()
    assert [proposed[each["part_type"][0]] for each in further] == [1010] * 4
