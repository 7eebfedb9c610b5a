"""Which model of repair each part type follows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, sums

from .fits import repair_fits
from .histories import Histories


class Repairs(NamedTuple):
    histories: Histories
    #: The table `repair_fits`.
    fits: pd.DataFrame
    #: The groups whose repairs are not full, with `model`, `q`, `q_lower`, `q_upper` and `is_fitted`.
    in_use: pd.DataFrame

    def each_model(self, q: str = "q") -> Iterator[tuple[Mask, str, Floats]]:
        """The rows under each model in use, and that column of `in_use` with an entry for each group."""
        group = self.histories.lives.group
        for model, rows in self.in_use.groupby("model"):
            q_of_group = sums(rows["group"].to_numpy(), rows[q].to_numpy(), group.max() + 1)
            yield np.isin(group, rows["group"]), model, q_of_group

    def virtual_start(self, q: str = "q") -> Floats:
        """The virtual age at which each row's run began. NaN where repairs are full."""
        start = np.full(len(self.histories.history), np.nan)
        for rows, model, q_of_group in self.each_model(q):
            start[rows] = self.histories.take(rows).virtual_start(model, q_of_group)
        return start

    def virtual_lives(self, q: str = "q") -> Lifetimes:
        """Each row's run as a life that enters at its virtual age. The ages are NaN where repairs are full."""
        return self.histories.entering_at(self.virtual_start(q))

    def virtual_ages_at(self, groups: Ints, ages: Floats, q: str = "q") -> Floats:
        """Two rows: the least and the greatest virtual age at which units of each group met each age since new.

        Where no unit has met it, both are that age.
        """
        histories = self.histories
        undone = np.nan_to_num(histories.repaired_at - self.virtual_start(q))
        found = np.tile(ages.astype(float), (2, 1))
        for column, (group, age) in enumerate(zip(groups, ages, strict=True)):
            own = slice(*np.searchsorted(histories.lives.group, [group, group + 1]))
            meets = (histories.repaired_at[own] <= age) & (histories.end[own] >= age)
            if meets.any():
                found[:, column] = age - undone[own][meets].max(), age - undone[own][meets].min()
        return np.maximum(found, 0)


def assumed_repairs(setting: NDArray[np.object_], given_q: Floats) -> pd.DataFrame:
    """By group: the `model` and `q` to use where the records cannot tell. A repair then leaves all the age."""
    model = np.where(setting == "fit", "minimal", setting)
    q = np.where(model == "minimal", 1, np.nan_to_num(given_q, nan=1))
    return pd.DataFrame({"model": model, "q": q})


def repairs_of(
    histories: Histories, setting: NDArray[np.object_], given_q: Floats, min_failures: Floats, confidence: Floats
) -> Repairs:
    """The four arrays are the settings of each group."""
    fits = repair_fits(histories, min_failures, confidence, given_q)
    assumed = assumed_repairs(setting, given_q).iloc[fits["group"]].set_axis(fits.index)
    is_chosen_by_aic = (setting[fits["group"]] == "fit") & fits.groupby("group")["selected"].transform("any")
    fits["selected"] = np.where(is_chosen_by_aic, fits["selected"], fits["model"] == assumed["model"])

    in_use = fits[fits["selected"] & (fits["model"] != "full")]
    in_use = in_use.fillna(dict.fromkeys(("q", "q_lower", "q_upper"), assumed["q"]))
    in_use = in_use.assign(is_fitted=in_use["status"] == "ok")
    return Repairs(histories, fits, in_use[["group", "model", "q", "q_lower", "q_upper", "is_fitted"]])
