"""The residual life of a unit that can fail in either of two independent ways, each on a clock of its own."""

from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Mask

from . import Law
from .numeric import PANEL_PERCENTS, time_served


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

    @np.errstate(all="ignore")
    def gamma_residual(self, gamma_percent: Floats) -> Floats:
        """Bisection between the times at which the likelier way alone leaves √γ and γ, and then one secant step.

        That squares the error of 2⁻¹⁴ which the halvings leave.
        """
        target = np.log(gamma_percent / 100)
        low, high = self._sooner(10 * np.sqrt(gamma_percent)), self._sooner(gamma_percent)
        for _ in range(14):
            middle = (low + high) / 2
            survives = self.log_survival(middle) > target
            low, high = np.where(survives, middle, low), np.where(survives, high, middle)
        at_low, at_high = self.log_survival(low), self.log_survival(high)
        share = np.nan_to_num((at_low - target) / (at_low - at_high)).clip(0, 1)
        return np.asarray(np.where(share > 0, low + share * (high - low), low))

    @np.errstate(all="ignore")
    def mean_residual(self) -> Floats:
        panel_ends = np.array([risk.gamma_residual(PANEL_PERCENTS[:, None]) for risk in self])
        return np.asarray(time_served(lambda time: -self.log_survival(time), panel_ends, np.inf))

    def _sooner(self, gamma_percent: Floats) -> Floats:
        return np.asarray(np.minimum(*(risk.gamma_residual(gamma_percent) for risk in self)))
