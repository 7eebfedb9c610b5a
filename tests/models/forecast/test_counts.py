import numpy as np
import pytest
from scipy import stats

from fleetlife.models.forecast.counts import Counts


@pytest.mark.parametrize("number", [-2.5, 0, 3, 7.25, 40])
def test_the_expected_excess_of_a_mixture_is_the_plain_sum(number):
    counts = Counts(np.zeros(2, int), np.array([0.3, 0.7]), np.array([4, 9.0]), np.array([0, 0.25]))
    values = np.arange(400)
    chances = 0.3 * stats.poisson.pmf(values, 4) + 0.7 * stats.nbinom.pmf(values, 4, 4 / 13)
    assert counts.beyond(np.array([number])) == pytest.approx(chances @ np.maximum(values - number, 0), abs=1e-6)
