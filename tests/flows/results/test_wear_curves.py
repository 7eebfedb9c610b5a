"""Wear with gauge error or curvature, from the readings to the outlook. Real records are held against what came."""

import numpy as np
import pandas as pd
import pytest
from simulated_operator.wear import LIMIT, measured_fleet

from scenarios import UNDATED
from support import ROOT, shared

pytestmark = pytest.mark.usefixtures("no_report")


def straight(serial, ages, speed, start=0):
    """Readings that are 0.1 off, by turns above and below."""
    return [f"renewed,{serial},{age},{speed * (age - start) + 0.1 * (-1) ** (age // 100):.2f}" for age in ages]


#: Each wears 0.01 an hour. R1 and R2 were renewed at 900, and have served 300 since. The ages of R2 run on.
RENEWED = [
    *(row for serial in ("N1", "N2", "N3", "R1", "R2") for row in straight(serial, range(0, 901, 100), 0.01)),
    *straight("R1", range(0, 301, 100), 0.01),
    *straight("R2", range(1000, 1201, 100), 0.01, start=900),
    *straight("LATE", range(0, 301, 100), 0.01),
    *straight("SPIKE", range(0, 301, 100), 0.01),
]
RENEWED_LIVES = """part_type,serial,age,failed,in_service
    renewed,R1,900,0,no
    renewed,R1,300,0,yes
    renewed,R2,900,0,no
    renewed,R2,300,0,yes
    renewed,LATE,990,0,yes"""


@pytest.fixture(scope="module")
def bending():
    return measured_fleet("bending", 0.3, np.random.default_rng(7), units=150)


@pytest.fixture(scope="module")
def measured(empty_fleet, tmp_path_factory, bending):
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("measured") / "fleet")
    fleet.write("liner.csv", (ROOT / "tests/cases/wear/wear_with_gauge_noise/records/liner.csv").read_bytes())
    fleet.write("bent.csv", bending.readings).write("lives/bent.csv", bending.lives)
    fleet.write("pinned.csv", bending.readings.head(300))
    fleet.write("renewed.csv", "\n".join(["part_type,serial,age,value", *RENEWED[:-4]])).write("r.csv", RENEWED_LIVES)
    spiked = bending.readings.copy()
    spiked.loc[spiked["serial"].eq(bending.residual_lives.index[0]) & spiked["age"].eq(100), "value"] = LIMIT
    fleet.write("spiked.csv", spiked)
    fleet.write(
        "parts.csv",
        f"""part_type,wear_limit,wear_path,usage_per_day
            liner,15,,
            bent,{LIMIT},,2
            pinned,{LIMIT},steps,
            renewed,10,,
            spiked,{LIMIT},,""",
    ).run()
    return fleet


@pytest.mark.slow
def test_wear_with_gauge_noise(measured):
    """Each has 767 left, and the gauge errs by 0.4."""
    fit = measured.one("FROM wear_fits WHERE part_type = 'liner'")
    assert (fit["path"], fit["gauge_error"]) == ("curve", pytest.approx(0.4, rel=0.15))
    units = measured.table("FROM unit_outlook WHERE part_type = 'liner'")
    assert units["mean_residual"].tolist() == pytest.approx([767] * 3, rel=0.2)
    assert units["gamma_residual"].between(500, 767).all()
    assert (units["gamma_residual_lower"] < units["gamma_residual"]).all()


@pytest.mark.slow
def test_outlook_and_next_measurement_agree_with_what_comes(measured, bending):
    units = measured.table("FROM unit_outlook WHERE part_type = 'bent'").set_index("serial")
    truth = bending.residual_lives[units.index]
    assert 0.86 <= (units["gamma_residual"] <= truth).mean() <= 0.97
    assert (units["measure_within"] <= truth).mean() >= 0.93
    assert (units["measure_within"] / truth).median() > 0.5
    assert units["next_measurement"].notna().sum() == units["measure_within"].notna().sum() > 100


@pytest.mark.slow
def test_the_forecast_follows_the_paths_and_counts_no_failure_twice(measured, bending):
    law = measured.one("FROM laws_in_use WHERE part_type = 'bent'")
    assert law["law_source"] == "wear"
    assert law["mean_life"] == pytest.approx(1000 * np.exp(0.25**2 / 2), rel=0.06)
    came = (bending.residual_lives <= 2 * 182).sum()
    expected = measured.value("SELECT sum(failures) FROM forecasts WHERE part_type = 'bent' AND period <= 6")
    assert expected == pytest.approx(came, rel=0.15)


