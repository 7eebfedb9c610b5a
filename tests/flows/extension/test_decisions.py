"""Approvals for named serials and for a time, and revocations. 1000 → 1250 is proposed."""

import datetime

import pytest

from decided import revoke, table_of
from support import Fleet

pytestmark = pytest.mark.usefixtures("no_report")

TODAY = datetime.date.today()
RIG = "part_type,age,failed,count,in_service\npump,1600,0,30,0"


def in_days(days):
    return TODAY + datetime.timedelta(days)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("proposed")).settings("[defaults]\nusage_per_day = 2")
    fleet.write("parts.csv", "part_type,designated_resource\npump,1000").write("rig.csv", RIG)
    fleet.write("pumps.csv", table_of({"007": 1100, "B": 990, "C": 800})).run()
    return fleet


@pytest.fixture
def proposed(original, tmp_path):
    return original.copy(tmp_path / "fleet")


def resources(fleet):
    return [resource for (resource,) in fleet.rows("SELECT resource FROM unit_outlook ORDER BY serial")]


def changes(fleet):
    return fleet.rows("SELECT kind, old_resource, new_resource FROM resource_changes")


def test_an_approval_for_a_time_and_its_revocation(approved_fleet, tmp_path):
    fleet, resource = approved_fleet.copy(tmp_path / "fleet"), "SELECT max(resource) FROM unit_outlook"
    assert f"lapses on {in_days(20)}" in fleet.approve("pump", 750, "--until", in_days(20), "--force").stdout
    assert (fleet.value(resource), len(fleet.findings("approval_lapses"))) == (750, 1)
    overdue = fleet.value("SELECT count(*) FROM lifetimes WHERE part_type = 'pump' AND in_service AND age > 700")
    told = revoke(fleet, 2).stdout
    assert "750 → 700 hours" in told
    assert f"due now: {overdue}." in told
    assert (fleet.value(resource), fleet.findings("approval_lapses")) == (700, [])
    assert "revoked already" in revoke(fleet, 2).stderr
    assert "entry 2 extended it and was revoked" in fleet.approve("pump", 750).stderr


@pytest.mark.slow
def test_named_serials_alone_are_extended_under_the_same_objections(proposed):
    assert "no more than 1250" in proposed.approve("pump", 1300, "--serial", "B").stderr
    assert "has the serial 'D'" in proposed.approve("pump", 1200, "--serial", "B", "--serial", "D").stderr
    assert proposed.approve("pump", 1200, "--serial", "7", "--serial", "b", "--serial", "B").exit_code == 0
    assert proposed.rows("SELECT entry_id, kind, serial FROM ledger") == [
        (1, "unit_approval", "007"),
        (1, "unit_approval", "B"),
    ]
    for _ in range(2):
        assert (resources(proposed), changes(proposed), proposed.findings("past_resource")) == (
            [1200, 1200, 1000],
            [],
            [],
        )
        assert proposed.findings("extension_proposed")
        proposed.run()


@pytest.mark.slow
def test_a_serials_extension_is_watched_and_ends_with_its_life(proposed):
    proposed.approve("pump", 1200, "--serial", "007", "--serial", "B")
    proposed.write("pumps.csv", table_of({"007": 1150, "B": 990, "C": 800}, failed=["007"]) + "\npump,007,10,0").run()
    assert resources(proposed) == [1000, 1200, 1000]
    assert "for these serials: 007, B" in proposed.findings("extension_unsupported")[0]


@pytest.mark.slow
def test_no_due_date_passes_a_lapse_and_then_the_old_resource_holds(proposed):
    assert "lapsed already" in proposed.approve("pump", 1250, "--until", TODAY).stderr
    assert f"lapses on {in_days(20)}" in proposed.approve("pump", 1250, "--until", in_days(20)).stdout
    start = proposed.value("SELECT min(period_start)::DATE FROM forecasts")
    assert proposed.rows("SELECT due_date::DATE, due_by FROM unit_outlook ORDER BY serial") == [
        (in_days(20), "lapse"),
        (in_days(20), "lapse"),
        (start + datetime.timedelta(100), "lapse"),
    ]
    assert "lapses on" in proposed.findings("approval_lapses")[0]
    proposed.run("--as-of", in_days(20))
    assert resources(proposed) == [1000] * 3
    assert "lapsed on" in proposed.findings("approval_lapses")[0]
    assert "007" in proposed.findings("past_resource")[0]
    proposed.run()
    assert (resources(proposed), proposed.findings("limit_raised")) == ([1250] * 3, [])


