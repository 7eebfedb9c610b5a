import numpy as np
import pytest
from scipy import integrate

from fleetlife.models import Exponential, Lognormal, Weibull, age_replacement
from fleetlife.models.laws import LAWS
from support import SCIPY, TYPICAL


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_the_known_optimum_in_any_time_unit(scale):
    assert age_replacement(Weibull(2.5, scale), 1, 5).age == pytest.approx(0.49304696 * scale, rel=1e-7, abs=0)


@pytest.mark.parametrize("name", sorted(set(LAWS) - {"exponential"}))
def test_the_cost_rises_on_both_sides(name):
    law, best = SCIPY[name](**TYPICAL[name]), age_replacement(LAWS[name](**TYPICAL[name]), 1, 12)
    earlier, there, later = (
        (law.sf(age) + 12 * law.cdf(age)) / integrate.quad(law.sf, 0, age)[0]
        for age in best.age * np.array([0.99, 1, 1.01])
    )
    assert earlier > there < later
    assert (best.cost_rate, best.run_to_failure_cost_rate) == pytest.approx((there, 12 / law.mean()))


@pytest.mark.parametrize(
    ("law", "planned"),
    [(Exponential(10), 1), (Weibull(0.7, 10), 1), (Weibull(3, 10), 5), (Weibull(3, 10), 50), (Lognormal(0, 1.5), 2)],
)
def test_running_to_failure_is_an_answer(law, planned):
    assert age_replacement(law, planned, 5) == pytest.approx((np.inf, 5 / law.mean(), 5 / law.mean()))
