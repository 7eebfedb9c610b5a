"""Survival as observed, with no law: Kaplan–Meier with late entry, and Turnbull's curve for intervals.

lifelines is the judge of both in the tests. It is not used here because it takes milliseconds for
each part type, and its Turnbull estimator knows no late entry.
"""

import numpy as np
from scipy import special

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.numerics.arrays import Floats, sums

_MAX_ROUNDS = 500


def observed_survival(lives: Lifetimes) -> tuple[Floats, Floats]:
    """The ages at which the curve of one part type steps down, and its value from each on."""
    return _curve(lives)[:2]


@np.errstate(all="ignore")
def survival_with_band(lives: Lifetimes, confidence: float) -> Floats:
    """Those two rows, and bounds at each age: Greenwood's variance, on ln(−ln S).

    Failures found at checks count as if their shares among the steps were known, so the band is then too narrow.
    """
    steps, survival, at_risk = _curve(lives)
    variance = np.cumsum((np.r_[1, survival[:-1]] / survival - 1) / at_risk)
    widening = np.exp(special.ndtri((1 + confidence) / 2) * np.sqrt(variance) / -np.log(survival))
    has_survivors = survival > 1e-8
    upper = np.where(has_survivors, survival ** (1 / widening), np.nan)
    return np.array([steps, survival, np.where(has_survivors, survival**widening, 0), upper])


def _curve(lives: Lifetimes) -> tuple[Floats, Floats, Floats]:
    """The steps, the survival, and the units at risk.

    Turnbull's self-consistent curve is found by sharing out each failure found at a check among the
    steps inside its interval, and recomputing Kaplan–Meier until the shares settle.
    """
    found = lives.age_upper > lives.age
    end = np.where(found, lives.age_upper, lives.age)
    steps = np.unique(end[lives.failed])
    size = len(steps) + 1

    def at_steps(ages: Floats, units: Floats) -> Floats:
        """How many of these units are at least as old as each step."""
        return np.cumsum(sums(np.searchsorted(steps, ages, "right"), units, size)[::-1])[::-1][1:]

    exact = lives.failed & ~found
    failing = sums(np.searchsorted(steps, end[exact]), lives.units[exact], size - 1)
    surely_at_risk = at_steps(end[~found], lives.units[~found]) - at_steps(lives.entry_age, lives.units)
    if not found.any():
        return steps, np.cumprod(1 - failing / surely_at_risk, dtype=float), surely_at_risk

    first = np.searchsorted(steps, lives.last_seen_working[found], "right")
    last = np.searchsorted(steps, end[found], "right")
    survival = np.linspace(1, 0.5, size)
    for _ in range(_MAX_ROUNDS):
        weight = lives.units[found] / (survival[first] - survival[last])
        covering = np.cumsum(sums(first, weight, size) - sums(last, weight, size))[:-1]
        shared = np.maximum(covering, 0) * -np.diff(survival)
        at_risk = surely_at_risk + np.cumsum(shared[::-1])[::-1]
        # A hazard of exactly 1 would leave no mass for units that enter later.
        hazard = np.clip((failing + shared) / np.maximum(at_risk, 1e-300), 1e-12, 1 - 1e-9)
        survival, previous = np.r_[1.0, np.cumprod(1 - hazard)], survival
        if np.abs(survival - previous).max() < 1e-6 or survival[-1] < 1e-200:
            break
    return steps, survival[1:], at_risk


def is_watched_from_new(lives: Lifetimes, age: float) -> bool:
    """Whether some unit was under observation at every age up to this one."""
    order = np.argsort(lives.entry_age)
    covered = np.r_[0.0, np.maximum.accumulate(np.fmax(lives.age, lives.age_upper)[order])]
    entry = np.r_[lives.entry_age[order], np.inf]
    return not np.any((entry > covered) & (covered < age))
