"""Lower confidence bounds on the γ-percent residual life at an age τ, from fitted or assumed laws."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.fitting.causes.choice import Causes
from fleetlife.fitting.estimates.fits import Fitted, find_maxima
from fleetlife.fitting.estimates.goodness_of_fit import LEVEL
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.solver.maxima import Maxima, Sample
from fleetlife.fitting.solver.profile import profile_bound
from fleetlife.models.laws import Law, Weibull
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.numerics.tables import stacked

#: Choosing among laws spends confidence, so each is held to this share of the tail probability.
_TAIL_SHARE = 0.6
#: A law that fits worse than the best gives up so much of its χ² allowance per unit of AIC.
_AIC_DISCOUNT = 0.5
#: A law of several causes with less weight than this has no say.
_LEAST_WEIGHT = 0.02


@np.errstate(all="ignore")
def likelihood_bound(fitted: Fitted, asked: pd.DataFrame) -> pd.DataFrame:
    """The lowest profile bound among the two-parameter laws that fit about as well as the best.

    `asked` has `group`, `age`, `gamma_percent` and
    `confidence`. The answer, row for row, has `bound` and the `law` that set it. Both are missing
    where no such law has a maximum, or where all of them fail the test of fit.

    The two constants above were chosen by simulation; docs/extensions.md has the coverage.
    """
    candidates = [maxima for maxima in fitted.maxima if maxima.family.form is not None]
    names, group = [maxima.family.name for maxima in candidates], asked["group"].to_numpy()
    aic, p_value = (
        fitted.table.pivot(index="law", columns="group", values=name).loc[names].to_numpy()[:, group]
        for name in ("aic", "fit_p_value")
    )
    best, allowance = np.fmin.reduce(aic), special.ndtri(_TAIL_SHARE * (1 - asked["confidence"].to_numpy())) ** 2
    deviates = np.sqrt(allowance - _AIC_DISCOUNT * (aic - best))
    is_usable = ((deviates > 0) & ~(p_value < LEVEL)).any(axis=0)

    bounds = np.full((len(candidates) + 1, len(asked)), np.inf)
    for bound, deviate, maxima in zip(bounds, deviates, candidates, strict=False):
        rows = np.flatnonzero(is_usable & (deviate > 0))
        some = maxima.take(np.searchsorted(maxima.groups, group[rows]))
        bound[rows] = _residual_bound(some, asked.iloc[rows], np.maximum(deviate[rows], 0.02))
    if (usable := np.flatnonzero(is_usable)).size:
        late = _late_weibull(
            [fitted.each_part[each] for each in group[usable]], asked["age"].to_numpy()[usable] / 2, best[usable]
        )
        rows = usable[late.groups]
        bounds[-1, rows] = _residual_bound(late, asked.iloc[rows], np.sqrt(allowance[rows]))
    law = np.array([*names, "late_weibull"], dtype=object)[bounds.argmin(axis=0)]
    return pd.DataFrame({"bound": bounds.min(axis=0), "law": law}, asked.index).where(pd.Series(is_usable, asked.index))


def with_causes(bounds: pd.DataFrame, causes: Causes, asked: pd.DataFrame) -> pd.DataFrame:
    """Each law of several causes that clearly beats the single laws has a say too, by a quantile of its members.

    Where no single law fits, it speaks alone, unless it fails the test of fit as well.
    """
    cases = (
        asked.reset_index(names="row")
        .merge(causes.laws.loc[causes.laws["weight"] >= _LEAST_WEIGHT, ["group", "law", "fit_p_value"]])
        .reset_index(names="case")
    )
    cases = cases[cases["row"].map(bounds["bound"].notna()).astype(bool) | ~(cases["fit_p_value"] < LEVEL)]
    if cases.empty:
        return bounds
    members = cases[["case", "group", "law"]].merge(causes.members)
    laws, each = (
        WeightedLaws.of(members.assign(group=members["case"]), cases["case"].max() + 1),
        cases.set_index("case"),
    )
    each = each.reindex(range(len(laws.weights)))
    residual = laws.quantity(lambda law, sets, age: law.gamma_residual(age, each["gamma_percent"].to_numpy()[sets]))
    between = 1 - 2 * _TAIL_SHARE * (1 - each["confidence"].to_numpy())
    lower, _ = residual.bounds(cases["case"].to_numpy(), cases["age"].to_numpy(), between)
    both = stacked([bounds.reset_index(names="row"), cases[["row", "law"]].assign(bound=lower)])
    return both.sort_values("bound", kind="stable").drop_duplicates("row").set_index("row").reindex(bounds.index)


def _late_weibull(each_part: Sequence[Lifetimes], knot: Floats, best_aic: Floats) -> Maxima:
    """The Weibull of the ages past the knot, where one Weibull before it and one after beat every single law.

    Early failures flatten a single law's hazard, and can hide the wear-out that an extension runs into.
    """
    lives = Lifetimes.joined(each_part)
    is_late = np.fmax(lives.age, lives.age_upper) > knot[lives.group]
    # A failure that may lie on either side counts as late, from the age when it was last seen working.
    cut = np.minimum(lives.age, knot[lives.group])
    before = lives.cut_at(cut, is_late)
    after = lives._replace(entry_age=np.maximum(lives.entry_age, cut)).take(is_late)
    early = find_maxima(Sample(before, len(knot)), Weibull, 2)
    late = find_maxima(Sample(after.take(np.isin(after.group, early.groups)), len(knot)), Weibull, 1)
    aic = 8 - 2 * (late.log_likelihood + early.log_likelihood[np.searchsorted(early.groups, late.groups)])
    return late.take(np.flatnonzero(aic < best_aic[late.groups]))


def _residual_bound(maxima: Maxima, asked: pd.DataFrame, deviate: Floats) -> Floats:
    unit = maxima.lives.unit
    quantity = partial(_log_residual, asked["age"].to_numpy() / unit, asked["gamma_percent"].to_numpy())
    return np.exp(profile_bound(maxima, quantity, -deviate).value) * unit


def _log_residual(age: Floats, percent: Floats, some: Ints, laws: Law) -> Floats:
    return np.log(laws.gamma_residual(age[some], percent[some]))


def assumed_shape_law(lives: Lifetimes, shape: float, confidence: float) -> Law | None:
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
