"""Where the search for two Weibulls begins.

The failures are put in order of age and split in two. Each cause starts with its own share of them, and with a shape
that suits the spread of their ages. These are only guesses: Newton's method does the rest.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.fitting.solver.likelihood import LikelihoodTerms
from fleetlife.models.numerics.arrays import Floats

#: The `log_hazard` of a cause that no unit meets.
NEVER = -100.0
#: The shares of the failures that each start gives to the early cause.
_COMPETING_SPLITS = (0.15, 0.5, 0.9)
_MIXTURE_SPLITS = (0.1, 0.35, 0.65, 0.9)
#: About ln ln 2, the `log_hazard` of a cause whose pivot is its median.
_AT_THE_MEDIAN = -0.4


class Start(NamedTuple):
    #: Cause × group.
    pivots: Floats
    #: Coordinate × group: ln shape and `log_hazard` of each cause, and for a mixture the logit of the early share.
    point: Floats


class _Cause(NamedTuple):
    """A Weibull with the cumulative hazard H(t) = exp(log_hazard + shape × (ln t − pivot)), for each group."""

    shape: Floats
    #: ln of an age amid its failures. There the other two fields hardly depend on each other.
    pivot: Floats
    log_hazard: Floats


class _Failures:
    """Those of each group in order of age, with the single Weibull H(t) = rate × t^shape that fits them all."""

    def __init__(self, lives: LikelihoodTerms, single_weibull: Floats) -> None:
        self.lives = lives
        self.shape, self.rate = single_weibull
        self._ends = lives.failure_ends()
        self._count = self._ends.total()

    def log_age(self, share: float) -> Floats:
        """ln of the age by which this share of the failures had come."""
        rank = np.clip(self._count * share + 0.5, 0.5, self._count - 0.5)
        return np.log(self._ends.age_of(rank[:, None])[:, 0])

    def shape_between(self, first: float, last: float) -> Floats:
        """For the failures between these shares. A shape is inversely proportional to the quartile range of ln t."""
        quarter = (last - first) / 4
        quartile_range = self.log_age(last - quarter) - self.log_age(first + quarter)
        return np.clip(1.2 / quartile_range, self.shape / 2, np.minimum(30 * self.shape, 100))

    def cause_of(self, share: float, shape: Floats, pivot: Floats) -> _Cause:
        """The competing cause of this shape that expects this share of the failures: its rate is r / Σ t^shape."""
        return _Cause(shape, pivot, np.log(share * self._count / self.lives.exposure(shape)) + shape * pivot)

    def units_failed_by(self, log_age: Floats) -> Floats:
        """As a share of all units, by the single Weibull."""
        return np.clip(-np.expm1(-self.rate * np.exp(self.shape * log_age)), 1e-9, 0.97)


def starts_of(model: str, lives: LikelihoodTerms, single_weibull: Floats) -> Iterator[Start]:
    failures = _Failures(lives, single_weibull)
    return _competing_starts(failures) if model == "competing" else _mixture_starts(failures)


def _competing_starts(failures: _Failures) -> Iterator[Start]:
    """Every unit runs both risks. The early cause is flatter than the single Weibull, and the late one steeper."""
    for split in _COMPETING_SPLITS:
        early_shape = failures.shape * (0.2 + 0.7 * split)
        late_shape = np.maximum(failures.shape_between(split, 1), failures.shape * 1.2)
        early = failures.cause_of(split, early_shape, failures.log_age(split / 2))
        late = failures.cause_of(1 - split, late_shape, failures.log_age((1 + split) / 2))
        yield _start(early, late)


def _mixture_starts(failures: _Failures) -> Iterator[Start]:
    """The units that have failed by the split are the weak ones. In the last start, no other unit ever fails."""
    groups = len(failures.lives)
    at_the_median = np.full(groups, _AT_THE_MEDIAN)
    for split in _MIXTURE_SPLITS:
        weak_share = failures.units_failed_by(failures.log_age(split))
        early = _Cause(failures.shape_between(0, split), failures.log_age(split / 2), at_the_median)
        pivot = failures.log_age((1 + split) / 2)
        strong_failed = np.clip((failures.units_failed_by(pivot) - weak_share) / (1 - weak_share), 1e-9, 0.9)
        late = _Cause(failures.shape_between(split, 1) * 0.8, pivot, np.log(-np.log1p(-strong_failed)))
        yield _start(early, late, weak_share)
    early = _Cause(failures.shape_between(0, 1), failures.log_age(0.5), at_the_median)
    unseen = _Cause(np.ones(groups), np.zeros(groups), np.full(groups, NEVER))
    yield _start(early, unseen, failures.units_failed_by(failures.log_age(1)))


def _start(early: _Cause, late: _Cause, weak_share: Floats | None = None) -> Start:
    point = [np.log(early.shape), early.log_hazard, np.log(late.shape), late.log_hazard]
    if weak_share is not None:
        point.append(special.logit(weak_share))
    return Start(np.array([early.pivot, late.pivot]), np.array(point))
