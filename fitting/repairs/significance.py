"""Tests on histories: whether repairs make a unit new, and whether some units fail more than their share."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from fleetlife.models.laws import Weibull
from fleetlife.models.numerics.arrays import sums
from fleetlife.models.numerics.tables import stacked

from .fits import repair_fits
from .histories import Histories
from .in_use import Repairs

#: Full repair is tested only where so many failures have followed a repair.
_REPEATS_NEEDED = 3
#: A unit is suspect with at least so many failures, and so many times those that its service explains.
_REPEATER_FAILURES, _REPEATER_RATIO = 3, 2


def full_repair_p_values(repairs: Repairs, gain_of_other_laws: pd.Series, groups: int) -> pd.Series:
    """By group: the likelihood ratio test of full repair against the best other model, on one degree of freedom.

    All models of repair use a Weibull. What another law gains over it in AIC is no sign of imperfect repair, and is
    taken off the statistic. The first run of a unit that was first seen late is left out, as its past is unknown.
    """
    histories, fits = repairs.histories, repairs.fits
    lives = histories.lives
    first_row_of_history = np.maximum.accumulate(np.arange(len(lives.age)) * histories.is_first)
    has_unknown_past = (lives.entry_age[first_row_of_history] > 0) & (histories.repaired_at == 0)
    is_refitted = np.isin(lives.group, lives.group[has_unknown_past])
    if is_refitted.any():
        again = repair_fits(
            histories.take(is_refitted),
            min_failures=np.full(groups, 3.0),
            confidence=np.full(groups, 0.9),
            given_q=np.full(groups, np.nan),
            counts=~has_unknown_past[is_refitted],
        )
        fits = stacked([fits[~fits["group"].isin(again["group"])], again])
    log_likelihoods = fits.pivot(index="group", columns="model", values="log_likelihood")
    tested = log_likelihoods.index
    statistic = 2 * (log_likelihoods.max(axis=1) - log_likelihoods["full"])
    statistic -= gain_of_other_laws.reindex(tested).fillna(0)
    repeats = sums(lives.group, lives.units * lives.failed * (histories.repaired_at > 0), groups)[tested]
    return pd.Series(special.chdtrc(1, statistic.clip(lower=0)), tested).where(repeats >= _REPEATS_NEEDED)


def repeaters(histories: Histories, names: NDArray[np.object_], fit: pd.Series) -> pd.DataFrame:
    """Of one group's units, the suspects: `name`, `failures`, `expected` and `p_value`.

    A unit's share of all failures should be its share of all the hazard run, by this row of `repair_fits`.
    The p-value is the upper tail of that binomial law.
    """
    lives = histories.base_lives(fit["model"], np.full(histories.lives.group[0] + 1, fit["q"]))
    law = Weibull(fit["shape"], fit["scale"])
    end = np.fmax(lives.age, (lives.age + lives.age_upper) / 2)
    hazard = lives.units * (law.log_sf(lives.entry_age) - law.log_sf(end))
    all_failures = lives.units @ lives.failed
    expected = all_failures * np.maximum(hazard, 0) / hazard.sum()
    runs = pd.DataFrame({"name": names, "failures": lives.failed, "expected": expected})
    units = runs[(names != "") & (lives.units == 1)].groupby("name", as_index=False).sum()
    units = units[units["failures"] >= np.maximum(_REPEATER_FAILURES, _REPEATER_RATIO * units["expected"])]
    others = all_failures - units["failures"]
    return units.assign(p_value=special.betainc(units["failures"], others + 1, units["expected"] / all_failures))
