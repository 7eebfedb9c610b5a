"""Kти with a resource against a direct simulation, and advice against a search through every time."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate

from fleetlife.models.laws import LAWS
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.maintenance.check_advice import CheckPlanning
from fleetlife.models.maintenance.kti import CheckModel, Checks
from fleetlife.models.maintenance.kti_with_resource import ResourceModel
from fleetlife.models.maintenance.replacement_advice import advise_replacement
from support import SCIPY, TYPICAL

ONE = np.array([0])
PERFECT, POOR = Checks(2, 0, 30, 1, 0, hides=1), Checks(2, 3, 30, 0.6, 0.03, hides=1)
EVIDENT = POOR._replace(hides=0)


def arrays(*values):
    return [np.array([value], float) for value in values]


def lost(name, parameters, checks, resource, interval):
    model = ResourceModel(LAWS[name](*arrays(*parameters.values())), Checks(*arrays(*checks)), *arrays(resource, 5))
    return model.lost(np.zeros(np.size(interval), int), np.atleast_1d(interval).astype(float))


def simulated_loss(law, checks, resource, interval, cycles=40_000):
    """Check by check. Returns the share of time lost, and its standard error."""
    (check, service, repair, detection, alarm, hides), random = checks, np.random.default_rng(0)
    life, ended, stopped = law.rvs(cycles, random_state=random), np.full(cycles, float(resource)), np.zeros(cycles)
    going = np.ones(cycles, bool)
    for age in [*np.arange(interval, resource - 1e-9, interval), resource]:
        shows = going & (life <= age) & (not hides)
        stopped += shows * repair
        ended[shows], going = life[shows], going & ~shows
        if age == resource:
            break
        sent = going & (random.random(cycles) < np.where(life <= age, detection, alarm))
        stopped += going * (check + np.where(sent, repair, service))
        ended[sent], going = age, going & ~sent
    length = ended + stopped + 5 * going
    loss = length - np.minimum(life, ended)
    share = loss.sum() / length.sum()
    return share, np.std(loss - share * length) / length.mean() / np.sqrt(cycles)


@pytest.mark.parametrize("checks", [PERFECT, POOR, EVIDENT])
@pytest.mark.parametrize(("resource", "interval"), [(700, 700), (700, 175), (900, 260), (1500, 17)])
@pytest.mark.parametrize("name", ["weibull", "dn", "exponential"])
def test_kti_with_a_resource(name, resource, interval, checks):
    share, error = simulated_loss(SCIPY[name](**TYPICAL[name]), checks, resource, interval)
    assert lost(name, TYPICAL[name], checks, resource, interval) == pytest.approx(share, abs=4 * error)


@pytest.mark.parametrize("checks", [PERFECT, POOR, EVIDENT])
@pytest.mark.parametrize("shape", [0.7, 2.5, 6, 30])
def test_a_resource_that_no_unit_reaches_changes_nothing(shape, checks):
    interval = np.geomspace(1, 900, 25)
    endless = CheckModel(LAWS["weibull"](*arrays(shape, 1000)), Checks(*arrays(*checks)), renews=False)
    expected = endless.lost(np.zeros(25, int), interval)
    assert lost("weibull", {"shape": shape, "scale": 1000}, checks, 1e6, interval) == pytest.approx(expected, rel=2e-3)


MEMBERS = pd.DataFrame(
    {"group": 0, "law": "weibull", "weight": [0.5, 0.25, 0.25], "shape": [3, 1.2, 5], "scale": [1000, 3000, 700]}
)
WEIGHTS = MEMBERS["weight"].to_numpy()


@pytest.mark.parametrize("resource", [150, 400, 1200, 5000])
@pytest.mark.parametrize("checks", [PERFECT, POOR])
def test_no_interval_within_the_resource_is_better(resource, checks):
    intervals = np.r_[np.geomspace(5, resource, 1500), resource / np.arange(1, 60)]

    def losses(intervals):
        return np.array(
            [
                lost("weibull", row, checks, resource, intervals)
                for row in MEMBERS[["shape", "scale"]].to_dict("records")
            ]
        )

    advice = CheckPlanning(
        WeightedLaws.of(MEMBERS, 1), Checks(*arrays(*checks)), False, *arrays(resource, 5, np.nan, 0.9)
    )
    assert advice.advised_interval <= resource
    advised = losses(advice.advised_interval)
    assert np.sqrt(WEIGHTS @ advised**2) == pytest.approx(np.sqrt(WEIGHTS @ losses(intervals) ** 2).min(), rel=5e-3)
    assert 1 - advice.at_advice.expected_kti == pytest.approx(WEIGHTS @ advised)

    others = np.array([20, 90, resource / 2, resource, 3 * resource])
    curve = advice.kti(np.zeros(5, int), others)
    assert 1 - curve.expected_kti == pytest.approx(WEIGHTS @ losses(np.minimum(others, resource)))


@pytest.mark.parametrize("resource", [300, 900, np.inf])
def test_no_replacement_age_is_cheaper(resource):
    age = np.linspace(0, min(resource, 60_000), 120_001)
    survivals = [SCIPY["weibull"](row.shape, row.scale).sf(age) for row in MEMBERS.itertuples()]
    costs = np.sqrt(
        WEIGHTS @ np.square([(6 - 5 * each[1:]) / integrate.cumulative_trapezoid(each, age) for each in survivals])
    )
    advice = advise_replacement(WeightedLaws.of(MEMBERS, 1), *arrays(1, 6, resource, np.nan, 0.9))
    assert advice.saving == pytest.approx(1 - costs.min() / costs[-1], abs=1e-4)
    assert advice.advised_age == pytest.approx(
        np.nan if resource == 300 else age[1 + costs.argmin()], rel=0.01, nan_ok=True
    )
