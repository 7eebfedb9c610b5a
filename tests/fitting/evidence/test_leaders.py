import lifelines
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.proportion import proportion_confint

from fleetlife.fitting.evidence.leaders import Leaders, clopper_pearson, survivors_needed
from fleetlife.fitting.lifetimes import Lifetimes
from support import simulated_lives


def leaders_of(lives, resource=1000):
    serial = lives.get("serial", pd.Series(0, lives.index)).to_numpy()
    return Leaders.past(resource, Lifetimes.of(lives, np.zeros(len(lives), int)), serial)


@pytest.mark.parametrize(("survivors", "failures"), [(1, 0), (22, 0), (3, 7), (500, 41)])
def test_against_the_exact_interval_of_statsmodels(survivors, failures):
    lower, _ = proportion_confint(survivors, survivors + failures, alpha=0.2, method="beta")
    assert clopper_pearson(survivors, failures, 0.9) == pytest.approx(lower)


def test_the_sizes_of_demonstration_tests():
    assert [survivors_needed(failures, 90, 0.9) + failures for failures in range(3)] == [22, 38, 52]


def test_the_refuted_age_against_lifelines():
    lives = simulated_lives(stats.weibull_min(3, scale=1500), 300, np.random.default_rng(0), late=0.5, watched=2500)
    past = lives[lives["age"] > 1000]
    curve = lifelines.KaplanMeierFitter().fit(past["age"], past["failed"], entry=past["entry_age"].clip(lower=1000))
    survival = curve.survival_function_["KM_estimate"]
    for percent in (95, 90, 60):
        assert leaders_of(lives).age_refuted(percent) == pytest.approx(survival.index[survival < percent / 100][0])


def test_a_failure_found_at_a_check_counts_in_the_rate_at_once_but_refutes_only_from_that_check():
    lives = pd.DataFrame({"age": [900, 1200], "age_upper": [1100, np.nan], "failed": [1, 0], "count": [2, 8]})
    leaders = leaders_of(lives)
    assert (leaders.failures(1001), leaders.service(), leaders.age_refuted(90)) == (2, 1600, pytest.approx(1100))


def test_a_serial_is_one_leader_by_its_worst_life_but_each_failure_counts():
    rows = [(1, 1300, 0), (1, 1100, 1), (1, 1200, 1), (2, 1250, 0), (2, 1150, 0), (2, 400, 1), (0, 1200, 1)]
    leaders = leaders_of(pd.DataFrame(rows, columns=["serial", "age", "failed"]))
    assert [(leaders.reached(age), leaders.failed_by(age)) for age in (1099, 1100, 1200)] == [(3, 0), (2, 1), (1, 2)]
    assert (leaders.failures(), leaders.service()) == (3, pytest.approx(300 + 100 + 200 + 250 + 200))
    assert (leaders.failures(1150), leaders.service(1150)) == (1, pytest.approx(4 * 150 + 100))
