"""A leader is a unit that was seen working."""

import pandas as pd
import pytest

from scenarios import UNDATED, copy_case
from support import case

pytestmark = pytest.mark.usefixtures("no_report")


def survivors(part_type, count, cells):
    return "".join(f"{part_type},S{number},{cells}\n" for number in range(count))


@UNDATED.scenario
def last_seen_survivors(fleet):
    copy_case("evidence/last_seen_survivors", fleet)


def test_a_survivor_counts_up_to_its_last_seen_age(last_seen_survivors):
    assert last_seen_survivors.rows("SELECT age, seen_working_age FROM lifetimes WHERE count = 60") == [(14, 9)]
    assert (last_seen_survivors.proposals(), last_seen_survivors.rows("FROM leaders")) == ({"squib": 10}, [])
    assert "up to 5 years" in last_seen_survivors.findings("not_seen_working")[0]


@UNDATED.scenario
def empty_last_seen_ages(fleet):
    fleet.settings("[defaults]\ndesignated_resource = 1000\nevidence = 'leaders'")
    fleet.write("parts.csv", "part_type,hidden_failures\nevident,no")
    fleet.write(
        "lives.csv",
        """part_type,age,last_seen_age,failed,count
           only for failures,1300,,no,30
           only for failures,500,400,yes,1
           never seen,1300,,no,30
           never seen,600,600,no,1
           evident,1300,900,no,30
           failure,1300,1300,no,30
           failure,500,400,yes,1
           failure,1400,,yes,1""",
    )


def test_an_empty_last_seen_age_is_read_by_the_rest_of_its_table(empty_last_seen_ages):
    assert empty_last_seen_ages.proposals() == {
        "only for failures": 1250,
        "never seen": 1000,
        "evident": 1250,
        "failure": 1000,
    }


@UNDATED.scenario
def worn_leaders(fleet):
    copy_case("evidence/worn_leaders", fleet)


def test_a_measurement_past_the_limit_counts_whatever_its_age(worn_leaders):
    assert worn_leaders.proposals() == {"same": 3000, "later": 3000}
    assert worn_leaders.rows("SELECT DISTINCT seen_working_age, failed, failed_by, path FROM leaders ORDER BY ALL") == [
        (2900, True, 3400, "wear.csv"),
        (2900, True, 3401, "wear.csv"),
    ]


#: Each part type has 22 leaders, which is just enough, and these readings of serial, age and wear.
READINGS = {
    "its only reading": ["S0,1200,11"],
    "thickness falls": ["S1,0,14", "S0,1200,9"],
    "before it was watched": ["S0,0,0", "S0,50,11"],
    "worn in two lives": ["S0,0,0", "S0,50,11", "S0,900,2", "S0,1200,11"],
    "padded serial": ["0S0,0,0", "0S0,1200,11"],
    "no life of that name": ["X,0,0", "X,1200,11"],
    "sound": ["S0,0,0", "S0,1400,9.9"],
    "sound and thick": ["S0,0,14", "S0,1400,10.1"],
    "sound until later": ["S0,0,0", "S0,1300,9", "S0,2000,11"],
}


@UNDATED.scenario
def measured_leaders(fleet):
    fleet.settings("[defaults]\ndesignated_resource = 1000\nwear_limit = 10")
    lives = "".join(survivors(name, 22, "100,1300,no") for name in READINGS)
    readings = "\n".join(f"{name},{row}" for name, rows in READINGS.items() for row in rows)
    fleet.write("lives.csv", f"part_type,serial,entry_age,age,failed\n{lives}")
    fleet.write("wear.csv", f"part_type,serial,age,value\n{readings}")


def test_each_way_of_being_measured_worn(measured_leaders):
    assert measured_leaders.proposals() == {name: 1250 if name.startswith("sound") else 1000 for name in READINGS}


@pytest.mark.slow
def test_checks_that_miss_prove_less(tmp_path):
    fleet = case("evidence/detection_ignored", tmp_path).weigh()
    assert fleet.proposals() == {"squib": 10}
    assert "23 more units must reach" in fleet.findings("no_extension")[0]
    fleet.edit_settings("[defaults]", "[defaults]\ngamma_percent = 80")
    shown = fleet.weigh().value("SELECT survival_shown FROM extension_proposals")
    assert shown == pytest.approx(1 - (1 - 0.1 ** (1 / 22)) / 0.5)


@UNDATED.scenario
def leaders_by_detection(fleet):
    needed = {1: 22, 0.8: 28, 0.5: 45}
    counts = {f"{d} {count}": (d, count) for d, least in needed.items() for count in (least - 1, least)}
    fleet.settings("[defaults]\ndesignated_resource = 1000")
    parts = "".join(f"{name},{d},\n" for name, (d, _) in counts.items())
    lives = "".join(f"{name},1300,no,{count}\n" for name, (_, count) in counts.items())
    fleet.write("parts.csv", f"part_type,detection,hidden_failures\n{parts}evident,0.5,no")
    fleet.write("lives.csv", f"part_type,age,failed,count\n{lives}evident,1300,no,22")


def test_how_many_leaders_each_detection_takes(leaders_by_detection):
    extended = {name for name, resource in leaders_by_detection.proposals().items() if resource > 1000}
    assert extended == {"1 22", "0.8 28", "0.5 45", "evident"}


@UNDATED.scenario
def missed_failures(fleet):
    names = ("plain", "missed", "strict")
    failures = "".join(f"{name},{age},yes,1\n" for name in names for age in range(400, 1300, 60))
    fleet.settings("[defaults]\ndesignated_resource = 1000")
    fleet.write("parts.csv", "part_type,detection,gamma_percent\nmissed,0.5,\nstrict,,95")
    fleet.write("lives.csv", "part_type,age,failed,count\n" + failures + "".join(f"{n},1300,no,60\n" for n in names))


