"""The forecast where lives are very short or very long beside a period, against renewal theory."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, special, stats

from support import Fleet, case, repaired_runs

pytestmark = pytest.mark.usefixtures("no_report")

#: Mean lives, in periods.
LIVES = np.geomspace(0.01, 100, 17)
SHAPES = (0.7, 1, 1.5, 3, 5, 8)


def renewal_function(law, ends):
    """M(t) = Σ P(X₁ + … + Xₙ ≤ t), by convolving a fine grid of the law with itself until nothing is left."""
    step = min(ends[-1] / 20_000, law.mean() / 200)
    points = int(ends[-1] / step) + 2
    power = total = np.diff(law.cdf((np.arange(points + 1) - 0.5) * step))
    while power.sum() > 1e-9:  # each round doubles the number of terms
        total = total + signal.fftconvolve(total, power)[:points]
        power = signal.fftconvolve(power, power)[:points]
    later = np.interp(
        ends, (np.arange(points) + 0.5) * step, total.cumsum() - law.cdf((np.arange(points) + 0.5) * step)
    )
    return law.cdf(ends) + np.maximum(later, 0)


@pytest.fixture(scope="module")
def forecasts(tmp_path_factory):
    parts = pd.DataFrame(
        {"part_type": f"{shape} {life:g}", "shape": shape, "scale": 30.4 * life / special.gamma(1 + 1 / shape)}
        for shape in SHAPES
        for life in LIVES
    )
    fleet = Fleet(tmp_path_factory.mktemp("edges")).settings('[defaults]\nunit = "days"\nclock = "calendar"')
    fleet.write("parts.csv", parts.assign(law="weibull")).write(
        "new.csv", parts[["part_type"]].assign(age=1e-9, failed=0)
    )
    fleet.run("--as-of", "2025-01-01")
    return fleet.table("FROM forecasts JOIN parts USING (part_type) ORDER BY period")


@pytest.mark.parametrize("shape", SHAPES)
def test_each_period_is_within_3_percent_of_renewal_theory(forecasts, shape):
    own = forecasts[forecasts["shape"] == shape].groupby("scale")
    assert len(own) == len(LIVES)
    for scale, rows in own:
        ends = ((rows["period_end"] - pd.Timestamp("2025-01-01")).dt.days).to_numpy(float)
        truth = np.diff(renewal_function(stats.weibull_min(shape, scale=scale), ends), prepend=0)
        assert rows["failures"].to_numpy() == pytest.approx(truth, rel=0.03, abs=1e-9), scale


def test_lives_that_are_tiny_beside_a_year(tmp_path):
    fleet = case("sizes/short_life", tmp_path)
    fleet.run()
    third = fleet.table("FROM forecasts JOIN parts USING (part_type) WHERE period = 3").set_index("part_type")
    assert third.loc[["w8_500", "w3_20"], "failures"].tolist() == pytest.approx([18.6, 490.5], rel=0.005)
    long_run = 8766 / (third["scale"] * special.gamma(1 + 1 / third["shape"]))
    assert third["failures"].tolist() == pytest.approx(long_run.tolist(), rel=0.01)


def test_minimal_repair_is_counted_to_the_end(tmp_path):
    fleet = case("sizes/minimal_repair_memory", tmp_path)
    fleet.run()
    late = fleet.table("FROM forecasts WHERE period >= 9 ORDER BY period")["failures"]
    assert late.tolist() == pytest.approx([1324, 1478, 1632, 1785], rel=0.001)


def simulated_by_month(model, q, scale, most_repairs, units):
    random, counts = np.random.default_rng(0), np.zeros(13)
    for _ in range(units):
        day = 0
        while day < 365.25:
            for repairs, run in enumerate(repaired_runs(model, q, random, shape=2, scale=scale)):
                day += run
                counts[min(int(day / 30.4375), 12)] += 1
                if day >= 365.25 or repairs == most_repairs:
                    break
    return counts[:12] / units


@pytest.mark.parametrize(
    ("model", "q", "scale", "most_repairs"),
    [("kijima_1", 0.3, 3, None), ("kijima_2", 0.7, 0.5, None), ("minimal", 1, 1, 5)],
)
def test_repairs_that_come_by_the_hundred(fleet, model, q, scale, most_repairs):
    settings = f'repair = "{model}"' + (f"\nmax_repairs = {most_repairs}" if most_repairs else f"\nrepair_q = {q}")
    fleet.settings(
        f'[defaults]\nunit = "days"\nclock = "calendar"\nlaw = "weibull"\nshape = 2\nscale = {scale}\n{settings}'
    )
    fleet.write("pump.csv", "age,failed\n0.000001,0").run()
    truth = simulated_by_month(model, q, scale, most_repairs, units=150)
    assert fleet.table("FROM forecasts ORDER BY period")["failures"].tolist() == pytest.approx(truth, rel=0.03)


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
