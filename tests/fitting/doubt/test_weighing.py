"""The weighted set against a dense integration with SciPy's laws."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from fleetlife.fitting.doubt.weighing import weigh
from fleetlife.fitting.estimates.fits import fit_every_law
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.laws.weighted import WeightedLaws
from support import simulated_lives, slow_after_first

#: Each family's prior weight, its law for a form, and the forms to integrate over.
FAMILIES = {
    "weibull": (1, stats.weibull_min, np.geomspace(0.1, 40, 150)),
    "gamma": (1, stats.gamma, np.geomspace(0.1, 600, 150)),
    "truncated_normal": (1, lambda z: stats.truncnorm(-z, np.inf, z), np.sinh(np.linspace(-4, 3.6, 150))),
    "dn": (1 / 3, stats.invgauss, np.geomspace(2e4, 0.002, 150)),
    "dm": (1 / 3, stats.fatiguelife, np.geomspace(200, 0.04, 150)),
    "lognormal": (1 / 3, stats.lognorm, np.geomspace(12, 0.04, 150)),
}


def dense(lives):
    """Each family's weight, and the 5% and 95% points of the mean life and of the 90% life."""
    share, typical = min(lives["failed"].mean(), 0.63), lives["age"].median()
    late = typical * np.exp(np.linspace(-2.5, 3, 130))
    age, entry, upper = (lives[name].to_numpy() for name in ("age", "entry_age", "age_upper"))
    found, exact = upper > age, (lives["failed"] == 1).to_numpy() & ~(upper > age)
    grids = []
    for name, (prior, family, forms) in FAMILIES.items():
        law, laws = family(forms), family(forms[:, None, None])
        log_shape = np.log(
            np.log(np.log1p(-share) / np.log1p(-share / 4)) / np.log(law.ppf(share) / law.ppf(share / 4))
        )
        scale = late / law.ppf(share)[:, None]
        unit = scale[:, :, None]
        with np.errstate(all="ignore"):
            terms = (
                laws.logpdf(age[exact] / unit) - np.log(unit),
                laws.logsf(age[~exact & ~found] / unit),
                np.log(laws.sf(np.maximum(age, entry)[found] / unit) - laws.sf(upper[found] / unit)),
                -laws.logsf(entry[entry > 0] / unit),
            )
            log_weight = (
                sum(term.sum(axis=2) for term in terms) + np.log(prior * np.abs(np.gradient(log_shape)))[:, None]
            )
        columns = {"log": log_weight, "mean": law.mean()[:, None] * scale, "gamma": law.ppf(0.1)[:, None] * scale}
        grids.append(pd.DataFrame({key: each.ravel() for key, each in columns.items()}).assign(law=name))
    grid = pd.concat(grids).loc[lambda grid: np.isfinite(grid["log"])]
    grid["weight"] = special.softmax(grid["log"])
    points = [
        np.quantile(grid[key], [0.05, 0.95], weights=grid["weight"], method="inverted_cdf") for key in ("mean", "gamma")
    ]
    return grid.groupby("law")["weight"].sum().to_dict(), *points


def ours(lives, only=None):
    fitted = fit_every_law(Lifetimes.of(lives, np.zeros(len(lives), int)), np.array([3.0]))
    families, members = weigh(fitted.sample, fitted.maxima, np.array([only], object), np.array([True]))
    laws, at = WeightedLaws.of(members, 1), (np.array([0]), np.array([0.1]), np.array([0.9]))
    mean = laws.quantity(lambda law, _, share: law.mean()).bounds(*at)[:, 0]
    gamma = laws.quantity(lambda law, _, share: law.quantile(share)).bounds(*at)[:, 0]
    return dict(zip(families["law"], families["weight"], strict=True)), mean, gamma


def sample(seed, law, units, **options):
    return simulated_lives(law, units, np.random.default_rng(seed), **options)


SAMPLES = {
    "few failures": sample(1, stats.weibull_min(2.6, scale=1000), 25, watched=1100),
    "late entry and checks": sample(2, stats.gamma(6, scale=150), 30, late=0.4, found=0.5),
    "no ageing": sample(3, stats.expon(scale=900), 24),
    "many failures": sample(4, stats.lognorm(0.6, scale=700), 64),
}


@pytest.mark.parametrize("name", slow_after_first(SAMPLES))
def test_weights_and_bounds(name):
    (weights, mean, gamma), (true_weights, true_mean, true_gamma) = ours(SAMPLES[name]), dense(SAMPLES[name])
    assert weights == pytest.approx(true_weights, abs=0.01)
    for bounds, truth in ((mean, true_mean), (gamma, true_gamma)):
        assert np.log(bounds) == pytest.approx(np.log(truth), abs=0.05 * np.log(truth[1] / truth[0]))


def test_the_exponential_gives_the_chi_square_bounds():
    lives = SAMPLES["no ageing"]
    exact = 2 * lives["age"].sum() / stats.chi2.ppf([0.95, 0.05], 2 * lives["failed"].sum())
    assert ours(lives, "exponential")[1] == pytest.approx(exact, rel=2e-3)


@pytest.mark.slow
def test_a_law_with_no_maximum_has_its_say():
    lives = sample(2, stats.lognorm(1, scale=1500), 40, watched=1000)
    fits = fit_every_law(Lifetimes.of(lives, np.zeros(len(lives), int)), np.array([3.0])).table.set_index("law")
    assert fits.loc["dn", "status"] == "no_maximum"
    assert 0.01 < ours(lives)[0]["dn"] == pytest.approx(dense(lives)[0]["dn"], rel=0.2)


def test_a_huge_sample_gets_the_bounds_of_large_sample_theory():
    life = stats.lognorm(0.5, scale=1000).rvs(20_000, random_state=0)
    weights, mean, _ = ours(pd.DataFrame({"age": life, "failed": 1}), "lognormal")
    mu, sigma = np.log(life).mean(), np.log(life).std()
    error = np.sqrt((sigma**2 + sigma**4 / 2) / len(life))
    assert weights == {"lognormal": 1}
    assert np.log(mean) == pytest.approx(mu + sigma**2 / 2 + np.array([-1.645, 1.645]) * error, abs=0.15 * error)


def test_late_entry_does_not_fill_the_set_with_laws_under_which_nobody_lives_to_enter():
    """An ageless part with a mean of 1000, first seen at about 1500."""
    random = np.random.default_rng(0)
    entry, further = random.uniform(1400, 1600, 40), random.exponential(1000, 40)
    lives = pd.DataFrame({"entry_age": entry, "age": entry + np.minimum(further, 300), "failed": further < 300})
    lower, upper = ours(lives)[1]
    assert 50 < lower < 1000 < upper
