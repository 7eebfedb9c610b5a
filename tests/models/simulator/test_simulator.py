import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from fleetlife.models import DN, Element, Exponential, Gamma, Strategy, System, Weibull, best_strategies, simulate
from fleetlife.models.simulator.best_strategies import winner
from fleetlife.models.simulator.histories import Deck, count_events
from support import reference, slow_after_first

SYSTEM = System(
    [
        Element(DN(1000, 0.4), repair_time=8, failure_cost=500, replacement_time=1, planned_cost=60),
        Element(DN(2500, 0.7), repair_time=12, failure_cost=900, replacement_time=2, planned_cost=150),
        Element(DN(6000, 1.0), repair_time=20, failure_cost=2000, replacement_time=3, planned_cost=400),
    ],
    horizon=20000,
    check_time=1.5,
    check_cost=20,
)
MIXED = System(
    [
        Element(Weibull(2, 700), failure_cost=5, planned_cost=1, quantity=4, needed=2),
        Element(Gamma(3, 300), failure_cost=5, serviceable=False),
        Element(DN(900, 0.8), failure_cost=5, planned_cost=1, quantity=2, threshold=0.9),
        Element(Exponential(800), failure_cost=5, quantity=2, needed=1, serviceable=False),
        Element(Weibull(0.8, 400), failure_cost=5, planned_cost=1),
    ],
    horizon=5000,
)
LIMITED = System(
    [replace(each, age_limit=limit) for each, limit in zip(MIXED.elements, (411, 703, 199, 901, 97), strict=True)],
    horizon=5000,
)
REPAIRED = System(
    [
        Element(Weibull(2, 700), failure_cost=5, quantity=4, needed=2, repair="minimal", age_limit=1411),
        Element(Weibull(2, 900), failure_cost=5, serviceable=False, repair="kijima_2", repair_q=0.6, max_repairs=3),
        Element(Weibull(3, 500), failure_cost=5, serviceable=False, repair="minimal", age_limit=811),
        Element(Weibull(2.5, 300), failure_cost=5, repair="kijima_1", repair_q=0.3, max_repairs=2, age_limit=703),
    ],
    horizon=5000,
)


def strategy_of(row):
    return Strategy(
        row["strategy"],
        **{name: row[name] for name in ("period", "threshold", "lead_factor", "smoothing") if pd.notna(row[name])},
    )


@pytest.mark.parametrize("row", reference("strategies"), ids=lambda row: row["strategy"])
def test_against_the_reference(row):
    result = simulate(SYSTEM, strategy_of(row), histories=40_000)
    assert abs(result.failures - row["failures"]) < 4 * math.hypot(result.failures_error, row["failures_se"])
    assert abs(result.cost_rate - row["cost_rate"]) < 4 * math.hypot(result.cost_rate_error, row["cost_rate_se"])
    assert abs(result.kti - row["kti"]) < 4 * result.kti_error * math.sqrt(1.1) + 5e-7  # it is given to six places


