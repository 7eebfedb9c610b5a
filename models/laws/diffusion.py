"""The diffusion laws DN (inverse Gaussian) and DM (Birnbaum–Saunders).

Both are written in a = (t − μ)/(ν√(μt)) and b = (t + μ)/(ν√(μt)). The factor exp(2/ν²), which
overflows, never appears: exp(2/ν²) Φ(−b) = φ(a) M(b), with Mills' ratio M.
Both are fitted as a = eᵘ √t − eᵛ/√t.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats, Mask, Values, patched
from fleetlife.models.numerics.jets import GroupedAges, Jet, exp_u, exp_v
from fleetlife.models.numerics.tails import mills, mills_bend, mills_fall, normal_excess, normal_log_pdf, short_integral

from .base import SingleLaw
from .normal import probit_line


@dataclass(frozen=True, eq=False, repr=False)
class _Diffusion(SingleLaw):
    mu: Values
    nu: Values

    form = "nu"
    box = ((-30, 16), (-30, 16))

    def rescaled(self, factor: Values) -> Self:
        return self.unchecked(self.mu * factor, self.nu)

    def _a_and_gap(self, t: Floats) -> tuple[Values, Values]:
        """a, and b − a."""
        spread = self.nu * np.sqrt(self.mu) * np.sqrt(t)
        return (t - self.mu) / spread, 2 * self.mu / spread

    def _age_with(self, a: Values) -> Values:
        return self.mu * np.exp(2 * np.arcsinh(self.nu * a / 2))

    @classmethod
    def at_coordinates(cls, u: Floats, v: Floats) -> Self:
        return cls.unchecked(np.exp(v - u), np.exp(-(u + v) / 2))

    @classmethod
    def coordinates_like(cls, shape: Floats, cumulative_hazard: Floats) -> tuple[Floats, Floats]:
        level, slope = probit_line(shape, cumulative_hazard)
        smaller = np.maximum(slope - np.abs(level) / 2, slope / 10)
        return np.log(smaller + np.maximum(level, 0)), np.log(smaller + np.maximum(-level, 0))

    @classmethod
    def stretching(cls, u: Floats, v: Floats) -> tuple[Jet, Jet]:
        return Jet(-0.5), Jet(0.5)

    @staticmethod
    def _terms(u: Floats, v: Floats, at: GroupedAges) -> tuple[Jet, Jet]:
        """The rising and the falling term: a is their difference and b their sum."""
        root = np.sqrt(at.age)
        return at.each(exp_u(u)) * root, at.each(exp_v(v)) * (1 / root)


def _are_close(a: Values, gap: Values) -> Mask:
    return gap < 0.01 * np.maximum(1, a)


def _mills_difference(a: Values, gap: Values, mills_b: Values) -> Values:
    """M(a) − M(b), which is S/φ(a) for DN."""
    return patched(mills(a) - mills_b, _are_close(a, gap), lambda a, gap: short_integral(mills_fall, a, gap), a, gap)


def _dn_log_sf(a: Values, gap: Values, mills_b: Values) -> Values:
    failed = special.ndtr(a) + np.exp(normal_log_pdf(a)) * mills_b
    return patched(
        np.log1p(-failed),
        failed > 0.9,
        lambda a, gap, mills_b: normal_log_pdf(a) + np.log(_mills_difference(a, gap, mills_b)),
        *(a, gap, mills_b),
    )


@dataclass(frozen=True, eq=False, repr=False)
class DN(_Diffusion):
    """S(t) = Φ(−a) − exp(2/nu²) Φ(−b), with mean `mu` and coefficient of variation `nu`."""

    name = "dn"

    def sample(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats:
        """Michael, Schucany and Haas: a² is χ², and a coin picks between the two ages that give it."""
        half = np.square(random.standard_normal(size) * (self.nu / 2))
        later = 1 + 2 * (half + np.sqrt(half * (1 + half)))
        return self.mu * np.where(random.random(size) * (1 + later) < 1, later, 1 / later)

    def _log_sf(self, t: Floats) -> Values:
        a, gap = self._a_and_gap(t)
        return _dn_log_sf(a, gap, mills(a + gap))

    def _hazard(self, t: Floats) -> Values:
        a, gap = self._a_and_gap(t)
        hazard = gap / (2 * t) / _mills_difference(a, gap, mills(a + gap))
        return np.where(a > 1e50, 1 / (2 * self.mu * self.nu**2), np.where(a < -40, 0.0, hazard))

    def _log_pdf(self, t: Floats) -> Values:
        a, gap = self._a_and_gap(t)
        return normal_log_pdf(a) + np.log(gap / 2) - np.log(t)

    def _age_at(self, log_sf: Floats) -> Values:
        """Newton's method on ln(−ln S) against ln t, in a bracket: DM's F ≤ F ≤ twice DM's F."""
        target, mu, nu = (each.ravel() for each in np.broadcast_arrays(log_sf, self.mu, self.nu))
        law = self.unchecked(mu, nu)
        low = np.log(law._age_with(special.ndtri(-np.expm1(target) / 2)))
        high = np.log(law._age_with(-special.ndtri_exp(target)))
        log_age = np.where(nu < 2, (low + high) / 2, low)
        moving = np.flatnonzero(np.isfinite(log_age))
        for _ in range(80):
            x, some = log_age[moving], law[moving]
            age = np.exp(x)
            reached = some._log_sf(age)
            miss = np.log(reached / target[moving])
            low[moving] = np.where(miss < 0, x, low[moving])
            high[moving] = np.where(miss > 0, x, high[moving])
            step = miss * reached / (age * some._hazard(age))
            arrived = np.abs(step) < 1e-8 * np.minimum(some.nu, 1)
            inside = arrived | ((x + step >= low[moving]) & (x + step <= high[moving]))
            log_age[moving] = np.where(inside, x + step, (low[moving] + high[moving]) / 2)
            moving = moving[~arrived]
            if not moving.size:
                break
        return np.exp(log_age).reshape(np.broadcast(log_sf, self.mu, self.nu).shape)

    def _mean(self) -> Values:
        return self.mu + 0 * self.nu

    def _limited_mean(self, t: Floats) -> Values:
        return self._limited_mean_given(t, self._log_sf(t))

    def _limited_mean_given(self, t: Floats, log_sf: Values) -> Values:
        """t S(t) + μ (Φ(a) − φ(a) M(b)), where the bracket equals 2Φ(a) − F(t), which saves a slow function."""

        def without_cancelling(t: Floats, a: Floats, gap: Floats, mu: Floats, nu: Floats) -> Values:
            """The bracket is also DN's own S at μ²/t, where a changes sign and b stays."""
            gap_mirrored = 2 * np.sqrt(t / mu) / nu
            return np.exp(_dn_log_sf(-a, gap_mirrored, mills(a + gap)))

        a, gap = self._a_and_gap(t)
        failed = -np.expm1(log_sf)
        bracket = 2 * special.ndtr(a) - failed
        # Where that difference has lost two digits or more, it is worked out the slower way.
        bracket = patched(bracket, bracket < 0.01 * failed, without_cancelling, t, a, gap, self.mu, self.nu)
        return t * np.exp(log_sf) + self.mu * bracket

    def _mean_residual(self, t: Floats) -> Values:
        def past_the_mean(a: Floats, gap: Floats, mu: Floats) -> Floats:
            fall = mills_fall(a) - mills_fall(a + gap)
            fall = patched(fall, _are_close(a, gap), lambda a, gap: short_integral(mills_bend, a, gap), a, gap)
            return 2 * mu / gap * fall / _mills_difference(a, gap, mills(a + gap))

        a, gap = self._a_and_gap(t)
        mills_b = mills(a + gap)
        before = self.mu - t + 2 * self.mu * mills_b / _mills_difference(a, gap, mills_b)
        return patched(before, a > 0, past_the_mean, a, gap, self.mu)

    @classmethod
    def log_sf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        p, q = (term.value for term in cls._terms(u, v, at))
        a, mills_b = p - q, mills(p + q)
        value = _dn_log_sf(a, 2 * q, mills_b)
        density = 2 * q * np.exp(normal_log_pdf(a) - value)
        du = -density * p * mills_b
        dv = density + du
        shared = du * (1 + 2 * p * q)
        duv = shared + density * p * q
        return Jet(
            value,
            du,
            dv,
            shared + density * p * p - du * du,
            duv - du * dv,
            duv + density * (1 + a * q) - dv * dv,
        )

    @classmethod
    def log_pdf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        rising, falling = cls._terms(u, v, at)
        return (rising - falling).normal_log_pdf() + at.each(Jet(v, dv=1.0)) - 1.5 * at.log_age


