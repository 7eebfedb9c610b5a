"""A what-if against a real run with the same change."""

import hashlib

import pandas as pd
import pytest
from simulated_operator.records import events_with_hours
from simulated_operator.simulation import simulate
from simulated_operator.truth import Asset, Operator, Part

from fleetlife.flows import UserError, whatif
from fleetlife.flows.results.laws_in_use import LawsInUse
from support import cli, csv_table

pytestmark = pytest.mark.usefixtures("no_report")
SETTINGS = """[defaults]
check_time = 2
repair_time = 24
current_interval = 300
planned_cost = 100
failure_cost = 900
stock = 3
"""
CATALOGUE = pd.DataFrame({"designated_resource": 1500, "turnaround_days": 40}, index=["pump", "fan v1.2", "seal"])
FIGURES = """
    SELECT sum(failures) AS failures, sum(expiries) AS expiries, sum(sound_removals) AS sound_removals,
           max(spares) AS spares, max(pool_needed) AS pool_needed, max(current_expected_kti) AS kti
    FROM forecasts JOIN spares_plan USING (part_type) JOIN optimal_intervals USING (part_type)
    WHERE part_type = '{}' AND model = 'storage' AND NOT check_renews"""


@pytest.fixture(scope="module")
def stored(empty_fleet, tmp_path_factory):
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("whatif") / "fleet").settings(SETTINGS)
    for seed, name in enumerate(CATALOGUE.index):
        assets = (Asset(f"A{seed}", 12, 5, is_steady=True),)
        operator = Operator(Part(name, 2.5, 1300, 1500), assets, 1, removal_chance=0.002 * (name == "pump"))
        for kind, table in events_with_hours(simulate(operator, 600, seed), 600).items():
            fleet.write(f"{kind} {seed}.csv", table)
    fleet.write("parts.csv", CATALOGUE.reset_index(names="part_type")).run()
    return fleet


def assert_equal_to_run(table, fleet, part_type):
    real = fleet.table(FIGURES.format(part_type)).iloc[0].astype(float)
    scenario = table[table["part_type"] == part_type].set_index("figure")["scenario"]
    assert scenario[real.index].to_numpy() == pytest.approx(real.to_numpy(), rel=1e-6)


def digests(root):
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in root.rglob("*") if path.is_file()}


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"designated_resource": 2000, "turnaround_days": 10, "current_interval": 150, "total_resource": 2500},
        {"law": "gamma", "confidence": 0.8, "turnaround_days": None},
        {"hour_limit": 900, "repair": "minimal"},
    ],
)
def test_other_settings_give_what_a_run_gives(stored, tmp_path, changes):
    table = whatif(stored.root, settings={f"pump.{name}": value for name, value in changes.items()})
    catalogue = CATALOGUE.astype(object)
    for name, value in changes.items():
        catalogue.loc["pump", name] = value
    real = stored.copy(tmp_path / "real").write("parts.csv", catalogue.reset_index(names="part_type"))
    real.run()
    assert set(table["part_type"]) == {"pump"}
    assert_equal_to_run(table, real, "pump")


@pytest.mark.slow
def test_another_usage_gives_what_a_plan_gives(stored, tmp_path):
    table = whatif(stored.root, usage=1.3, settings={"seal.law": "weibull"})
    plan = pd.DataFrame({"asset": ["A0", "A1", "A2"], "start": "2020-01-01", "end": "2029-12-31"})
    real = stored.copy(tmp_path / "real").write("plan.csv", plan.assign(planned_hours=3653 * 6.5))
    real.write("parts.csv", CATALOGUE.assign(law=[None, None, "weibull"]).reset_index(names="part_type")).run()
    for part_type in CATALOGUE.index:
        assert_equal_to_run(table, real, part_type)


@pytest.mark.slow
def test_it_changes_nothing_waits_for_no_writer_and_fits_no_law_in_vain(stored, monkeypatch):
    monkeypatch.setattr(LawsInUse, "compute", None)
    with stored.workspace.locked():
        before = digests(stored.root)
        shown = cli("whatif", stored.root, "--set", "FAN v1.2.turnaround_days=200").stdout
        every = csv_table(cli("whatif", stored.root, "--format", "csv").stdout)
        assert digests(stored.root) == before
    assert [line.split()[2] for line in shown.splitlines()[2:]] == ["pool_needed", "order_quantity", "days_to_order"]
    assert every["now"].equals(every["scenario"])
    assert {"failures", "expiries", "spares", "kti"} <= set(every["figure"])


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"usage": -1}, "a ratio from 0"),
        ({"settings": {"pmup.stock": 1}}, "did you mean"),
        ({"settings": {"pump.stok": None}}, "stok is not a part setting"),
        ({"settings": {"pump.scrap_share": 10}}, "pump: scrap_share is 10"),
        ({"settings": {"stock": 1}}, "must name a part type"),
    ],
)
def test_a_wrong_scenario_is_refused(approved_fleet, arguments, complaint):
    with pytest.raises(UserError, match=complaint):
        whatif(approved_fleet.root, **arguments)


@pytest.mark.slow
def test_a_setting_that_is_not_used_is_named(stored):
    with pytest.warns(UserWarning, match="pump: For 12 units, the records .* in place of the setting usage_per_day"):
        whatif(stored.root, settings={"pump.usage_per_day": 9})


@pytest.mark.slow
@pytest.mark.parametrize("more", [{}, {"seal.min_failures": 2}])
def test_a_resource_takes_the_place_of_an_approved_one(stored, tmp_path, more):
    approved = stored.copy(tmp_path / "approved")
    assert approved.approve("seal", 700).exit_code == 0
    figures = whatif(approved.root, settings={"seal.designated_resource": 1500} | more).set_index("figure")
    as_before = stored.value("SELECT sum(expiries) FROM forecasts WHERE part_type = 'seal'")
    assert figures.loc["expiries", "now"] > figures.loc["expiries", "scenario"] == pytest.approx(as_before)


@pytest.mark.slow
@pytest.mark.parametrize("more", [{}, {"pump.min_failures": 2}])
def test_undoing_an_approved_shortening_gives_what_an_approval_gives(stored, tmp_path, more):
    shortened = stored.copy(tmp_path / "shortened")
    assert shortened.approve("pump", 300).exit_code == 0
    table = whatif(shortened.root, settings={"pump.designated_resource": 1500} | more)
    assert shortened.approve("pump", 1500, "--force").exit_code == 0
    assert_equal_to_run(table, shortened, "pump")


def test_a_resource_and_a_usage_give_the_removals_that_are_due_by_hand(approved_fleet):
    """At 2 × 0.25 hours a day, the pumps of over 717.5 hours reach 900 within a year. Under this law none fails."""
    settings = {"designated_resource": 900, "usage_per_day": 0.25, "law": "exponential", "scale": 1e12}
    options = [word for name, value in settings.items() for word in ("--set", f"pump.{name}={value}")]
    before = digests(approved_fleet.root)
    table = csv_table(cli("whatif", approved_fleet.root, "--usage", 2, *options, "--format", "csv").stdout)
    due = approved_fleet.value("SELECT count(*) FROM lifetimes WHERE part_type = 'pump' AND in_service AND age > 717.5")
    assert table.set_index(["part_type", "figure"]).loc[("pump", "expiries"), "scenario"] == pytest.approx(due)
    assert digests(approved_fleet.root) == before


def test_it_needs_a_run(fleet):
    assert "Run it first" in cli("whatif", fleet.root, "--usage", "2").output
    assert cli("whatif", fleet.root, "--set", "stock=2").exit_code == 2
