"""The laws sampled for drawing, so that the page needs no mathematics of its own."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fleetlife.fitting.causes.gains import weibulls_of
from fleetlife.models.laws import Law, Weibull, laws_in
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Ints

_EVEN, _EARLY = 28, 8
#: Which of those ages the bands are drawn through.
_IN_BANDS = [1, 5, 9, 12, 16, 20, 24, 28, 32, 35]


@np.errstate(all="ignore")
def law_curves(parts: pd.DataFrame, fits: pd.DataFrame, observed: pd.DataFrame) -> pd.DataFrame:
    """Per part type and age: each law's cumulative hazard as `H law`, and its hazard as `h law`.

    A law in use that is no row of `fits` goes by the name `in use`.
    Like the observed curve, the cumulative hazard counts from the earliest age under observation.
    """
    names = pd.Index(parts["part_type"])
    steps = observed.groupby("part_type", observed=True)["age"]
    start = steps.min().reindex(names).fillna(0).to_numpy()
    reach = np.fmax(parts["law_reach"].where(parts["law_reach"] > 0), parts["proposed_resource"]).to_numpy()
    unproven = ((parts["law_source"] == "given") | parts["law_has_wear"]).to_numpy()
    top = np.where(unproven, np.fmax(1.1 * reach, 1.6 * parts["mean_life"].to_numpy()), 1.1 * reach)
    first = (
        observed[observed["survival"] < 1].groupby("part_type", observed=True)["age"].min().reindex(names).to_numpy()
    )
    span = top - start
    earliest = np.fmin((first - start) / 2, span / 100) / span
    shares = np.hstack(
        [
            earliest[:, None] ** np.linspace(1, 0.25, _EARLY),
            np.tile(np.linspace(0, 1, _EVEN), (len(names), 1)),
        ]
    )
    ages = start[:, None] + span[:, None] * np.sort(shares)

    columns = {
        "part_type": pd.Categorical.from_codes(np.repeat(np.arange(len(names)), ages.shape[1]), names),
        "age": ages.ravel(),
    }
    unlisted = parts[~parts["law_is_in_fits"]]
    for table, label in ((fits[fits["status"].isin(["ok", "given"])], None), (unlisted, "in use")):
        for rows, laws in laws_in(table):
            part, law = names.get_indexer(table["part_type"].iloc[rows]), laws[:, None]
            log_sf = np.asarray(law.log_sf(ages[part]))
            for name, values in (("H", log_sf[:, :1] - log_sf), ("h", law.hazard(ages[part]))):
                column = columns.setdefault(f"{name} {label or law.name}", np.full(ages.size, np.nan))
                column.reshape(ages.shape)[part] = values
    return pd.DataFrame(columns)


def law_bands(parts: pd.DataFrame, curves: pd.DataFrame, members: pd.DataFrame) -> pd.DataFrame:
    """Bounds on both of those curves over the weighted set, at some of their ages."""
    names, ages = pd.Index(parts["part_type"]), curves["age"].to_numpy().reshape(len(parts), _EARLY + _EVEN)
    laws = WeightedLaws.of(members.assign(group=names.get_indexer(members["part_type"])), len(parts))
    bounded = np.flatnonzero(parts["gamma_life_lower"].notna() & (laws.sizes > 1))
    part, age = np.repeat(bounded, len(_IN_BANDS)), ages[bounded][:, _IN_BANDS].ravel()

    def hazard_since_first_age(family: Law, sets: Ints) -> Callable[[Ints, Floats], Floats]:
        at_first = np.asarray(family.log_sf(ages[sets, 0]))
        return lambda some, age: at_first[some] - family[some].log_sf(age)

    cumulative = laws.prepared(hazard_since_first_age)
    columns = {"part_type": pd.Categorical.from_codes(part, names), "age": age}
    for name, quantity in (("H", cumulative), ("h", laws.quantity(lambda law, _, age: law.hazard(age)))):
        bounds = quantity.bounds(part, age, parts["confidence"].to_numpy())
        columns[f"{name}_lower"], columns[f"{name}_upper"] = bounds
    return pd.DataFrame(columns)


def mode_curves(parts: pd.DataFrame, mode_fits: pd.DataFrame) -> pd.DataFrame:
    """The hazard of each mode, up to the oldest age."""
    modes = weibulls_of(mode_fits.assign(group=mode_fits["part_type"])).merge(parts[["part_type", "oldest_age"]])
    modes = modes.merge(pd.DataFrame({"share": np.linspace(0.01, 1, _EVEN)}), how="cross")
    age = (modes["share"] * modes["oldest_age"]).to_numpy(float)
    return modes[["part_type", "failure_mode"]].assign(
        age=age, hazard=Weibull(modes["shape"], modes["scale"]).hazard(age)
    )
