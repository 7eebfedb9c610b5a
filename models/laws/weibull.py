"""The Weibull law and its ageless case, the exponential."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats, Values, patched
from fleetlife.models.numerics.jets import GroupedAges, Jet, exp_u, exp_v
from fleetlife.models.numerics.tails import gamma_excess, gamma_is_far, gamma_log_sf

from .base import SingleLaw


@dataclass(frozen=True, eq=False, repr=False)
class Weibull(SingleLaw):
    """S(t) = exp(−(t/scale)^shape). Fitted as ln(−ln S) = eᵘ ln t + v."""

    shape: Values
    scale: Values

    name = "weibull"
    form = "shape"
    box = ((-9, 16), (-300, 300))

    def rescaled(self, factor: Values) -> Self:
        return self.unchecked(self.shape, self.scale * factor)

    def _log_sf(self, t: Floats) -> Values:
        return -((t / self.scale) ** self.shape)

    def _hazard(self, t: Floats) -> Values:
        return self.shape / self.scale * (t / self.scale) ** (self.shape - 1)

    def _log_pdf(self, t: Floats) -> Values:
        log_cumulative_hazard = self.shape * (np.log(t) - np.log(self.scale))
        return np.log(self.shape) - np.log(t) + log_cumulative_hazard - np.exp(log_cumulative_hazard)

    def _age_at(self, log_sf: Floats) -> Values:
        return self.scale * (-log_sf) ** (1 / self.shape)

    def _mean(self) -> Values:
        return self.scale * special.gamma(1 + 1 / self.shape)

    def _limited_mean(self, t: Floats) -> Values:
        return self._limited_mean_given(t, self._log_sf(t))

    def _limited_mean_given(self, t: Floats, log_sf: Values) -> Values:
        return t * np.exp(log_sf) + self._mean() * special.gammainc(1 + 1 / self.shape, -log_sf)

    def _mean_residual(self, t: Floats) -> Values:
        k, z = 1 / self.shape, -self._log_sf(t)
        near = np.where(z < 1e-20, self._mean() - t, self._mean() * np.exp(z + gamma_log_sf(k, z)))
        return patched(near, gamma_is_far(k, z), lambda k, z, t: k * t / (z - k + gamma_excess(k, z)), k, z, t)

    @classmethod
    def at_coordinates(cls, u: Floats, v: Floats) -> Self:
        return cls.unchecked(np.exp(u), np.exp(-v * np.exp(-u)))

    @classmethod
    def coordinates_like(cls, shape: Floats, cumulative_hazard: Floats) -> tuple[Floats, Floats]:
        return np.log(shape), np.log(cumulative_hazard)

    @classmethod
    def stretching(cls, u: Floats, v: Floats) -> tuple[Jet, Jet]:
        return Jet(0.0), -exp_u(u)

    @classmethod
    def log_sf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        power = at.each(Jet(np.exp(u))).value * at.log_age
        value = -np.exp(power + at.each(Jet(v)).value)
        du = value * power
        return Jet(value, du, value, du * (1 + power), du, value)

    @classmethod
    def log_pdf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        log_hazard = (at.each(exp_u(u)) - 1.0) * at.log_age + at.each(Jet(u + v, du=1.0, dv=1.0))
        return log_hazard + cls.log_sf_jet(u, v, at)


@dataclass(frozen=True, eq=False, repr=False)
class Exponential(SingleLaw):
    """S(t) = exp(−t/scale). Fitted as the rate eᵛ, with u held at 0."""

    scale: Values

    name = "exponential"
    form = None
    box = ((0, 0), (-300, 300))

    def rescaled(self, factor: Values) -> Self:
        return self.unchecked(self.scale * factor)

    def _log_sf(self, t: Floats) -> Values:
        return -t / self.scale

    def _hazard(self, t: Floats) -> Values:
        return 1 / self.scale + 0 * t

    def _age_at(self, log_sf: Floats) -> Values:
        return -self.scale * log_sf

    def _mean(self) -> Values:
        return self.scale

    def _limited_mean(self, t: Floats) -> Values:
        return -self.scale * np.expm1(-t / self.scale)

    def _mean_residual(self, t: Floats) -> Values:
        return self.scale + 0 * t

    @classmethod
    def at_coordinates(cls, u: Floats, v: Floats) -> Self:
        return cls.unchecked(np.exp(-v))

    @classmethod
    def coordinates_like(cls, shape: Floats, cumulative_hazard: Floats) -> tuple[Floats, Floats]:
        return np.zeros_like(shape), np.log(cumulative_hazard)

    @classmethod
    def stretching(cls, u: Floats, v: Floats) -> tuple[Jet, Jet]:
        return Jet(0.0), Jet(-1.0)

    @classmethod
    def log_sf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        return at.each(-exp_v(v)) * at.age

    @classmethod
    def log_pdf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        return at.each(Jet(v, dv=1.0)) + cls.log_sf_jet(u, v, at)
