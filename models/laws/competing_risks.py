"""The residual life of a unit that can fail in either of two independent ways, each on a clock of its own."""

from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Mask
from fleetlife.models.numerics.tails import legendre_rule

from . import Law

#: Panels end where either way alone has left these percentages, so that each is smooth inside a panel.
_PERCENTS = 100 * np.exp(-np.array([1e-7, 1e-4, 0.01, 0.1, 0.4, 1, 2.5, 6, 14, 30]))


class Risk(NamedTuple):
    """One way of failing: flat arrays of laws, and of the ages already survived under them."""

    law: Law
    age: Floats

    @np.errstate(invalid="ignore")
    def log_survival(self, further: Floats) -> Floats:
        return np.asarray(self.law.log_sf(self.age + further) - self.law.log_sf(self.age))

    def gamma_residual(self, gamma_percent: Floats) -> Floats:
        return np.asarray(self.law.gamma_residual(self.age, gamma_percent))

    def mean_residual(self) -> Floats:
        return np.asarray(self.law.mean_residual(self.age))

    def take(self, rows: Ints | Mask) -> "Risk":
        return Risk(self.law[rows], self.age[rows])


class EitherRisk(NamedTuple):
    """S = S₁S₂, each conditional on its own age."""

    first: Risk
    second: Risk

    def log_survival(self, further: Floats) -> Floats:
        return self.first.log_survival(further) + self.second.log_survival(further)

    def gamma_residual(self, gamma_percent: Floats) -> Floats:
        """Bisection between the times at which the likelier way alone leaves √γ and γ."""
        low, high = self._sooner(10 * np.sqrt(gamma_percent)), self._sooner(gamma_percent)
        for _ in range(45):
            middle = (low + high) / 2
            survives = self.log_survival(middle) > np.log(gamma_percent / 100)
            low, high = np.where(survives, middle, low), np.where(survives, high, middle)
        return low

    def mean_residual(self) -> Floats:
        """∫ S, by Gauss's rule on each panel."""
        edges = [risk.gamma_residual(_PERCENTS[:, None]) for risk in self]
        ends = np.sort(np.minimum(np.vstack(edges), np.minimum(edges[0][-1], edges[1][-1])), axis=0)
        widths = np.diff(ends, axis=0, prepend=0)
        nodes = (
            weight * np.exp(self.log_survival(ends - widths * node))
            for node, weight in zip(*legendre_rule(8), strict=True)
        )
        return np.asarray((sum(nodes) * widths).sum(axis=0))

    def _sooner(self, gamma_percent: Floats) -> Floats:
        return np.asarray(np.minimum(*(risk.gamma_residual(gamma_percent) for risk in self)))
