"""The life of a part that can wear out, and can also fail in other ways."""

from dataclasses import dataclass, make_dataclass
from functools import cache
from typing import ClassVar, Self, cast

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Values

from .base import Law
from .first_cause import FirstCause
from .gamma import Gamma
from .numeric import PANEL_PERCENTS, time_served_up_to_each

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
        """Quadrature is slow. So each law is taken once at each age, with all the times that are asked of it."""
        columns = np.broadcast_arrays(longest, age, *self.parameters.values())
        times, *age_and_law = (np.ravel(column).astype(float) for column in columns)
        distinct, owner = np.unique(age_and_law, axis=1, return_inverse=True)
        laws, ages = self.unchecked(*distinct[1:]), distinct[0]
        panel_ends = np.array([cause.gamma_residual(ages, PANEL_PERCENTS[:, None]) for cause in laws.causes])
        log_sf = np.asarray(laws.log_sf(ages))

        def added_hazard(rows: Ints, time: Floats) -> Floats:
            return np.asarray(log_sf[rows] - laws[rows]._log_sf(ages[rows] + time))

        return time_served_up_to_each(added_hazard, panel_ends, owner.ravel(), times).reshape(columns[0].shape)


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
