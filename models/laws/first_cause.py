"""What is common to laws under which a unit fails by whichever of several independent causes comes first."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Values

from .base import Law
from .numeric import age_between


@dataclass(frozen=True, eq=False, repr=False)
class FirstCause(Law):
    """Competing risks: S = S₁S₂…, so the hazards add."""

    @property
    @abstractmethod
    def causes(self) -> Sequence[Law]: ...

    @abstractmethod
    def _served(self, age: Values, longest: Values) -> Values:
        """∫ S(age + t)/S(age) for t up to `longest`."""

    def sample(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats:
        return np.min([cause.sample(random, size) for cause in self.causes], axis=0)

    def _log_sf(self, t: Floats) -> Values:
        return sum(cause._log_sf(t) for cause in self.causes)

    def _hazard(self, t: Floats) -> Values:
        return sum(cause._hazard(t) for cause in self.causes)

    def _age_at(self, log_sf: Floats) -> Values:
        """It lies between the ages at which the likeliest cause alone gives an equal share of ln S, and all of it."""

        def first_to_reach(log_sf: Floats) -> Floats:
            return np.min(np.broadcast_arrays(*(cause._age_at(log_sf) for cause in self.causes)), axis=0)

        return age_between(self, log_sf, first_to_reach(log_sf / len(self.causes)), first_to_reach(log_sf))

    def _mean(self) -> Values:
        return self._served(0.0, np.inf)

    def _limited_mean(self, t: Floats) -> Values:
        return self._served(0.0, t)

    def _mean_residual(self, t: Floats) -> Values:
        return self._served(t, np.inf)
