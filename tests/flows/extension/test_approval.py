import numpy as np
import pandas as pd
import pytest
from scipy import stats

from support import Fleet, cli, ordinary, simulated_lives

pytestmark = pytest.mark.usefixtures("no_report")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("proposed"))
    fleet.write("lives.csv", "part_type,age,failed,count\npump,1600,0,30\npump,1100,0,1").write(
        "parts.csv", "part_type,designated_resource\npump,1000"
    )
    fleet.run()
    return fleet


@pytest.fixture
def proposed(original, tmp_path):
    """1000 → 1250 is proposed."""
    return original.copy(tmp_path / "fleet")


def resource(fleet):
    return fleet.value("SELECT designated_resource FROM parts WHERE lower(part_type) = 'pump'")


@pytest.mark.slow
def test_an_approval_shows_at_once_and_is_used_from_then_on(proposed, monkeypatch):
    monkeypatch.undo()  # this one reads the report
    assert resource(proposed) == 1000
    assert proposed.approve("pump", 1250).exit_code == 0
    assert proposed.rows(
        "SELECT old_resource, new_resource, approved_by, reason, run_id, forced FROM resource_changes"
    ) == [(1000, 1250, "chief engineer", "a test", 1, False)]
    assert (resource(proposed), proposed.rows("SELECT resource_left FROM unit_outlook ORDER BY 1")) == (
        1250,
        [(-350,), (150,)],
    )
    assert proposed.findings("past_resource")[0].startswith("30 units")
    assert "chief engineer" in proposed.workspace.report.read_text("utf-8")
    proposed.run()
    assert proposed.rows(
        "SELECT designated_resource, approved_resource FROM history.extension_proposals ORDER BY run_id"
    ) == [(1000, 1250), (1250, None)]
    assert not proposed.findings("extension_unsupported")


@pytest.mark.slow
def test_approvals_on_one_run_do_not_stack_but_shortening_is_free(proposed):
    assert [proposed.approve("pump", value).exit_code for value in (1251, 1200, 1200, 1400, 1250, 600)] == [
        1,
        0,
        1,
        1,
        0,
        0,
    ]
    assert "proposes no more than 1250" in proposed.approve("pump", 1300).stderr
    assert proposed.approve("pump", 1700, "--force").exit_code == 0
    assert proposed.rows("SELECT new_resource, forced FROM resource_changes") == [
        (1200, False),
        (1250, False),
        (600, False),
        (1700, True),
    ]
    proposed.run()
    assert "with --force" in proposed.findings("extension_unsupported")[0]


@pytest.mark.parametrize(
    ("content", "status", "is_refused"),
    [
        ("part_type,age,failed\nPUMP,oops,1", 0, True),
        ("part_type,age,failed\n,1020,1", 0, True),
        ("part_type,age,status\npump,1020,1", 3, True),
        ("part_type,age,failed\nvalve,oops,1", 0, False),
        ("part_type,age,failed,count\npump,1640,0,30\npump,1140,0,1", 0, True),
        ("date,asset,part_type,event,age\n2024-01-01,A,fan,install,\n2124-01-01,A,pump,failure,1010", 0, True),
    ],
    ids=["its row", "nobody's row", "a file set aside", "another's row", "a second snapshot", "a mistyped year"],
)
@pytest.mark.slow
def test_incomplete_evidence_needs_force(proposed, content, status, is_refused):
    proposed.write("more.csv", content).run(status=status)
    assert proposed.approve("pump", 1100).exit_code == int(is_refused)


@pytest.mark.slow
def test_force_records_what_it_overruled_and_shortening_needs_none(proposed):
    assert proposed.approve("pump", 1050, "--force").exit_code == 0
    proposed.write("more.csv", "part_type,age,failed\npump,oops,0").run()
    assert [proposed.approve("pump", *call).exit_code for call in ([900], [1150, "--force"])] == [0, 0]
    assert proposed.rows("SELECT overruled FROM resource_changes WHERE forced") == [
        (None,),
        ("run 2 rejected rows that bear on it (1, in rejected_rows)",),
    ]


