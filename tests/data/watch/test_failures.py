"""Failures do not vanish unnoticed, and corrections are no loss."""

import pandas as pd
import pytest

from shared_fleets import READING, USUAL
from support import Fleet, cli

pytestmark = pytest.mark.usefixtures("no_report")

#: Twenty failures, of which the last is past the resource of 1000, and forty leaders.
LIVES = pd.DataFrame(
    {
        "serial": [f"S{number}" for number in range(60)],
        "age": [*range(100, 1000, 48), 1100, *range(1300, 1340)],
        "failed": ["yes"] * 20 + ["no"] * 40,
    }
)
SETTINGS = "[defaults]\ndesignated_resource = 1000\nevidence = 'leaders'"


def changed(rows, **cells):
    table = LIVES.copy()
    for column, value in cells.items():
        table.loc[rows, column] = value
    return table


def with_failure(table, serial, age):
    return pd.concat([table, pd.DataFrame([{"serial": serial, "age": age, "failed": "yes"}])])


#: The next night's table, the failures that it has lost, and whether that bars an extension.
NIGHTS = {
    "one dropped": (LIVES.drop(3), 1, False),
    "a tenth dropped": (LIVES.drop([3, 4]), 2, False),
    "over a tenth dropped": (LIVES.drop([3, 4, 5]), 3, True),
    "a leader dropped": (LIVES.drop(19), 1, True),
    "a leader now working": (changed(19, failed="no"), 1, True),
    "a leader rejected": (changed(19, age=-1), 1, True),
    "a leader dropped and another failure added": (with_failure(LIVES.drop(19), "new", 75), 1, True),
    "an age corrected": (changed(19, age=1090), 0, False),
    "a digit too many": (changed(19, age=110), 0, False),
    "a serial corrected": (changed(19, serial="S91"), 0, False),
    "all ages rounded": (LIVES.assign(age=LIVES["age"].round(-2)), 0, False),
    "all ages converted": (LIVES.assign(age=LIVES["age"] * 2), 0, False),
    "reordered and corrected": (changed(19, age=1120).sample(frac=1, random_state=0), 0, False),
    "grown": (with_failure(changed(30, failed="yes"), "new", 75), 0, False),
}


@pytest.mark.parametrize("columns", [["serial", "age", "failed"], ["age", "failed"]], ids=["serials", "no serials"])
@pytest.mark.slow
def test_which_changes_are_losses(fleet, columns):
    def write(tables):
        return fleet.write("lives.csv", pd.concat(table[columns].assign(part_type=name) for name, table in tables))

    # Those that move no lines come first, as a table without serials is followed by its lines.
    nights = dict(sorted(NIGHTS.items(), key=lambda night: len(night[1][0]) != len(LIVES)))
    fleet.settings(SETTINGS)
    write((name, LIVES) for name in nights).build()
    write((name, table) for name, (table, _, _) in nights.items()).weigh()
    lost = dict(fleet.rows("SELECT part_type, sum(count) FROM withdrawn_failures GROUP BY ALL"))
    barred = fleet.rows(
        "SELECT part_type FROM extension_proposals WHERE limited_by = 'failures_withdrawn' AND extension = 0"
    )
    assert lost == {name: count for name, (_, count, _) in nights.items() if count}
    assert {name for (name,) in barred} == {name for name, (_, _, bars) in nights.items() if bars}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return Fleet(tmp_path_factory.mktemp("counted")).settings(SETTINGS).write("pump.csv", LIVES).build()


@pytest.fixture
def counted(original, tmp_path):
    return original.copy(tmp_path / "fleet")


def withdrawn(fleet):
    return [serial for (serial,) in fleet.rows("SELECT serial FROM withdrawn_failures")]


@pytest.mark.slow
def test_a_loss_stands_until_it_is_accepted(counted):
    counted.write("pump.csv", LIVES.drop(19)).build()
    counted.write("pump.csv", with_failure(LIVES.drop(19), "S19", 200)).weigh()
    row = counted.one("FROM withdrawn_failures")
    assert (row["serial"], row["age"], row["path"], row["line"], row["counted_in"]) == ("S19", 1100, "pump.csv", 21, 1)
    assert (counted.root / row["last_good_copy"]).read_text() == LIVES.to_csv(index=False)
    assert "pump.csv, line 21" in counted.findings("failures_withdrawn")[0]
    assert counted.approve("pump", 1100).exit_code == 1
    assert "withdrawn failures of pump: 1" in counted.accept().stdout
    assert (withdrawn(counted.weigh()), counted.approve("pump", 1250).exit_code) == ([], 0)


def first_night(part_type, wear_limit=""):
    """`LIVES` and `SETTINGS` for one part type, in a folder of its name."""
    catalogue = f"part_type,designated_resource,evidence,wear_limit\n{part_type},1000,leaders,{wear_limit}"
    return {f"{part_type}/lives.csv": LIVES.assign(part_type=part_type), f"{part_type}/parts.csv": catalogue}


def withdrawn_in(fleet, folder):
    return fleet.rows(f"SELECT part_type, serial FROM withdrawn_failures WHERE path LIKE '{folder}/%'")


@USUAL.given(
    first_night("kept") | first_night("lost") | first_night("lengthened"),
    {
        "lost/lives.csv": LIVES.drop(19).assign(part_type="lost"),
        "lengthened/parts.csv": "part_type,designated_resource,evidence\nlengthened,1050,leaders",
    },
)
def test_a_lost_failure_bars_an_extension_and_a_raised_limit_is_told(built):
    assert withdrawn_in(built, "lost") == [("lost", "S19")]
    assert (built.proposals()["kept"], built.proposals()["lost"]) == (1250, 1000)
    assert "was 1,000 hours, and is now 1,050 hours" in built.findings("limit_raised", "lengthened")[0]


