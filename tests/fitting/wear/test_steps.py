import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from fleetlife.fitting import fit_wear
from support import shared


def paths(seed, *, units=20, spread=0.0, power=1.0, noise=0.0):
    """Speed 0.01 in steps of 0.2, measured at uneven ages."""
    random = np.random.default_rng(seed)
    age = np.cumsum(random.uniform(20, 140, (units, 10)), axis=1)
    mean = 0.01 * 800 * (age / 800) ** power * np.exp(random.normal(0, spread, (units, 1)))
    value = np.cumsum(random.gamma(np.diff(mean, prepend=0) / 0.2, 0.2), axis=1) + random.normal(0, noise, age.shape)
    return pd.DataFrame({"serial": np.repeat(range(units), 10), "age": age.ravel(), "value": value.ravel()})


def test_the_gaas_lasers():
    fit = fit_wear(pd.read_csv(shared("records/wear/gaas_laser.csv")), 10)
    assert (fit.speed, fit.step) == pytest.approx((0.00203791, 0.428315), rel=2e-6)
    assert (fit.units_differ, fit.trend, round(fit.law.cdf(4000), 3)) == (True, "linear", 0.188)


def test_the_gaas_lasers_by_increments(monkeypatch):
    monkeypatch.setattr("fleetlife.fitting.wear.steps._UNITS_DIFFER", 0)
    fit = fit_wear(pd.read_csv(shared("records/wear/gaas_laser.csv")), 10)
    assert (round(fit.step, 6), round(fit.law.cdf(4000), 3)) == (0.078972, 0.014)


def test_against_a_quasi_poisson_glm():
    measured = paths(1)
    steps = measured.groupby("serial").diff().dropna()
    glm = sm.GLM(steps["value"], np.ones(len(steps)), sm.families.Poisson(), exposure=steps["age"]).fit(scale="X2")
    fit = fit_wear(measured, 20)
    assert not fit.units_differ
    assert (fit.speed, fit.step) == pytest.approx((np.exp(glm.params.iloc[0]), glm.scale))
    assert fit.units["shape"].to_numpy() == pytest.approx((20 - measured.groupby("serial")["value"].last()) / glm.scale)


def test_values_may_fall_start_above_zero_and_dip():
    measured = paths(2, units=200, noise=0.3)
    assert (measured.groupby("serial")["value"].diff() < 0).any()
    rising, falling = (
        fit_wear(measured, 20, path="steps"),
        fit_wear(measured.assign(value=50 - measured["value"]).sample(frac=1, random_state=0), 30, path="steps"),
    )
    assert (falling.speed, falling.step, falling.law.mean()) == pytest.approx(
        (rising.speed, rising.step, rising.law.mean())
    )
    assert (falling.start_value, falling.law.mean()) == pytest.approx((50, 2000), rel=0.03)
    assert falling.gauge_error == pytest.approx(0.3, rel=0.1)


@pytest.mark.slow
def test_unlike_units_are_detected_and_alike_ones_seldom():
    assert all(fit_wear(paths(seed, spread=0.4), 30).units_differ for seed in range(20))
    alike = [fit_wear(paths(seed), 30) for seed in range(200)]
    assert sum(fit.units_differ for fit in alike) <= 20
    assert sum(fit.trend != "linear" for fit in alike) <= 5


def test_a_units_own_speed_lies_between_its_record_and_the_fleets():
    measured = paths(3, spread=0.4)
    fit, by_unit = fit_wear(measured, 40), measured.groupby("serial")
    change = by_unit.last() - by_unit.first()
    trust = (fit.units["speed"] - fit.speed) / (change["value"] / change["age"] - fit.speed)
    assert trust.between(0.6, 1).all()


@pytest.mark.parametrize(("power", "trend"), [(1.6, "accelerating"), (0.6, "slowing")])
def test_wear_that_is_not_linear_is_detected(power, trend):
    assert fit_wear(paths(4, power=power, spread=0.2), 40).trend == trend


@pytest.mark.parametrize(
    ("measured", "complaint"),
    [
        (paths(0)[:3], "takes 3 repeated"),
        (paths(0).eval("value = -value"), "do not move towards"),
        (paths(0).eval("value = age / 100"), "exactly on one line"),
    ],
)
def test_thin_evidence_is_refused(measured, complaint):
    with pytest.raises(ValueError, match=complaint):
        fit_wear(measured, 20)
