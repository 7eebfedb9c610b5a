"""With γ = 50, a programme takes 4 leaders, or 7 if one may fail."""

import pytest

from decided import SIGNED, programme, revoke, start, table_of
from support import Fleet, without_report

pytestmark = pytest.mark.usefixtures("no_report")

AGES = {"P1": 1000, "P2": 990, "P3": 980, "P4": 970, "P5": 960, "P6": 950, "P7": 940, "P8": 100}
LEADERS = ["P1", "P2", "P3", "P4"]


@pytest.fixture(scope="module")
@without_report()
def original(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("started"))
    fleet.settings("[defaults]\ndesignated_resource = 1000\ngamma_percent = 50\nusage_per_day = 2")
    fleet.write("pumps.csv", table_of(AGES)).run()
    assert start(fleet, "pump", 1250)["serials"] == LEADERS
    return fleet


@pytest.fixture
def started(original, tmp_path):
    return original.copy(tmp_path / "fleet")


def progress(fleet):
    return fleet.rows("SELECT entry_id, leaders, reached, failed, on_the_way, status FROM programmes")


def test_only_the_leaders_may_pass_the_resource(original):
    assert progress(original) == [(1, 4, 0, 0, 4, "running")]
    assert original.rows("SELECT DISTINCT entry_id, kind, resource FROM ledger") == [(1, "programme", 1250)]
    assert not original.rows("FROM resource_changes")
    days = "due_date::DATE - (SELECT min(period_start)::DATE FROM forecasts)"
    assert original.rows(f"SELECT resource, {days} FROM unit_outlook WHERE serial IN ('P2', 'P5') ORDER BY serial") == [
        (1250, 130),
        (1000, 20),
    ]
    assert original.value("SELECT expiries FROM forecasts WHERE period = 1") == pytest.approx(3)  # P5, P6 and P7


@pytest.mark.slow
def test_a_leader_is_followed_by_an_ordinary_unit(started):
    """At 12 hours a day, a leader has three weeks to go. Four more units of 83 days each then leave in that year."""
    started.write("pumps.csv", table_of({serial: AGES[serial] for serial in LEADERS}))
    started.edit_settings("usage_per_day = 2", "usage_per_day = 12").run(status=3)
    started.accept()
    started.run()
    assert started.value("SELECT sum(expiries) FROM forecasts") == pytest.approx(4 * 5)


@pytest.mark.slow
def test_it_is_earned_and_then_approved(started):
    started.write("pumps.csv", table_of(AGES | {"P1": 1250, "P2": 1100})).run()
    assert progress(started) == [(1, 4, 1, 0, 3, "running")]
    assert not started.rows("FROM findings WHERE severity = 'action'")
    started.write("pumps.csv", table_of(AGES | dict.fromkeys(LEADERS, 1250) | {"P1": 1260})).run()
    assert progress(started) == [(1, 4, 4, 0, 0, "earned")]
    assert "Programme 1 has earned its target of 1,250 hours" in started.findings("programme_earned")[0]
    assert "past the resource of 1,250 hours. The oldest, P1, is at 1,260" in started.findings("past_resource")[0]
    assert started.approve("pump", 1250).exit_code == 0
    assert (progress(started)[0][-1], started.findings("programme_earned")) == ("earned", [])


@pytest.mark.slow
def test_one_failure_too_many_ends_it_and_a_revocation_lists_who_is_overdue(started):
    started.write("pumps.csv", table_of(AGES | {"P1": 1100, "P2": 1080, "P3": 1070}, failed=["P2"])).run()
    assert progress(started) == [(1, 4, 0, 1, 3, "failed")]
    assert "P2 at 1,080" in started.findings("programme_failed")[0]
    told = revoke(started, 1).stdout
    assert [serial for serial in AGES if serial in told] == ["P1", "P3"]
    assert (progress(started)[0][-1], started.findings("programme_failed")) == ("revoked", [])
    assert started.findings("past_resource")[0].startswith("2 units")


