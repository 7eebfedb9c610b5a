"""The life of a part that can wear out, and can also fail in other ways."""

from dataclasses import dataclass, make_dataclass
from functools import cache
from typing import ClassVar, Self, cast

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Values, patched
from fleetlife.models.numerics.tails import gamma_log_sf

from .base import Law
from .first_cause import FirstCause
from .gamma import Gamma
from .numeric import PANEL_PERCENTS, time_served

WEAR_PARAMETERS = ("wear_shape", "wear_scale")


@dataclass(frozen=True, eq=False, repr=False)
class WithWear(FirstCause):
    """S(t) = W(t) S₁(t): competing risks, which are taken to be independent.

    W is the gamma law of wear, and S₁ the law of the other failures. `with_wear` makes a subclass for each family
    of S₁, which has that family's parameters after these two.
    """

    wear_shape: Values
    wear_scale: Values

    other_family: ClassVar[type[Law]]
    form = "wear_shape"

    def __reduce__(self) -> tuple[object, ...]:
        """For other processes, which cannot look up a subclass by its name."""
        return _rebuilt, (self.other_family, *self.parameters.values())

    @property
    def causes(self) -> list[Law]:
        return [Gamma.unchecked(self.wear_shape, self.wear_scale), self.other]

    @property
    def other(self) -> Law:
        return self.other_family.unchecked(*(getattr(self, name) for name in self.other_family.parameter_names()))

    def rescaled(self, factor: Values) -> Self:
        other = self.other.rescaled(factor)
        return self.unchecked(self.wear_shape, self.wear_scale * factor, *other.parameters.values())

    def _served(self, age: Values, longest: Values) -> Values:
        size = np.broadcast(age, longest, *self.parameters.values()).shape
        percents = PANEL_PERCENTS.reshape(-1, *[1] * len(size))
        panel_ends = [
            np.broadcast_to(cause.gamma_residual(age, percents), (len(percents), *size)) for cause in self.causes
        ]
        wear, other = self.causes
        wear_so_far, other_so_far = wear.log_sf(age), other.log_sf(age)

        def added_hazard(time: Floats) -> Values:
            """Wear is slow to compute. So it is left out up to its first panel's end, where it is too slight to count."""
            by_wear = patched(
                np.zeros(time.shape),
                time > panel_ends[0][0],
                lambda so_far, shape, steps: so_far - gamma_log_sf(shape, steps),
                *(wear_so_far, self.wear_shape, (age + time) / self.wear_scale),
            )
            return by_wear + other_so_far - other._log_sf(age + time)

        return time_served(added_hazard, np.array(panel_ends), longest)


@cache
def with_wear(family: type[Law]) -> type[WithWear]:
    made = make_dataclass(
        f"{family.__name__}WithWear",
        [(name, Values) for name in family.parameter_names()],
        bases=(WithWear,),
        namespace={"other_family": family, "name": f"{family.name} with wear", "signed": family.signed},
        frozen=True,
        eq=False,
        repr=False,
    )
    return cast(type[WithWear], made)


def _rebuilt(family: type[Law], *parameters: Values) -> WithWear:
    return with_wear(family).unchecked(*parameters)
