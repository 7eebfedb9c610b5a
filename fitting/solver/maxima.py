"""Maximum-likelihood estimates of one law for a batch of part types."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.laws import Law, SingleLaw, Weibull
from fleetlife.models.numerics.arrays import Floats, Ints, Mask

from .age_bands import band_edges
from .likelihood import LikelihoodTerms
from .newton import VALUE, Optimum, maximise
from .sketch import sketch_of

#: A sketch may stand in near the maximum if its log-likelihood errs by less than this × √failures.
#: More failures mean a narrower confidence region, across which the error hardly changes.
_FAITHFUL = 1e-4
#: Further starts, as the cumulative hazard at the typical age of failure.
_OTHER_HAZARDS = (0.1, 0.7, 4.0)


@dataclass(frozen=True)
class Maxima:
    """The groups in which a law has a maximum. Everything is in the groups' own time units."""

    family: type[SingleLaw]
    groups: Ints
    point: Floats
    jet: Floats
    #: The peak is the best one, but the likelihood rises higher still towards a degenerate law.
    is_local: Mask
    #: Rows for further work near each maximum: the sketch where it is faithful, or else the real ones.
    lives: LikelihoodTerms
    is_sketched: Mask

    @property
    def law(self) -> Law:
        """The fitted laws in the user's time unit."""
        return self.family.at_coordinates(*self.point).rescaled(self.lives.unit)

    @property
    def log_likelihood(self) -> Floats:
        return self.jet[VALUE] + self.lives.constant

    def take(self, chosen: Ints) -> "Maxima":
        point, jet, lives = self.point[:, chosen], self.jet[:, chosen], self.lives.take(chosen)
        return Maxima(
            self.family, self.groups[chosen], point, jet, self.is_local[chosen], lives, self.is_sketched[chosen]
        )


class Sample:
    """A batch of part types, with what the fits of all laws share."""

    def __init__(self, records: Lifetimes, groups: int) -> None:
        self.lives = LikelihoodTerms.of(records, groups)
        self.failures = self.lives.failure_count()
        self.edges = band_edges(self.lives)
        self.sketch = sketch_of(self.lives, self.edges)

    @np.errstate(all="ignore")
    def maxima(self, family: type[SingleLaw], wanted: Mask) -> Maxima:
        groups = np.flatnonzero(wanted & (self._shows_a_curve() | (family.form is None)))
        sketch, lives = self.sketch.take(groups), self.lives.take(groups)
        shape, hazard = self.pilot[:, groups]
        rough = _climb(family, sketch, shape, hazard)
        highest = rough.jet[VALUE].copy()

        # Late entry hides how many units failed before observation, and each guess may have its peak.
        doubtful = np.flatnonzero(rough.gave_up | ((lives.entries.sizes > 0) & (family.form is not None)))
        some = sketch.take(doubtful)
        for hidden in _OTHER_HAZARDS if doubtful.size else ():
            other = _climb(family, some, _shape_with(some, hidden), np.full(len(some), hidden))
            highest[doubtful] = np.fmax(highest[doubtful], other.jet[VALUE])
            higher = other.jet[VALUE] > np.fmax(rough.jet[VALUE, doubtful], -np.inf) + 1e-7
            better = np.where(other.is_peak == rough.is_peak[doubtful], higher, other.is_peak)
            rough.replace_where(doubtful, other, better)

        optimum = _climb_from(family, lives, rough.point)
        faithful = np.abs(optimum.jet[VALUE] - rough.jet[VALUE]) < _FAITHFUL * np.sqrt(self.failures[groups])
        is_local = highest > rough.jet[VALUE] + 2e-3
        found = Maxima(family, groups, optimum.point, optimum.jet, is_local, sketch.where(faithful, lives), faithful)
        representable = [
            np.isfinite(value) & ((value > 1e-300) | (name in family.signed))
            for name, value in found.law.parameters.items()
        ]
        return found.take(np.flatnonzero(optimum.is_peak & np.all(representable, axis=0)))

    def _shows_a_curve(self) -> Mask:
        """False where all units were checked once, at one age: every curve through that point fits."""
        lives, oldest = self.lives, self.lives.oldest()
        others = sum(rows.total((rows.age > 0) & (rows.age != rows.repeat(oldest))) for rows in lives.blocks)
        return np.asarray(others) > 0

    @cached_property
    def pilot(self) -> Floats:
        """The shape, and the cumulative hazard at age 1, of a rough Weibull fit that starts every law."""
        sketch, failures = self.sketch, np.maximum(self.failures, 1)
        squares = sketch.failures.total(sketch.failures.log_age**2) + sketch.upper.total(1 + sketch.upper.log_age**2)
        shape = 1 / np.fmax(np.fmax(np.sqrt(squares / failures), np.log(sketch.oldest()) / 3), 1e-3)
        crude = np.array([shape, failures / sketch.exposure(shape)])
        fitted = _climb(Weibull, sketch, crude[0], crude[1], tolerance=0.03)
        log_shape, _ = fitted.point
        sensible = fitted.is_peak & (log_shape > np.log(0.1))
        return np.where(sensible, np.exp(fitted.point), crude)


def _shape_with(lives: LikelihoodTerms, hazard: float) -> Floats:
    """Roughly the Weibull shape that, with this cumulative hazard at age 1, expects the failures seen."""
    shape = np.full(len(lives), 0.5)
    for _ in range(5):
        shape *= np.clip(lives.failure_count() / (hazard * lives.exposure(shape)), 0.01, 4) ** 0.7
    return shape


def _climb(
    family: type[SingleLaw], lives: LikelihoodTerms, shape: Floats, hazard: Floats, tolerance: float = 1e-4
) -> Optimum:
    start = np.array(family.coordinates_like(shape, np.clip(hazard, 1e-30, 20)))
    return _climb_from(family, lives, start, tolerance)


def _climb_from(family: type[SingleLaw], lives: LikelihoodTerms, start: Floats, tolerance: float = 1e-4) -> Optimum:
    return maximise(lambda some, point: lives.take(some).log_likelihood(family, point), start, family.box, tolerance)