def plain_history(deck, history, strategy):
    """One history, event by event, as the model is described."""
    elements, horizon = deck.system.elements, deck.system.horizon
    drawn, born, speed = [0] * len(elements), [0.0] * len(elements), [1 / each.mean_life for each in elements]
    failures, renewals, checks, now = [0] * len(elements), [0] * len(elements), 0, 0.0
    renewed, virtual, repairs = [0.0] * len(elements), [0.0] * len(elements), [0] * len(elements)

    def stages(index):
        """Only Weibulls are repaired: from the virtual age v, a life x becomes (v^β + x^β)^(1/β) − v."""
        new = deck.stages(index, drawn[index] + 1)[drawn[index] * deck.histories + history]
        if not virtual[index]:
            return new
        shape = elements[index].law.shape
        return (virtual[index] ** shape + new**shape) ** (1 / shape) - virtual[index]

    def go_on(index, time, has_failed):
        element, run = elements[index], stages(index)[-1]
        is_repaired = has_failed and repairs[index] < element.max_repairs
        repairs[index] = repairs[index] + 1 if is_repaired else 0
        if is_repaired and element.repair == "kijima_2":
            virtual[index] = element.repair_q * (virtual[index] + run)
        elif is_repaired and element.repair != "full":
            virtual[index] += element.repair_q * run
        else:
            renewed[index], virtual[index] = time, 0
        (failures if has_failed else renewals)[index] += 1
        born[index] = time
        drawn[index] += 1

    while True:
        now += strategy.period or (strategy.lead_factor / math.hypot(*speed) if strategy.lead_factor else math.inf)
        for index in range(len(elements)):
            limit = elements[index].age_limit
            while (end := min(born[index] + stages(index)[-1], renewed[index] + limit)) < min(now, horizon):
                go_on(index, end, has_failed=end < renewed[index] + limit)
        if now >= horizon:
            return failures, renewals, checks
        checks += strategy.threshold is not None
        for index, element in enumerate(elements):
            age = now - born[index]
            wear = np.mean(stages(index) <= age) if element.spares else age / stages(index)[0]
            if strategy.lead_factor:
                speed[index] = strategy.smoothing * speed[index] + (1 - strategy.smoothing) * wear / age
            if element.serviceable and (
                strategy.threshold is None or wear >= (element.threshold or strategy.threshold)
            ):
                go_on(index, now, has_failed=False)


@pytest.mark.parametrize(
    "strategies",
    [
        [Strategy("run_to_failure")],
        [Strategy("scheduled", period=period) for period in (250, 777, 5000)],
        [Strategy("condition_fixed", period=130, threshold=threshold) for threshold in (0.2, 0.6, 1)],
        [
            Strategy("condition_adaptive", threshold=a, lead_factor=b, smoothing=c)
            for a, b, c in [(0.3, 0.5, 0), (0.6, 2, 0.8), (0.8, 0.3, 1)]
        ],
    ],
    ids=lambda strategies: strategies[0].name,
)
@pytest.mark.parametrize("system", [MIXED, LIMITED, REPAIRED], ids=["no limits", "age limits", "repairs"])
def test_each_history_against_a_plain_event_loop(system, strategies):
    deck = Deck(system, 25, np.random.SeedSequence(4))
    counts = count_events(deck, strategies)
    found = list(zip(counts.failures.T.tolist(), counts.renewals.T.tolist(), counts.checks, strict=True))
    assert found == [plain_history(deck, history, strategy) for strategy in strategies for history in range(25)]


def test_a_planned_renewal_gives_a_new_unit_where_repairs_are_minimal():
    """Each of 40 periods has (500/1000)³ failures, and all but the last end in a renewal."""
    element = Element(Weibull(3, 1000), failure_cost=300, planned_cost=100, repair="minimal")
    result = simulate(System([element], horizon=20_000), Strategy("scheduled", period=500))
    assert abs(result.cost_rate - (39 * 100 + 40 * 300 / 8) / 20_000) < 4 * result.cost_rate_error


def test_a_visit_at_the_age_limit_renews_once():
    system = System([Element(Weibull(3, 1e9), failure_cost=1, planned_cost=1, age_limit=49)], horizon=4900)
    assert simulate(system, Strategy("scheduled", period=49), histories=2).cost_rate == pytest.approx(99 / 4900)


def test_running_to_failure_has_the_rate_of_renewal_theory():
    system = System([Element(Gamma(4, 25), failure_cost=3, repair_time=2)], horizon=50_000)
    result = simulate(system, Strategy("run_to_failure"))
    expected = 50_000 / 100 + (1 / 4 - 1) / 2
    assert abs(result.failures - expected) < 4 * result.failures_error
    assert (result.cost_rate, result.mtbf, result.mean_repair_time) == pytest.approx((0.03, 100, 2), rel=0.003)


@pytest.mark.slow
def test_exponential_elements_gain_nothing_from_scheduled_renewal():
    system = System(
        [Element(Exponential(mean), failure_cost=9, planned_cost=1) for mean in (500, 2000)], horizon=10_000
    )
    result = simulate(system, Strategy("scheduled", period=100))
    assert abs(result.failures - 25) < 4 * result.failures_error
    unattended, scheduled, *_ = best_strategies(system)
    assert scheduled.strategy.period == 10_000
    assert winner([unattended, scheduled], "cost", None) is unattended