@pytest.mark.slow
def test_a_renewed_unit_starts_a_new_path(measured):
    rows = measured.rows("SELECT serial, mean_residual FROM unit_outlook WHERE serial IN ('R1', 'R2') ORDER BY 1")
    assert rows == [("R1", pytest.approx(700, rel=0.1)), ("R2", pytest.approx(700, rel=0.1))]
    assert measured.value("SELECT count(*) FROM wear WHERE serial = 'R1'") == 14
    assert "Measure LATE first" in measured.findings("checks_overdue", "renewed")[0]


@UNDATED.scenario
def worn_through(fleet):
    fleet.settings("[defaults]\nwear_limit = 10").write("pad.csv", "serial,age,failed\nW,300,no\nS,300,no")
    fleet.write("wear.csv", "part_type,serial,age,value\npad,W,0,0\npad,W,300,11\npad,S,0,0\npad,S,300,2")


def test_a_unit_past_the_wear_limit_is_due_even_with_no_wear_law(worn_through):
    assert worn_through.rows("SELECT serial FROM unit_outlook WHERE due_by = 'wear_limit'") == [("W",)]
    assert worn_through.findings("past_wear_limit", "pad")


@pytest.mark.slow
def test_a_single_reading_past_the_limit_is_a_finding(measured, bending):
    query = (
        f"SELECT due_by FROM unit_outlook WHERE part_type = 'spiked' AND serial = '{bending.residual_lives.index[0]}'"
    )
    assert measured.value(query) == "wear_limit"
    assert measured.findings("past_wear_limit", "spiked")


@pytest.mark.slow
def test_pinned_steps_keep_the_error_out_and_give_no_hopeful_outlook(measured):
    assert measured.rows("SELECT path, trend FROM wear_fits WHERE part_type = 'pinned'") == [("steps", "accelerating")]
    assert not measured.rows("FROM unit_outlook WHERE part_type = 'pinned' AND mean_residual > 0")


@pytest.fixture(scope="module")
def real(empty_fleet, tmp_path_factory):
    readings = pd.read_csv(shared("records/turbofan/turbofan_wear.csv"))
    cracks = pd.read_csv(shared("records/wear/alloy_a_crack.csv"))
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("real") / "fleet").write("engines.csv", readings)
    fleet.write("lives.csv", shared("records/turbofan/turbofan_lives.csv").read_bytes())
    fleet.write("open.csv", readings[readings["serial"].str.startswith("open")].assign(part_type="open engine"))
    fleet.write("cracks.csv", cracks[cracks["age"] <= 0.06])
    fleet.write("parts.csv", "part_type,wear_limit\nengine,48.18\nopen engine,48.18\nalloy_a,1.6").run()
    return fleet


def against(real, part_type, truth):
    units = real.table(f"FROM unit_outlook WHERE part_type = '{part_type}'").set_index("serial").loc[truth.index]
    error = np.sqrt(((units["mean_residual"] - truth) ** 2).mean())
    return error, (units["gamma_residual"] <= truth).mean(), (units["gamma_residual"] / truth).median()


@pytest.mark.slow
def test_the_turbofans(real):
    truth = pd.read_csv(shared("records/turbofan/turbofan_truth.csv"), index_col="serial")["true_residual"]
    error, held, ratio = against(real, "engine", truth)
    assert error <= 25
    assert held >= 0.85
    assert ratio >= 0.6
    assert not real.findings("wear_beyond_records", "engine")
    _, held, _ = against(real, "open engine", truth)
    assert held >= 0.85 or "cannot tell" in real.findings("wear_beyond_records", "open engine")[0]


@pytest.mark.slow
def test_the_cracks_cut_early(real):
    cracks = pd.read_csv(shared("records/wear/alloy_a_crack.csv"), dtype={"serial": str})
    reached = cracks.groupby("serial").filter(lambda path: path["value"].max() >= 1.6)
    truth = reached.groupby("serial")[["value", "age"]].apply(lambda path: np.interp(1.6, *path.T.to_numpy())) - 0.06
    error, held, _ = against(real, "alloy_a", truth)
    assert error < 0.15 * truth.mean()
    assert held >= 0.85
    assert real.findings("wear_beyond_records", "alloy_a")
