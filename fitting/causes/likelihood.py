"""The likelihood of two Weibulls, with its derivatives.

Each cause has ln H = eᵘ (ln t − pivot) + v. A pivot among the cause's own failures keeps its ridge straight.
A point is (u, v) of one cause and of the other, and for a mixture the log-odds of the first.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.fitting.solver.likelihood import LikelihoodTerms
from fleetlife.fitting.solver.missed_checks import CheckedLives
from fleetlife.fitting.solver.newton import packed
from fleetlife.fitting.solver.ragged import Rows
from fleetlife.models.laws.causes import Competing, Mixture, SeveralCauses
from fleetlife.models.numerics.arrays import Floats, Values
from fleetlife.models.numerics.jets import Jet

#: The rows of a point.
FIRST_CAUSE, SECOND_CAUSE = slice(0, 2), slice(2, 4)
SECOND_V, LOG_ODDS = 3, 4
#: ln H is kept within this range, outside which a cause has no say, or has left no survivor.
_LOG_HAZARDS = (-200, 50)


class _Cause(NamedTuple):
    u: Floats
    v: Floats
    pivot: Floats

    def at(self, rows: Rows) -> tuple[Jet, Jet]:
        """ln S and ln (t h)."""
        power = rows.repeat(np.exp(self.u)) * (rows.log_age - rows.repeat(self.pivot))
        log_hazard = power + rows.repeat(self.v)
        value = -np.exp(np.clip(log_hazard, *_LOG_HAZARDS))
        du, rise = value * power, power + 1
        return Jet(value, du, value, du * rise, du, value), Jet(log_hazard + rows.repeat(self.u), rise, 1.0, power)

    def over(self, lives: LikelihoodTerms) -> tuple[Jet, Jet]:
        """ln S where each interval begins, and its change within."""
        is_seen = lives.lower.age > 0
        lower = Rows.of(np.where(is_seen, lives.lower.age, lives.upper.age), lives.lower.count, lives.lower.sizes)
        start = self.at(lower)[0] * is_seen.astype(float)
        change = self.at(lives.upper)[0] - start
        change.value = np.minimum(change.value, -1e-100)
        return start, change


class _Surface:
    """Sums of terms for each group, with their gradient and the upper triangle of their Hessian."""

    def __init__(self, size: int, groups: int) -> None:
        self.value, self.gradient = np.zeros(groups), np.zeros((size, groups))
        self.hessian = np.zeros((size, size, groups))

    def add(self, rows: Rows, cause: int, jet: Jet) -> None:
        u, v, totals = 2 * cause, 2 * cause + 1, rows.totals(jet)
        self.value += totals[0]
        self.gradient[[u, v]] += totals[1:3]
        self.hessian[[u, u, v], [u, v, v]] += totals[3:]

    def add_cross(self, rows: Rows, first: Jet, second: Jet, bend: Values) -> None:
        for row, one in enumerate(first.slopes()):
            for column, other in enumerate(second.slopes(), 2):
                self.hessian[row, column] += rows.total(bend * one * other)

    def add_either(self, rows: Rows, first: Jet, second: Jet, odds: Floats | None = None) -> None:
        """ln(eᵃ + eᵇ), or with the log-odds of w, ln(w eᵃ + (1 − w) eᵇ)."""
        lead = first.value if odds is None else first.value + rows.repeat(odds)
        gap = lead - second.value
        lesser = np.exp(-np.abs(gap))
        greater = 1 / (1 + lesser)
        share, rest = np.where(gap > 0, greater, lesser * greater), np.where(gap > 0, lesser * greater, greater)
        spread = share * rest
        self.add(rows, 0, first.through(np.maximum(lead, second.value), share, spread))
        self.add(rows, 1, second.through(-np.log(greater), rest, spread))
        self.add_cross(rows, first, second, -spread)
        if odds is not None:
            units, weak = rows.total(), special.expit(odds)
            self.value -= units * np.logaddexp(0, odds)
            self.gradient[LOG_ODDS] += rows.total(share) - units * weak
            self.hessian[LOG_ODDS, LOG_ODDS] += rows.total(spread) - units * weak * (1 - weak)
            self.hessian[FIRST_CAUSE, LOG_ODDS] += [rows.total(spread * slope) for slope in first.slopes()]
            self.hessian[SECOND_CAUSE, LOG_ODDS] -= [rows.total(spread * slope) for slope in second.slopes()]


def log_likelihood(lives: LikelihoodTerms, pivots: Floats, point: Floats) -> Floats:
    """Of competing causes for a point of four coordinates, and of a mixture for one of five."""
    if lives.checked:
        return log_likelihood(lives.without_checked(), pivots, point) + _of_checked(lives.checked, pivots, point)
    first, second = _causes(pivots, point)
    surface, odds = _Surface(len(point), len(lives)), point[LOG_ODDS] if len(point) > LOG_ODDS else None
    surface.value -= lives.failures.total(lives.failures.log_age)

    def survival(rows: Rows, one: Jet, other: Jet) -> None:
        if odds is None:
            surface.add(rows, 0, one)
            surface.add(rows, 1, other)
        else:
            surface.add_either(rows, one, other, odds)

    for rows in (lives.survivors, lives.entries.counted(-lives.entries.count)):
        if rows.age.size:
            survival(rows, first.at(rows)[0], second.at(rows)[0])
    (one, one_hazard), (other, other_hazard) = first.at(lives.failures), second.at(lives.failures)
    if odds is None:
        survival(lives.failures, one, other)
        surface.add_either(lives.failures, one_hazard, other_hazard)
    else:
        surface.add_either(lives.failures, one + one_hazard, other + other_hazard, odds)
    if lives.upper.age.size:
        (one, one_change), (other, other_change) = first.over(lives), second.over(lives)
        if odds is None:
            survival(lives.upper, one, other)
            chance = 1 / np.expm1(-one_change.value - other_change.value)
            bend = -chance * (1 + chance)
            surface.add(lives.upper, 0, one_change.through(-np.log1p(chance), -chance, bend))
            surface.add(lives.upper, 1, other_change.through(0.0, -chance, bend))
            surface.add_cross(lives.upper, one_change, other_change, bend)
        else:
            surface.add_either(
                lives.upper, one + one_change.log_complement(), other + other_change.log_complement(), odds
            )
    return packed(surface.value, surface.gradient, surface.hessian)


def _of_checked(lives: CheckedLives, pivots: Floats, point: Floats) -> Floats:
    """The same for lives whose checks may miss, by the identity in solver/missed_checks.py."""
    one, other = (cause.at(lives.ages)[0] for cause in _causes(pivots, point))
    surface = _Surface(len(point), len(lives.sizes))
    if len(point) == LOG_ODDS:
        posterior = lives.posterior(np.asarray(one.value + other.value))
        surface.add(posterior.counted_ages(), 0, one)
        surface.add(posterior.counted_ages(), 1, other)
        gradient = [*one.slopes(), *other.slopes()]
    else:
        odds = lives.ages.repeat(point[LOG_ODDS])
        posterior = lives.posterior(np.logaddexp(one.value + odds, other.value) - np.logaddexp(0, odds))
        surface.add_either(posterior.counted_ages(), one, other, point[LOG_ODDS])
        share = special.expit(one.value + odds - other.value)  # of the first cause, among the survivors
        gradient = [share * slope for slope in one.slopes()] + [(1 - share) * slope for slope in other.slopes()]
        gradient.append(share - special.expit(odds))
    return packed(
        posterior.log_likelihood, surface.gradient, surface.hessian + posterior.covariance(np.array(gradient))
    )


def failure_ages(lives: LikelihoodTerms, pivots: Floats, point: Floats, *, distinct: bool) -> Floats:
    """Two rows: how many failures, or how many `distinct` ages of failure, each cause accounts for."""
    exact, found = [], []
    for cause in _causes(pivots, point):
        (log_sf, log_hazard), (start, change) = cause.at(lives.failures), cause.over(lives)
        is_mixed = len(point) > LOG_ODDS
        exact.append(log_hazard.value + is_mixed * log_sf.value)
        found.append(start.value + change.log_complement().value if is_mixed else np.log(-change.value))
    counts = np.zeros((2, len(lives)))
    for rows, (first, second) in ((lives.failures, exact), (lives.upper, found)):
        odds = first - second + rows.repeat(point[LOG_ODDS:].sum(axis=0))
        for count, share in zip(counts, special.expit([odds, -odds]), strict=True):
            count += rows.total(np.minimum(share, 1 / rows.count) if distinct else share)
    return counts


def law_at(pivots: Floats, point: Floats) -> SeveralCauses:
    """In the order of the point's causes, whichever is the early one."""
    parameters = [
        each for u, v, pivot in _causes(pivots, point) for each in (np.exp(u), np.exp(pivot - v * np.exp(-u)))
    ]
    return (
        Competing.unchecked(*parameters)
        if len(point) == LOG_ODDS
        else Mixture.unchecked(*parameters, special.expit(point[LOG_ODDS]))
    )


def _causes(pivots: Floats, point: Floats) -> tuple[_Cause, _Cause]:
    (first_u, first_v), (second_u, second_v) = point[FIRST_CAUSE], point[SECOND_CAUSE]
    first_pivot, second_pivot = pivots
    return _Cause(first_u, first_v, first_pivot), _Cause(second_u, second_v, second_pivot)