@pytest.mark.slow
def test_a_lapse_by_the_clock_is_one_change_of_the_resource(proposed, monkeypatch):
    proposed.approve("pump", 1250, "--until", in_days(20))

    class Later(datetime.date):
        @classmethod
        def today(cls):
            return in_days(25)

    monkeypatch.setattr("fleetlife.data.decisions.in_force.datetime", type("later", (), {"date": Later}))
    for _ in range(2):
        proposed.run()
        assert changes(proposed) == [("approval", 1000, 1250), ("lapse", 1250, 1000)]
    assert not proposed.findings("limit_raised")


@pytest.mark.slow
def test_a_renewal_outlasts_the_lapse(proposed):
    proposed.approve("pump", 1250, "--until", in_days(20))
    proposed.run()
    assert f"still falls to 1000 on {in_days(20)}" in proposed.approve("pump", 1200).stdout
    assert proposed.approve("pump", 1200).exit_code == 0
    assert not proposed.findings("approval_lapses")
    proposed.run("--as-of", in_days(40))
    assert resources(proposed) == [1200] * 3


@pytest.mark.slow
def test_a_revoked_extension_needs_force_until_there_is_new_evidence(proposed):
    proposed.approve("pump", 1250)
    ledger = proposed.rows("FROM ledger")
    told = revoke(proposed, 1).stdout
    assert "1250 → 1000 hours" in told
    assert ("007" in told, " B " in told) == (True, False)
    assert proposed.rows("FROM ledger")[:1] == ledger
    assert changes(proposed) == [("approval", 1000, 1250), ("revocation", 1250, 1000)]
    assert [revoke(proposed, entry).exit_code for entry in (1, 2, 3)] == [1, 1, 1]

    proposed.write("young.csv", table_of({"D": 500})).run()
    assert not proposed.findings("limit_raised")
    for call in ([1250], [1100], [1100, "--serial", "B"]):
        assert "entry 1 extended it and was revoked" in proposed.approve("pump", *call).stderr
    proposed.write("more.csv", table_of({"E": 1250})).run()
    assert proposed.approve("pump", 1250).exit_code == 0


@pytest.mark.slow
def test_a_chain_falls_with_its_first_link_and_a_stale_proposal_is_refused(proposed):
    proposed.approve("pump", 1250)
    proposed.run()
    assert proposed.approve("pump", 1500).exit_code == 0
    assert "no longer holds: 2." in revoke(proposed, 1).stdout
    assert resources(proposed) == [1000] * 3
    assert "starts from 1250 hours, but the resource is now 1000" in proposed.approve("pump", 1500).stderr


@pytest.mark.slow
def test_to_revoke_a_shortening_is_a_raise(proposed):
    proposed.approve("pump", 700)
    assert "lengthens the resource" in revoke(proposed, 1).stderr
    proposed.run()
    assert (resources(proposed), len(proposed.findings("limit_raised"))) == ([1000] * 3, 1)


@pytest.mark.slow
def test_a_revoked_acceptance_bars_extensions_until_the_next(proposed):
    proposed.write("parts.csv", "part_type,designated_resource\npump,1100").run()
    proposed.accept()
    assert revoke(proposed, 1).exit_code == 0
    proposed.run()
    assert "designated_resource of pump: 1000 → 1100" in proposed.findings("acceptance_revoked")[0]
    assert "acceptance_revoked" in proposed.approve("pump", 1200).stderr
    assert proposed.accept().exit_code == proposed.approve("pump", 1200).exit_code == 0


@pytest.mark.slow
def test_a_serial_with_fewer_zeros_is_another_unit_where_both_are_recorded(proposed):
    proposed.write("more.csv", table_of({"7": 900})).run()
    assert "has the serial '07'" in proposed.approve("pump", 1200, "--serial", "07").stderr
    assert proposed.approve("pump", 1200, "--serial", "007", "--force").exit_code == 0
    proposed.run()
    assert proposed.rows("SELECT serial FROM unit_outlook WHERE resource > 1000") == [("007",)]


@pytest.mark.slow
def test_an_age_that_falls_back_is_a_new_life_for_good(proposed):
    proposed.approve("pump", 1200, "--serial", "B", "--serial", "C")
    for ages in ({"B": 20, "C": 780}, {"B": 1100, "C": 1100}):
        proposed.write("pumps.csv", table_of({"007": 1100} | ages)).run()
        assert resources(proposed) == [1000, 1000, 1200]
