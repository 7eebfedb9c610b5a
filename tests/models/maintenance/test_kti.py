import numpy as np
import pytest
from scipy import integrate

from fleetlife.models import DM, DN, Exponential, Gamma, Lognormal, TruncatedNormal, Weibull
from fleetlife.models.laws import LAWS
from fleetlife.models.maintenance.kti import CheckModel, Checks
from support import SCIPY, parameters_in, reference


def model(law, checks, renews):
    return CheckModel(law[None], Checks(*np.array([*checks, 1], float)[:, None]), renews)


def shares(problem, intervals):
    intervals = np.atleast_1d(intervals).astype(float)
    return problem.shares(np.zeros(len(intervals), int), intervals)


def time_shares(transitions, stays):
    values, vectors = np.linalg.eig(np.array(transitions, float).T)
    visits = np.real(vectors[:, np.argmin(abs(values - 1))])
    return visits / (visits @ stays)


@pytest.mark.parametrize(
    "row", reference("kti"), ids=lambda row: f"{row['model']}-{row['law']}-{row['check_interval']:.0f}"
)
def test_against_the_reference(row):
    problem = model(
        LAWS[row["law"]](**parameters_in(row)),
        [row[name] for name in Checks._fields if name != "hides"],
        row["check_renews"],
    )
    assert shares(problem, row["check_interval"]).kti == pytest.approx(row["kti"], abs=1e-8)
    if row["is_optimum"]:
        best = problem.optimum()
        assert best.time == pytest.approx(row["check_interval"], rel=1e-4)
        assert 1 - best.loss == pytest.approx(row["kti"], abs=1e-8)


def test_readiness_against_its_transition_matrix():
    law, interval, check, repair = SCIPY["weibull"](1.7, 900), 400, 5, 30
    sound, failed = law.sf(interval), law.cdf(interval)
    hidden = interval - law.expect(lambda x: x, ub=interval, conditional=True)
    stays = np.array([integrate.quad(law.sf, 0, interval)[0], check, hidden, repair])
    expected = stays * time_shares([[0, sound, failed, 0], [1, 0, 0, 0], [0, 0, 0, 1], [0, 1, 0, 0]], stays)
    assert np.ravel(shares(model(Weibull(1.7, 900), [check, 0, repair, 1, 0], True), interval)) == pytest.approx(
        expected
    )


def test_storage_against_its_transition_matrix():
    law, interval, check, service, repair, found, alarm = SCIPY["dn"](900, 0.6), 400, 5, 9, 30, 0.7, 0.1
    stays = np.array([interval, check + (1 - alarm) * service, check + (1 - found) * service, repair, interval])
    transitions = [
        [0, law.sf(interval), law.cdf(interval), 0, 0],
        [1 - alarm, 0, 0, alarm, 0],
        [0, 0, 0, found, 1 - found],
        [1, 0, 0, 0, 0],
        [0, 0, 1, 0, 0],
    ]
    rate, sound = time_shares(transitions, stays), integrate.quad(law.sf, 0, interval)[0]
    expected = [
        rate[0] * sound,
        rate[1:3] @ stays[1:3],
        rate[0] * (interval - sound) + rate[4] * interval,
        rate[3] * repair,
    ]
    assert np.ravel(
        shares(model(DN(900, 0.6), [check, service, repair, found, alarm], True), interval)
    ) == pytest.approx(expected)


@pytest.mark.parametrize("alarm", [0, 1e-4, 0.05, 0.6])
@pytest.mark.parametrize(
    "law",
    [
        Weibull(0.6, 500),
        Weibull(4, 1000),
        Weibull(40, 1000),
        Gamma(0.5, 2000),
        DN(1000, 0.02),
        DN(1000, 2),
        DM(1000, 0.3),
        Lognormal(6.5, 1),
        TruncatedNormal(1000, 150),
    ],
    ids=repr,
)
def test_ageing_against_the_sums_term_by_term(law, alarm):
    intervals = np.geomspace(10, 3000, 17)
    for interval, kti in zip(intervals, shares(model(law, [2, 4, 30, 0.8, alarm], False), intervals).kti, strict=True):
        number = np.arange(1, law.quantile(1 - 1e-14) / interval + 2)
        weight = (1 - alarm) ** (number - 1)
        passes = weight @ law.sf(number * interval)
        sound = alarm * weight @ law.limited_mean(number * interval) + (1 - alarm) ** len(number) * law.mean()
        cycle = passes * (interval + 2 + (1 - alarm) * 4) + (1 - alarm * passes) * (interval + 2 + 0.2 * 4) / 0.8 + 30
        assert kti == pytest.approx(sound / cycle, abs=1e-8)


def test_renewing_and_ageing_agree_for_the_exponential():
    renewing, ageing = (
        shares(model(Exponential(700), [2, 4, 30, 0.8, 0.03], renews), [5, 200, 9000]) for renews in (True, False)
    )
    assert np.array(ageing) == pytest.approx(np.array(renewing), abs=1e-9)


@pytest.mark.parametrize("renews", [True, False])
@pytest.mark.parametrize("check_time", [0.5, 20, 300])
@pytest.mark.parametrize(
    "law",
    [DN(1000, 0.01), DN(1000, 0.04), DN(1000, 0.12), Weibull(9, 1000), Weibull(60, 1000), Lognormal(7, 2)],
    ids=repr,
)
def test_the_optimum_is_the_highest_of_all_peaks(law, check_time, renews):
    problem = model(law, [check_time, 0, 24, 1, 0], renews)
    assert 1 - problem.optimum().loss[0] >= shares(problem, np.geomspace(1, 1e4, 20_000)).kti.max() - 1e-9


@pytest.mark.parametrize("renews", [True, False])
@pytest.mark.parametrize("law", [Weibull(2, 1000), DN(1000, 0.3), Exponential(1000)], ids=repr)
def test_checks_that_take_no_time_have_no_finite_optimum(law, renews):
    assert np.isnan(model(law, [0, 0, 24, 1, 0], renews).optimum().time).all()


@pytest.mark.parametrize("checks", [[500, 0, 0, 0.01, 0], [1, 0, 1e4, 0.01, 0.1], [1e9, 0, 0, 1, 0]])
def test_hopeless_checks_still_have_a_best_interval(checks):
    problem = model(Exponential(1000), checks, True)
    assert shares(problem, problem.optimum().time).kti >= shares(problem, np.geomspace(1, 1e5, 999)).kti.max()


def test_near_the_optimum_a_twentieth_more_is_lost():
    problem = model(DN(20000, 0.75), [8, 16, 120, 0.9, 0], False)
    best = problem.optimum()
    low, high = problem.near_optimum(best)
    assert low < best.time < high
    assert 1 - shares(problem, np.r_[low, high]).kti == pytest.approx(1.05 * best.loss[0], rel=1e-6)


def test_slope_against_the_exponential_in_closed_form():
    failed = 1 - np.exp(-0.1)
    cycle = 100 + 5 + 20 * failed
    expected = ((1 - failed) * cycle - 1000 * failed * (1 + 20 * (1 - failed) / 1000)) / cycle**2
    assert model(Exponential(1000), [5, 0, 20, 1, 0], True).slope(np.array([0]), np.array([100.0])) == pytest.approx(
        expected, rel=1e-6
    )
