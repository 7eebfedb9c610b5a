"""The residual life of structures whose parts stand in series and in redundant groups, each at its own age."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from .numerics.arrays import Floats, Ints
from .numerics.tails import legendre_rule

#: A row of times for each structure → the cumulative hazard by each, from now.
Hazard = Callable[[Floats], Floats]

#: The integral of the survival has panels between the times by which so much hazard has been met.
_PANELS = np.array([0.002, 0.08, 0.6, 2.5, 8, 25])
_NODES = 4
#: A group is approximated if it has more spares than this, and also needs more members.
_EXACT_COUNT = 20
#: The first times to be tried, as multiples of the guess.
_FIRST_TRIES = 6.0 ** np.arange(-3, 9)
#: A search for a time ends within a bracket as short as this in ln t. So many rounds of halving always get there.
_SHORTEST_BRACKET, _MOST_ROUNDS = 1e-4, 30
#: A structure that never meets so much hazard has no mean life that could be computed.
_NEARLY_ALL = 8


class Group(NamedTuple):
    """It works while `needed` of its members do. A member is a group, or the number of a place for one unit."""

    members: Sequence["Group | int"]
    needed: int

    def hazard(self, of_place: Floats) -> Floats:
        """From the cumulative hazard of each place, along the first axis. An empty place has ∞."""
        members = self._of_members(of_place)
        spares = len(members) - self.needed
        if not spares:
            return np.asarray(members.sum(axis=0))
        with np.errstate(all="ignore"):
            failed, working = -np.expm1(-members), np.exp(-members)
            if spares <= _EXACT_COUNT:
                down, up = _more_than(spares, failed, working)
            elif self.needed <= _EXACT_COUNT:
                up, down = _more_than(self.needed - 1, working, failed)
            else:
                down, up = _about_more_than(spares, failed)
            return np.where(down < 0.5, -np.log1p(-down), -np.log(up))

    def weakest(self, of_place: Floats, weights: Floats) -> Ints:
        """For each structure, a place in the member that is likeliest to fail first. `weights` is as in `Residual`."""
        risks = (np.minimum(self._of_members(of_place), 1e6) * weights).sum(axis=2)
        chosen = risks.argmax(axis=0)
        places = np.empty(len(weights), np.int64)
        for index in np.unique(chosen):
            member, is_chosen = self.members[index], chosen == index
            places[is_chosen] = member.weakest(of_place, weights)[is_chosen] if isinstance(member, Group) else member
        return places

    def _of_members(self, of_place: Floats) -> Floats:
        if Group not in set(map(type, self.members)):
            return of_place[np.array(self.members)]
        return np.array([each.hazard(of_place) if isinstance(each, Group) else of_place[each] for each in self.members])


def _more_than(count: int, chances: Floats, complements: Floats) -> tuple[Floats, Floats]:
    """That over so many independent events happen, and that no more do: the Poisson binomial law."""
    exactly = np.zeros((count + 1, *chances.shape[1:]))
    exactly[0] = 1
    more = np.zeros(chances.shape[1:])
    for chance, complement in zip(chances, complements, strict=True):
        one_more = exactly * chance
        more += one_more[-1]
        exactly *= complement
        exactly[1:] += one_more[:-1]
    return more, exactly.sum(axis=0)


def _about_more_than(spares: int, failed: Floats) -> tuple[Floats, Floats]:
    """The same by the shifted binomial law with the same first three moments, in time that does not grow with spares.

    With members' chances pᵢ of having failed and vᵢ = pᵢ (1 − pᵢ), that law has p = Σ pᵢ vᵢ / Σ vᵢ,
    n = Σ vᵢ / (p (1 − p)) trials, and the shift Σ pᵢ − n p. It is exact for equal members and empty places.
    """
    variances = failed * (1 - failed)
    variance = variances.sum(axis=0)
    p = np.clip(np.nan_to_num(np.einsum("m...,m...->...", failed, variances) / variance), 1e-300, 1 - 1e-16)
    trials = variance / (p * (1 - p))
    spares_left = spares - (failed.sum(axis=0) - trials * p)
    is_down, is_up = spares_left <= -1 + 1e-9, spares_left >= trials - 1e-9
    down = special.betainc(spares_left + 1, trials - spares_left, p)
    up = special.betainc(trials - spares_left, spares_left + 1, 1 - p)
    return np.select([is_down, is_up], [1, 0], down), np.select([is_down, is_up], [0, 1], up)


class Residual(NamedTuple):
    """NaN for a structure that never fails."""

    mean: Floats
    gamma: Floats
    #: Structure × point. A part's chance of being the first to fail is its cumulative hazard at `times`, so weighted.
    times: Floats
    weights: Floats


@np.errstate(all="ignore")
def residual_life(hazard: Hazard, guess: Floats, gamma_percent: Floats) -> Residual:
    """The mean ∫ exp(−H(t)) dt, and the time at which H(t) = −ln(γ/100).

    A structure may have failed already, with probability 1 − exp(−H(0)). Its residual life is then 0. The rest of the
    work is done on H(t) − H(0), the hazard of a structure that works now, which starts at 0 as a `Curve` must.
    `guess` is about the γ-percent life, to within some powers of ten.
    """
    already = hazard(np.zeros((len(guess), 1)))
    is_down = np.isinf(already[:, 0])
    at_gamma = -np.log(gamma_percent / 100)[:, None] - already
    has_gamma_life = at_gamma > 0
    at_gamma = np.where(has_gamma_life, at_gamma, _PANELS[0])

    curve = Curve(lambda times: hazard(times) - already, guess[:, None] * _FIRST_TRIES)
    at_panels = np.tile(_PANELS, (len(guess), 1))
    mean = np.exp(-already[:, 0]) * _integral_of_survival(curve, curve.solve(at_panels, tolerance=0.3))
    gamma = curve.solve(at_gamma, tolerance=1e-3)
    most_hazard = curve.hazards.max(axis=1, keepdims=True)
    gamma = np.select([~has_gamma_life, most_hazard >= at_gamma], [0, gamma], np.nan)[:, 0]
    mean = np.select([is_down, most_hazard[:, 0] >= _NEARLY_ALL], [0, mean], np.nan)

    # Part i fails first with probability ∫ hᵢ(t) S(t) dt = E[Hᵢ(T)], where S is the survival of the structure, and T
    # its life. The mean is taken by Gauss–Legendre quadrature over the quantiles of T.
    shares, weights = legendre_rule(3)
    quantiles = curve.time_of(np.tile(-np.log(shares), (len(guess), 1)))
    return Residual(mean, gamma, quantiles, np.tile(weights, (len(guess), 1)))


def _integral_of_survival(curve: "Curve", panel_ends: Floats) -> Floats:
    """∫ S(t) dt = ∫ t S(t) d(ln t), by Gauss–Legendre quadrature on each panel. Before the first panel S is 1."""
    log_ends = np.log(panel_ends)
    first, second, third = log_ends[:, :3].T
    # The first panel is long in ln t, so it is halved. One more panel reaches back to a negligible time.
    edges = np.sort(np.column_stack([log_ends, (first + second) / 2, np.minimum(first, third - 7)]))
    nodes, weights = legendre_rule(_NODES)
    widths = np.diff(edges)[:, :, None]
    times = np.exp(edges[:, :-1, None] + widths * nodes).reshape(len(edges), -1)
    survival = np.exp(-curve.add(times))
    return np.asarray(np.exp(edges[:, 0]) + ((widths * weights).reshape(times.shape) * times * survival).sum(axis=1))


class Curve:
    """The cumulative hazards of many structures at the times tried so far. Between those, each is a power law."""

    def __init__(self, hazard: Hazard, times: Floats) -> None:
        self._hazard, self.times, self.hazards = hazard, times[:, :0], times[:, :0]
        self.add(times)

    def add(self, times: Floats) -> Floats:
        hazards = np.nan_to_num(self._hazard(times), nan=np.inf)
        both = np.hstack([self.times, times]), np.clip(np.hstack([self.hazards, hazards]), 1e-100, 1e4)
        self.times, self.hazards = (np.take_along_axis(each, np.argsort(both[0], axis=1), axis=1) for each in both)
        return hazards

    @np.errstate(all="ignore")
    def solve(self, hazards: Floats, tolerance: float) -> Floats:
        """The times at which these hazards are met, to about this share of each: false position, with bisection.

        A group with many spares has a hazard so steep that a power law between two far times is no guide.
        """
        for turn in range(_MOST_ROUNDS):
            miss = np.abs(np.log(self.add(self.time_of(hazards)) / hazards))
            early, late = self._neighbours(self.times, hazards)
            is_never_met = hazards > self.hazards[:, -1:]
            is_pinned = (late - early < _SHORTEST_BRACKET) & (hazards > self.hazards[:, :1])
            if np.all((miss < tolerance) | is_pinned | (is_never_met & (turn > 0))):
                break
            if turn > 0:
                self.add(np.exp((early + late) / 2))
        return self.time_of(hazards)

    @np.errstate(all="ignore")
    def time_of(self, hazards: Floats) -> Floats:
        early, late = self._neighbours(self.times, hazards)
        low, high = self._neighbours(self.hazards, hazards)
        share = np.clip(np.nan_to_num((np.log(hazards) - low) / (high - low)), -30, 30)
        return np.exp(np.clip(early + share * (late - early), -600, 600))

    def _neighbours(self, values: Floats, hazards: Floats) -> tuple[Floats, Floats]:
        """The logarithms of the times or the hazards of the two tried points about each of these hazards."""
        after = (self.hazards[:, None] < hazards[:, :, None]).sum(axis=2).clip(1, self.times.shape[1] - 1)
        return np.log(np.take_along_axis(values, after - 1, axis=1)), np.log(np.take_along_axis(values, after, axis=1))
