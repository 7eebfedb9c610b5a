import numpy as np
import pandas as pd
import pytest
from lifelines import WeibullFitter
from scipy import optimize, stats

from fleetlife.fitting.estimates.fits import find_maxima
from fleetlife.fitting.estimates.parameter_bounds import parameter_bounds
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.solver.maxima import Sample
from fleetlife.models.laws import LAWS
from support import SCIPY, TYPICAL, plain_log_likelihood, simulated_lives, slow_after_first

TWO_PARAMETERS = [name for name in LAWS if name != "exponential"]


def fitted(lives, name):
    sample = Sample(Lifetimes.of(lives, np.zeros(len(lives), int)), 1)
    return sample, find_maxima(sample, LAWS[name], 3)


def bounds_of(lives, name, confidence=0.9):
    return parameter_bounds(fitted(lives, name)[1], np.array([confidence])).set_index("parameter")


@pytest.mark.parametrize("units", slow_after_first([40, 700]))
@pytest.mark.parametrize("name", TWO_PARAMETERS)
def test_against_a_profile_by_scipy(name, units):
    lives = simulated_lives(SCIPY[name](**TYPICAL[name]), units, np.random.default_rng(5), late=0.3, found=0.3)
    bounds = bounds_of(lives, name)
    best = bounds["estimate"].to_dict()
    top = plain_log_likelihood(SCIPY[name](**best), lives)
    for held, free in (list(best), list(best)[::-1]):
        for bound in bounds.loc[held, ["lower_bound", "upper_bound"]]:

            def drop(change, held=held, free=free, bound=bound):
                return top - plain_log_likelihood(
                    SCIPY[name](**{held: bound, free: best[free] * np.exp(change)}), lives
                )

            least = optimize.minimize_scalar(drop, bounds=(-1, 1), method="bounded", options={"xatol": 1e-6}).fun
            assert np.sqrt(2 * least) == pytest.approx(stats.norm.ppf(0.95), abs=1e-3)


def test_standard_errors_against_lifelines():
    lives = simulated_lives(stats.weibull_min(1.8, scale=900), 200, np.random.default_rng(2))
    theirs = WeibullFitter().fit(lives["age"], lives["failed"]).summary["se(coef)"]
    assert bounds_of(lives, "weibull")["standard_error"].tolist() == pytest.approx(
        [theirs["rho_"], theirs["lambda_"]], rel=1e-3
    )


def test_the_exponential_against_its_closed_profile():
    bounds = bounds_of(pd.DataFrame({"age": [30.0, 70], "failed": [1, 0]}), "exponential", 0.95).loc["scale"]
    for scale in bounds[["lower_bound", "upper_bound"]]:
        assert 2 * (np.log(scale / 100) + 100 / scale - 1) == pytest.approx(stats.chi2.ppf(0.95, 1), rel=1e-3)


def test_a_region_that_holds_the_exponential_leaves_the_normal_open():
    """The region bends: mu first rises with sigma, and only then runs to −∞."""
    lives = simulated_lives(stats.weibull_min(1.15, scale=9000), 900, np.random.default_rng(4), watched=900)
    gain = fitted(lives, "truncated_normal")[1].log_likelihood - fitted(lives, "exponential")[1].log_likelihood
    assert 0 < 2 * gain[0] < stats.chi2.ppf(0.9, 1)
    bounds = bounds_of(lives, "truncated_normal")
    assert bounds[["lower_bound", "upper_bound"]].isna().to_dict("index") == {
        "mu": {"lower_bound": True, "upper_bound": False},
        "sigma": {"lower_bound": False, "upper_bound": True},
    }