@pytest.mark.slow
def test_a_lost_leader_gets_a_substitute(started):
    started.write("pumps.csv", table_of(AGES | {"P3": 995}, failed=["P3"])).run()
    [message] = started.findings("leaders_missing")
    assert "can no longer reach that age: P3." in message
    assert "would get there soonest: P5." in message
    assert start(started, "pump", 1250)["entry_id"] == 2
    assert started.rows("SELECT serial, continues FROM ledger WHERE entry_id = 2") == [("P5", 1)]
    assert (progress(started), started.findings("leaders_missing")) == ([(1, 4, 0, 0, 4, "running")], [])
    revoke(started, 1)
    assert started.rows("SELECT DISTINCT resource FROM unit_outlook") == [(1000,)]


@pytest.mark.slow
def test_a_start_that_should_not_be_made_changes_nothing(started):
    assert "has all the leaders" in programme(started, "pump", 1250, "--start", *SIGNED).stderr
    assert "on other terms" in programme(started, "pump", 1100, "--start", *SIGNED).stderr
    assert programme(started, "pump", 1100, "--start").exit_code == 2
    assert programme(started, "pump", 1100, *SIGNED).exit_code == 2
    revoke(started, 1)
    started.write("more.csv", "part_type,age,failed\npump,oops,0\npump,20,0").run()
    assert "rejected rows" in programme(started, "pump", 1100, "--start", *SIGNED).stderr
    assert started.value("SELECT max(entry_id) FROM ledger") == 2


@pytest.mark.slow
def test_the_busiest_go_first_and_one_that_another_limit_would_stop_stays(fleet):
    """Each has flown for ten days. C is the busiest, but its calendar limit is near, and D is idle."""
    rows = [
        ("A", "2024-01-01", 900, 1),
        ("B", "2024-01-01", 700, 20),
        ("C", "2023-01-05", 700, 22),
        ("D", "2024-01-01", 990, 0),
    ]
    log = [f"{day},{name},pump,{name}1,install,{age}" for name, day, age, _ in rows]
    usage = [f"2024-01-{day:02},{name},{hours}" for name, *_, hours in rows for day in range(2, 12)]
    fleet.settings("[defaults]\ndesignated_resource = 1000\ngamma_percent = 50\ncalendar_limit_days = 375")
    fleet.write("log.csv", "\n".join(["date,asset,part_type,serial,event,age", *log]))
    fleet.write("usage.csv", "\n".join(["date,asset,hours", *usage])).run()
    assert start(fleet, "pump", 1100)["serials"] == ["B1", "A1"]
    assert "Too few other units" in fleet.findings("leaders_missing")[0]


def test_the_demos_leaders_are_in_programmes(demo_fleet):
    assert (
        demo_fleet.value(
            "SELECT count(*) FROM unit_outlook JOIN parts USING (part_type) WHERE age > designated_resource"
        )
        > 10
    )
    assert not demo_fleet.findings("past_resource")


@pytest.mark.slow
def test_it_runs_on_when_a_forced_approval_is_revoked_and_ends_with_a_shortening(started):
    started.approve("pump", 1250, "--force")
    assert "still authorise their leaders: 1." in revoke(started, 2).stdout
    assert "on other terms" in programme(started, "pump", 1100, "--start", *SIGNED).stderr
    started.approve("pump", 950)
    assert (progress(started)[0][-1], started.findings("leaders_missing")) == ("revoked", [])
    assert started.rows("SELECT DISTINCT resource FROM unit_outlook") == [(950,)]


def test_an_approval_for_a_leader_needs_evidence_unless_it_takes_the_leader_out(started):
    for resource in (1100, 1250):
        assert "proposes no more than 1000" in started.approve("pump", resource, "--serial", "P1").stderr
    assert started.approve("pump", 1000, "--serial", "P1").exit_code == 0
    assert "can no longer reach that age: P1." in started.findings("leaders_missing")[0]
