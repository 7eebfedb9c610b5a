import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from fleetlife.models.laws import laws_in, rescaled
from support import SCIPY, TYPICAL

WEAR = stats.gamma(40, scale=25)


def table_of(name, **parameters):
    return pd.DataFrame([{"law": name, "wear_shape": 40, "wear_scale": 25, **parameters}])


@pytest.mark.parametrize("name", TYPICAL)
def test_survival_is_the_product_and_all_else_follows_from_it(name):
    [(_, laws)] = laws_in(table_of(name, **TYPICAL[name]))
    law, other = pickle.loads(pickle.dumps(laws[0])), SCIPY[name](**TYPICAL[name])

    def survival(age):
        return WEAR.sf(age) * other.sf(age)

    def served(start, end):
        return integrate.quad(survival, start, end)[0]

    assert law.sf(900) == pytest.approx(survival(900))
    assert law.pdf(900) == pytest.approx(WEAR.pdf(900) * other.sf(900) + WEAR.sf(900) * other.pdf(900))
    assert law.quantile(0.7) == pytest.approx(optimize.brentq(lambda age: survival(age) - 0.3, 1, 3000))
    assert law.mean() == pytest.approx(served(0, 3000), rel=1e-5)
    assert law.limited_mean(800) == pytest.approx(served(0, 800), rel=1e-5)
    assert law.mean_residual(1100) == pytest.approx(served(1100, 3000) / survival(1100), rel=1e-5)


def test_a_table_may_hold_one_family_with_wear_and_without():
    table = pd.concat([table_of("exponential", scale=1e12), pd.DataFrame([{"law": "exponential", "scale": 70.0}])])
    means = np.empty(2)
    for rows, law in laws_in(rescaled(table, np.array([2.0, 3.0]))):
        means[rows] = law.mean()
    assert means == pytest.approx([2000, 210], rel=1e-5)
