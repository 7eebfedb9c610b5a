"""The result tables of the models, for laws whose answers are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fleetlife.data.demo import synthetic_fleet
from fleetlife.flows.forecast import forecasts
from fleetlife.flows.results import fits
from scenarios import UNDATED
from support import SCIPY, cli, ordinary, parameters_in, simulated_lives

PARTS = """part_type,law,mu,nu,shape,scale,check_time,service_time,repair_time,detection,\
current_interval,designated_resource,planned_cost,failure_cost
stored,dn,20000,0.75,,,8,16,120,0.9,3193.55323324,12345,,
worn,weibull,,,2.5,1000,,,,,,600,1,5
ageless,exponential,,,,500,0,,10,,,,1,5
unproven,weibull,,,,,,,,,,,,"""


@UNDATED.scenario
def given(fleet):
    fleet.write("parts.csv", PARTS)
    fleet.write(
        "lives.csv",
        "part_type,serial,age,failed,in_service\nworn,a,200,0,\nworn,b,580,0,\nworn,c,700,0,\nworn,d,9,0,no\nunproven,e,5,1,",
    )


def test_both_optima_are_labelled_and_their_difference_reported(given):
    ageing, renewing = given.table(
        "FROM optimal_intervals WHERE part_type = 'stored' AND model = 'storage' ORDER BY check_renews"
    ).to_dict("records")
    assert (ageing["check_interval"], renewing["check_interval"]) == pytest.approx(
        (886.257512865, 3193.55323324), rel=1e-4
    )
    assert (ageing["kti"], renewing["kti"], renewing["current_kti"]) == pytest.approx(
        (0.943312940668, 0.991335683347, 0.991335683347), abs=1e-8
    )
    assert round(ageing["current_kti"], 3) == 0.9
    advised = f"{round(ageing['advised_interval'], -1):,.0f}"
    assert (
        f"3,190 hours if a passed check renews the unit, but {advised}"
        in given.findings("renewal_matters", "stored")[0]
    )


def test_the_kti_table_is_round_adds_up_and_slopes_towards_the_optimum(given):
    table = given.table(
        "SELECT t.*, o.check_interval AS best FROM kti_table t JOIN optimal_intervals o USING (part_type, model, "
        "check_renews) WHERE part_type = 'stored'"
    )
    assert {500, 1000, 1500, 3000} <= set(table["check_interval"])
    assert table[["kti", "in_check", "failed_unseen", "in_repair"]].sum(axis=1).to_numpy() == pytest.approx(1)
    assert ((table["slope"] > 0) == (table["check_interval"] < table["best"])).all()


def test_sensitivity_meets_the_reference_where_they_overlap(given):
    table = given.table("FROM kti_sensitivity WHERE part_type = 'stored' AND check_renews").set_index(
        ["factor", "value"]
    )
    assert table.loc[("detection", 1), "kti"] == pytest.approx(0.991941994696, abs=1e-8)
    assert table.query("ratio == 1").index.tolist() == [
        ("detection", 0.9),
        ("repair_time", 120),
        ("scale", 20000),
        ("shape", 0.75),
    ]
    assert table.query("ratio == 1")["kti"].to_numpy() == pytest.approx(0.991335683347, abs=1e-8)
    assert table.loc["scale", "kti"].is_monotonic_increasing
    assert table.loc["shape", "kti"].is_monotonic_decreasing


def test_no_finite_optimum_is_said_and_not_the_edge_of_a_search(given):
    assert given.rows(
        "SELECT DISTINCT status, check_interval, kti FROM optimal_intervals WHERE part_type = 'ageless'"
    ) == [("no_finite_optimum", None, None)]
    assert "if a check takes no time" in given.findings("no_finite_optimum", "ageless")[0]


def test_residual_life_has_age_0_and_the_resource(given):
    table = given.table("FROM residual_life WHERE part_type = 'stored'").set_index("age")
    assert table.loc[[0, 12345], "survival"].tolist() == pytest.approx([1, SCIPY["dn"](20000, 0.75).sf(12345)])
    assert (table["spent_life"] + table["survival"] * table["mean_residual"]).to_numpy() == pytest.approx(20000)
    assert given.rows("SELECT DISTINCT extrapolated = (age > 700) FROM residual_life WHERE part_type = 'worn'") == [
        (True,)
    ]


def test_the_outlook_of_units_in_service(given):
    law, units = SCIPY["weibull"](2.5, 1000), given.table("FROM unit_outlook").set_index("serial")
    assert units["resource_left"].to_dict() == {"a": 400, "b": 20, "c": -100}
    assert units.loc["a", ["failure_probability", "gamma_residual", "mean_residual"]].tolist() == pytest.approx(
        [1 - law.sf(600) / law.sf(200), law.isf(0.9 * law.sf(200)) - 200, law.expect(lb=200, conditional=True) - 200]
    )
    assert "The oldest, c, is at 700" in given.findings("past_resource", "worn")[0]
    assert "The oldest, b," in given.findings("near_resource", "worn")[0]


def test_replacement_ages(given):
    ageless, worn = given.rows("SELECT policy, age, cost_rate FROM replacement_ages ORDER BY part_type")
    assert (ageless, worn[:2]) == (("run_to_failure", None, 0.01), ("replace_at_age", pytest.approx(493.04696)))


def test_nothing_is_invented(given):
    assert "for check intervals, set check_time and repair_time" in given.findings("missing_setting", "worn")[0]
    assert given.findings("pinned_law_failed", "unproven")
    assert given.rows("SELECT part_type, status FROM fits WHERE selected ORDER BY ALL") == [
        (name, "given") for name in ("ageless", "stored", "worn")
    ]


@UNDATED.scenario
def pinned_exponential(fleet):
    ordinary(fleet).settings('[defaults]\nlaw = "exponential"')


def test_a_pinned_law_is_selected_over_a_better_one_and_said_not_to_fit(pinned_exponential):
    assert pinned_exponential.rows("SELECT DISTINCT law, law_source FROM laws_in_use") == [("exponential", "pinned")]
    assert len(pinned_exponential.findings("poor_fit")) == 2


@pytest.mark.slow
def test_a_large_fleet_that_fits_raises_no_alarms(fleet):
    lives = simulated_lives(stats.expon(scale=900), 200 * 100, np.random.default_rng(0))
    fleet.settings('[defaults]\nlaw = "weibull"').write("lives.csv", lives.assign(part_type=lives.index // 100)).run()
    assert fleet.value("SELECT count(*) FROM fits WHERE selected AND fit_p_value < 0.05") >= 3
    assert not fleet.findings("poor_fit")


@pytest.fixture(scope="module")
def troubled(empty_fleet, tmp_path_factory):
    """A fleet, and what its run gave. The valve's fits overflow, and the hose's forecast runs out of memory."""

    def failing(part, rows):
        if part.part_type == "valve":
            raise FloatingPointError("overflow")
        return []

    def greedy(batch):
        if "hose" in batch.part_rows["part_type"].tolist():
            raise MemoryError("Unable to allocate 4 GiB")
        return state_of(batch)

    state_of = forecasts.state_of
    fleet = ordinary(empty_fleet.copy(tmp_path_factory.mktemp("troubled") / "fleet"))
    fleet.write("hose.csv", "age,failed\n100,no")
    fleet.write("more.csv", "part_type,law,scale\nhose,exponential,900").settings("[defaults]\nusage_per_day = 5")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fits, "_findings", failing)
        patch.setattr(forecasts, "state_of", greedy)
        return fleet, cli("run", fleet.root, "--direct")


@pytest.mark.slow
def test_one_failing_part_type_stops_no_other(troubled):
    fleet, result = troubled
    assert result.exit_code == 0
    assert 'raise FloatingPointError("overflow")' in result.stderr
    assert fleet.rows("SELECT DISTINCT part_type FROM fits JOIN optimal_intervals USING (part_type)") == [("pump",)]
    assert "overflow" in fleet.findings("step_failed", "valve")[0]


@pytest.mark.slow
def test_a_part_type_that_runs_out_of_memory_stops_no_other(troubled):
    fleet, result = troubled
    assert result.exit_code == 0
    assert "MemoryError" in fleet.findings("step_failed", "hose")[0]
    assert fleet.rows("SELECT DISTINCT part_type FROM forecasts ORDER BY ALL") == [("pump",), ("valve",)]


@pytest.mark.slow
def test_a_fault_that_every_part_type_meets_fails_the_run_and_keeps_the_results(fleet, monkeypatch):
    ordinary(fleet).run()
    monkeypatch.setattr(fits, "_findings", lambda part, rows: {}[part.part_type])
    with pytest.raises(RuntimeError, match=r"Fits failed alike for all \d part types: KeyError"):
        fleet.run()
    assert fleet.value("SELECT max(run_id) FROM runs") == 1


def disc_readings():
    random = np.random.default_rng(1)
    wear = pd.DataFrame(
        {"part_type": "disc", "serial": np.repeat(list("abcdefgh"), 6), "age": np.tile(np.arange(1, 7) * 100, 8)}
    )
    wear["value"] = random.gamma(10, 0.1, 48)
    wear["value"] = wear.groupby("serial")["value"].cumsum()
    return wear


@UNDATED.scenario
def measured_discs(fleet):
    fleet.write("wear.csv", disc_readings()).write(
        "lives.csv", "part_type,serial,age,failed\ndisc,a,600,0\ndisc,b,650,1\ndisc,new,50,0\ndisc,d,900,0"
    )
    fleet.settings("[defaults]\nwear_limit = 12\ndesignated_resource = 500\ncheck_time = 1\nrepair_time = 5")


def test_wear_feeds_the_models_and_outlooks_but_no_extension(measured_discs):
    fit, last = measured_discs.one("FROM wear_fits"), disc_readings().groupby("serial")["value"].last()
    assert not fit["units_differ"]
    outlook = measured_discs.table("FROM unit_outlook").set_index("serial")
    assert outlook["law_source"].to_dict() == dict.fromkeys("acdefgh", "own_wear") | {"new": "wear"}
    # One failure in 2,200 hours is the other way of failing, and E[min(wear, random)] is a Laplace transform.
    steps = (12 - last["a"]) / fit["step"]
    assert outlook.loc["a", "mean_residual"] == pytest.approx(2200 * (1 - (1 + 1 / 2200 / fit["rate"]) ** -steps))
    remaining = stats.gamma((12 - last["d"]) / fit["step"], scale=1 / fit["rate"])
    further = outlook.loc["d", "gamma_residual"]
    assert remaining.sf(300 + further) / remaining.sf(300) * np.exp(-further / 2200) == pytest.approx(0.9)
    assert outlook.loc["new", "failure_probability"] == pytest.approx(1 - np.exp(-450 / 2200), rel=1e-3)
    assert measured_discs.rows(
        "SELECT law_source FROM residual_life UNION SELECT law_source FROM optimal_intervals"
    ) == [("wear",)]
    assert measured_discs.rows("SELECT method, extension FROM extension_proposals") == [("leaders", 0)]


@UNDATED.scenario
def faulty_systems(fleet):
    def system(name, *part_types, more=""):
        elements = ", ".join(f'{{ part_type = "{each}", serviceable = false }}' for each in part_types)
        return f"[systems.{name}]\nhorizon = 3000\ncheck_time = 1\ncheck_cost = 5\nelements = [{elements}]\n{more}\n"

    fleet.write(
        "parts.csv",
        """part_type,unit,law,scale,failure_cost,planned_cost,repair_time,replacement_time
           fuse,hours,exponential,500,10,1,2,1
           seal,days,exponential,50,10,1,2,1
           lamp,hours,exponential,500,,1,2,1""",
    )
    systems = (
        system("good", "FUSE", more="min_mtbf = 900"),
        system("a", "ghost"),
        system("b", "fuse", "seal"),
        system("c", "lamp"),
    )
    fleet.settings("".join(systems))


def test_a_faulty_system_gets_a_finding_and_stops_no_other(faulty_systems):
    for message, cause in zip(
        sorted(faulty_systems.findings("system_skipped")),
        ["'ghost' is no known", "mixed units", "lamp lacks failure_cost"],
        strict=True,
    ):
        assert cause in message
    strategies = faulty_systems.rows("SELECT system, is_best, meets_min_mtbf FROM strategy_results")
    assert strategies == [("good", False, False)] * 4
    assert faulty_systems.value("SELECT mtbf FROM strategy_results WHERE strategy = 'run_to_failure'") == pytest.approx(
        500, rel=0.03
    )
    assert "no strategy reaches the required MTBF of 900" in faulty_systems.findings("min_mtbf_not_met")[0]


def test_the_demo_recovers_its_true_laws(demo_fleet):
    truths = {name: fitting.law for name, fitting in synthetic_fleet.FITTINGS.items() if name != "flap_actuator"} | {
        "rescue_beacon": synthetic_fleet.STORED
    }
    for name, law in truths.items():
        fit = demo_fleet.one(f"FROM fits WHERE part_type = '{name}' AND law = '{law.name}'")
        errors = dict(
            demo_fleet.rows(
                "SELECT parameter, standard_error FROM parameter_bounds WHERE part_type = "
                f"'{name}' AND law = '{law.name}'"
            )
        )
        assert all(abs(value - law.parameters[key]) < 3 * errors[key] for key, value in parameters_in(fit).items()), (
            name
        )
    assert demo_fleet.value("SELECT speed FROM wear_fits") == pytest.approx(0.002, rel=0.05)
    assert demo_fleet.rows(
        "SELECT count(*), sum(is_best::INTEGER), max(cost_rate_error / cost_rate) < 0.01 FROM strategy_results"
    ) == [(4, 1, True)]
    assert not demo_fleet.rows("SELECT line FROM rejected_rows UNION SELECT line FROM questioned_rows")
