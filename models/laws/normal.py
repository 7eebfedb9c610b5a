"""Laws that are normal in age or in its logarithm."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats, Values, patched
from fleetlife.models.numerics.jets import GroupedAges, Jet, exp_u, sinh_v
from fleetlife.models.numerics.tails import mills, normal_excess, normal_log_pdf, short_integral

from .base import SingleLaw


def probit_line(shape: Floats, cumulative_hazard: Floats) -> tuple[Floats, Floats]:
    """A Weibull on normal probability paper at age 1: Φ⁻¹(F), and its slope against ln t."""
    level = -special.ndtri_exp(-cumulative_hazard)
    return level, shape * cumulative_hazard * mills(level)


def _level_drift(u: Floats, v: Floats) -> Jet:
    """How v moves when sinh v falls at the rate eᵘ."""
    drift = -np.exp(u) / np.cosh(v)
    return Jet(drift, du=drift, dv=-drift * np.tanh(v))


@dataclass(frozen=True, eq=False, repr=False)
class Lognormal(SingleLaw):
    """S(t) = Φ(−z), z = (ln t − mu)/sigma. Fitted as z = eᵘ ln t + sinh v."""

    mu: Values
    sigma: Values

    name = "lognormal"
    signed = ("mu",)
    form = "sigma"
    box = ((-12, 16), (-6, 5))

    def rescaled(self, factor: Values) -> Self:
        return self.unchecked(self.mu + np.log(factor), self.sigma)

    def _z(self, t: Floats) -> Values:
        return (np.log(t) - self.mu) / self.sigma

    def _log_sf(self, t: Floats) -> Values:
        return special.log_ndtr(-self._z(t))

    def _hazard(self, t: Floats) -> Values:
        return 1 / (self.sigma * t * mills(self._z(t)))

    def _log_pdf(self, t: Floats) -> Values:
        return normal_log_pdf(self._z(t)) - np.log(self.sigma) - np.log(t)

    def _age_at(self, log_sf: Floats) -> Values:
        return np.exp(self.mu - self.sigma * special.ndtri_exp(log_sf))

    def _mean(self) -> Values:
        return np.exp(self.mu + self.sigma**2 / 2)

    def _limited_mean(self, t: Floats) -> Values:
        z = self._z(t)
        return t * special.ndtr(-z) + np.exp(self.mu + self.sigma**2 / 2 + special.log_ndtr(z - self.sigma))

    def _mean_residual(self, t: Floats) -> Values:
        z = self._z(t)
        near = self._mean() * special.ndtr(self.sigma - z) / special.ndtr(-z) - t
        return patched(near, z > 5, lambda t, z, s: t * (mills(z - s) / mills(z) - 1), t, z, self.sigma)

    @classmethod
    def at_coordinates(cls, u: Floats, v: Floats) -> Self:
        return cls.unchecked(-np.sinh(v) * np.exp(-u), np.exp(-u))

    @classmethod
    def stretching(cls, u: Floats, v: Floats) -> tuple[Jet, Jet]:
        return Jet(0.0), _level_drift(u, v)

    @classmethod
    def coordinates_like(cls, shape: Floats, cumulative_hazard: Floats) -> tuple[Floats, Floats]:
        level, slope = probit_line(shape, cumulative_hazard)
        return np.log(slope), np.arcsinh(level)

    @classmethod
    def log_sf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        return (at.each(exp_u(u)) * at.log_age + at.each(sinh_v(v))).normal_log_sf()

    @classmethod
    def log_pdf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        z = at.each(exp_u(u)) * at.log_age + at.each(sinh_v(v))
        return z.normal_log_pdf() + at.each(Jet(u, du=1.0)) - at.log_age


@dataclass(frozen=True, eq=False, repr=False)
class TruncatedNormal(SingleLaw):
    """S(t) = Φ(−z)/Φ(mu/sigma), z = (t − mu)/sigma, for t ≥ 0. Fitted as z = eᵘ (t − 1) + sinh v."""

    mu: Values
    sigma: Values

    name = "truncated_normal"
    signed = ("mu",)
    form = "sigma"
    box = ((-40, 16), (-6, 5))

    def rescaled(self, factor: Values) -> Self:
        return self.unchecked(self.mu * factor, self.sigma * factor)

    def _log_sf(self, t: Floats) -> Values:
        start, width = -self.mu / self.sigma, t / self.sigma
        log_sf = special.log_ndtr((self.mu - t) / self.sigma) - special.log_ndtr(-start)
        log_sf = patched(
            log_sf, start > 3, lambda z, w: np.log(mills(z + w) / mills(z)) - w * (z + w / 2), start, width
        )
        young = width * (1 + np.abs(start)) < 1e-3
        return patched(log_sf, young, lambda z, w: -short_integral(lambda x: 1 / mills(x), z, w), start, width)

    def _hazard(self, t: Floats) -> Values:
        return 1 / (self.sigma * mills((t - self.mu) / self.sigma))

    def _log_pdf(self, t: Floats) -> Values:
        start, width = -self.mu / self.sigma, t / self.sigma
        standard = normal_log_pdf((t - self.mu) / self.sigma) - special.log_ndtr(-start)
        # Where the truncation lies far out in the tail, those two terms cancel.
        standard = patched(standard, start > 3, lambda z, w: -np.log(mills(z)) - w * (z + w / 2), start, width)
        return standard - np.log(self.sigma)

    def _age_at(self, log_sf: Floats) -> Values:
        def after_newton_step(age: Floats, log_sf: Floats, mu: Floats, sigma: Floats) -> Floats:
            law, age = self.unchecked(mu, sigma), np.where(age > 1e-9 * np.abs(mu), age, 0.0)
            step = (law._log_sf(age) - log_sf) / law._hazard(age)
            return age + np.where(np.isfinite(step), step, 0.0)

        age = self.mu - self.sigma * special.ndtri_exp(log_sf + special.log_ndtr(self.mu / self.sigma))
        # A Newton step restores the digits that the subtraction, or SciPy's inverse, has lost.
        is_near_truncation = ~(age > 0.05 * (np.abs(self.mu) + self.sigma))
        is_far_in_tail = log_sf < -30
        return patched(age, is_near_truncation | is_far_in_tail, after_newton_step, age, log_sf, self.mu, self.sigma)

    def _mean(self) -> Values:
        return self.sigma * normal_excess(-self.mu / self.sigma)

    def _limited_mean(self, t: Floats) -> Values:
        return self._limited_mean_given(t, self._log_sf(t))

    def _limited_mean_given(self, t: Floats, log_sf: Values) -> Values:
        mean = self._mean()
        return np.where(t < 1e-5 * mean, t * (1 + log_sf / 2), mean - np.exp(log_sf) * self._mean_residual(t))

    def _mean_residual(self, t: Floats) -> Values:
        return self.sigma * normal_excess((t - self.mu) / self.sigma)

    @classmethod
    def at_coordinates(cls, u: Floats, v: Floats) -> Self:
        return cls.unchecked(1 - np.sinh(v) * np.exp(-u), np.exp(-u))

    @classmethod
    def stretching(cls, u: Floats, v: Floats) -> tuple[Jet, Jet]:
        return Jet(-1.0), _level_drift(u, v)

    @classmethod
    def coordinates_like(cls, shape: Floats, cumulative_hazard: Floats) -> tuple[Floats, Floats]:
        level, slope = probit_line(shape, cumulative_hazard)
        return np.log(slope), np.arcsinh(level)

    @classmethod
    def log_sf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        start = sinh_v(v) - exp_u(u)
        return (at.each(exp_u(u)) * at.age + at.each(start)).normal_log_sf() + at.each(-start.normal_log_sf())

    @classmethod
    def log_pdf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        start = sinh_v(v) - exp_u(u)
        z = at.each(exp_u(u)) * at.age + at.each(start)
        return z.normal_log_pdf() + at.each(Jet(u, du=1.0) - start.normal_log_sf())
