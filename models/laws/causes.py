"""Laws of several causes, each a Weibull: they compete in every unit, or each has a share of the units."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats, Values
from fleetlife.models.numerics.tails import legendre_rule

from .base import Law
from .weibull import Weibull

#: Panels of an integral end where one cause has added these amounts of hazard. Past the last, nothing is left.
_HAZARDS = (1e-5, 3e-3, 0.1, 1, 4, 12, 32)
#: They also end at these shares of the whole span.
_SHARES = np.exp([-20, -12, -7, -3.5, -1.3])
_NODES = 6


@dataclass(frozen=True, eq=False, repr=False)
class SeveralCauses(Law):
    """The early cause is the one with the lowest 10% life."""

    early_shape: Values
    early_scale: Values
    late_shape: Values
    late_scale: Values

    form = "late_shape"

    @classmethod
    def time_parameter(cls) -> str:
        return "late_scale"

    @property
    def causes(self) -> list[Weibull]:
        return [
            Weibull.unchecked(self.early_shape, self.early_scale),
            Weibull.unchecked(self.late_shape, self.late_scale),
        ]

    def rescaled(self, factor: Values) -> Self:
        scaled = (value * factor if name.endswith("_scale") else value for name, value in self.parameters.items())
        return self.unchecked(*scaled)

    def _age_between(self, log_sf: Floats, low: Values, high: Values) -> Values:
        """Newton's method on ln(−ln S) against ln t, which falls back on halving the bracket."""
        target, low, high, *parameters = np.broadcast_arrays(log_sf, low, high, *self.parameters.values())
        shape, laws = target.shape, self.unchecked(*(each.ravel() for each in parameters))
        target, (low, high) = target.ravel(), np.clip(np.log([low.ravel(), high.ravel()]), -700, 700)
        log_age, moving = high.copy(), np.flatnonzero(np.isfinite(target + low + high))
        for turn in range(120):
            if not moving.size:
                break
            x, some = log_age[moving], laws[moving]
            reached = some._log_sf(np.exp(x))
            miss = np.log(reached / target[moving])
            low[moving], high[moving] = np.where(miss < 0, x, low[moving]), np.where(miss > 0, x, high[moving])
            step = miss * reached / (np.exp(x) * some._hazard(np.exp(x)))
            arrived = (np.abs(step) < 1e-9) | (np.abs(miss) < 1e-14)
            # Newton's steps can swing to and fro across a plateau, so now and then one is a halving.
            trusted = (x + step >= low[moving]) & (x + step <= high[moving]) & (turn % 6 < 5)
            log_age[moving] = np.where(trusted, x + step, np.where(arrived, x, (low + high)[moving] / 2))
            moving = moving[~arrived & ((high - low)[moving] > 1e-13)]
        return np.where(np.isnan(target), np.nan, np.exp(log_age)).reshape(shape)


