import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from lifelines.fitters.npmle import npmle
from scipy import stats

from fleetlife.fitting.estimates.observed_survival import observed_survival, survival_with_band
from fleetlife.fitting.lifetimes import Lifetimes
from support import simulated_lives


def curve(lives):
    return observed_survival(Lifetimes.of(lives, np.zeros(len(lives), int)))


def test_kaplan_meier_with_late_entry_against_lifelines():
    lives = simulated_lives(stats.weibull_min(2, scale=900), 300, np.random.default_rng(0), late=0.5)
    lives = lives.assign(age=np.ceil(lives["age"] / 20) * 20, count=lives.index % 3 + 1)
    theirs = KaplanMeierFitter().fit(lives["age"], lives["failed"], entry=lives["entry_age"], weights=lives["count"])
    age, survival = curve(lives)
    assert survival == pytest.approx(theirs.predict(age).to_numpy(), abs=1e-12)


@pytest.mark.slow
def test_turnbull_against_lifelines():
    lives = simulated_lives(stats.weibull_min(2, scale=900), 60, np.random.default_rng(1), found=1, check=400)
    # lifelines closes its intervals on the left, so that end is moved just inside.
    masses, intervals = npmle(lives["age"].to_numpy() + 1e-6, lives["age_upper"].fillna(np.inf).to_numpy(), tol=1e-10)
    age, survival = curve(lives)
    theirs = [1 - sum(mass for mass, each in zip(masses, intervals, strict=True) if each.right <= end) for end in age]
    assert survival == pytest.approx(theirs, abs=2e-3)


def test_common_check_ages_give_the_life_table():
    lives = pd.DataFrame(
        {"age": [0, 1, 1, 2], "age_upper": [1, 2, None, None], "failed": [1, 1, 0, 0], "count": [2, 1, 4, 3]}
    )
    assert curve(lives)[1] == pytest.approx([8 / 10, 8 / 10 * 3 / 4], abs=1e-5)


def test_the_band_is_that_of_lifelines():
    lives = simulated_lives(stats.weibull_min(2, scale=900), 80, np.random.default_rng(3), late=0.3, watched=1200)
    age, _, lower, upper = survival_with_band(Lifetimes.of(lives, np.zeros(len(lives), int)), 0.9)
    judge = KaplanMeierFitter(alpha=0.1).fit(lives["age"], lives["failed"], entry=lives["entry_age"])
    assert np.column_stack([lower, upper]) == pytest.approx(judge.confidence_interval_.loc[age].to_numpy())