@pytest.mark.slow
@USUAL.given(
    first_night("returning"),
    {"returning/lives.csv": LIVES.drop(19).assign(part_type="returning")},
    {"returning/more.csv": "part_type,serial,age,failed\nreturning,S19,1105,yes"},
)
def test_a_loss_ends_when_the_failure_returns_in_any_file(after_each_night):
    _, lost, returned = after_each_night
    assert withdrawn_in(lost, "returning") == [("returning", "S19")]
    assert withdrawn_in(returned, "returning") == []


@pytest.mark.slow
def test_small_losses_add_up(counted):
    for last in (1, 2, 3):
        counted.write("pump.csv", LIVES[last:]).weigh()
        assert (counted.proposals()["pump"] == 1000) == (last == 3)


NEW_NAME = "[reading.files.'renamed/*']\nvalues.part_type = { renamed = 'NP-89' }"


@pytest.mark.slow
@USUAL.given(first_night("renamed"), {READING: NEW_NAME}, {READING: NEW_NAME + "\nvalues.serial = { S19 = 'ignore' }"})
def test_a_setting_can_withdraw_failures_but_a_new_name_does_not(after_each_night):
    _, renamed, ignored = after_each_night
    assert withdrawn_in(renamed, "renamed") == []
    assert withdrawn_in(ignored, "renamed") == [("NP-89", "S19")]


@pytest.mark.slow
@USUAL.given(
    first_night("worn", wear_limit=10),
    {"worn/wear.csv": "part_type,serial,age,value\nworn,S30,0,0\nworn,S30,1200,11"},
    {"worn/wear.csv": "part_type,serial,age,value\nworn,S30,0,0\nworn,S30,1200,1"},
)
def test_a_measurement_past_the_wear_limit_is_a_failure_too(built):
    assert withdrawn_in(built, "worn") == [("worn", "S30")]


LOG = """date,asset,part_type,event
2024-01-01,A,pump,install
2024-02-01,A,pump,repair
2024-03-01,A,pump,repair
2024-04-01,A,pump,repair"""


@pytest.fixture
def logged(fleet):
    return fleet.write("log.csv", LOG).write("usage.csv", "date,asset,meter\n2024-01-01,A,0\n2025-01-01,A,3660").build()


def dates(fleet):
    return [str(date) for (date,) in fleet.rows("SELECT date::DATE FROM withdrawn_failures")]


@pytest.mark.slow
def test_as_of_is_no_loss_and_hides_none(logged):
    assert dates(logged.build("2024-02-15")) == []
    assert dates(logged.edit("log.csv", "2024-03-01,A,pump,repair\n", "").build("2024-02-15")) == []
    assert dates(logged.build()) == ["2024-03-01"]


@pytest.mark.slow
def test_a_corrected_date_or_usage_is_no_loss_but_a_later_failure_hides_none(logged):
    assert dates(logged.edit("log.csv", "2024-03-01", "2024-03-03").edit("usage.csv", "3660", "7000").build()) == []
    assert dates(logged.edit("log.csv", "2024-04-01", "2025-02-01").build()) == ["2024-04-01"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["log.csv", "usage.csv"])
def test_forget_is_no_loss(logged, name):
    assert cli("forget", logged.root, name).exit_code == 0
    assert (logged.value("SELECT coalesce(sum(failures), 0) FROM parts"), dates(logged.build())) == (0, [])


@pytest.mark.slow
def test_forgetting_another_file_excuses_no_loss(counted):
    counted.write("pump.csv", LIVES.drop(19)).write("other.csv", "age,failed\n1,yes").build()
    cli("forget", counted.root, "other.csv")
    assert withdrawn(counted) == ["S19"]


@pytest.mark.slow
def test_forgetting_excuses_no_loss_that_a_setting_causes_at_the_same_time(counted):
    counted.edit_settings("[defaults]", "[defaults]\nwear_limit = 10").write("other.csv", "age,failed\n1,yes")
    counted.write("wear.csv", "part_type,serial,age,value\npump,S30,0,0\npump,S30,1200,11").build()
    cli("forget", counted.edit_settings("= 10\ndes", "= 12\ndes").root, "other.csv")
    assert withdrawn(counted) == ["S30"]


@pytest.mark.parametrize("columns", [["serial", "age", "failed"], ["age", "failed"]], ids=["serials", "no serials"])
@pytest.mark.slow
def test_a_new_name_escapes_neither_watch(fleet, columns):
    def write(name, lives, resource):
        fleet.write("lives.csv", lives[columns].assign(part_type=name))
        return fleet.write("parts.csv", f"part_type,designated_resource\n{name},{resource}")

    write("NP-89", LIVES, 1000).build()
    write("NP-89D", LIVES.drop(19), 1050).weigh()
    assert fleet.rows("SELECT part_type, age, past_resource FROM withdrawn_failures") == [("NP-89D", 1100, True)]
    assert fleet.value("SELECT limited_by FROM extension_proposals") == "failures_withdrawn"
    assert "was 1,000 hours, and is now 1,050 hours" in fleet.findings("limit_raised", "NP-89D")[0]


@pytest.mark.slow
def test_many_failures_do_not_retreat_from_past_the_resource_as_corrections(fleet):
    leaders = list(range(20, 25))
    fleet.settings(SETTINGS).write("pump.csv", changed(leaders, failed="yes")).build()
    fleet.write("pump.csv", changed(leaders, failed="yes", age=[30, 41, 55, 60, 93])).build()
    assert withdrawn(fleet) == [f"S{number}" for number in leaders]