@dataclass(frozen=True, eq=False, repr=False)
class Competing(SeveralCauses):
    """S = S₁S₂: a unit fails by whichever cause comes first."""

    name = "competing"

    def sample(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats:
        return np.min([cause.sample(random, size) for cause in self.causes], axis=0)

    def _log_sf(self, t: Floats) -> Values:
        return sum(cause._log_sf(t) for cause in self.causes)

    def _hazard(self, t: Floats) -> Values:
        return sum(cause._hazard(t) for cause in self.causes)

    def _age_at(self, log_sf: Floats) -> Values:
        def first_to_reach(log_sf: Floats) -> Floats:
            return np.min(np.broadcast_arrays(*(cause._age_at(log_sf) for cause in self.causes)), axis=0)

        return self._age_between(log_sf, first_to_reach(log_sf / len(self.causes)), first_to_reach(log_sf))

    def _mean(self) -> Values:
        return self._served(0.0, np.inf)

    def _limited_mean(self, t: Floats) -> Values:
        return self._served(0.0, t)

    def _mean_residual(self, t: Floats) -> Values:
        return self._served(t, np.inf)

    def _served(self, age: Values, longest: Values) -> Values:
        """∫ S(age + t)/S(age) for t up to `longest`, by Gauss's rule on panels in ln t."""
        size = np.broadcast(age, longest, *self.parameters.values()).shape
        risks = [_Aged(cause, age) for cause in self.causes]
        reaches = np.array([[np.broadcast_to(risk.time_to(added), size) for added in _HAZARDS] for risk in risks])
        span = np.minimum(reaches[:, -1].min(axis=0), longest)
        edges = np.concatenate([*reaches[:, :-1], np.multiply.outer([*_SHARES, 1.0], span)])
        edges = np.log(np.sort(np.clip(edges, span * _SHARES[0], span), axis=0))
        nodes, weights = (each.reshape(-1, *[1] * len(size)) for each in legendre_rule(_NODES))
        total = np.exp(edges[0])
        for start, width in zip(edges, np.diff(edges, axis=0), strict=False):
            if np.any(width > 0):
                time = np.exp(start + width * nodes)
                total = total + width * (weights * time * np.exp(-sum(risk.added(time) for risk in risks))).sum(axis=0)
        return np.where(span > 0, total, span)


class _Aged:
    """The hazard that a Weibull adds from some age on, in forms that do not cancel far in its tail."""

    def __init__(self, cause: Weibull, age: Values) -> None:
        self.cause, self.age, self.so_far = cause, age, -cause.log_sf(age)
        self.is_old = self.so_far > 1e3

    def added(self, time: Floats) -> Values:
        plain = -self.cause._log_sf(self.age + time) - self.so_far
        if not np.any(self.is_old):
            return plain
        return np.where(self.is_old, self.so_far * np.expm1(self.cause.shape * np.log1p(time / self.age)), plain)

    def time_to(self, added: float) -> Values:
        far = self.age * np.expm1(np.log1p(added / self.so_far) / self.cause.shape)
        return np.where(self.is_old, far, self.cause._age_at(np.asarray(-self.so_far - added)) - self.age)


@dataclass(frozen=True, eq=False, repr=False)
class ThreeCompeting(Competing):
    """S = S₁S₂S₃, for named modes."""

    middle_shape: Values
    middle_scale: Values

    name = "competing_3"

    @property
    def causes(self) -> list[Weibull]:
        return [*super().causes, Weibull.unchecked(self.middle_shape, self.middle_scale)]


@dataclass(frozen=True, eq=False, repr=False)
class Mixture(SeveralCauses):
    """S = w S₁ + (1 − w) S₂, where w is `early_share`: a weak batch among sound units."""

    early_share: Values

    name = "mixture"

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.any(self.early_share >= 1):
            raise ValueError(f"early_share of the mixture must be under 1, not {self.early_share}")

    def sample(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats:
        early, late = (cause.sample(random, size) for cause in self.causes)
        return np.where(random.random(size) < self.early_share, early, late)

    def _log_sf(self, t: Floats) -> Values:
        early, late = (cause._log_sf(t) for cause in self.causes)
        failed = self._blend(self.early_share, -np.expm1(early), -np.expm1(late))
        far = np.logaddexp(np.log(self.early_share) + early, np.log1p(-self.early_share) + late)
        return np.where(failed < 0.5, np.log1p(-failed), far)

    def _hazard(self, t: Floats) -> Values:
        return self._blend(self._weak_at(t), *(cause._hazard(t) for cause in self.causes))

    def _age_at(self, log_sf: Floats) -> Values:
        early, late = (cause._age_at(log_sf) for cause in self.causes)
        return self._age_between(log_sf, np.minimum(early, late), np.maximum(early, late))

    def _mean(self) -> Values:
        return self._blend(self.early_share, *(cause._mean() for cause in self.causes))

    def _limited_mean(self, t: Floats) -> Values:
        return self._blend(self.early_share, *(cause._limited_mean(t) for cause in self.causes))

    def _mean_residual(self, t: Floats) -> Values:
        return self._blend(self._weak_at(t), *(cause._mean_residual(t) for cause in self.causes))

    def _weak_at(self, t: Floats) -> Values:
        """The early cause's share of the survivors."""
        early, late = (cause._log_sf(t) for cause in self.causes)
        return special.expit(special.logit(self.early_share) + early - late)

    @staticmethod
    def _blend(share: Values, early: Values, late: Values) -> Values:
        return np.where(share > 0, share * early, 0) + np.where(share < 1, (1 - share) * late, 0)
