"""The workspaces under cases/evidence/, on which the first release proposed or accepted an unsafe extension."""

import pytest

from scenarios import END_OF_2025, UNDATED, copy_case
from support import case

pytestmark = pytest.mark.usefixtures("no_report")


@pytest.fixture
def ran(tmp_path):
    def ran(name):
        fleet = case(f"evidence/{name}", tmp_path)
        fleet.run()
        return fleet

    return ran


def extensions(fleet):
    return dict(fleet.rows("SELECT part_type, extension FROM extension_proposals"))


@UNDATED.scenario
def dropped_as_duplicates(fleet):
    copy_case("evidence/failures_dropped_as_duplicates", fleet)


def test_failures_are_not_dropped_as_duplicates(dropped_as_duplicates):
    assert dropped_as_duplicates.rows("SELECT units, lives, failures, in_service FROM parts") == [(200, 703, 503, 200)]
    assert 0 < extensions(dropped_as_duplicates)["pump"] <= 151


@UNDATED.scenario
def refitted_serials(fleet):
    copy_case("evidence/refitted_serials", fleet)


def test_refitted_serials(refitted_serials):
    assert refitted_serials.rows("SELECT lives, failures FROM parts") == [(27, 10)]
    assert refitted_serials.rows("SELECT round(shape, 4), round(scale, 1) FROM fits WHERE law = 'weibull'") == [
        (2.1816, 4260.3)
    ]


@UNDATED.scenario
def knee(fleet):
    copy_case("evidence/knee_past_resource", fleet)


def test_a_knee_past_the_resource(knee):
    assert knee.value("SELECT gamma_residual_lower FROM extension_proposals") <= 122
    assert "2,118; 2,149; 2,175; 2,189; 2,208; 2,216; 2,244; 2,324; 2,425." in knee.findings("extension_proposed")[0]


@END_OF_2025.scenario
def failed_leaders(fleet):
    """Its log leaves no unit in service, so the date of the run does not matter."""
    copy_case("evidence/failed_leaders_count_as_survivors", fleet)


def test_failed_leaders_are_no_survivors(failed_leaders):
    assert extensions(failed_leaders) == {"all_failed": 0, "teardown": 0}


def test_stored_units_count_up_to_their_last_check(fleet):
    copy_case("evidence/stored_never_checked_past_resource", fleet).weigh()
    assert set(extensions(fleet).values()) == {0}
    assert fleet.rows("SELECT DISTINCT age, seen_working_age FROM lifetimes WHERE part_type = 'stored'") == [
        (4000, 3640)
    ]
    assert "up to 360 days" in fleet.findings("not_seen_working", "stored")[0]


@UNDATED.scenario
def counted_many_times(fleet):
    copy_case("evidence/leaders_counted_many_times", fleet)


def test_leaders_count_once(counted_many_times):
    assert counted_many_times.rows(
        "SELECT part_type, extension, leaders_reached FROM extension_proposals ORDER BY ALL"
    ) == [
        ("monthly", 0, 12),
        ("stacked", 0, 2),
    ]
    assert counted_many_times.rows("SELECT in_service FROM parts ORDER BY part_type") == [(152,), (2,)]


@pytest.mark.slow
def test_as_of_cannot_hide_failures_from_an_approval(ran):
    fleet = ran("approve_after_as_of")
    assert fleet.approve("seal", 3390).exit_code == 1
    fleet.write("other.csv", "age,failed\n5,0").run("--as-of", "2024-04-23")
    assert fleet.value("SELECT proposed_resource FROM extension_proposals WHERE part_type = 'seal'") == 3390
    assert "left out later records" in fleet.approve("seal", 3390).stderr
    assert "26 in all, with failures among them: 25" in fleet.findings("later_records_hidden")[0]
    assert "other.csv" in fleet.findings("as_of_not_applied")[0]
    fleet.run("--as-of", "2025-12-14")
    assert fleet.approve("seal", 3120).exit_code == 0


@UNDATED.scenario
def own_wear(fleet):
    copy_case("evidence/own_wear_overrides_failures", fleet)


def test_a_wear_reading_erases_no_other_way_of_failing(own_wear):
    units = own_wear.table("FROM unit_outlook ORDER BY age").set_index("age")
    measured = units["law_source"] == "own_wear"
    of_their_age = units["failure_probability"].mask(measured).interpolate("index", limit_area="inside")
    ratio = (units["failure_probability"] / of_their_age)[measured].dropna()
    assert len(ratio) > 30
    assert ratio.to_numpy() == pytest.approx(1, abs=0.02)


@pytest.mark.slow
def test_a_repair_does_not_reset_the_further_limits(ran):
    fleet = ran("repair_resets_resource")
    outlook = "SELECT resource_left, total_age, total_resource_left, calendar_days_left FROM unit_outlook"
    assert fleet.rows(outlook) == [(1800, 3970, None, None)]
    assert "R1 on B2, is at 3,970" in fleet.findings("resource_restarted")[0]

    fleet.write("undated.csv", "part_type,age,failed\nhose,1900,0").write(
        "parts.csv", "part_type,clock,total_resource,calendar_limit_days\nrotable,,2000,4100\nhose,operating,2000,50"
    )
    fleet.write("belt.csv", "age,failed\n60,0").write("more.csv", "part_type,calendar_limit_days\nbelt,50").run()
    assert fleet.rows(f"{outlook} ORDER BY part_type") == [
        (1940, 60, None, -10),
        (100, 1900, 100, None),
        (1800, 3970, -1970, 100),
    ]
    assert fleet.rows(
        "SELECT part_type, code FROM findings WHERE code ~ '.*(total|calendar|restart).*' ORDER BY ALL"
    ) == [
        ("belt", "past_calendar_limit"),
        ("hose", "calendar_age_unknown"),
        ("hose", "near_total_resource"),
        ("rotable", "near_calendar_limit"),
        ("rotable", "past_total_resource"),
    ]


@UNDATED.scenario
def worn_leader(fleet):
    fleet.settings("[defaults]\ndesignated_resource = 1000\nwear_limit = 26")
    fleet.write("disc.csv", "serial,age,failed\n" + "".join(f"D{number},1200,0\n" for number in range(25)))
    fleet.write("wear.csv", "part_type,serial,age,value\ndisc,D3,0,32\ndisc,D3,1050,27\ndisc,D3,1150,25.5")


def test_a_leader_past_its_wear_limit_has_failed(worn_leader):
    assert extensions(worn_leader) == {"disc": 50}
    assert "D3 at 1,150" in worn_leader.findings("extension_proposed")[0]
