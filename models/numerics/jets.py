"""Values that carry their first and second derivatives in two coordinates, u and v.

A law writes its likelihood terms once, in ordinary arithmetic on jets, and the solver gets the
exact gradient and Hessian. A derivative that is identically zero is `None` and costs nothing.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from .arrays import Floats, Values
from .tails import mills, normal_log_pdf


def _times(a: Values | None, b: Values | None) -> Values | None:
    return None if a is None or b is None else a * b


def _plus(a: Values | None, b: Values | None) -> Values | None:
    return b if a is None else a if b is None else a + b


@dataclass(slots=True)
class Jet:
    value: Values
    du: Values | None = None
    dv: Values | None = None
    duu: Values | None = None
    duv: Values | None = None
    dvv: Values | None = None

    __array_ufunc__ = None  # so that `array * jet` comes here, not to NumPy

    @classmethod
    def of(cls, parts: Iterable[Values | None]) -> "Jet":
        """From the value and the derivatives, in the order in which a jet gives them."""
        value, *derivatives = parts
        return cls(0.0 if value is None else value, *derivatives)

    def __iter__(self) -> Iterator[Values | None]:
        return iter((self.value, self.du, self.dv, self.duu, self.duv, self.dvv))

    def __add__(self, other: "Jet | Values") -> "Jet":
        return Jet.of(map(_plus, self, other if isinstance(other, Jet) else Jet(other)))

    def __neg__(self) -> "Jet":
        return self * -1.0

    def __sub__(self, other: "Jet | Values") -> "Jet":
        return self + -other

    def __mul__(self, other: "Jet | Values") -> "Jet":
        if not isinstance(other, Jet):
            # The parts of an exponential are often one and the same array.
            products = {key: _times(part, other) for key, part in {id(p): p for p in self}.items()}
            return Jet.of(products[id(part)] for part in self)
        cross = Jet(
            -self.value * other.value,
            duu=_times(2.0, _times(self.du, other.du)),
            duv=_plus(_times(self.du, other.dv), _times(self.dv, other.du)),
            dvv=_times(2.0, _times(self.dv, other.dv)),
        )
        return self * other.value + other * self.value + cross

    def slopes(self) -> list[Values]:
        """du and dv, with 0 in place of None."""
        return [0.0 if slope is None else slope for slope in (self.du, self.dv)]

    def through(self, value: Values, slope: Values, bend: Values) -> "Jet":
        """The chain rule: f(self), given f, f′ and f″ at this jet's value."""
        bend_u, bend_v = _times(bend, self.du), _times(bend, self.dv)
        return Jet(
            value,
            _times(slope, self.du),
            _times(slope, self.dv),
            _plus(_times(bend_u, self.du), _times(slope, self.duu)),
            _plus(_times(bend_u, self.dv), _times(slope, self.duv)),
            _plus(_times(bend_v, self.dv), _times(slope, self.dvv)),
        )

    def exp(self) -> "Jet":
        value = np.exp(self.value)
        return self.through(value, value, value)

    def log(self) -> "Jet":
        slope = 1 / self.value
        return self.through(np.log(self.value), slope, -slope * slope)

    def log_complement(self) -> "Jet":
        """ln(1 − eˣ), for x < 0."""
        odds = 1 / np.expm1(-self.value)
        return self.through(-np.log1p(odds), -odds, -odds * (1 + odds))

    def normal_log_pdf(self) -> "Jet":
        return self.through(normal_log_pdf(self.value), -self.value, -1.0)

    def normal_log_sf(self) -> "Jet":
        hazard = 1 / mills(self.value)
        return self.through(special.log_ndtr(-self.value), -hazard, hazard * (self.value - hazard))


def exp_u(u: Floats) -> Jet:
    value = np.exp(u)
    return Jet(value, du=value, duu=value)


def exp_v(v: Floats) -> Jet:
    value = np.exp(v)
    return Jet(value, dv=value, dvv=value)


def sinh_v(v: Floats) -> Jet:
    value = np.sinh(v)
    return Jet(value, dv=np.cosh(v), dvv=value)


class GroupedAges(Protocol):
    """Positive ages in groups, each group with a law of its own."""

    @property
    def age(self) -> Floats: ...

    @property
    def log_age(self) -> Floats: ...

    def each(self, per_group: Jet) -> Jet:
        """A jet with one entry per group, repeated for each of the group's ages."""
