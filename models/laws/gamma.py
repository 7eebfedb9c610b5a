"""The gamma law: wear that builds up in steps."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats, Values, patched
from fleetlife.models.numerics.jets import GroupedAges, Jet, exp_u
from fleetlife.models.numerics.tails import gamma_excess, gamma_is_far, gamma_log_kernel, gamma_log_sf, stirling_gap

from .base import SingleLaw
from .normal import probit_line

#: Q has no closed derivative in its shape. This step balances truncation against rounding.
_SHAPE_STEP = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class Gamma(SingleLaw):
    """S(t) = Q(shape, t/scale). Fitted as shape = eᵘ and mean = e⁻ᵛ."""

    shape: Values
    scale: Values

    name = "gamma"
    form = "shape"
    box = ((-8, 20), (-600, 30))

    def rescaled(self, factor: Values) -> Self:
        return self.unchecked(self.shape, self.scale * factor)

    def sample(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats:
        return random.gamma(self.shape, self.scale, size)

    def _log_sf(self, t: Floats) -> Values:
        return gamma_log_sf(self.shape, t / self.scale)

    def _hazard(self, t: Floats) -> Values:
        k, x = self.shape, t / self.scale
        near = np.exp(gamma_log_kernel(k, x) - np.log(x) - gamma_log_sf(k, x))
        near = patched(near, x == 0, lambda k: 0.0 ** (k - 1), k)
        return patched(near, gamma_is_far(k, x), lambda k, x: (x - k + gamma_excess(k, x)) / x, k, x) / self.scale

    def _log_pdf(self, t: Floats) -> Values:
        x = t / self.scale
        return np.where(x == np.inf, -np.inf, gamma_log_kernel(self.shape, x) - np.log(t))

    def _age_at(self, log_sf: Floats) -> Values:
        def beyond_underflow(k: Floats, log_sf: Floats) -> Floats:
            law, x = self.unchecked(k, 1.0), k - log_sf + np.sqrt(-2 * k * log_sf)
            for _ in range(6):
                x = x + (law._log_sf(x) - log_sf) / law._hazard(x)
            return x

        k = self.shape
        x = special.gammaincinv(k, np.where(log_sf < -3, 0, -np.expm1(log_sf)))
        x = patched(x, log_sf < -3, lambda k, log_sf: special.gammainccinv(k, np.exp(log_sf)), k, log_sf)
        return self.scale * patched(x, log_sf < -600, beyond_underflow, k, log_sf)

    def _mean(self) -> Values:
        return self.shape * self.scale

    def _limited_mean(self, t: Floats) -> Values:
        return self._limited_mean_given(t, self._log_sf(t))

    def _limited_mean_given(self, t: Floats, log_sf: Values) -> Values:
        """t S(t) + mean P(k + 1, x), where P(k + 1, x) = F(t) − xᵏ e⁻ˣ / Γ(k + 1) saves a slow function."""
        k, x = self.shape, t / self.scale
        raised = -np.expm1(log_sf) - np.exp(gamma_log_kernel(k, x)) / k
        raised = patched(raised, (x < 0.01) | (k > 1e3), lambda k, x: special.gammainc(k + 1, x), k, x)  # it cancels
        return t * np.exp(log_sf) + self._mean() * raised

    def _mean_residual(self, t: Floats) -> Values:
        k, x = self.shape, t / self.scale
        near = k - x + np.exp(gamma_log_kernel(k, x) - gamma_log_sf(k, x))
        return self.scale * patched(near, gamma_is_far(k, x), gamma_excess, k, x)

    @classmethod
    def at_coordinates(cls, u: Floats, v: Floats) -> Self:
        return cls.unchecked(np.exp(u), np.exp(-u - v))

    @classmethod
    def coordinates_like(cls, shape: Floats, cumulative_hazard: Floats) -> tuple[Floats, Floats]:
        k = np.maximum(shape, probit_line(shape, cumulative_hazard)[1] ** 2)
        return np.log(k), np.log(special.gammaincinv(k, -np.expm1(-cumulative_hazard)) / k)

    @classmethod
    def stretching(cls, u: Floats, v: Floats) -> tuple[Jet, Jet]:
        return Jet(0.0), Jet(-1.0)

    @classmethod
    def log_sf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        log_ratio = at.log_age + at.each(Jet(v)).value
        ratio = np.exp(log_ratio)
        deviation = log_ratio - np.expm1(log_ratio)

        def at_shape(shapes: Floats) -> tuple[Values, Values]:
            k = at.each(Jet(shapes)).value
            value = gamma_log_sf(k, k * ratio)
            return value, -np.exp(k * deviation + at.each(Jet(stirling_gap(shapes))).value - value)

        (below, dv_below), (value, dv), (above, dv_above) = (
            at_shape(np.exp(u + step)) for step in (-_SHAPE_STEP, 0.0, _SHAPE_STEP)
        )
        return Jet(
            value,
            du=(above - below) / (2 * _SHAPE_STEP),
            dv=dv,
            duu=(above - 2 * value + below) / _SHAPE_STEP**2,
            duv=(dv_above - dv_below) / (2 * _SHAPE_STEP),
            dvv=dv * (at.each(Jet(np.exp(u))).value * (1 - ratio) - dv),
        )

    @classmethod
    def log_pdf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        k = np.exp(u)
        slope = np.where(k > 1e3, 0.5 + 1 / (12 * k), k * (u - special.digamma(k)))
        bend = np.where(k > 1e3, -1 / (12 * k), slope + k - k * k * special.zeta(2, k))
        log_ratio = at.log_age + at.each(Jet(v)).value
        excess = np.expm1(log_ratio)
        deviation = Jet(log_ratio - excess, dv=-excess, dvv=-1 - excess)
        return at.each(exp_u(u)) * deviation + at.each(Jet(stirling_gap(k), du=slope, duu=bend)) - at.log_age
