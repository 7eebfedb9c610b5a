"""Units carried forward through failures, expiries and the new units that replace them.

Until it has a failure, a place follows a known *chain*: its unit expires, and then each new one in its turn. A failure
starts the chain of a new unit afresh. So failures are a renewal process, which is solved in steps of time.
Times are in days from now. Arrays of hazard run over place × draw of the law × time.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import integrate

from fleetlife.models.numerics.arrays import Floats, Ints, group_totals, patched

#: Place × time → place × draw × time: the cumulative hazard in so many days.
Hazard = Callable[[Floats], Floats]

#: Where within its step a failure is taken to come, for the timing of the expiries that follow it.
_OFFSETS = (np.arange(4) + 0.5) / 4
#: Where steps are coarse, so many of the first are integrated on so many points, which are even in ln t.
_FINE_STEPS, FINE_POINTS = 32, 1400
#: As a share of a step. A life as short as this gives more failures than any forecast may have.
_SHORTEST_LIFE = 1e-11


class Chain(NamedTuple):
    """Of each place. With no replacement, `later_limit` is ∞ and `later` gives no hazard."""

    first: Hazard
    #: When the present unit expires, and how long each later one may stay.
    first_limit: Floats
    later: Hazard
    later_limit: Floats

    @np.errstate(all="ignore")
    def failed(self, days: Floats) -> Floats:
        """The chance of any failure by each of these days."""
        first_limit, later_limit = self.first_limit[:, None], self.later_limit[:, None]
        hazard, since = self.first(np.minimum(days, first_limit)), np.maximum(days - first_limit, 0)
        if since.any():
            whole = np.floor(since / later_limit)
            hazard = hazard + self.later(np.where(whole > 0, since - whole * later_limit, since))
            if whole.any():
                hazard += whole[:, None] * np.minimum(self.later(np.minimum(later_limit, days[-1])), 1e3)
        return np.asarray(-np.expm1(-hazard))

    def survivals(self, horizon: float) -> tuple[Floats, Floats]:
        """Place × draw: the chance that the present unit lives to expire, and that a later one does."""
        first, later = (np.minimum(each, horizon)[:, None] for each in (self.first_limit, self.later_limit))
        return np.exp(-self.first(first)[:, :, 0]), np.exp(-self.later(later)[:, :, 0])


@np.errstate(all="ignore")
def chain_expiries(first_limit: Floats, later_limit: Floats, first: Floats, later: Floats, days: Floats) -> Floats:
    """Expected by each of these days, before any failure: a geometric sum. All arguments broadcast."""
    turns = np.where(days >= first_limit, 1 + np.floor((days - first_limit) / later_limit), 0)
    turns, later = np.broadcast_arrays(turns, later)
    has_unequal_terms = (turns > 1) & (later < 1 - 1e-12)
    return first * patched(
        turns, has_unequal_terms, lambda later, turns: (1 - later**turns) / (1 - later), later, turns
    )


def after_failures(
    new: Chain, first_failures: Floats, step: float, kind: Ints, owner: Ints, owners: int, *, is_coarse: bool
) -> tuple[Floats, Floats]:
    """Owner × draw × step: the failures and the expiries that follow a first failure.

    `first_failures` is place × draw × step. Each place is of a `kind`, whose replacements have that row of `new`,
    and each kind has an `owner`. A step that `is_coarse` may be longer than the spread of life.
    """
    steps = first_failures.shape[-1]
    failures = group_totals(kind, first_failures, len(owner))
    first = failures.copy()
    gaps = np.diff(_failed_by_step(new, step, steps, is_coarse), prepend=0)
    for now in range(steps):
        earlier = np.einsum("kds,kds->kd", failures[:, :, :now], gaps[:, :, now:0:-1])
        failures[:, :, now] = (failures[:, :, now] + earlier) / np.maximum(1 - gaps[:, :, 0], _SHORTEST_LIFE)

    expiries = np.zeros_like(failures)
    if (some := np.flatnonzero(new.later_limit < steps * step)).size:
        limit, survival = new.later_limit[some, None, None], new.survivals(steps * step)[1][some, :, None]
        days = (step * (np.arange(steps) + offset) for offset in _OFFSETS)
        gaps = np.diff(
            np.mean([chain_expiries(limit, limit, survival, survival, each) for each in days], axis=0), prepend=0
        )
        for now in range(steps):
            expiries[some, :, now] = np.einsum("kds,kds->kd", failures[some, :, : now + 1], gaps[:, :, now::-1])
    return group_totals(owner, failures - first, owners), group_totals(owner, expiries, owners)


def _failed_by_step(new: Chain, step: float, steps: int, is_coarse: bool) -> Floats:
    """The chance that a failure is followed by another within each number of steps, counting its own step as 0.

    A failure is taken to lie anywhere in its step, so this is the mean of F over each step. That keeps the mean life
    exact, and with it the long-run rate, however long a step is. Where steps are short beside the spread of life,
    F at the middle of a step serves. Only the first step then needs more, as the hazard may be endless at 0.
    """
    means = new.failed(step * (np.arange(steps) + 0.5))
    if is_coarse:
        fine = min(steps, _FINE_STEPS)
        days = np.union1d(np.geomspace(_SHORTEST_LIFE, fine, FINE_POINTS), np.arange(fine + 1.0))
        integral = integrate.cumulative_trapezoid(new.failed(step * days), days, initial=0)
        means[:, :, :fine] = np.diff(integral[:, :, np.searchsorted(days, np.arange(fine + 1))])
        return means
    edges = step * np.r_[0, np.geomspace(1e-4, 1, 5)]
    middles, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
    gauss_nodes = (middles[:, None] + halves[:, None] * np.array([-1, 1]) / np.sqrt(3)).ravel()
    means[:, :, 0] = new.failed(gauss_nodes) @ np.repeat(halves / step, 2)
    return means
