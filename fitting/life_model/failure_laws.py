"""Each part type's law of failures, and the weighted set about it. The first of these that applies is used:

1. the law that the settings give;
2. a law that is adjusted for repairs, for factors, or for both;
3. a law of several causes, unless a family is pinned;
4. the selected single law.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from fleetlife.fitting.doubt.weighing import Weighing, weigh
from fleetlife.fitting.estimates.fits import fit_every_law
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.laws import EVERY_PARAMETER, PARAMETERS, Exponential, Weibull, laws_in, rescaled
from fleetlife.models.numerics.arrays import Ints, Mask, mask_of, sums
from fleetlife.models.numerics.even_points import GOLDEN_STEP, kronecker_points
from fleetlife.models.numerics.tables import stacked

from .adjustments import Adjustments, Factors
from .inputs import LawSettings, Lives
from .pooled import PooledFits

#: What is known of a law beside its parameters, as in `work.law_facts`.
FACTS = ("fit_p_value", "ratio_error", "late_is_unseen")
#: A member with less weight is left out of the set of a law of several causes.
_SLIGHT = 1e-5
_NO_ROWS = pd.DataFrame({"group": np.empty(0, np.int64), "law": "", "weight": 1.0})


class _Refined(NamedTuple):
    """Laws that go beyond the selected single law."""

    #: `group`, `law`, `law_source`, parameters, and some of `FACTS`.
    laws: pd.DataFrame = _NO_ROWS.drop(columns="weight")
    #: Where a group's weights add up to less than 1, the rest is left to its single laws.
    weighing: Weighing = Weighing(_NO_ROWS, _NO_ROWS)


class FailureLaws(NamedTuple):
    pooled: PooledFits
    #: By group: `law`, `law_source`, `EVERY_PARAMETER`, `mean_life` and `FACTS`. A group with no law has no row.
    laws: pd.DataFrame
    #: Of the lives whose law has factors: `group`, `life`, `in_service`, `life_ratio` and `ratio_error`. The weakest
    #: come first. The index is the number of each life's hardest spell.
    scales: pd.DataFrame
    #: The groups whose law is adjusted for repairs or factors, and those whose law has several causes.
    adjusted_groups: Ints
    caused_groups: Ints
    refined_weighing: Weighing

    @property
    def has_bounds(self) -> Mask:
        """Not where the exponential stands in for want of any other fit: the records then say nothing of ageing."""
        settings = self.pooled.settings
        shaped = self.pooled.table.query("status == 'ok' and law != 'exponential'")["group"]
        return pd.notna(settings.pinned) | mask_of(
            np.r_[shaped, self.adjusted_groups, self.caused_groups], settings.groups
        )

    def weighing(self) -> Weighing:
        """A pinned law keeps its doubt about parameters, and a given one has none."""
        settings, fitted, refined = self.pooled.settings, self.pooled.free, self.refined_weighing
        only = np.where(pd.isna(settings.pinned) & self.pooled.has_too_few_failures, Exponential.name, settings.pinned)
        has_single_laws = (
            mask_of(self.laws.index, settings.groups)
            & ~settings.is_given
            & ~mask_of(self.adjusted_groups, settings.groups)
        )
        singles = weigh(fitted.sample, fitted.maxima, only, has_single_laws)
        refined_weight = sums(
            refined.families["group"].to_numpy(np.int64), refined.families["weight"].to_numpy(float), settings.groups
        )
        families, members = (
            table.assign(weight=table["weight"] * (1 - refined_weight[table["group"]])) for table in singles
        )
        given = self.laws[settings.is_given[self.laws.index]].reset_index().assign(weight=1.0)
        members = stacked([members, refined.members, given[["group", "law", "weight", *PARAMETERS]]])
        members = members[(members["weight"] > _SLIGHT) | ~members["group"].isin(self.caused_groups)]
        members = members.assign(weight=members["weight"] / members.groupby("group")["weight"].transform("sum"))
        return Weighing(stacked([families, refined.families, given[families.columns]]), members)


def failure_laws_of(pooled: PooledFits, adjustments: Adjustments) -> FailureLaws:
    settings = pooled.settings
    by_factors, scales = _by_factors(pooled.lives, adjustments, settings)
    by_repairs = _by_repairs(adjustments, settings, taken=by_factors.laws["group"])
    by_causes = _by_causes(pooled, taken=np.r_[adjustments.repaired_groups, by_factors.laws["group"]])
    refinements = by_repairs, by_factors, by_causes

    refined = stacked(each.laws for each in refinements)
    mean_life = np.empty(len(refined))
    for rows, law in laws_in(refined):
        mean_life[rows] = law.mean()
    refined["mean_life"] = np.where(np.isfinite(mean_life), mean_life, np.nan)
    singles = pooled.table[pooled.table["selected"] & ~pooled.table["group"].isin(refined["group"])]
    is_pinned = pd.notna(settings.pinned)[singles["group"]]
    singles = singles.assign(
        law_source=np.select([singles["status"] == "given", is_pinned], ["given", "pinned"], "fitted")
    )
    laws = stacked([singles, refined]).set_index("group").sort_index()
    return FailureLaws(
        pooled=pooled,
        laws=laws.reindex(columns=["law", "law_source", *EVERY_PARAMETER, "mean_life", *FACTS]),
        scales=scales,
        adjusted_groups=np.r_[by_repairs.laws["group"], by_factors.laws["group"]],
        caused_groups=by_causes.laws["group"].to_numpy(np.int64),
        refined_weighing=Weighing(
            families=stacked(each.weighing.families for each in refinements),
            members=stacked(each.weighing.members for each in refinements),
        ),
    )


def _by_repairs(adjustments: Adjustments, settings: LawSettings, taken: pd.Series) -> _Refined:
    """The law is that of the runs, each entering at its virtual age. It is a Weibull, unless a family is pinned."""
    groups = np.setdiff1d(adjustments.repaired_groups, taken)
    if adjustments.repairs is None or not groups.size:
        return _Refined()
    family = _families(adjustments, settings)
    wanted = pd.DataFrame({"group": groups, "law": family[groups]})
    laws, weighing = _fitted_anew(adjustments.repairs.virtual_lives(), wanted, family, settings)
    return _Refined(laws.assign(law_source="repairs"), weighing)


def _by_factors(lives: Lives, adjustments: Adjustments, settings: LawSettings) -> tuple[_Refined, pd.DataFrame]:
    """An accelerated failure time model: a unit with factors x has S(t) = S₀(t / exp(βx)).

    The base law S₀ is fitted to all lives or runs, each divided by its own exp(βx). The law in use is S₀ stretched to
    the weakest unit in service, and every unit's `life_ratio` is its life as a multiple of that one's.
    Returns the laws, and `FailureLaws.scales`.
    """
    factors = adjustments.factors
    if factors is None or factors.scales.effects.empty:
        return _Refined(), pd.DataFrame(columns=["group", "life", "in_service", "life_ratio", "ratio_error"])
    log_ratio = factors.scales.fitted
    base_lives = factors.designs.lives.rescaled(np.exp(-log_ratio)).take(~np.isnan(log_ratio))
    wanted = factors.scales.effects[["group", "law"]].drop_duplicates()
    base_laws, base_weighing = _fitted_anew(base_lives, wanted, _families(adjustments, settings), settings)

    scales = _scales_of_lives(lives, factors, base_laws["group"])
    weakest = weakest_lives(scales).set_index("group")
    scales["life_ratio"] = np.exp(scales["log_ratio"] - scales["group"].map(weakest["log_ratio"]))
    laws = rescaled(base_laws, np.exp(base_laws["group"].map(weakest["log_ratio"])).to_numpy())
    laws = laws.assign(law_source="factors", ratio_error=laws["group"].map(weakest["ratio_error"]))
    weighing = Weighing(base_weighing.families, _stretched_with_doubt(base_weighing.members, weakest))
    return _Refined(laws, weighing), scales.drop(columns="log_ratio")


def weakest_lives(scales: pd.DataFrame) -> pd.DataFrame:
    """Of `FailureLaws.scales`, each group's weakest unit in service, or else its weakest life."""
    return scales.sort_values("in_service", ascending=False, kind="stable").drop_duplicates("group")


