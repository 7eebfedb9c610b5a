"""Laws of several causes, each a Weibull: they compete in every unit, or each has a share of the units."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats, Values

from .base import Law
from .first_cause import FirstCause
from .numeric import PANEL_HAZARDS, age_between, time_served
from .weibull import Weibull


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


@dataclass(frozen=True, eq=False, repr=False)
class Competing(SeveralCauses, FirstCause):
    """S = S₁S₂: a unit fails by whichever cause comes first."""

    name = "competing"

    def _served(self, age: Values, longest: Values) -> Values:
        size = np.broadcast(age, longest, *self.parameters.values()).shape
        risks = [_Aged(cause, age) for cause in self.causes]
        panel_ends = [[np.broadcast_to(risk.time_to(added), size) for added in PANEL_HAZARDS] for risk in risks]
        return time_served(lambda time: sum(risk.added(time) for risk in risks), np.array(panel_ends), longest)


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
        return age_between(self, log_sf, np.minimum(early, late), np.maximum(early, late))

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
