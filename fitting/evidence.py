"""Lower confidence bounds on the γ-percent residual life at an age τ: the evidence for an extension."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from scipy import special

from ..models.arrays import Floats, Ints
from ..models.laws import Law, Weibull
from .bands import LEVEL
from .lives import Records
from .maxima import Maxima
from .profile import profile_bound

#: Laws within this much AIC of the best all have their say.
AIC_WINDOW = 4.0


@np.errstate(all="ignore")
def likelihood_bound(
    fitted: Sequence[Maxima], fits: pd.DataFrame, failures: Floats, asked: pd.DataFrame
) -> pd.DataFrame:
    """The lowest profile bound among the two-parameter laws that fit about as well as the best.

    `fits` is the table of these maxima, and `asked` has `group`, `age`, `gamma_percent` and
    `confidence`. The answer, row for row, has `bound` and the `law` that set it. Both are missing
    where no such law has a maximum, or where all of them fail the test of fit.

    With few failures the likelihood ratio is wider than its χ² limit, and picking laws by AIC
    spends some confidence too. So the normal deviate gives way to Student's, on failures − 2
    degrees of freedom, and the tail probability is cut by a quarter. docs/performance.md has the
    coverage that results.
    """
    candidates = [maxima for maxima in fitted if maxima.family.form is not None]
    group, age, percent, confidence = (
        asked[name].to_numpy() for name in ("group", "age", "gamma_percent", "confidence")
    )
    deviate = special.stdtrit(np.maximum(failures[group] - 2, 3), 1 - 0.75 * (1 - confidence))
    aic, p_value = (
        fits.pivot(index="law", columns="group", values=name)
        .loc[[each.family.name for each in candidates]]
        .to_numpy()
        for name in ("aic", "fit_p_value")
    )
    plausible = aic <= np.fmin.reduce(aic) + AIC_WINDOW
    plausible &= (plausible & ~(p_value < LEVEL)).any(axis=0)

    bounds = np.full((len(candidates), len(asked)), np.inf)
    for row, is_plausible, maxima in zip(bounds, plausible, candidates, strict=True):
        rows = np.flatnonzero(is_plausible[group])
        some = maxima.take(np.searchsorted(maxima.groups, group[rows]))
        quantity = partial(_log_residual, age[rows] / some.lives.unit, percent[rows])
        row[rows] = np.exp(profile_bound(some, quantity, -deviate[rows]).value) * some.lives.unit
    lowest = bounds.min(axis=0)
    names = np.array([maxima.family.name for maxima in candidates], dtype=object)[bounds.argmin(axis=0)]
    return pd.DataFrame({"bound": lowest, "law": names}, asked.index).where(
        pd.Series(lowest < np.inf, asked.index)
    )


def _log_residual(age: Floats, percent: Floats, some: Ints, laws: Law) -> Floats:
    return np.log(laws.gamma_residual(age[some], percent[some]))


def assumed_shape_law(lives: Records, shape: float, confidence: float) -> Law | None:
    """The Weibull of this shape with its scale at its lower bound, 2 Σ (age^β − entry^β)/χ²(2r + 2).

    A failure found at a check counts at the age when the unit was last seen working.
    """
    unit = max(lives.last_seen_working.max(initial=0), np.finfo(float).tiny)
    exposure = lives.units @ ((lives.last_seen_working / unit) ** shape - (lives.entry_age / unit) ** shape)
    if exposure <= 0:
        return None
    return Weibull(
        shape,
        unit * (exposure / special.gammaincinv(lives.units @ lives.failed + 1, confidence)) ** (1 / shape),
    )


def leaders_bound(lives: Records, age: float, gamma_percent: float, confidence: float) -> float:
    """The longest t that the units seen working at `age` support, with no law assumed.

    Of those units, take the ones followed to age + t or failed before it. t is supported while the
    Clopper–Pearson lower bound on their survival is at least γ, at t and at every shorter length.
    """
    leaders = leaders_at(lives, age)
    ends, position = np.unique(np.maximum(leaders.age, age), return_inverse=True)
    followed = np.cumsum(np.bincount(position, leaders.units)[::-1])[::-1]
    failing = np.bincount(position, leaders.units * leaders.failed)
    failed_before = np.cumsum(failing) - failing
    # The bound only falls as t grows, since survivors leave and failures stay.
    supported = bisect_left(
        range(len(ends)),
        True,
        key=lambda index: (
            not _supports(int(followed[index]), int(failed_before[index]), gamma_percent, confidence)
        ),
    )
    return float(ends[supported - 1] - age) if supported else 0.0


def leaders_at(lives: Records, age: float) -> Records:
    """The units observed at `age`. One that may have failed on either side of it counts against."""
    return lives.take((lives.entry_age <= age) & ((lives.age >= age) | (lives.age_upper > age)))


def survivors_needed(failures: int, gamma_percent: float, confidence: float) -> int:
    """The fewest survivors that, beside these failures, put the Clopper–Pearson bound at γ or above."""
    return bisect_left(
        range(2**40), True, lo=1, key=lambda n: _supports(n, failures, gamma_percent, confidence)
    )


@lru_cache(maxsize=100_000)
def _supports(survivors: int, failures: int, gamma_percent: float, confidence: float) -> bool:
    from statsmodels.stats.proportion import proportion_confint  # slow to import, and often not needed

    lower, _ = proportion_confint(survivors, survivors + failures, alpha=2 * (1 - confidence), method="beta")
    return bool(lower >= gamma_percent / 100)


def reached_age(lives: Records, units: int) -> float:
    """The age that so many units were seen to reach; 0 if there are fewer units."""
    order = np.argsort(-lives.last_seen_working)
    enough = np.flatnonzero(np.cumsum(lives.units[order]) >= units)
    return float(lives.last_seen_working[order[enough[0]]]) if enough.size else 0.0


def is_watched_from_new(lives: Records, age: float) -> bool:
    """Whether some unit was under observation at every age up to this one."""
    order = np.argsort(lives.entry_age)
    covered = np.r_[0.0, np.maximum.accumulate(np.fmax(lives.age, lives.age_upper)[order])[:-1]]
    entry = lives.entry_age[order]
    return not np.any((entry > covered) & (covered < age))
