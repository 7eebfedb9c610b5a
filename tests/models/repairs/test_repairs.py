"""The residual resource and overhauls, against closed forms and a plain simulation."""

from itertools import accumulate, islice, takewhile

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from fleetlife.models import Weibull
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.repairs.overhaul import advise_overhaul, mean_failures
from fleetlife.models.repairs.residual_resource import residual_resource
from fleetlife.models.repairs.virtual_age import Repair
from support import repaired_runs, slow_after_first

LAW = Weibull(2.5, 1000)


def overhaul(repair, shape=2.5, resource=np.inf):
    laws = WeightedLaws.of(
        pd.DataFrame({"group": [0], "weight": 1.0, "law": "weibull", "shape": shape, "scale": 1000}), 1
    )
    return advise_overhaul(laws, laws, [repair], *np.array([[300], [100], [resource], [0.9]]))


@pytest.mark.parametrize("left", [0, 1, 6])
def test_under_minimal_repair_the_resource_follows_a_poisson_count(left):
    def survival(further):
        return stats.poisson.cdf(left, ((700 + further) / 1000) ** 2.5 - 0.7**2.5)

    [mean], [gamma] = residual_resource(LAW, Repair("minimal", 1), np.zeros(1), np.array([700.0]), np.array([left]), 90)
    assert (mean, survival(gamma)) == pytest.approx((integrate.quad(survival, 0, 8000)[0], 0.9), rel=1e-7)


@pytest.mark.parametrize("repair", [Repair("full", 0), Repair("kijima_1", 0.3), Repair("kijima_2", 0.6)], ids=str)
@pytest.mark.parametrize("units", slow_after_first([1, 300]))
def test_other_repairs_against_a_plain_simulation(repair, units):
    random = np.random.default_rng(0)
    start = np.r_[400, random.uniform(0, 900, units - 1)] * repair.q
    age, left = start + np.r_[500, random.uniform(0, 900, units - 1)], np.r_[3, random.integers(0, 5, units - 1)]
    plain = [sum(islice(repaired_runs(*repair, random, start=start[0], virtual=age[0]), 4)) for _ in range(40_000)]
    mean, gamma = residual_resource(LAW, repair, start, age, left, 90)
    assert (mean[0], gamma[0]) == pytest.approx(
        (np.mean(plain), np.quantile(plain, 0.1)), rel=0.01 if units == 1 else 0.03
    )
    assert gamma[left == 0] == pytest.approx(LAW.gamma_residual(age[left == 0]))


def test_the_overhaul_under_minimal_repair_has_its_closed_form():
    best, found = 1000 * (300 / (100 * 1.5)) ** 0.4, overhaul(Repair("minimal", 1))
    assert [*found.age, *found.advised_age, *found.cost_rate] == pytest.approx([best, best, 500 / best], rel=1e-5)
    assert np.isnan([found.run_to_failure_cost_rate, found.saving]).all()
    assert overhaul(Repair("minimal", 1), resource=3000).saving == pytest.approx(
        1 - 500 / best * 3000 / (300 + 100 * 3**2.5)
    )
    assert overhaul(Repair("minimal", 1), resource=1000).saving == 0


@pytest.mark.parametrize(
    ("repair", "shape"), [(Repair("minimal", 1), 0.9), (Repair("minimal", 1), 1), (Repair("kijima_2", 0.1), 2.5)]
)
def test_no_overhaul_pays_without_ageing_or_where_repairs_nearly_renew(repair, shape):
    found = overhaul(repair, shape)
    assert np.isnan([found.age, found.advised_age]).all()
    assert found.saving == 0


@pytest.mark.slow
@pytest.mark.parametrize("repair", [Repair("kijima_1", 0.3), Repair("kijima_2", 0.9)], ids=str)
def test_imperfect_repair_and_its_overhaul_against_a_plain_simulation(repair):
    random, ages = np.random.default_rng(1), np.linspace(500, 5000, 46)
    times = [
        age
        for _ in range(8000)
        for age in takewhile(lambda age: age < 5000, accumulate(repaired_runs(*repair, random)))
    ]
    counts = np.searchsorted(np.sort(times), ages) / 8000
    assert mean_failures(Weibull([2.5], [1000]), [repair])(np.zeros(40, int), ages[6:]) == pytest.approx(
        counts[6:], rel=0.02
    )
    # Far beyond the runs that the product simulates.
    far = [
        sum(1 for _ in takewhile(lambda age: age < 40_000, accumulate(repaired_runs(*repair, random))))
        for _ in range(30)
    ]
    assert mean_failures(Weibull([2.5], [1000]), [repair])(np.zeros(1, int), np.array([40_000.0])) == pytest.approx(
        np.mean(far), rel=0.05
    )
    cost = (300 + 100 * counts) / ages
    assert np.interp(overhaul(repair).age, ages, cost) < 1.005 * cost.min()
