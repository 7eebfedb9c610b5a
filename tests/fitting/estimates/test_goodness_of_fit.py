import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fleetlife.fitting import fit
from fleetlife.models.laws import LAWS
from support import SCIPY, TYPICAL, simulated_lives, slow_after_first

FLEETS = 1500


def p_values(name, units, **watching):
    lives = simulated_lives(SCIPY[name](**TYPICAL[name]), FLEETS * units, np.random.default_rng(11), **watching)
    return fit(lives.assign(part_type=lives.index // units), [name])["fit_p_value"].dropna()


@pytest.mark.parametrize(
    ("name", "units", "watching"),
    slow_after_first(
        [
            *((name, 150, {}) for name in LAWS),
            ("weibull", 50, {}),
            ("weibull", 1000, {}),
            ("weibull", 200, {"late": 0.7}),
            ("weibull", 200, {"found": 1, "check": 60}),
            ("dn", 200, {"late": 0.4, "found": 0.5}),
            ("weibull", 200, {"found": 1, "check": 300}),
        ]
    ),
    ids=str,
)
def test_the_true_family_is_rejected_at_about_the_nominal_rate(name, units, watching):
    found = p_values(name, units, **watching)
    assert len(found) > 0.8 * FLEETS
    assert 0.03 < (found < 0.05).mean() < 0.07


def test_the_weibull_is_rejected_for_early_failures_mixed_with_wear_out():
    random, size = np.random.default_rng(0), (100, 300)
    life = np.where(random.random(size) < 0.2, 60 * random.weibull(0.8, size), 1000 * random.weibull(5, size))
    end = random.uniform(500, 2000, size)
    lives = pd.DataFrame(
        {"part_type": np.repeat(range(100), 300), "age": np.minimum(life, end).ravel(), "failed": (life < end).ravel()}
    )
    assert fit(lives, ["weibull"])["fit_p_value"].max() < 1e-6


def test_a_few_failures_get_no_verdict():
    lives = pd.DataFrame({"age": stats.weibull_min(2).rvs(12, random_state=0), "failed": 1})
    assert fit(lives, ["weibull"])["fit_p_value"].isna().all()
