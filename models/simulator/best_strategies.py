"""The search for each strategy's best settings, and the choice among strategies."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from fleetlife.models.numerics.arrays import Floats, rounded

from .histories import Deck
from .performance import Performance, outcomes, simulate, summarise, work_per_history
from .systems import STRATEGIES, Strategy, System

#: Work given to each candidate of the first grid, and of the refinement.
_GRID_WORK, _REFINING_WORK = 1e5, 8e5
_MAX_VISITS = 20_000
_SHORTLIST, _ROUNDS = 6, 12


def best_strategies(
    system: System, *, objective: str = "cost", min_mtbf: float | None = None, seed: int = 0
) -> list[Performance]:
    """The four strategies, simplest first, each at its best settings and measured on fresh random numbers.

    `objective` is `cost` or `kti`. A strategy that cannot reach `min_mtbf` comes at the settings
    with its highest MTBF.
    """
    return [_at_best(system, name, objective, min_mtbf, seed) for name in STRATEGIES]


def _at_best(system: System, name: str, objective: str, min_mtbf: float | None, seed: int = 0) -> Performance:
    """A grid, then a shrinking pattern search, both on common random numbers."""
    if objective not in ("cost", "kti"):
        raise ValueError(f"objective is 'cost' or 'kti', not {objective!r}")
    if not STRATEGIES[name]:
        return simulate(system, Strategy(name), seed=seed)
    axes = [_axis(system, setting) for setting in STRATEGIES[name]]

    def strategy_at(position: Floats) -> Strategy:
        values = (np.interp(x, np.arange(len(axis)), axis) for x, axis in zip(position, axes, strict=True))
        settings = {
            setting: float(rounded(value, 3)) if value else 0.0
            for setting, value in zip(STRATEGIES[name], values, strict=True)
        }
        if "period" in settings:
            settings["period"] = min(_dividing(system.horizon, settings["period"]), _longest_period(system))
        return Strategy(name, **settings)

    def judge(work: float, like: Strategy, stream: int) -> "_Judge":
        histories = int(np.clip(work / work_per_history(system, like), 8, 20_000))
        return _Judge(Deck(system, histories, np.random.SeedSequence([seed, stream])), objective, min_mtbf)

    grid = np.array(list(product(*(range(len(axis)) for axis in axes))), dtype=float)
    top = grid.max(axis=0)
    position = grid[
        judge(_GRID_WORK, strategy_at(top / 2), 1).ranked([strategy_at(each) for each in grid])[:_SHORTLIST]
    ]
    closely, moves, step = judge(_REFINING_WORK, strategy_at(position[0]), 2), _moves(len(axes)), 0.5
    position = position[closely.ranked([strategy_at(each) for each in position])[0]]
    for _ in range(_ROUNDS):
        around = np.clip(position + step * moves, 0, top)
        chosen = closely.ranked([strategy_at(each) for each in around])[0]
        position, step = around[chosen], step if chosen else step / 2
        if step < 0.1:
            break
    return simulate(system, strategy_at(position), seed=seed)


def _moves(settings: int) -> Floats:
    """Staying put comes first. Threshold and visits trade off along a narrow valley, hence the knight's moves."""
    if settings == 1:
        return np.array([[0], [-1], [-0.5], [0.5], [1]])
    plane = [*product((0, -1, 1), repeat=2), (0.5, -1), (-0.5, 1), (1, -0.5), (-1, 0.5)]
    return np.array(plane if settings == 2 else [*((*move, 0) for move in plane), (0, 0, -1), (0, 0, 1)])


def winner(results: Sequence[Performance], objective: str, min_mtbf: float | None) -> Performance | None:
    """The simplest strategy within two standard errors of the best, among those that reach `min_mtbf`."""
    allowed = [result for result in results if result.mtbf >= (min_mtbf or 0)]
    if not allowed:
        return None
    least, error = min(_loss(result, objective) for result in allowed)
    losses = ((result, *_loss(result, objective)) for result in allowed)
    return next(result for result, loss, own_error in losses if loss <= least + 2 * math.hypot(error, own_error))


def _loss(result: Performance, objective: str) -> tuple[float, float]:
    return (result.cost_rate, result.cost_rate_error) if objective == "cost" else (-result.kti, result.kti_error)


class _Judge:
    """Ranks candidates on one deck, and remembers them."""

    def __init__(self, deck: Deck, objective: str, min_mtbf: float | None) -> None:
        self.deck, self.objective = deck, objective
        self.most_failures = deck.system.horizon / min_mtbf if min_mtbf else math.inf
        self.ranks: dict[Strategy, tuple[float, float]] = {}

    def ranked(self, candidates: Sequence[Strategy]) -> list[int]:
        """Positions, the best first. Of equals, the earlier wins."""
        if fresh := [each for each in dict.fromkeys(candidates) if each not in self.ranks]:
            for strategy, outcome in zip(fresh, outcomes(self.deck, fresh).swapaxes(0, 1), strict=True):
                result = summarise(self.deck.system, strategy, outcome)
                # The margin keeps the winner above the floor when it is measured afresh.
                shortfall = max(result.failures + 3 * result.failures_error - self.most_failures, 0)
                self.ranks[strategy] = shortfall, _loss(result, self.objective)[0]
        return sorted(range(len(candidates)), key=lambda index: self.ranks[candidates[index]])


def _axis(system: System, setting: str) -> Floats:
    """The first grid of one setting. Its ends are the limits of the search."""
    rates = system.wear_rates
    # In this time the fastest element wears out, or the horizon ends.
    brief = min(1 / rates.max(), system.horizon)
    if setting == "period":
        longest = _longest_period(system)
        return np.geomspace(max(min(brief, longest) / 100, system.horizon / _MAX_VISITS), longest, 16)
    if setting == "lead_factor":
        lives = system.horizon * float(np.linalg.norm(rates))
        return np.geomspace(max(0.04 * min(lives, 1), lives / _MAX_VISITS), 4, 7)
    return np.array([0.05, 0.3, 0.5, 0.6, 0.7, 0.85, 0.99] if setting == "threshold" else [0, 0.5, 0.95])


def _longest_period(system: System) -> float:
    """Visits are never further apart than the age limit of an element that they serve."""
    return min([system.horizon, *(element.age_limit for element in system.elements if element.serviceable)])


def _dividing(horizon: float, period: float) -> float:
    """With few visits, space them evenly: a last visit just before the horizon buys nothing."""
    visits = round(horizon / period)
    return horizon / visits if visits <= 30 else period
