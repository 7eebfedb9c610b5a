import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fleetlife.models.service.programme import Stretch, ageless_draws, at_most, prospects_of
from fleetlife.models.service.risk import Risks


def test_unequal_chances_against_a_list_of_all_outcomes():
    chances = np.array([0.1, 0.3, 0.05, 0.6])
    outcomes = np.array(list(itertools.product([0, 1], repeat=4)))
    each = np.where(outcomes, chances, 1 - chances).prod(axis=1)
    for count in range(3):
        assert at_most(count, chances[:, None]) == pytest.approx(each[outcomes.sum(axis=1) <= count].sum())


def test_a_known_law_gives_the_binomial_and_checks_that_miss_raise_the_chance():
    law, laws = (
        stats.weibull_min(3, scale=2000),
        pd.DataFrame({"group": [0], "law": "weibull", "shape": 3, "scale": 2000}),
    )
    risks = Risks.of_unknown_units(0, 30)._replace(virtual_age=np.full(30, 900.0))
    stretch, failing = Stretch(np.full(30, 100.0), np.full(30, 350.0)), 1 - law.sf(1250) / law.sf(1000)
    assert prospects_of(risks, stretch, laws, allowed=2, detection=0.8) == pytest.approx(
        (stats.binom.cdf(2, 30, 0.8 * failing), 30 * failing, 30 * (1 - law.sf(1000) / law.sf(900)))
    )


def test_with_no_failure_the_chance_is_that_of_jeffreys_prior():
    """(E / (E + T))^½, for a further service T."""
    stretch = Stretch(np.zeros(22), np.full(22, 250.0))
    found = prospects_of(Risks.of_unknown_units(0, 22), stretch, ageless_draws(0, 0, 20_000, 200), 0, 1)
    assert found.chance == pytest.approx((20_000 / 25_500) ** 0.5, abs=1e-3)