def test_wrong_approvals_change_nothing(demo_fleet, tmp_path):
    fleet = demo_fleet.copy(tmp_path / "fleet")
    assert "Did you mean 'hydraulic_pump'?" in fleet.approve("hydraulic_pmup", 900).stderr
    assert [fleet.approve("hydraulic_pump", value).exit_code for value in ("0", "-5", "nan", "inf", "soon")] == [2] * 5
    assert cli("approve", fleet.root, "hydraulic_pump", "--resource", 900, "--by", " ", "--reason", "x").exit_code == 2
    assert not fleet.rows("FROM resource_changes")


@pytest.mark.slow
def test_the_ledger_survives_forget_and_a_new_spelling(proposed):
    proposed.approve("pump", 1250)
    for name in ("lives.csv", "parts.csv"):
        assert cli("forget", proposed.root, name).exit_code == 0
    assert proposed.findings("approval_unused", "pump")
    proposed.write("parts.csv", "part_type,designated_resource\nPump,1000").run()
    assert (resource(proposed), proposed.value("SELECT count(*) FROM resource_changes")) == (1250, 1)
    assert proposed.findings("extension_unsupported", "Pump")


@pytest.mark.slow
def test_new_failures_and_a_new_catalogue_raise_findings(proposed):
    proposed.approve("pump", 1250)
    proposed.write("new.csv", "part_type,age,failed\npump,1090,1").write(
        "parts.csv", "part_type,designated_resource\npump,1020"
    ).run()
    assert "support only 1,090" in proposed.findings("extension_unsupported")[0]
    assert "changed from 1,000 to 1,020" in proposed.findings("catalogue_changed")[0]
    assert resource(proposed) == 1250
    proposed.approve("pump", 1050)
    proposed.run()
    assert not proposed.findings("extension_unsupported") + proposed.findings("catalogue_changed")


@pytest.mark.slow
def test_the_watch_sees_failures_at_the_end_of_the_extension_where_few_have_been(fleet):
    """The many young leaders keep the rate of failure past the resource low."""
    young = "".join(f"{age},1,1\n" for age in range(50, 1000, 50))
    fleet.settings("[defaults]\ndesignated_resource = 1000")
    fleet.write("pump.csv", f"age,failed,count\n{young}1100,0,900\n1260,0,6").run()
    assert fleet.approve("pump", 1250).exit_code == 0
    fleet.write("new.csv", "part_type,serial,age,failed\npump,K7,1210,1\npump,K9,1250,1").run()
    [message] = fleet.findings("extension_unsupported")
    assert "support only 1,210" in message
    assert "6 units have served the extension, and 2 failed in it" in message
    assert "K7 at 1,210; K9 at 1,250" in message


@pytest.mark.slow
def test_a_sharp_move_since_the_previous_run_is_reported(fleet):
    ordinary(fleet).run()
    fleet.write(
        "batch.csv", simulated_lives(stats.expon(scale=300), 300, np.random.default_rng(0), part_type="valve")
    ).run()
    assert fleet.rows("SELECT part_type, code FROM findings WHERE code LIKE '%_changed' ORDER BY ALL") == [
        ("valve", "life_changed")
    ]
    assert fleet.value("SELECT count(DISTINCT law) FROM history.laws_in_use WHERE part_type = 'valve'") == 2


@pytest.mark.slow
def test_a_law_that_has_become_implausible_is_reported(fleet):
    for law in (stats.weibull_min(4, scale=900), stats.lognorm(1, scale=900)):
        fleet.write("pump.csv", pd.DataFrame({"age": law.rvs(300, random_state=0), "failed": 1})).run()
    assert "from weibull to" in fleet.findings("law_changed")[0]


@pytest.mark.slow
@pytest.mark.slow
def test_a_shortened_resource_shortens_the_strategies_at_once(fleet):
    costs = "failure_cost = 300\nplanned_cost = 100\nrepair_time = 1\nreplacement_time = 1"
    system = '[systems.s]\nhorizon = 2000\ncheck_time = 1\ncheck_cost = 1\nelements = [{part_type = "pump"}]'
    fleet.write("parts.csv", "part_type,law,shape,scale,designated_resource\npump,weibull,3,1000,900")
    fleet.settings(f"[defaults]\n{costs}\n{system}").run()
    assert fleet.value("SELECT max(period) FROM strategy_results") > 300
    assert fleet.approve("pump", 300).exit_code == 0
    assert fleet.value("SELECT max(period) FROM strategy_results") <= 300
