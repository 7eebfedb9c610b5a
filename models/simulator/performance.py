"""What a strategy achieves on a system, with its Monte Carlo errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fleetlife.models.numerics.arrays import Floats

from .histories import Deck, count_events
from .systems import Strategy, System

#: Histories run until the cost rate's standard error is this share of it, or the budget is spent.
TARGET_ERROR = 0.01
MAX_HISTORIES = 1_000_000
#: The budget of one measurement, in lives drawn and elements visited.
MAX_WORK = 4e8
#: One history may hold no more failures than this.
MAX_FAILURES = 50_000
_CELLS = 60_000


@dataclass(frozen=True)
class Performance:
    """Means over the histories. `mtbf` is ∞ and `mean_repair_time` NaN if none had a failure."""

    strategy: Strategy
    histories: int
    failures: float
    failures_error: float
    mtbf: float
    mean_repair_time: float
    cost_rate: float
    cost_rate_error: float
    kti: float
    kti_error: float


def simulate(system: System, strategy: Strategy, *, histories: int | None = None, seed: int = 0) -> Performance:
    """Run so many histories; by default, enough for a standard error of the cost rate under 1%.

    The same arguments give the same result.
    """
    if histories is not None and histories < 2:
        raise ValueError("a standard error takes at least 2 histories")
    seeds = np.random.SeedSequence(seed)
    work = work_per_history(system, strategy)
    block = int(np.clip(min(_CELLS / len(system.elements), 2e7 / work), 16, 8192))
    most = histories or int(np.clip(MAX_WORK / work, 32, MAX_HISTORIES))
    wanted, blocks, done = histories or min(4000, max(most // 20, 32)), [], 0
    while True:
        while done < wanted:
            size = min(block, wanted - done)
            blocks.append(outcomes(Deck(system, size, seeds.spawn(1)[0]), [strategy])[:, 0])
            done += size
        result = summarise(system, strategy, np.hstack(blocks))
        excess = result.cost_rate_error / (TARGET_ERROR * result.cost_rate) if result.cost_rate else 2.0
        if excess < 1 or done >= most:
            return result
        wanted = min(most, int(done * 1.2 * excess**2))


def work_per_history(system: System, strategy: Strategy) -> float:
    """Roughly how many lives are drawn and elements visited."""
    if not np.all(1 / system.each("mean_life") > 0):
        raise ValueError("an element's mean life is too long to compute")
    lives = np.array([element.lives_within(system.horizon) for element in system.elements])
    if lives.sum() > MAX_FAILURES:
        raise ValueError(f"the horizon holds more than {MAX_FAILURES:,} failures; take a shorter one")
    for index, element in enumerate(system.elements):
        if element.imperfect_repair and element.serviceable and strategy.name != "run_to_failure":
            # Renewals cut short the ever quicker failures of a repaired unit.
            stay = min(max(strategy.period or 0, element.mean_life), system.horizon)
            lives[index] = system.horizon / stay * max(element.lives_within(stay), 1)
    visits = 0.0
    if strategy.period:
        visits = system.horizon / strategy.period
    elif strategy.lead_factor:
        visits = float(np.linalg.norm(lives)) / strategy.lead_factor
    return float(system.each("quantity") @ (1 + lives)) + visits * len(lives)


def outcomes(deck: Deck, strategies: Sequence[Strategy]) -> Floats:
    """Failures, repair time, cost and downtime, each as strategy × history."""
    system, together = deck.system, max(1, _CELLS // deck.histories)
    if strategies[0].name == "condition_adaptive":
        together = max(1, together // len(system.elements))
    pieces = []
    for start in range(0, len(strategies), together):
        failures, renewals, checks = count_events(deck, strategies[start : start + together])

        def total(amount: str, events: Floats) -> Floats:
            return np.einsum("e,el->l", system.each(amount), events)

        repair = total("repair_time", failures)
        cost = total("failure_cost", failures) + total("planned_cost", renewals) + system.check_cost * checks
        downtime = repair + total("replacement_time", renewals) + system.check_time * checks
        pieces.append([failures.sum(axis=0), repair, cost, downtime])
    return np.hstack(pieces).reshape(4, len(strategies), deck.histories)


def summarise(system: System, strategy: Strategy, outcome: Floats) -> Performance:
    histories, horizon = outcome.shape[1], system.horizon
    failures, repair, cost, downtime = outcome.mean(axis=1).tolist()
    failures_error, _, cost_error, downtime_error = (outcome.std(axis=1, ddof=1) / math.sqrt(histories)).tolist()
    kti = horizon / (horizon + downtime)
    return Performance(
        strategy=strategy,
        histories=histories,
        failures=failures,
        failures_error=failures_error,
        mtbf=horizon / failures if failures else math.inf,
        mean_repair_time=repair / failures if failures else math.nan,
        cost_rate=cost / horizon,
        cost_rate_error=cost_error / horizon,
        kti=kti,
        kti_error=kti * downtime_error / (horizon + downtime),
    )
