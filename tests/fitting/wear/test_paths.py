"""The parts of the model of curved wear, each against something independent."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from simulated_operator.wear import LIMIT, measured_fleet

from fleetlife.fitting import fit_wear
from fleetlife.fitting.wear import curves
from fleetlife.fitting.wear.readings import Readings
from fleetlife.fitting.wear.scatter import filtered


def test_the_filter_gives_the_normal_likelihood_of_a_walk_with_error():
    clock, values, count = np.array([0.5, 1, 3, 3.2]), np.array([0.3, -0.2, 0.9, 0.4]), np.array([1.0, 1, 4, 1])
    covariance = 0.7 * np.minimum.outer(clock, clock) + np.diag(0.2 / count)
    result = filtered(values[None, :, None], count[None], 0.2, 0.7 * np.diff(clock, prepend=0)[None])
    log_density = -((result.whitened**2).sum() + result.log_determinant[0] + 4 * np.log(2 * np.pi)) / 2
    assert log_density == pytest.approx(stats.multivariate_normal(cov=covariance).logpdf(values))
    assert result.walk[0, 0] == pytest.approx(0.7 * clock @ np.linalg.solve(covariance, values))


@pytest.mark.parametrize("curvature", [-1.5, 0, 1e-5, 4])
def test_a_paths_derivatives_and_its_time_to_a_level(curvature):
    parameters, age = np.array([1.0, 2.0, curvature]), np.array([1.0, 5.0])

    def margin(at):
        return at[0] - curves.worn(at, 0.6, age)

    differences = [(margin(parameters + step) - margin(parameters - step)) / 2e-6 for step in 1e-6 * np.eye(3)]
    wear = curves.worn(parameters, 0.6, age)
    assert pytest.approx(np.array(differences), abs=1e-7) == curves.slopes(parameters, 0.6, age, wear).T
    speed = curves.speed(parameters, 0.6, age)[0]
    assert curves.time_to_cover(wear[1] - wear[0], speed, curvature / np.exp(2)) == pytest.approx(4)


def test_a_long_path_is_averaged_but_for_its_last_reading():
    age = np.r_[np.arange(1000.0), 7]
    readings = Readings.of(np.r_[np.zeros(1000, int), 1], age, 2 * age)
    assert readings.weight.shape[1] <= 100
    assert readings.weight.sum(axis=1).tolist() == [1000, 1]
    assert readings.age[:, -1].tolist() == [999, 7]
    assert (readings.margin * readings.weight).sum() == pytest.approx(2 * age.sum())


def test_straight_paths_agree_with_a_linear_mixed_model():
    fleet = measured_fleet("straight", 0.4, np.random.default_rng(3), units=40)
    table = fleet.readings.assign(age=fleet.readings["age"] / 1000)
    judge = smf.mixedlm("value ~ age", table, groups="serial", re_formula="0 + age").fit()
    speeds = pd.Series({serial: own["age"] for serial, own in judge.random_effects.items()}) + judge.fe_params["age"]

    fit = fit_wear(table, LIMIT)
    assert (fit.path, fit.trend) == ("curve", "linear")
    assert fit.gauge_error == pytest.approx(np.sqrt(judge.scale), rel=0.03)
    assert np.median(np.abs(fit.units.set_index("serial")["speed"] / speeds - 1)) < 0.04


def test_falling_values_and_another_unit_of_time_change_nothing():
    readings = measured_fleet("bending", 0.3, np.random.default_rng(4), units=15).readings
    fit = fit_wear(readings, LIMIT)
    other = fit_wear(readings.assign(value=50 - 2 * readings["value"], age=readings["age"] / 60), 50 - 2 * LIMIT)
    assert other.gauge_error == pytest.approx(2 * fit.gauge_error)
    assert (60 * other.units["scale"]).tolist() == pytest.approx(fit.units["scale"].tolist(), rel=1e-3, nan_ok=True)


def test_a_fleet_that_has_hardly_begun_to_wear_is_read_with_caution():
    fleets = [measured_fleet("bending", 0.3, np.random.default_rng(seed), 30, oldest=0.4) for seed in range(4)]
    held = []
    for fleet in fleets:
        fit = fit_wear(fleet.readings, LIMIT)
        assert fit.is_unforeseeable
        units = fit.units.set_index("serial").loc[fleet.residual_lives.index]
        held += list(stats.gamma(units["shape"], scale=units["scale"]).ppf(0.1) <= fleet.residual_lives)
    assert np.mean(held) >= 0.86


def test_one_reading_of_unknown_age_gets_the_speed_of_the_fleet_at_that_wear():
    fleet = measured_fleet("bending", 0.1, np.random.default_rng(1), units=150)
    fit = fit_wear(fleet.readings, LIMIT)
    units = fit.at_fleet_speed(fit.units[fit.units["serial"].isin(fleet.residual_lives.index)])
    promised = np.nan_to_num(stats.gamma(units["shape"], scale=units["scale"]).ppf(0.1))
    assert np.mean(promised <= fleet.residual_lives.to_numpy()) >= 0.86


def test_odd_paths_neither_break_the_fit_nor_pass_for_worn_out():
    fleet = measured_fleet("bending", 0.5, np.random.default_rng(2), units=30)
    odd = pd.DataFrame({"serial": ["thrice"] * 3 + ["once"], "age": [100, 100, 100, 0], "value": [0.2, 0.3, 0.1, 0]})
    fit = fit_wear(pd.concat([fleet.readings, odd]), LIMIT, failure_ages=pd.Series({"once": 3000}))
    assert (fit.path, fit.failed_by_wear) == ("curve", ())


def mean_lives(fit):
    return (fit.units["shape"] * fit.units["scale"]).set_axis(fit.units["serial"])


@pytest.mark.parametrize(("row", "column", "factor"), [(-3, "value", 100), (-1, "value", 0), (1, "age", 100)])
def test_a_slip_is_named_and_lengthens_no_life(row, column, factor):
    readings = measured_fleet("bending", 0.1, np.random.default_rng(5), units=20).readings
    clean = mean_lives(fit_wear(readings, LIMIT))
    most_worn = readings.loc[readings["value"].where(readings["value"] < 8).idxmax(), "serial"]
    readings.loc[readings.index[readings["serial"] == most_worn][row], column] *= factor
    fit = fit_wear(readings, LIMIT)
    assert fit.slips["serial"].tolist() == [most_worn]
    assert mean_lives(fit).drop(most_worn).tolist() == pytest.approx(
        clean.drop(most_worn).tolist(), rel=0.03, nan_ok=True
    )
    assert mean_lives(fit)[most_worn] < 400


def test_running_in_is_left_out():
    age = np.arange(0, 501, 25)
    lives = np.linspace(800, 1250, 10)
    paths = [
        pd.DataFrame({"serial": life, "age": age, "value": (3 * -np.expm1(-age / 30) + 7 * age / life).round(2)})
        for life in lives
    ]
    fit = fit_wear(pd.concat(paths), LIMIT)
    assert mean_lives(fit).tolist() == pytest.approx(lives - 500, rel=0.1)
    assert fit.law.mean() == pytest.approx(lives.mean(), rel=0.1)


def test_three_units_are_enough_to_show_wear_speeding_up():
    values = [0, 0.59, 1.82, 4.45, 0, 0.42, 1.17, 2.51, 0, 0.32, 0.84, 1.69]
    readings = pd.DataFrame({"serial": np.repeat([0, 1, 2], 4), "age": [0, 200, 400, 600] * 3, "value": values})
    fit = fit_wear(readings, LIMIT)
    assert (fit.trend, fit.is_unforeseeable) == ("accelerating", True)
    assert np.all(stats.gamma(fit.units["shape"], scale=fit.units["scale"]).ppf(0.1) < [200, 425, 650])
