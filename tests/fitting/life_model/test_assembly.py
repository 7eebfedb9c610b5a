"""Wear beside other failures, and whether a part ages, from lives whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from life_records import NO_RUNS, law_settings, lives_of
from scipy import integrate, stats

from fleetlife.fitting.life_model.adjustments import without_factors
from fleetlife.fitting.life_model.assembly import Assembly
from fleetlife.fitting.life_model.failure_laws import failure_laws_of
from fleetlife.fitting.life_model.pooled import PooledFits
from fleetlife.fitting.life_model.wear import WearLaws
from fleetlife.models.laws import laws_in
from fleetlife.models.service.life_model import LifeModels

WEAR = stats.gamma(100, scale=30)


def life_models(table, settings=None, wear_scale=None, speeds_up=False):
    """Of one part type. The wear law is taken as exact."""
    settings = settings or law_settings()
    adjustments = without_factors(NO_RUNS, settings)
    wear = pd.DataFrame({"group": [0], "law": "gamma", "shape": 100.0, "scale": wear_scale, "speeds_up": speeds_up})
    wear = wear.dropna(subset="scale")
    worn = np.flatnonzero(table.get("is_worn", []))
    assembly = Assembly(
        failure_laws_of(PooledFits(lives_of(table), settings), adjustments),
        adjustments,
        WearLaws(wear, wear.drop(columns="speeds_up").assign(weight=1.0), worn),
        np.array([table["age"].max()]),
    )
    return LifeModels.of(assembly.laws.reset_index(), assembly.weighing().members, settings.confidence)


def mean_life(models):
    [(_, law)] = laws_in(models.estimates)
    assert models.estimates["mean_life"].item() == pytest.approx(law.mean().item())
    return law.mean().item()


def run_to_failure(units, other_mean, seed=0):
    random = np.random.default_rng(seed)
    worn, other = WEAR.rvs(units, random_state=random), random.exponential(other_mean, units)
    return pd.DataFrame({"age": np.minimum(worn, other), "failed": True, "is_worn": worn < other})


@pytest.mark.parametrize("failures", [0, 1, 2, 3, 200])
def test_wear_and_other_failures_both_count_however_many_there_are(failures):
    """Each failure has 40,000 hours of service behind it, and no unit is old enough to wear out."""
    ages = (np.arange(failures) + 0.5) / max(failures, 1) * 2000
    table = pd.DataFrame({"age": [*ages, 2000], "failed": [*[True] * failures, False]})
    table["count"] = np.where(table["failed"], 1, 19.5 * max(failures, 1))
    models = life_models(table, law_settings(pinned="exponential"), wear_scale=30)
    rate = 1 / 40_000 if failures else 0
    assert mean_life(models) == pytest.approx(integrate.quad(lambda t: WEAR.sf(t) * np.exp(-rate * t), 0, 6000)[0])
    assert models.shows_ageing().all()


def test_failures_that_were_wear_are_not_counted_twice():
    table = run_to_failure(2000, other_mean=20_000)
    assert mean_life(life_models(table, wear_scale=30)) == pytest.approx(table["age"].mean(), rel=0.005)
    unlabelled = life_models(table.drop(columns="is_worn"), wear_scale=30)
    assert mean_life(unlabelled) < 0.97 * table["age"].mean()


def test_with_no_other_failure_the_wear_law_stands_alone():
    models = life_models(run_to_failure(50, other_mean=1e12), wear_scale=30)
    assert models.is_wear_alone.all()
    assert mean_life(models) == pytest.approx(3000)


def test_failures_by_wear_stay_in_where_the_wear_law_is_too_hopeful_for_them():
    table = run_to_failure(50, other_mean=1e12)
    assert mean_life(life_models(table, wear_scale=60)) == pytest.approx(table["age"].mean(), rel=0.01)


def test_wear_that_speeds_up_adds_to_the_failures_but_never_stands_alone():
    survivors = pd.DataFrame({"age": [1000.0] * 50, "failed": False})
    assert life_models(survivors, wear_scale=30, speeds_up=True).estimates.empty
    survivors.loc[0, "failed"] = True
    assert 2800 < mean_life(life_models(survivors, wear_scale=30, speeds_up=True)) < 3000


def test_a_given_law_does_not_switch_the_wear_off():
    survivors = pd.DataFrame({"age": [1000.0], "failed": False})
    models = life_models(survivors, law_settings(pinned="exponential", scale=1e9), wear_scale=30)
    assert mean_life(models) == pytest.approx(3000, rel=1e-4)


@pytest.mark.parametrize(
    ("truth", "ages"),
    [
        (stats.weibull_min(2, scale=1000), True),
        (stats.lognorm(0.4, scale=1000), True),
        (stats.weibull_min(0.7, scale=1000), False),
        (stats.expon(scale=1000), False),
    ],
)
def test_whether_a_part_ages(truth, ages):
    table = pd.DataFrame({"age": truth.ppf((np.arange(60) + 0.5) / 60), "failed": True})
    assert life_models(table).shows_ageing().item() == ages


@pytest.mark.parametrize(("shape", "ages"), [(0.9, False), (1, False), (1.1, True)])
def test_a_given_law_is_taken_at_its_word(shape, ages):
    settings = law_settings(pinned="weibull", shape=shape, scale=1000)
    assert life_models(pd.DataFrame({"age": [10.0], "failed": False}), settings).shows_ageing().item() == ages