def test_a_group_with_spares_lives_as_its_order_statistic():
    group, member = Element(Weibull(2, 100), failure_cost=1, quantity=5, needed=3), stats.weibull_min(2, scale=100)
    assert group.mean_life == pytest.approx(
        integrate.quad(lambda age: stats.binom.sf(2, 5, member.sf(age)), 0, 600)[0], rel=1e-8
    )
    result = simulate(System([group], horizon=45), Strategy("run_to_failure"), histories=100_000)
    assert abs(result.failures - stats.binom.cdf(2, 5, member.sf(45))) < 4 * result.failures_error


@pytest.mark.slow
def test_optimised_strategies_beat_the_listed_settings():
    by_cost = {result.strategy.name: result for result in best_strategies(SYSTEM)}
    by_kti = {result.strategy.name: result for result in best_strategies(SYSTEM, objective="kti")}
    for row in reference("strategies")[1:]:
        assert by_cost[row["strategy"]].cost_rate <= row["cost_rate"]
        assert by_kti[row["strategy"]].kti >= row["kti"]
    assert all(result.cost_rate_error < 0.01 * result.cost_rate for result in by_cost.values())


@pytest.mark.slow
def test_a_floor_on_mtbf_is_kept_or_reported():
    results = best_strategies(SYSTEM, min_mtbf=25_000)
    assert [result.mtbf >= 25_000 for result in results] == [False, True, True, True]
    stubborn = System([Element(Exponential(100), failure_cost=1, serviceable=False)], horizon=1000)
    assert winner(best_strategies(stubborn, min_mtbf=500), "cost", 500) is None


def test_rare_failures_get_more_histories_and_the_same_seed_the_same_result():
    system = System([Element(Exponential(5000), failure_cost=1)], horizon=1000)
    result = simulate(system, Strategy("run_to_failure"))
    assert result.histories > 40_000
    assert result.cost_rate_error < 0.01 * result.cost_rate
    assert (
        result == simulate(system, Strategy("run_to_failure")) != simulate(system, Strategy("run_to_failure"), seed=1)
    )


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: Strategy("scheduled"), "takes period"),
        (lambda: Strategy("condition_fixed", period=1, threshold=70), "threshold cannot exceed 1"),
        (lambda: Element(Exponential(1), failure_cost=1, quantity=2, needed=3), "needed"),
        (
            lambda: simulate(
                System([Element(Exponential(1), failure_cost=1)], horizon=1e9), Strategy("run_to_failure")
            ),
            "shorter",
        ),
    ],
)
def test_nonsense_is_refused(call, complaint):
    with pytest.raises(ValueError, match=complaint):
        call()


@pytest.mark.parametrize("share", [0, 0.4, 1])
@pytest.mark.parametrize(
    "strategy",
    slow_after_first(
        [
            Strategy("condition_fixed", period=2, threshold=0.9),
            Strategy("condition_adaptive", threshold=0.9, lead_factor=0.01, smoothing=0.99),
        ]
    ),
    ids=lambda strategy: strategy.name,
)
def test_only_the_foreseeable_share_of_failures_is_averted(strategy, share):
    """With checks this frequent, a foreseeable life ends at 0.9 of its length, and any other in failure."""
    result = simulate(
        System([Element(Gamma(30, 10), failure_cost=1, planned_cost=1, foreseeable=share)], horizon=30_000), strategy
    )
    lives = 30_000 / (300 * (1 - 0.1 * share)) - 0.5
    assert result.failures == pytest.approx((1 - share) * lives, abs=0.02 * lives)


def test_checks_do_not_foresee_an_exponential_failure():
    system = System([Element(Exponential(500), failure_cost=9, planned_cost=1)], horizon=10_000)
    result = simulate(system, Strategy("condition_fixed", period=20, threshold=0.7))
    assert result.failures == pytest.approx(20, abs=4 * result.failures_error)
