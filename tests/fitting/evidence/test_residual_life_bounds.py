import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from fleetlife.fitting.estimates.fits import Fitted, find_maxima, fits_table
from fleetlife.fitting.evidence.residual_life_bounds import likelihood_bound
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.solver.maxima import Sample
from fleetlife.models.laws import LAWS
from support import SCIPY, TYPICAL, plain_log_likelihood, simulated_lives, slow_after_first


@pytest.mark.parametrize("age", slow_after_first([1500, 300]))
@pytest.mark.parametrize("name", [name for name in LAWS if name != "exponential"])
def test_the_bound_on_residual_life_against_a_constrained_search_by_scipy(name, age):
    lives = simulated_lives(SCIPY[name](**TYPICAL[name]), 80, np.random.default_rng(6), watched=1300)
    sample = Sample(Lifetimes.of(lives, np.zeros(len(lives), int)), 1)
    maxima = find_maxima(sample, LAWS[name], 3)
    asked = pd.DataFrame({"group": [0], "age": age, "gamma_percent": 90, "confidence": 0.9})
    ours = likelihood_bound(
        Fitted([maxima], fits_table(sample, [maxima], 3), [Lifetimes.of(lives, np.zeros(len(lives), int))], sample),
        asked,
    )["bound"][0]

    def law(change):
        return SCIPY[name](*(np.ravel(list(maxima.law.parameters.values())) * np.exp(change / 10)))

    floor = maxima.log_likelihood[0] - stats.norm.ppf(0.94) ** 2 / 2
    inside = {"type": "ineq", "fun": lambda change: plain_log_likelihood(law(change), lives) - floor}
    least = optimize.minimize(
        lambda change: np.log(law(change).isf(0.9 * law(change).sf(age)) - age),
        [0, 0],
        constraints=inside,
        method="SLSQP",
        tol=1e-9,
    )
    assert ours == pytest.approx(np.exp(least.fun), rel=5e-4)
