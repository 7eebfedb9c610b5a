"""The likelihood under checks that miss, against the textbook sum over each unit's checks."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from fleetlife.fitting.causes import likelihood as two_causes
from fleetlife.fitting.estimates.fits import fit_every_law
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.solver.likelihood import LikelihoodTerms
from fleetlife.fitting.solver.newton import VALUE
from fleetlife.models.laws import LAWS
from support import SCIPY, TYPICAL


class Unit(NamedTuple):
    #: The age at which observation began, and then each check.
    ages: list[float]
    is_found: bool


def checked_units(law, count, detection, random):
    """Checks come at uneven gaps. A third of the units enter late."""
    units = []
    while len(units) < count:
        life, ages = law.rvs(random_state=random), [random.choice([0, 0, 300.0])]
        is_found, checks = False, random.integers(1, 9)
        while len(ages) <= checks and not is_found:
            ages.append(ages[-1] + random.choice([100, 150, 220]))
            is_found = life < ages[-1] and random.random() < detection
        units += [Unit(ages, is_found)] * int(life > ages[0])
    return units


def textbook(survival, units, detection):
    total = 0
    for ages, is_found in units:
        sound = survival(np.array(ages))
        unfound = -np.diff(sound) @ (1 - detection) ** np.arange(len(ages) - 2, -1, -1)
        total += np.log((detection * unfound if is_found else sound[-1] + (1 - detection) * unfound) / sound[0])
    return total


def as_lives(units, detection):
    rows, lags = [], np.full((len(units), 8), np.inf)
    for row, (ages, is_found) in enumerate(units):
        passed = ages[:-1] if is_found else ages
        rows.append((0, ages[0], passed[-1], ages[-1] if is_found else np.nan, is_found))
        earlier = passed[-1] - np.array(passed[-2:0:-1])
        lags[row, : len(earlier)] = earlier
    lives = Lifetimes.of(pd.DataFrame(rows, columns=["group", "entry_age", "age", "age_upper", "failed"]))
    return lives._replace(detection=np.full(len(units), detection), earlier_checks=lags)


DETECTION = 0.55
UNITS = checked_units(stats.weibull_min(2.5, scale=1000), 120, DETECTION, np.random.default_rng(0))
LIVES = as_lives(UNITS, DETECTION)
TERMS = LikelihoodTerms.of(LIVES, 1)


@pytest.fixture(scope="module")
def fitted():
    """The second group has the same lives, with checks that never miss."""
    return fit_every_law(Lifetimes.joined([LIVES, as_lives(UNITS, 1.0)]), np.full(2, 3)).table


@pytest.mark.parametrize("name", TYPICAL)
def test_the_log_likelihood_of_every_law(name, fitted):
    law = LAWS[name](**{key: np.array([[value]], float) for key, value in TYPICAL[name].items()})
    ours = TERMS.log_likelihoods(law.rescaled(1 / TERMS.unit))[0, 0] + TERMS.constant[0]
    assert ours == pytest.approx(textbook(SCIPY[name](**TYPICAL[name]).sf, UNITS, DETECTION), rel=1e-10)
    for fit, detection in zip(fitted[fitted["law"] == name].to_dict("records"), (DETECTION, 1), strict=True):
        at_maximum = SCIPY[name](**{key: fit[key] for key in TYPICAL[name]})
        assert fit["log_likelihood"] == pytest.approx(textbook(at_maximum.sf, UNITS, detection), rel=1e-9)


def test_the_weibull_is_the_one_that_a_simplex_search_finds(fitted):
    def loss(point):
        shape, scale = np.exp(point)
        return -textbook(lambda age: np.exp(-((age / scale) ** shape)), UNITS, DETECTION)

    best = optimize.minimize(loss, np.log([2, 900]), method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-9})
    allowing, ignoring = fitted.query("law == 'weibull'")[["shape", "scale"]].to_numpy()
    assert allowing == pytest.approx(np.exp(best.x), rel=1e-4)
    assert ignoring[1] > 1.05 * allowing[1]


@pytest.mark.parametrize(
    ("jet", "point"),
    [
        (lambda point: TERMS.log_likelihood(LAWS["weibull"], point), [0.8, -0.7]),
        (lambda point: TERMS.log_likelihood(LAWS["dn"], point), [0.2, 0.5]),
        (lambda point: two_causes.log_likelihood(TERMS, np.zeros((2, 1)), point), [0, -2, 1.2, -1]),
        (lambda point: two_causes.log_likelihood(TERMS, np.zeros((2, 1)), point), [0, 0.3, 1.2, -1, -1.5]),
    ],
    ids=["weibull", "dn", "competing", "mixture"],
)
def test_the_derivatives_against_finite_differences(jet, point):
    point, size = np.array(point, float)[:, None], len(point)
    steps = 1e-5 * np.eye(size)[:, :, None]
    slopes = np.array([(jet(point + step) - jet(point - step))[:, 0] / 2e-5 for step in steps])
    gradient, hessian = slopes[:, VALUE], slopes[:, 1 : 1 + size]
    assert jet(point)[1:, 0] == pytest.approx([*gradient, *hessian[np.triu_indices(size)]], rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("point", [[0, -2, 1.2, -1], [0, 0.3, 1.2, -1, -1.5]], ids=["competing", "mixture"])
def test_the_log_likelihood_of_two_causes(point):
    point, pivots = np.array(point, float)[:, None], np.zeros((2, 1))
    law = two_causes.law_at(pivots, point).rescaled(TERMS.unit)
    ours = two_causes.log_likelihood(TERMS, pivots, point)[VALUE] + TERMS.constant
    assert ours == pytest.approx(textbook(law.sf, UNITS, DETECTION), rel=1e-10)


@pytest.mark.slow
def test_the_test_of_fit_passes_the_true_family_and_fails_a_wrong_one():
    units = checked_units(stats.weibull_min(3, scale=900), 1500, 0.5, np.random.default_rng(1))
    p_value = fit_every_law(as_lives(units, 0.5), np.full(1, 3)).table.set_index("law")["fit_p_value"]
    assert p_value["weibull"] > 0.05 > 1e-6 > p_value["exponential"]