def _scales_of_lives(lives: Lives, factors: Factors, groups: pd.Series) -> pd.DataFrame:
    """Of the lives of these groups, the weakest first: `log_ratio`, which is βx, and its standard error.

    A life whose factors have changed counts at its hardest spell, whose number is the index.
    """
    spells = pd.DataFrame(
        {
            "group": factors.designs.lives.group,
            "life": factors.spells.life,
            "log_ratio": factors.scales.cautious,
            "ratio_error": factors.scales.error,
            "in_service": lives.in_service[pd.Index(lives.life).get_indexer(factors.spells.life)],
        }
    )
    spells = spells[spells["group"].isin(groups)]
    return spells.sort_values(["log_ratio", "ratio_error"], kind="stable").drop_duplicates("life")


def _stretched_with_doubt(members: pd.DataFrame, weakest: pd.DataFrame) -> pd.DataFrame:
    """Each member of a weighted set is stretched by exp(βx + z s), where s is the standard error of βx.

    z is a normal deviate. Any run of members has an even spread of them.
    """
    deviate = special.ndtri(kronecker_points(members.groupby("group").cumcount().to_numpy(), GOLDEN_STEP))
    log_ratio = members["group"].map(weakest["log_ratio"])
    error = members["group"].map(weakest["ratio_error"])
    return rescaled(members, np.exp(log_ratio + deviate * error).to_numpy()).assign(deviate=deviate)


def _by_causes(pooled: PooledFits, taken: Ints) -> _Refined:
    causes = pooled.causes
    is_free = pd.isna(pooled.settings.pinned) & ~mask_of(taken, pooled.settings.groups)
    clear = causes.laws[is_free[causes.laws["group"].to_numpy(np.int64)]]
    if clear.empty:
        return _Refined()
    families = clear[["group", "law", "weight"]]
    members = causes.members.merge(
        families.rename(columns={"weight": "share"}), on=["group", "law"], validate="many_to_one"
    )
    members["weight"] *= members.pop("share")
    best = clear.drop_duplicates("group").drop(columns=["weight", "is_named"])
    return _Refined(best.assign(law_source="causes"), Weighing(families, members))


def _families(adjustments: Adjustments, settings: LawSettings) -> NDArray[np.object_]:
    """The one family of each group's weighted set, or None for all of them."""
    is_weibull = pd.isna(settings.pinned) & mask_of(adjustments.repaired_groups, settings.groups)
    return np.where(is_weibull, Weibull.name, settings.pinned)


def _fitted_anew(
    lives: Lifetimes, wanted: pd.DataFrame, family: NDArray[np.object_], settings: LawSettings
) -> tuple[pd.DataFrame, Weighing]:
    """The `law` of each `group` that is wanted, where it has a maximum and none is given; and the weighted set."""
    wanted = wanted[~settings.is_given[wanted["group"]]]
    fitted = fit_every_law(lives.take(np.isin(lives.group, wanted["group"])), settings.min_failures)
    laws = fitted.table.query("status == 'ok'").merge(wanted, on=["group", "law"], validate="one_to_one")
    weighing = weigh(fitted.sample, fitted.maxima, family, mask_of(laws["group"], settings.groups))
    return laws[["group", "law", *PARAMETERS, "fit_p_value"]], weighing