def test_checks_that_miss_shorten_the_bound_of_a_law_too(missed_failures):
    """Half of the failures unseen, and 90% sound, is the same demand as 95% seen sound."""
    query = "SELECT part_type, gamma_residual_lower FROM extension_proposals WHERE method = 'likelihood'"
    bounds = dict(missed_failures.rows(query))
    assert bounds["missed"] == pytest.approx(bounds["strict"])
    assert bounds["missed"] < 0.7 * bounds["plain"]


@UNDATED.scenario
def assorted_leaders(fleet):
    fleet.settings("[defaults]\ndesignated_resource = 1000")
    fleet.write(
        "lives.csv",
        """part_type,serial,asset,entry_age,age,age_upper,failed,count
           pump,young,A,,900,,no,1
           pump,twice,B,,1100,,yes,1
           pump,twice,B,,1400,,no,1
           pump,,C,200,1300,,no,4
           pump,found,D,,950,1050,yes,1
           pump,early,E,,700,,yes,1""",
    )


def test_the_table_has_one_row_a_leader_with_its_line(assorted_leaders):
    columns = "serial, asset, count, entry_age, seen_working_age, failed, failed_by, path, line"
    assert assorted_leaders.rows(f"SELECT {columns} FROM leaders") == [
        ("found", "D", 1, 0, 950, True, 1050, "lives.csv", 6),
        ("twice", "B", 1, 0, 1100, True, 1100, "lives.csv", 3),
        (None, "C", 4, 200, 1300, False, None, "lives.csv", 5),
    ]


@UNDATED.scenario
def unmeasured_leaders(fleet):
    """Each part type has 22 leaders at 1300, all measured alike, and a limit of 10."""
    wear = {"fast": ["0,0", "800,8"], "slow": ["0,0", "800,4"], "no limit": ["0,0", "800,4"], "no readings": []}
    fleet.settings("[defaults]\ndesignated_resource = 1000")
    fleet.write("parts.csv", "part_type,wear_limit\nfast,10\nslow,10\nno readings,10")
    fleet.write("lives.csv", "part_type,serial,age,failed\n" + "".join(survivors(name, 22, "1300,no") for name in wear))
    readings = "".join(survivors(name, 22, row) for name, rows in wear.items() for row in rows)
    fleet.write("wear.csv", f"part_type,serial,age,value\n{readings}")


def test_wear_that_has_not_been_measured_for_too_long(unmeasured_leaders):
    assert unmeasured_leaders.proposals() == {"fast": 1000, "slow": 1250, "no limit": 1000, "no readings": 1000}
    warned = unmeasured_leaders.rows("SELECT part_type, code FROM findings WHERE code LIKE 'wear_un%' ORDER BY ALL")
    assert warned == [("fast", "wear_unmeasured"), ("no limit", "wear_unchecked"), ("no readings", "wear_unchecked")]


@UNDATED.scenario
def rounded_ages(fleet):
    fleet.settings("[defaults]\ndesignated_resource = 1000\nevidence = 'leaders'")
    rows = "{0},1300,no,22\n{0},1000,yes,1\n{0},450,no,1\n{0},{1},no,1\n"
    fleet.write("lives.csv", "part_type,age,failed,count\n" + rows.format("rounded", 700) + rows.format("exact", 703))


def test_a_rounded_failure_at_the_resource_may_have_come_past_it(rounded_ages):
    assert rounded_ages.proposals() == {"rounded": 1000, "exact": 1250}


@pytest.mark.parametrize("clock", ["calendar", "operating"])
@pytest.mark.slow
def test_service_after_a_busy_log_fell_silent_is_no_evidence_until_that_is_accepted(fleet, clock):
    """Thirty pumps go on with the new year. Another is repaired weekly, up to day 84. The usage runs to day 130."""
    weeks = pd.date_range("2024-01-08", periods=12, freq="7D").strftime("%Y-%m-%d")
    installs = "".join(f"2024-01-01,A,{number},pump,install\n" for number in range(31))
    fleet.settings(f"[defaults]\nunit = 'days'\nclock = '{clock}'\ndesignated_resource = 100\nevidence = 'leaders'")
    fleet.write(
        "log.csv", "date,asset,position,part_type,event\n" + installs + "".join(f"{d},A,0,pump,repair\n" for d in weeks)
    )
    fleet.write("usage.csv", f"date,asset,meter\n2024-01-01,A,0\n2024-05-10,A,{130 * 24}").weigh()
    assert fleet.rows("SELECT DISTINCT age, seen_working_age FROM lifetimes WHERE position <> '0'") == [(130, 85)]
    assert (fleet.proposals(), len(fleet.findings("log_silent"))) == ({"pump": 100}, 1)
    assert not fleet.weigh("2024-04-08").findings("log_silent")
    assert "the silence of the log of pump" in fleet.weigh().accept().stdout
    assert (fleet.weigh().proposals(), fleet.findings("log_silent")) == ({"pump": 125}, [])


@UNDATED.scenario
def roster_without_checks(fleet):
    fleet.settings("[defaults]\ndesignated_resource = 1000")
    fleet.write("a.csv", "part_type,serial,age,last_seen_age,failed\n" + survivors("pump", 30, "1280,900,no"))
    fleet.write("b.csv", "part_type,serial,age,failed\n" + survivors("pump", 30, "1290,no"))


def test_a_roster_with_no_checks_does_not_erase_the_last_check(roster_without_checks):
    assert roster_without_checks.rows("SELECT DISTINCT age, seen_working_age FROM lifetimes") == [(1290, 900)]
