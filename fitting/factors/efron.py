"""Cox's partial likelihood with Efron's rule for ties, for rows that each stand for many units.

A unit with the columns x has the risk exp(xβ). Suppose that d units fail at one age, with the mean risk t, and that
the units which are seen to survive that age have the total risk S. That age adds to the log-likelihood

    (the sum of xβ over the d failures) − (the sum of log(S + k t) over k = 1 … d).

Here d counts units, so a row with a count gives the same as so many rows. lifelines takes d as the number of rows
when it is given weights, and so cannot serve. Time and memory follow the rows, whatever their counts.
"""

from typing import NamedTuple, Self

import numpy as np

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.solver.newton import packed
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, sums

#: So many terms of a tie are added one by one. The formula for the rest is then good to about 1e-9.
_EXACT_TERMS = 32


class TieSums(NamedTuple):
    """For each age of failure, sums over k = 1 … d of functions of y = S + k t."""

    of_logs: Floats
    of_inverses: Floats
    of_inverse_squares: Floats


class PartialLikelihood(NamedTuple):
    """The distinct ages of failure are numbered in rising order. A unit is at risk when entry_age < that age ≤ age."""

    #: Row × term.
    columns: Floats
    units: Floats
    failed: Mask
    #: A row survives the ages of failure from `start` up to, but without, `stop`. A failed row fails at `stop`.
    start: Ints
    stop: Ints
    #: The units that fail at each age of failure: d.
    failures: Floats

    @classmethod
    def of(cls, lives: Lifetimes, columns: Floats) -> Self:
        ages = np.unique(lives.age[lives.failed])
        start = np.searchsorted(ages, lives.entry_age, side="right")
        stop = np.searchsorted(ages, lives.age, side="right") - lives.failed
        failures = sums(stop[lives.failed], lives.units[lives.failed], len(ages))
        return cls(columns, lives.units, lives.failed, start, stop, failures)

    def jet(self, coefficients: Floats) -> Floats:
        """The log-likelihood with its gradient and Hessian, as Newton's climb takes them.

        Let m be the mean of x over the failures of an age, weighted by risk, and let g be the sum of risk × (x − m)
        over its survivors. The k-th term of that age then has the mean m + g / (S + k t).
        """
        log_risk = self.columns @ coefficients
        log_risk -= log_risk.max()  # a common factor cancels, and exp cannot overflow
        risk = self.units * np.exp(log_risk)
        surviving = np.maximum(self._over_survivors(risk), 0)
        failing = self._over_failures(risk)
        ties = tie_sums(surviving, failing / self.failures, self.failures)

        failed_units = self.units * self.failed
        value = failed_units @ log_risk - ties.of_logs.sum()

        expected = risk * self._exposure(surviving, failing, ties)
        gradient = (failed_units - expected) @ self.columns

        mean = np.array([self._over_failures(risk * column) for column in self.columns.T]) / failing
        gap = np.array([self._over_survivors(risk * column) for column in self.columns.T]) - surviving * mean
        mixed = (mean * ties.of_inverses) @ gap.T
        squared_means = (mean * self.failures) @ mean.T + mixed + mixed.T + (gap * ties.of_inverse_squares) @ gap.T
        hessian = squared_means - (self.columns.T * expected) @ self.columns
        return packed(np.array([value]), gradient[:, None], hessian[:, :, None])

    def _over_failures(self, values: Floats) -> Floats:
        """For each age of failure, the sum over the rows that fail at it."""
        return sums(self.stop[self.failed], values[self.failed], len(self.failures))

    def _over_survivors(self, values: Floats) -> Floats:
        """For each age of failure, the sum over the rows that survive it.

        The sums run down from the oldest age, so that without late entry nothing is subtracted.
        """
        size = len(self.failures) + 1
        changes = sums(self.stop, values, size) - sums(self.start, values, size)
        return np.cumsum(changes[:0:-1])[::-1]

    def _exposure(self, surviving: Floats, failing: Floats, ties: TieSums) -> Floats:
        """For each row, the baseline's cumulative hazard while it was observed.

        At each age, the d failures are shared out: the survivors take S × Σ 1 / (S + k t), and the failed the rest.
        """
        cumulative = np.r_[0.0, np.cumsum(ties.of_inverses)]
        exposure = cumulative[self.stop] - cumulative[self.start]
        at_own_failure = (self.failures - surviving * ties.of_inverses) / failing
        exposure[self.failed] += at_own_failure[self.stop[self.failed]]
        return exposure


def tie_sums(surviving: Floats, mean_risk: Floats, failures: Floats) -> TieSums:
    """From S, t and d. Differences of log-gamma functions would lose their digits where S is far above d t."""
    totals = np.zeros((len(TieSums._fields), len(failures)))
    ages = np.arange(len(failures))
    for k in range(1, _EXACT_TERMS + 1):
        ages = ages[failures[ages] >= k]
        at_risk = surviving[ages] + k * mean_risk[ages]
        totals[:, ages] += [np.log(at_risk), 1 / at_risk, 1 / at_risk**2]
    ages = ages[failures[ages] > _EXACT_TERMS]
    totals[:, ages] += _later_terms(surviving[ages], mean_risk[ages], failures[ages])
    return TieSums(*totals)


def _later_terms(surviving: Floats, mean_risk: Floats, failures: Floats) -> TieSums:
    """By the midpoint form of the Euler–Maclaurin formula.

    The sum of f(k) over k = a … b is the integral of f from a − ½ to b + ½, less (f′(b + ½) − f′(a − ½)) / 24.
    """
    terms = failures - _EXACT_TERMS
    low = surviving + (_EXACT_TERMS + 0.5) * mean_risk
    high = surviving + (failures + 0.5) * mean_risk
    log_growth = np.log1p(terms * mean_risk / low)
    return TieSums(
        of_logs=terms * (np.log(low) - 1) + high * log_growth / mean_risk - mean_risk * (1 / high - 1 / low) / 24,
        of_inverses=log_growth / mean_risk + mean_risk * (1 / high**2 - 1 / low**2) / 24,
        of_inverse_squares=terms / (low * high) + mean_risk * (1 / high**3 - 1 / low**3) / 12,
    )
