"""What every life law can do, written once over the few formulas that each law supplies."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.models.numerics.arrays import Floats, Ints, Mask, Values, patched
from fleetlife.models.numerics.jets import GroupedAges, Jet

#: The least and the greatest value of each coordinate: for all problems, or as coordinate × end × problem.
Box = Sequence[tuple[float, float]] | Floats


@dataclass(frozen=True, eq=False)
class Law(ABC):
    """An immutable life law. Parameters and ages may be arrays, and broadcast against each other."""

    name: ClassVar[str]
    #: Parameters that may be zero or negative.
    signed: ClassVar[tuple[str, ...]] = ()
    #: The parameter that sets the law's form and not its time scale.
    form: ClassVar[str | None]

    def __post_init__(self) -> None:
        for name, given in self.parameters.items():
            value = np.array(given, dtype=float)
            if not np.all(np.isfinite(value) & ((value > 0) | (name in self.signed))):
                kind = "finite" if name in self.signed else "positive and finite"
                raise ValueError(f"{name} of the {self.name} law must be {kind}, not {given}")
            value.flags.writeable = False
            object.__setattr__(self, name, value if value.ndim else value[()])
        np.broadcast_shapes(*map(np.shape, self.parameters.values()))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(value, getattr(other, name)) for name, value in self.parameters.items()
        )

    def __hash__(self) -> int:
        return hash((self.name, *(tuple(np.ravel(value)) for value in self.parameters.values())))

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({listed})"

    def __getitem__(self, index: int | slice | Ints | Mask | tuple[slice | None, ...]) -> Self:
        """The laws at this NumPy index of the parameter arrays."""
        return self.unchecked(*(value[index] for value in np.broadcast_arrays(*self.parameters.values())))

    @classmethod
    def parameter_names(cls) -> tuple[str, ...]:
        return cls.__match_args__

    @classmethod
    def time_parameter(cls) -> str:
        """The one that stands for the law's time scale."""
        return next(name for name in cls.parameter_names() if name != cls.form)

    @property
    def parameters(self) -> dict[str, Values]:
        return {name: getattr(self, name) for name in self.parameter_names()}

    @classmethod
    def unchecked(cls, *values: Values) -> Self:
        """A law whose parameters may have run to 0 or ∞, as they do during a search."""
        law = object.__new__(cls)
        law.__dict__.update(zip(cls.parameter_names(), values, strict=True))
        return law

    def log_sf(self, t: ArrayLike) -> Values:
        """ln S(t), right even where S underflows."""
        return _at_ages(self._log_sf, t, new=lambda: 0.0, endless=lambda: -np.inf)

    def sf(self, t: ArrayLike) -> Values:
        """S(t), the probability of surviving to age t."""
        return np.exp(self.log_sf(t))

    def cdf(self, t: ArrayLike) -> Values:
        """F(t) = 1 − S(t)."""
        return 0.0 - np.expm1(self.log_sf(t))

    def hazard(self, t: ArrayLike) -> Values:
        """h(t) = f(t)/S(t)."""
        age = np.asarray(t, dtype=float)
        with np.errstate(all="ignore"):
            hazard = self._hazard(np.clip(age, 0, 1e300))
        # Laws that start with no hazard at all reach it as 0/0.
        return np.where((age < 0) | ((age == 0) & np.isnan(hazard)), 0.0, hazard)[()]

    def log_pdf(self, t: ArrayLike) -> Values:
        """ln f(t), right even where f underflows."""
        with np.errstate(divide="ignore"):
            return _at_ages(self._log_pdf, t, new=lambda: np.log(self.hazard(t)), endless=lambda: -np.inf)

    def pdf(self, t: ArrayLike) -> Values:
        """f(t), the density."""
        with np.errstate(over="ignore"):
            return np.exp(self.log_pdf(t))

    def quantile(self, p: ArrayLike) -> Values:
        """The age by which the share p has failed."""
        share = np.asarray(p, dtype=float)
        if np.any((share < 0) | (share > 1)):
            raise ValueError(f"a probability lies between 0 and 1, not at {share}")
        with np.errstate(all="ignore"):
            age = self._age_at(np.log1p(-np.where((share == 0) | (share == 1), 0.5, share)))
        return np.where(share == 0, 0.0, np.where(share == 1, np.inf, age))[()]

    def mean(self) -> Values:
        """The mean life."""
        with np.errstate(all="ignore"):
            return np.asarray(self._mean())[()]

    def limited_mean(self, t: ArrayLike) -> Values:
        """m(t) = E[min(X, t)], the life spent by age t."""
        return _at_ages(self._limited_mean, t, new=lambda: 0.0, endless=self.mean)

    def log_sf_and_limited_mean(self, t: Floats) -> tuple[Floats, Floats]:
        """Both at once, for the models of renewal. Some laws then save a slow function."""
        log_sf = np.asarray(self.log_sf(t))
        spent = _at_ages(lambda age: self._limited_mean_given(age, log_sf), t, new=lambda: 0.0, endless=self.mean)
        return log_sf, np.asarray(spent)

    def mean_residual(self, age: ArrayLike) -> Values:
        """R(τ) = E[X − τ | X > τ]."""
        return _at_ages(self._mean_residual, _not_negative(age), new=self.mean, endless=lambda: np.nan)

    def gamma_residual(self, age: ArrayLike, gamma_percent: ArrayLike = 90) -> Values:
        """R_γ(τ): the further time t at which S(τ + t)/S(τ) = γ/100."""
        start, percent = _not_negative(age), np.asarray(gamma_percent, dtype=float)
        if np.any((percent <= 0) | (percent >= 100)):
            raise ValueError(f"gamma_percent lies strictly between 0 and 100, not at {percent}")
        drop = -np.log(percent / 100)

        def by_local_hazard(start: Floats, drop: Floats, *parameters: Floats) -> Floats:
            law = self.unchecked(*parameters)
            return drop / law._hazard(start + 0.5 * drop / law._hazard(start))

        with np.errstate(all="ignore"):
            log_sf = self.log_sf(start)
            further = self._age_at(log_sf - drop) - start
            # Far out, that difference of two ages has no digits left, and the hazard is all but level.
            far = (~(further > 1e-6 * start) | (log_sf == -np.inf)) & (start > 0)
            return patched(further, far, by_local_hazard, start, drop, *self.parameters.values())[()]

    def failure_probability(self, age: ArrayLike, until: ArrayLike) -> Values:
        """1 − S(until)/S(age): the chance that a unit working at `age` fails before `until`."""
        with np.errstate(invalid="ignore"):
            return 0.0 - np.expm1(self.log_sf(np.maximum(age, until)) - self.log_sf(age))

    def failure_age(self, age: Values, hazard: Values) -> Floats:
        """The age by which a unit working at `age` has met so much further cumulative hazard."""
        with np.errstate(all="ignore"):
            return np.asarray(np.maximum(self._age_at(np.asarray(self.log_sf(age) - hazard)), age))

    def sample(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats:
        """Random lives."""
        with np.errstate(all="ignore"):
            return np.asarray(self._age_at(-random.standard_exponential(size)))

    @abstractmethod
    def rescaled(self, factor: Values) -> Self:
        """The law of `factor` × life."""

    @abstractmethod
    def _log_sf(self, t: Floats) -> Values: ...

    @abstractmethod
    def _hazard(self, t: Floats) -> Values: ...

    def _log_pdf(self, t: Floats) -> Values:
        """ln h(t) + ln S(t). A law whose density is quicker than its tail overrides this."""
        log_sf = self.log_sf(t)
        return np.where(log_sf == -np.inf, -np.inf, np.log(self.hazard(t)) + log_sf)

    @abstractmethod
    def _age_at(self, log_sf: Floats) -> Values: ...

    @abstractmethod
    def _mean(self) -> Values: ...

    @abstractmethod
    def _limited_mean(self, t: Floats) -> Values: ...

    def _limited_mean_given(self, t: Floats, log_sf: Values) -> Values:
        """For a law whose limited mean needs ln S(t) to override."""
        return self._limited_mean(t)

    @abstractmethod
    def _mean_residual(self, t: Floats) -> Values: ...


@dataclass(frozen=True, eq=False, repr=False)
class SingleLaw(Law):
    """A law of one cause, with at most two parameters.

    Fitting works in coordinates (u, v), on ages scaled so that failures lie about 1. Each law picks
    coordinates in which its likelihood's ridges run straight, which is what Newton's method needs.
    """

    #: The range of u and v. At its edge the law has become its own limit.
    box: ClassVar[Box]

    @classmethod
    @abstractmethod
    def at_coordinates(cls, u: Floats, v: Floats) -> Self: ...

    @classmethod
    @abstractmethod
    def coordinates_like(cls, shape: Floats, cumulative_hazard: Floats) -> tuple[Floats, Floats]:
        """Where to start: near the Weibull with this shape and this cumulative hazard at age 1."""

    @classmethod
    @abstractmethod
    def stretching(cls, u: Floats, v: Floats) -> tuple[Jet, Jet]:
        """How fast u and v move with the logarithm of a factor on all lives, with their first derivatives."""

    @classmethod
    @abstractmethod
    def log_sf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet: ...

    @classmethod
    @abstractmethod
    def log_pdf_jet(cls, u: Floats, v: Floats, at: GroupedAges) -> Jet: ...


def _at_ages(
    formula: Callable[[Floats], Values], t: ArrayLike, *, new: Callable[[], Values], endless: Callable[[], Values]
) -> Values:
    age = np.asarray(t, dtype=float)
    with np.errstate(all="ignore"):
        values = np.asarray(formula(age))
    if age.size and not 0 < age.min() <= age.max() < np.inf:
        for is_limit, limit in ((age <= 0, new), (age == np.inf, endless)):
            if is_limit.any():
                values = np.where(is_limit, limit(), values)
    return values[()]


def _not_negative(age: ArrayLike) -> Floats:
    values = np.asarray(age, dtype=float)
    if np.any(values < 0):
        raise ValueError(f"an age cannot be negative: {values.min()}")
    return values
