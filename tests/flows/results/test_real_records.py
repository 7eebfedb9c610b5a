"""One run on all the public lifetimes and wear records, held against the reference and published answers."""

import numpy as np
import pandas as pd
import pytest

from support import Fleet, parameters_in, shared

pytestmark = pytest.mark.slow
PARTS = """part_type,unit,designated_resource,wear_limit
bearing_cage,,8000,
rocket_motor,years,20,
gaas_laser,,,10
alloy_a,megacycles,,1.6"""


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("real")).write("parts.csv", PARTS)
    fleet.settings("[defaults]\ncheck_time = 0.1\nrepair_time = 1\nplanned_cost = 1\nfailure_cost = 9")
    for path in [*shared("records/lifetimes").iterdir(), *shared("records/wear").iterdir()]:
        fleet.write(path.name, path.read_bytes())
    fleet.run("--strict")
    return fleet


def test_every_reference_maximum_is_reached(real):
    reference = pd.read_csv(shared("reference/fits.csv")).to_dict("records")
    fits = real.table("FROM fits").set_index(["part_type", "law"])
    assert len(reference) == 438
    for row in reference:
        ours = fits.loc[row["part_type"], row["law"]]
        # The reference has ten digits, so from 10,000 up its own rounding exceeds the 1e-6 allowed.
        rounding = 0.5 * 10 ** (np.floor(np.log10(abs(row["log_likelihood"]))) - 9)
        assert ours["log_likelihood"] >= row["log_likelihood"] - max(1e-6, rounding), row
        assert parameters_in(ours) == pytest.approx(parameters_in(row), rel=1e-4), row


def test_peaks_below_an_endless_ridge_are_marked(real):
    assert {("ST31500341AS", "dm"), ("WDC WD10EADS", "dm")} <= set(
        real.rows("SELECT part_type, law FROM fits WHERE local_maximum")
    )


@pytest.mark.parametrize(
    ("part_type", "law", "quantity", "published"),
    [
        ("bearing_cage", "weibull", "shape", "2.035319"),
        ("bearing_cage", "weibull", "scale", "11792.178"),
        ("al6061_21kpsi", "gamma", "shape", "11.85"),
        ("al6061_21kpsi", "gamma", "1 / scale", "0.00846"),
        ("al6061_21kpsi", "dm", "mu", "1337"),
        ("al6061_21kpsi", "dm", "nu", "0.31"),
        ("nist_unit", "weibull", "shape", "1.7208"),
        ("nist_unit", "weibull", "scale", "606.528"),
        ("nist_unit", "weibull", "log_likelihood", "-75.135"),
        ("ball_bearing", "lognormal", "mu", "4.150383"),
        ("ball_bearing", "lognormal", "sigma", "0.521686"),
        ("shock_absorber", "weibull", "ln(scale)", "10.2299"),
        ("shock_absorber", "weibull", "1 / shape", "0.3164"),
        ("heat_exchanger_tube", "lognormal", "mu", "3.737567"),
        ("heat_exchanger_tube", "lognormal", "sigma", "1.696286"),
    ],
)
def test_published_answers(real, part_type, law, quantity, published):
    """To the last printed digit, or to the 1e-4 to which other programs' searches converge."""
    ours = real.value(f"SELECT {quantity} FROM fits WHERE part_type = '{part_type}' AND law = '{law}'")
    assert ours == pytest.approx(float(published), rel=1e-4, abs=10.0 ** -len(published.partition(".")[2]))


@pytest.mark.parametrize(
    ("part_type", "status", "code"),
    [
        ("one_failure_last", "too_few_failures", "too_few_failures"),
        ("no_failures", "too_few_failures", "too_few_failures"),
        ("all_failures_equal", "no_maximum", "no_ageing_law"),
    ],
)
def test_hard_cases_get_an_honest_status(real, part_type, status, code):
    assert real.rows(
        f"SELECT DISTINCT status, aic FROM fits WHERE part_type = '{part_type}' AND law <> 'exponential'"
    ) == [(status, None)]
    assert real.findings(code, part_type)


def test_no_nan_or_infinity_reaches_a_table(real):
    columns = real.rows(
        "SELECT schema_name, table_name, column_name FROM duckdb_columns() WHERE data_type = 'DOUBLE' AND NOT internal"
    )
    counts = " UNION ALL ".join(
        f'SELECT count(*) AS n FROM {schema}.{table} WHERE NOT isfinite("{name}")' for schema, table, name in columns
    )
    assert len(columns) > 100
    assert real.value(f"SELECT sum(n) FROM ({counts})") == 0


