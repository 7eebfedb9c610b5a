"""The forecast where lives are very short or very long beside a period, against renewal theory."""

import numpy as np
import pandas as pd
import pytest
from scipy import fft, special, stats

from scenarios import END_OF_2025, THREE_YEARS, UNDATED, copy_case

pytestmark = pytest.mark.usefixtures("no_report")

#: Mean lives, in periods.
LIVES = np.geomspace(0.01, 100, 17)
SHAPES = (0.7, 1, 1.5, 3, 5, 8)


def renewal_function(law, ends):
    """M(t) = Σ P(X₁ + … + Xₙ ≤ t), on a fine grid. If one life has the transform f, the terms n ≥ 2 have f²/(1 − f).

    A discrete transform wraps late renewals round to the start. Exponential tilting damps them by e⁻²⁰.
    """
    step = min(ends[-1] / 20_000, law.mean() / 200)
    points = int(ends[-1] / step) + 2
    edges = (np.arange(points + 1) - 0.5) * step
    length = fft.next_fast_len(4 * points, real=True)
    tilt = np.exp(-20 * np.arange(points) / length)
    one_life = fft.rfft(np.diff(law.cdf(edges)) * tilt, length)
    later = fft.irfft(one_life**2 / (1 - one_life), length)[:points] / tilt
    return law.cdf(ends) + np.maximum(np.interp(ends, edges[1:], later.cumsum()), 0)


@END_OF_2025.scenario
def new_units(fleet):
    parts = pd.DataFrame(
        {"part_type": f"{shape} {life:g}", "shape": shape, "scale": 30.4 * life / special.gamma(1 + 1 / shape)}
        for shape in SHAPES
        for life in LIVES
    )
    fleet.settings('[defaults]\nunit = "days"\nclock = "calendar"')
    fleet.write("parts.csv", parts.assign(law="weibull")).write(
        "new.csv", parts[["part_type"]].assign(age=1e-9, failed=0)
    )


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_each_period_is_within_3_percent_of_renewal_theory(new_units, shape):
    forecasts = new_units.table("FROM forecasts JOIN parts USING (part_type) ORDER BY period")
    own = forecasts[forecasts["shape"] == shape].groupby("scale")
    assert len(own) == len(LIVES)
    for scale, rows in own:
        ends = ((rows["period_end"] - pd.Timestamp("2025-12-31")).dt.days).to_numpy(float)
        truth = np.diff(renewal_function(stats.weibull_min(shape, scale=scale), ends), prepend=0)
        assert rows["failures"].to_numpy() == pytest.approx(truth, rel=0.03, abs=1e-9), scale


@THREE_YEARS.scenario
def short_lives(fleet):
    copy_case("sizes/short_life", fleet)


@pytest.mark.slow
def test_lives_that_are_tiny_beside_a_year(short_lives):
    third = short_lives.table("FROM forecasts JOIN parts USING (part_type) WHERE period = 3").set_index("part_type")
    assert third.loc[["w8_500", "w3_20"], "failures"].tolist() == pytest.approx([18.6, 490.5], rel=0.005)
    long_run = 8766 / (third["scale"] * special.gamma(1 + 1 / third["shape"]))
    assert third["failures"].tolist() == pytest.approx(long_run.tolist(), rel=0.01)


@pytest.mark.slow
def test_minimal_repair_is_counted_to_the_end(fleet):
    copy_case("sizes/minimal_repair_memory", fleet)
    fleet.run()
    late = fleet.table("FROM forecasts WHERE period >= 9 ORDER BY period")["failures"]
    assert late.tolist() == pytest.approx([1324, 1478, 1632, 1785], rel=0.001)


def simulated_by_month(model, q, scale, most_repairs, units):
    """The mean failures of each month, under a Weibull of shape 2. Each round is one run of every unit."""
    random, days = np.random.default_rng(0), []
    day, virtual_age, repairs = np.zeros((3, units))
    while day.min() < 365.25:
        age_at_failure = np.sqrt(virtual_age**2 + scale**2 * random.exponential(size=units))
        run = age_at_failure - virtual_age
        day = day + run
        days.append(day)
        repaired_age = virtual_age + q * run if model == "kijima_1" else q * age_at_failure
        is_replaced = repairs == most_repairs
        virtual_age = np.where(is_replaced, 0, repaired_age)
        repairs = np.where(is_replaced, 0, repairs + 1)
    return np.histogram(days, bins=30.4375 * np.arange(13))[0] / units


#: The model of repair, which also names the part type; its q; the scale of the law; and the most repairs.
REPAIRED = [("kijima_1", 0.3, 3, None), ("kijima_2", 0.7, 0.5, None), ("minimal", 1, 1, 5)]


@UNDATED.scenario
def often_repaired(fleet):
    fleet.settings('[defaults]\nunit = "days"\nclock = "calendar"\nlaw = "weibull"\nshape = 2')
    parts = "part_type,repair,scale,repair_q,max_repairs"
    for model, q, scale, most_repairs in REPAIRED:
        parts += f"\n{model},{model},{scale}," + (f",{most_repairs}" if most_repairs else f"{q},")
        fleet.write(f"{model}_lives.csv", f"part_type,age,failed\n{model},0.000001,0")
    fleet.write("parts.csv", parts)


@pytest.mark.slow
@pytest.mark.parametrize(("model", "q", "scale", "most_repairs"), REPAIRED)
def test_repairs_that_come_by_the_hundred(often_repaired, model, q, scale, most_repairs):
    ours = often_repaired.table(f"FROM forecasts WHERE part_type = '{model}' ORDER BY period")
    truth = simulated_by_month(model, q, scale, most_repairs, units=150)
    assert ours["failures"].tolist() == pytest.approx(truth, rel=0.03)


@pytest.mark.slow
def test_failures_beyond_counting_are_said_so_and_stop_no_other_forecast(fleet):
    fleet.write(
        "parts.csv",
        """part_type,law,shape,scale,repair,repair_q
           steep,weibull,8,100,minimal,
           brief,weibull,2,0.01,kijima_2,0.5
           sound,weibull,1,8766,,""",
    )
    fleet.write("units.csv", "part_type,age,failed\nsteep,1,0\nbrief,0.001,0\nsound,1,0")
    fleet.settings("[defaults]\nusage_per_day = 24").run()
    found = fleet.rows("SELECT part_type FROM findings WHERE code = 'forecast_too_large' ORDER BY ALL")
    assert found == [("brief",), ("steep",)]
    assert fleet.rows("SELECT part_type, round(sum(failures), 2) FROM forecasts GROUP BY ALL") == [("sound", 1)]
