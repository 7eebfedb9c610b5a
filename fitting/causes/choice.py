"""Where several causes clearly beat every single law, and which law of them is then used."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.fitting.estimates.fits import Fitted, find_maxima, fits_table
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.solver.maxima import Sample
from fleetlife.models.laws import Exponential, laws_in
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.numerics.tables import stacked

from .members import law_of, members_of
from .modes import fit_modes, product_of
from .unnamed import CLEAR_LEAD, two_causes

#: With the labels hidden, the modes' product may be so far behind in log-likelihood, as it was not fitted that way.
_SLACK = 2


class Causes(NamedTuple):
    two_cause_fits: pd.DataFrame
    mode_fits: pd.DataFrame
    #: Each law that is clearly better, the best of a group first. It has parameters, `is_named`, `late_is_unseen`,
    #: `fit_p_value`, and a `weight` beside the single laws together.
    laws: pd.DataFrame
    #: The weights of each of those laws add up to 1.
    members: pd.DataFrame


def causes_of(fitted: Fitted, lives: Lifetimes, mode_names: pd.Series, min_failures: Floats) -> Causes:
    unnamed, modes = two_causes(fitted, min_failures), fit_modes(lives, mode_names, min_failures)
    product, clear = product_of(modes, lives), unnamed.table.query("lead > 0")
    named = _clear_products(product.laws, fitted, clear)
    clear = clear[~clear["group"].isin(named["group"])]
    laws, members = [named], [product.members[product.members["group"].isin(named["group"])]]
    for model, rows in clear.groupby("model"):
        peaks = unnamed.peaks[model].take(np.isin(unnamed.peaks[model].groups, rows["group"]))
        facts = rows[["group", "lead"]].assign(is_named=False, late_is_unseen=peaks.late_is_unseen)
        laws.append(law_of(peaks, unnamed.sketch).merge(facts))
        members.append(members_of(peaks, unnamed.sketch))
    table = stacked(laws).sort_values(["group", "lead"], ascending=[True, False], ignore_index=True)
    # Akaike's weights, in which the single laws together stand as far behind as a clear lead puts them.
    best = table.groupby("group")["lead"].transform("max")
    odds, singles = np.exp((table["lead"] - best) / 2), np.exp(-(best + CLEAR_LEAD["competing"]) / 2)
    table["weight"] = odds / (odds.groupby(table["group"]).transform("sum") + singles)
    table["fit_p_value"] = _p_values(table, fitted.each_part)
    fits = unnamed.table.assign(in_use=unnamed.table["in_use"] & ~unnamed.table["group"].isin(named["group"]))
    return Causes(
        fits.drop(columns="lead"), modes.table, table.drop(columns=["lead", "aic"], errors="ignore"), stacked(members)
    )


def _clear_products(products: pd.DataFrame, fitted: Fitted, unnamed: pd.DataFrame) -> pd.DataFrame:
    """Labels that follow age are not enough: the product must also describe the failures as a whole."""
    group, singles = products["group"].to_numpy(), fitted.table.groupby("group")
    lead = singles["aic"].min().to_numpy()[group] - products["aic"] - CLEAR_LEAD["competing"]
    unlabelled = np.empty(len(products))
    for rows, laws in laws_in(products):
        lives = fitted.sample.lives.take(group[rows])
        unlabelled[rows] = lives.log_likelihoods(laws.rescaled(1 / lives.unit)[:, None])[:, 0] + lives.constant
    by_two = unnamed.groupby("group")["log_likelihood"].max().reindex(group).to_numpy() - _SLACK
    needed = np.fmax(singles["log_likelihood"].max().to_numpy()[group], by_two) - _SLACK
    return products.assign(lead=lead, is_named=True, late_is_unseen=False)[(lead > 0) & (unlabelled > needed)]


@np.errstate(all="ignore")
def _p_values(laws: pd.DataFrame, each_part: list[Lifetimes]) -> Floats:
    """On the clock of its own cumulative hazard, any true law is exponential.

    The test is lenient, as the law was fitted.
    """
    on_clock = {}
    for rows, family in laws_in(laws):
        for position, row in enumerate(rows):
            lives = each_part[laws["group"].iloc[row]]
            age, entry_age, upper = 0.0 - np.asarray(
                family[position].log_sf([lives.age, lives.entry_age, lives.age_upper])
            )
            at_checks = -np.asarray(family[position].log_sf(lives.age[:, None] - lives.earlier_checks))
            on_clock[row] = lives._replace(
                age=age + 1e-300 * lives.failed,
                entry_age=entry_age,
                age_upper=upper,
                earlier_checks=age[:, None] - at_checks,
            )
    if not on_clock:
        return np.empty(0)
    sample = Sample(Lifetimes.joined([on_clock[row] for row in range(len(laws))]), len(laws))
    return np.asarray(fits_table(sample, [find_maxima(sample, Exponential, 1)], 1)["fit_p_value"])
