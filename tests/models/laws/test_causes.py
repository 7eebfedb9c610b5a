"""Laws of several causes, against SciPy's Weibulls and its adaptive quadrature."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

from fleetlife.models.laws import Competing, Mixture, ThreeCompeting, Weibull

LAWS = [
    Competing(0.6, 30000, 8, 1350),
    Competing(0.702, 61.7, 82.3, 84.9),
    Competing(0.25, 1e7, 1.3, 900),
    ThreeCompeting(0.5, 9000, 12, 1500, 2, 1400),
    Mixture(0.9, 230, 5, 1530, 0.1),
    Mixture(0.5, 28, 3, 25000, 0.007),
    Mixture(9, 100, 0.7, 5000, 0.6),
]


def survival(law):
    def each(age):
        return [np.exp(-((age / cause.scale) ** cause.shape)) for cause in law.causes]

    if isinstance(law, Mixture):
        return lambda age: np.dot([law.early_share, 1 - law.early_share], each(age))
    return lambda age: np.prod(each(age), axis=0)


def area(law, start, end):
    cuts = np.unique(np.clip([0, *law.quantile([1e-6, 1e-3, 0.005, 0.01, 0.1, 0.5, 0.7, 0.99]), end], start, end))
    pieces = pairwise(cuts)
    return sum(integrate.quad(survival(law), *piece, epsabs=0, epsrel=1e-9, limit=200)[0] for piece in pieces)


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_quantiles_and_hazards_follow_from_the_survival(law):
    shares = np.array([1e-4, 0.005, 0.1, 0.5, 0.9, 0.999])
    ages, plain = law.quantile(shares), survival(law)
    assert 1 - plain(ages) == pytest.approx(shares, rel=1e-8)
    assert law.pdf(ages) == pytest.approx((plain(ages * 0.99999) - plain(ages * 1.00001)) / (2e-5 * ages), rel=1e-4)
    assert plain(ages + law.gamma_residual(ages)) == pytest.approx(0.9 * plain(ages), rel=1e-7)


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_means_are_areas_under_the_survival(law):
    end = law.quantile(1 - 1e-14)
    assert law.mean() == pytest.approx(area(law, 0, end), rel=2e-6)
    for age in law.quantile([0.05, 0.9]):
        assert law.limited_mean(age) == pytest.approx(area(law, 0, age), rel=2e-6)
        assert law.mean_residual(age) == pytest.approx(area(law, age, end) / survival(law)(age), rel=2e-6)


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_samples_follow_the_law(law):
    lives = law.sample(np.random.default_rng(0), (4000,))
    assert stats.kstest(lives, lambda age: 1 - survival(law)(age)).pvalue > 0.001


def test_causes_of_one_shape_are_one_weibull_far_into_the_tail():
    both, one, ages = Competing(3, 1000, 3, 1000), Weibull(3, 1000 / 2 ** (1 / 3)), np.array([0, 500, 1e4, 1e7])
    assert both.mean_residual(ages) == pytest.approx(one.mean_residual(ages), rel=1e-6)
    assert both.gamma_residual(ages) == pytest.approx(one.gamma_residual(ages), rel=1e-6)
