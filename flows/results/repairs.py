"""Which model of repair each part type follows, and whether its units are getting worse."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from fleetlife.data.warehouse.batches import Batch, once_a_batch
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.repairs.fits import repair_fits
from fleetlife.fitting.repairs.histories import Histories
from fleetlife.fitting.repairs.trends import mean_failures, trend_of
from fleetlife.models.laws import Weibull
from fleetlife.models.numerics.arrays import Floats, Mask, sums
from fleetlife.models.numerics.tables import stacked

from .causes import causes_in
from .fits import fits_of
from .result import Output, PerPartType

_REPEATS_NEEDED = 3
#: A unit is suspect with at least so many failures, and so many times those that its service explains.
_REPEATER_FAILURES, _REPEATER_RATIO = 3, 2


class Repairs(NamedTuple):
    histories: Histories
    fits: pd.DataFrame
    #: The groups whose repairs are not full, with `model`, `q`, `q_lower`, `q_upper` and `is_fitted`.
    in_use: pd.DataFrame

    def each_model(self, q: str = "q") -> Iterator[tuple[Mask, str, Floats]]:
        """The rows under each model in use, and that column of `in_use` with an entry for each group."""
        group = self.histories.lives.group
        for model, rows in self.in_use.groupby("model"):
            yield (
                np.isin(group, rows["group"]),
                model,
                sums(rows["group"].to_numpy(), rows[q].to_numpy(), group.max() + 1),
            )

    def virtual_lives(self, histories: Histories, q: str = "q") -> Lifetimes:
        """Of the groups in use. `histories` has the same rows as these, if not the same ages."""
        pieces = [histories.take(rows).virtual_lives(model, its_q) for rows, model, its_q in self.each_model(q)]
        return Lifetimes._make(map(np.concatenate, zip(*pieces, strict=True)))


class RepairFits(PerPartType):
    reads = ("history_lives", "fitted_lives")
    writes = ("repair_fits", "mean_failures", "repair_trends", "work.repeaters")
    needs = "history_lives"
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        repairs, names = _repairs(batch), batch["history_lives"]["name"].to_numpy(object)
        histories, best = (
            repairs.histories,
            repairs.fits.dropna(subset="aic").sort_values("aic").drop_duplicates("group").set_index("group"),
        )
        curves, trends, repeaters = [], [], []
        for group in np.unique(histories.lives.group[histories.lives.failed]).tolist():
            rows = np.arange(*np.searchsorted(histories.lives.group, [group, group + 1]))
            own = histories.take(rows)
            curves.append(mean_failures(own, batch.parts[group].confidence).assign(group=group))
            trends.append((group, batch.parts[group].units, *trend_of(own)))
            if group in best.index:
                repeaters.append(_repeaters(own, names[rows], best.loc[group]).assign(group=group))
        table = pd.DataFrame(trends, columns=["group", "units", "laplace_z", "trend_p_value"])
        tables = {
            "repair_fits": repairs.fits,
            "repair_trends": table.assign(full_p_value=table["group"].map(_against_full(batch, repairs))),
        }
        tables |= {
            name: stacked(pieces)
            for name, pieces in (("mean_failures", curves), ("work.repeaters", repeaters))
            if pieces
        }
        return Output(batch.all_named(tables))


def repairs_in_use(batch: Batch) -> Repairs | None:
    """Of a batch that has `history_lives`. None if all its repairs are full."""
    is_wanted = len(batch["history_lives"]) and (batch.part_rows["repair"] != "full").any()
    return _repairs(batch) if is_wanted and len(_repairs(batch).in_use) else None


@once_a_batch
def _repairs(batch: Batch) -> Repairs:
    """Where the records cannot say what a repair leaves of the age, it leaves all."""
    table, given = batch["history_lives"], batch.each(lambda part: part.repair_q)
    histories = Histories(Lifetimes.of(table), table["history"].to_numpy(), table["resolution"].to_numpy())
    fits = repair_fits(
        histories, batch.each(lambda part: part.min_failures), batch.each(lambda part: part.confidence), given
    )
    setting = batch.part_rows["repair"].to_numpy(object)[fits["group"]]
    is_chosen = (setting == "fit") & fits.groupby("group")["selected"].transform("any")
    fits["selected"] = np.where(
        is_chosen, fits["selected"], fits["model"] == np.where(setting == "fit", "minimal", setting)
    )
    in_use = fits[fits["selected"] & (fits["model"] != "full")]
    assumed = pd.Series(np.nan_to_num(given[in_use["group"]], nan=1), in_use.index).mask(
        in_use["model"] == "minimal", 1
    )
    in_use = in_use.fillna(dict.fromkeys(("q", "q_lower", "q_upper"), assumed)).assign(
        is_fitted=in_use["status"] == "ok"
    )
    return Repairs(histories, fits, in_use[["group", "model", "q", "q_lower", "q_upper", "is_fitted"]])


def _against_full(batch: Batch, repairs: Repairs) -> pd.Series:
    """By group. What another law gains over the Weibull is no sign of imperfect repair, and nor is an unknown past."""
    histories, fits, lives = repairs.histories, repairs.fits, repairs.histories.lives
    is_late = (histories.is_first & (lives.entry_age > 0))[
        np.maximum.accumulate(np.arange(len(lives.age)) * histories.is_first)
    ]
    is_unknown = is_late & (histories.repaired_at == 0)
    if (late := np.isin(lives.group, lives.group[is_unknown])).any():
        each = np.ones(len(batch))
        again = repair_fits(histories.take(late), 3 * each, 0.9 * each, np.nan * each, ~is_unknown[late])
        fits = stacked([fits[~fits["group"].isin(again["group"])], again])
    heights = fits.pivot(index="group", columns="model", values="log_likelihood")
    singles, two = fits_of(batch).free.table, causes_in(batch).two_cause_fits.query("in_use")
    rivals = stacked([singles.query("law != 'exponential'"), two]).groupby("group")["aic"].min()
    other_gain = singles.query("law == 'weibull'").set_index("group")["aic"] - rivals
    statistic = 2 * (heights.max(axis=1) - heights["full"]) - other_gain.reindex(heights.index).fillna(0)
    repeats = sums(lives.group, lives.units * lives.failed * (histories.repaired_at > 0), len(batch))[heights.index]
    return pd.Series(special.chdtrc(1, statistic.clip(lower=0)), heights.index).where(repeats >= _REPEATS_NEEDED)


def _repeaters(histories: Histories, names: NDArray[np.object_], fit: pd.Series) -> pd.DataFrame:
    """Each unit's failures against its share of the hazard run by all, under the model that fits best."""
    lives = histories.virtual_lives(fit["model"], np.full(histories.lives.group[0] + 1, fit["q"]))
    law = Weibull(fit["shape"], fit["scale"])
    hazard = lives.units * (
        law.log_sf(lives.entry_age) - law.log_sf(np.fmax(lives.age, (lives.age + lives.age_upper) / 2))
    )
    failures, share = lives.units @ lives.failed, np.maximum(hazard, 0) / hazard.sum()
    units = pd.DataFrame({"name": names, "failures": lives.failed, "expected": failures * share})[
        (names != "") & (lives.units == 1)
    ]
    units = units.groupby("name", as_index=False).sum()
    units = units[
        (units["failures"] >= _REPEATER_FAILURES) & (units["failures"] >= _REPEATER_RATIO * units["expected"])
    ]
    return units.assign(
        p_value=special.betainc(units["failures"], failures - units["failures"] + 1, units["expected"] / failures)
    )
