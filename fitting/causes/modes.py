"""Named modes: each is fitted with the others' failures as censored, and the part's survival is their product."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.fitting.doubt.weighing import weigh
from fleetlife.fitting.estimates.fits import Fitted, fit_every_law
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.laws import Weibull
from fleetlife.models.laws.causes import Competing, ThreeCompeting
from fleetlife.models.numerics.arrays import Floats, Ints, runs, sums
from fleetlife.models.numerics.even_points import even_points

from .members import MEMBERS

#: Modes with too few failures, and failures with no mode, go together under this name.
OTHER = "(other)"
_MOST_MODES = 12
_NO_LAWS = pd.DataFrame({"group": np.empty(0, np.int64), "law": ""})
_STAGES = {2: (Competing.name, ("early", "late")), 3: (ThreeCompeting.name, ("early", "middle", "late"))}


class Modes(NamedTuple):
    #: A row for each mode: `group`, `failure_mode` and `failures`.
    listed: pd.DataFrame
    #: For each life, its row there, or −1.
    of_life: Ints
    #: With a group for each of those rows.
    fitted: Fitted

    @property
    def table(self) -> pd.DataFrame:
        fits = self.fitted.table.rename(columns={"group": "mode"})
        return self.listed.merge(fits, left_index=True, right_on="mode").drop(columns="mode")


class Product(NamedTuple):
    """The product of the modes' Weibulls. Both tables have `group`, `law` and parameters."""

    #: With an `aic` that compares with a pooled law's: that of lives and labels, less that of the labels alone.
    laws: pd.DataFrame
    members: pd.DataFrame


_NO_PRODUCT = Product(_NO_LAWS.assign(aic=0.0), _NO_LAWS.assign(weight=0.0))


def fit_modes(lives: Lifetimes, names: pd.Series, min_failures: Floats) -> Modes:
    """Of the groups in which any failure names its mode. `lives` are in order of group."""
    has_modes = np.isin(lives.group, lives.group[lives.failed & names.notna().to_numpy()])
    rows = np.flatnonzero(lives.failed & has_modes)
    failed = pd.DataFrame(
        {"group": lives.group[rows], "failure_mode": names.to_numpy(object)[rows], "failures": lives.units[rows]}
    )
    counts = failed.groupby(["group", "failure_mode"])["failures"].sum()
    is_common = counts.groupby("group").rank(method="first", ascending=False) <= _MOST_MODES
    own = counts.index[is_common & (counts >= min_failures[counts.index.get_level_values("group").astype(int)])]
    failed.loc[~pd.MultiIndex.from_frame(failed[["group", "failure_mode"]]).isin(own), "failure_mode"] = OTHER
    modes, of_life = failed.groupby(["group", "failure_mode"], as_index=False), np.full(len(lives.age), -1)
    of_life[rows], listed = modes.ngroup(), modes["failures"].sum()
    group = listed["group"].to_numpy(np.int64)
    return Modes(listed, of_life, fit_every_law(_by_cause(lives, of_life, group), min_failures[group]))


def product_of(modes: Modes, lives: Lifetimes) -> Product:
    """Modes of like shape go together as one cause, until at most three are left."""
    shapes = modes.fitted.table.query("law == 'weibull'")["shape"].to_numpy()
    listed = modes.listed.assign(log_shape=np.log(shapes), cause=-1)
    causes: list[int] = []
    for group, own in listed.groupby("group"):
        if len(alike := _alike(own)) > 1:
            for rows in alike:
                listed.loc[rows, "cause"] = len(causes)
                causes.append(group)
    if not causes:
        return _NO_PRODUCT
    cause_of_life, owner = np.r_[listed["cause"], -1][modes.of_life], np.array(causes)
    fitted = fit_every_law(_by_cause(lives, cause_of_life, owner), np.full(len(owner), 2))
    fits = fitted.table.query("law == 'weibull'").set_index("group").assign(owner=owner)
    is_fitted = (fits["status"] == "ok").groupby(owner).transform("all").to_numpy()
    members = dict(
        list(
            weigh(fitted.sample, fitted.maxima, np.full(len(owner), "weibull", object), is_fitted).members.groupby(
                "group"
            )
        )
    )
    laws, sets = [], []
    for group, own in fits[is_fitted].groupby("owner"):
        own = own.iloc[np.argsort(Weibull(own["shape"], own["scale"]).quantile(0.1))]
        counts, (family, stages) = listed[listed["group"] == group], _STAGES[len(own)]
        labels = _label_term(counts.groupby("cause")["failures"].sum().to_numpy())
        aic = 2 * (len(own) + 1) - 2 * (own["log_likelihood"].sum() - labels)
        law, drawn = {"group": group, "law": family, "aic": aic}, {"group": group, "law": family}
        for stage, (cause, fit), share in zip(stages, own.iterrows(), even_points(MEMBERS, len(own)).T, strict=True):
            picked = members[cause].iloc[np.searchsorted(members[cause]["weight"].cumsum()[:-1], share)]
            for name in ("shape", "scale"):
                law[f"{stage}_{name}"], drawn[f"{stage}_{name}"] = fit[name], picked[name].to_numpy()
        laws.append(law)
        sets.append(pd.DataFrame(drawn).assign(weight=1 / MEMBERS))
    return Product(pd.DataFrame(laws), pd.concat(sets)) if laws else _NO_PRODUCT


def _label_term(failures: Floats) -> float:
    """Σ r ln(r/Σr). Modes within one cause add the same term and parameters to both laws, so only causes count."""
    return float(special.xlogy(failures, failures / failures.sum()).sum())


def _alike(modes: pd.DataFrame) -> list[list[int]]:
    """Neighbours in shape are joined, the least distinct pair first. A mode with no shape joins the commonest."""
    shaped = modes.dropna(subset="log_shape").sort_values("log_shape")
    causes = [[row] for row in shaped.index]
    while len(causes) > 1:
        which = np.repeat(np.arange(len(causes)), list(map(len, causes)))
        failures = sums(which, shaped["failures"])
        shape = sums(which, shaped["failures"] * shaped["log_shape"]) / failures
        chi_squared = np.diff(shape) ** 2 / (1 / failures[1:] + 1 / failures[:-1])
        if len(causes) == 2 or (len(causes) == 3 and chi_squared.min() > 2):
            break
        first = int(chi_squared.argmin())
        causes[first : first + 2] = [causes[first] + causes[first + 1]]
    if causes:
        max(causes, key=lambda rows: modes.loc[rows, "failures"].sum()).extend(modes.index.difference(shaped.index))
    return causes


def _by_cause(lives: Lifetimes, cause: Ints, owner: Ints) -> Lifetimes:
    """A group for each cause, with all the lives of its `owner`.

    Another cause's failure is censored: at its age, or in the middle of the interval in which it came.
    """
    first, last = np.searchsorted(lives.group, owner), np.searchsorted(lives.group, owner, "right")
    rows, group = runs(first, last - first), np.repeat(np.arange(len(owner)), last - first)
    copies, is_own = lives.take(rows), cause[rows] == group
    middle = np.fmax(copies.age, (copies.last_seen_working + copies.age_upper) / 2)
    age, age_upper = np.where(is_own, copies.age, middle), np.where(is_own, copies.age_upper, np.nan)
    return copies._replace(group=group, failed=is_own, age=age, age_upper=age_upper)