def test_the_bearing_cage_gets_no_extension_and_is_told_why(real):
    assert real.rows("SELECT extension, limited_by FROM extension_proposals WHERE part_type = 'bearing_cage'") == [
        (0, "min_leaders")
    ]
    [message] = real.findings("no_extension", "bearing_cage")
    assert "No unit has reached 8,080 hours; the oldest has reached 2,050" in message
    assert "a law alone is not trusted there" in message
    assert "`fleetlife programme`" in message


def test_the_rocket_motor_gets_a_cautious_explained_answer(real, fleet):
    assert "the oldest has reached 16" in real.findings("no_extension", "rocket_motor")[0]
    fleet.write("motors.csv", shared("records/lifetimes/rocket_motor.csv").read_bytes())
    fleet.settings('[defaults]\nunit = "years"\ndesignated_resource = 10').run()
    assert fleet.value(
        "SELECT gamma_residual_lower < 0.7 * gamma_residual AND extension <= 2.5 FROM extension_proposals"
    )
    assert "thin: 3 failures (3 found at checks, at unknown ages)" in fleet.findings("extension_proposed")[0]


def test_wear_of_lasers_and_cracks(real):
    laser = real.one("FROM wear_fits WHERE part_type = 'gaas_laser'")
    assert [laser[name] for name in ("speed", "step", "mean_life")] == pytest.approx(
        [0.00203791, 0.428315, 10 / 0.00203791], rel=2e-6
    )
    assert real.findings("units_differ", "gaas_laser")
    assert real.findings("past_wear_limit", "gaas_laser")[0].startswith("3 units")
    assert "speeds up" in real.findings("wear_not_linear", "alloy_a")[0]
    assert real.rows("SELECT part_type, path FROM wear_fits ORDER BY ALL") == [
        ("alloy_a", "curve"),
        ("gaas_laser", "steps"),
    ]
    assert real.rows("SELECT DISTINCT part_type FROM optimal_intervals WHERE law_source = 'wear' ORDER BY ALL") == [
        ("alloy_a",),
        ("gaas_laser",),
    ]


def test_the_breaks_of_water_mains_are_forecast_with_factors_and_minimal_repair_together(fleet):
    """Breaks were logged from 1997. The five years from 2018 had 396. Without the factors, 625 are expected."""
    pipes = pd.read_csv(shared("records/raw/water_mains.csv")).dropna(subset="INSTALLATION_DATE")
    pipes = pd.DataFrame(
        {
            "serial": pipes["WATMAINID"],
            "laid": years(pipes["INSTALLATION_DATE"]),
            "length": pipes["Shape__Length"],
            "material": pipes["MATERIAL"].where(pipes["MATERIAL"].isin(["CI", "DI"]), "other"),
        }
    ).query("laid < 2018")
    log = pd.read_csv(shared("records/raw/water_main_breaks.csv")).query("BREAK_TYPE == 'MAIN'")
    breaks = pipes.merge(pd.DataFrame({"serial": log["ASSETID"], "year": years(log["INCIDENT_DATE"])}))
    breaks = breaks.query("year > laid and year > 1997")
    rows = pd.concat([breaks.query("year < 2018").assign(failed=1), pipes.assign(year=2018, failed=0)])
    rows = rows.assign(part_type="main", age=rows["year"] - rows["laid"], entry_age=(1997 - rows["laid"]).clip(0))
    fleet.write("mains.csv", rows.drop(columns=["laid", "year"])).settings(
        '[defaults]\nunit = "years"\nclock = "calendar"\nrepair = "minimal"\n[forecast]\nperiod = "year"\nperiods = 5\n'
        '[factors]\nlength = "log"\nmaterial = "category"',
        '[reading.files."mains.csv"]\nlayout = "history"',
    )
    fleet.run()
    assert fleet.value("SELECT shape FROM laws_in_use") == pytest.approx(1.30, abs=0.05)
    assert fleet.value("SELECT sum(failures) FROM forecasts") == pytest.approx(417, rel=0.03)
    riskiest = fleet.table(f"FROM unit_outlook ORDER BY gamma_residual LIMIT {len(pipes) // 20}")["serial"]
    later = breaks.query("2018 <= year < 2023")["serial"].astype(str)
    assert later.isin(riskiest).mean() > 0.4


def years(dates):
    return 1970 + (pd.to_datetime(dates.str[:10]) - pd.Timestamp(0)) / pd.Timedelta(days=365.25)