@dataclass(frozen=True, eq=False, repr=False)
class DM(_Diffusion):
    """S(t) = Φ(−a), with median `mu` and form `nu`."""

    name = "dm"

    def _log_sf(self, t: Floats) -> Values:
        return special.log_ndtr(-self._a_and_gap(t)[0])

    def _hazard(self, t: Floats) -> Values:
        a, gap = self._a_and_gap(t)
        return (a + gap) / (2 * t * mills(a))

    def _log_pdf(self, t: Floats) -> Values:
        a, gap = self._a_and_gap(t)
        return normal_log_pdf(a) + np.log((a + gap) / 2) - np.log(t)

    def _age_at(self, log_sf: Floats) -> Values:
        return self._age_with(-special.ndtri_exp(log_sf))

    def _mean(self) -> Values:
        return self.mu * (1 + self.nu**2 / 2)

    def _limited_mean(self, t: Floats) -> Values:
        a, gap = self._a_and_gap(t)
        correction = np.exp(normal_log_pdf(a)) * (2 * np.sqrt(t / self.mu) / self.nu + mills(a + gap))
        return t * special.ndtr(-a) + self._mean() * special.ndtr(a) - self.mu * self.nu**2 / 2 * correction

    def _mean_residual(self, t: Floats) -> Values:
        a, gap = self._a_and_gap(t)
        a_plus_b = 2 * np.sqrt(t / self.mu) / self.nu
        return self.mu * self.nu**2 / 2 * (1 + normal_excess(a) * a_plus_b + mills(a + gap) / mills(a))

    @classmethod
    def log_sf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        rising, falling = cls._terms(u, v, at)
        return (rising - falling).normal_log_sf()

    @classmethod
    def log_pdf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet:
        rising, falling = cls._terms(u, v, at)
        return (rising - falling).normal_log_pdf() + (rising + falling).log() - (at.log_age + np.log(2))
