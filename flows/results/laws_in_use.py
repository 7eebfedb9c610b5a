"""The one law of each part type that gives the estimates, and the weighted set that gives bounds and advice."""

import numpy as np
import pandas as pd

from fleetlife.data.findings.laws import WearLawUsed
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.doubt.wear import weigh_wear
from fleetlife.fitting.doubt.weighing import Weighing, weigh
from fleetlife.models.laws import PARAMETERS, Exponential, Gamma, laws_in
from fleetlife.models.laws.weighted import WeightedLaws
from fleetlife.models.numerics.arrays import Mask

from .doubt import Doubt
from .fits import fits_of
from .result import Output, PerPartType


class LawsInUse(PerPartType):
    reads = ("fitted_lives", "wear_fits", "wear")
    writes = ("laws_in_use", "law_weights", "weighted_laws")
    finds = ("wear_law_used",)
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        laws = _laws(batch)
        weighing, group = _weighing(batch, laws), laws.index.to_numpy(np.int64)
        gamma_life, percent = np.empty(len(laws)), batch.each(lambda part: part.gamma_percent)
        for rows, law in laws_in(laws):
            gamma_life[rows] = law.gamma_residual(0, percent[group[rows]])
        doubt = Doubt.given(batch, WeightedLaws.of(weighing.members, len(batch)), _has_bounds(batch, laws), laws)
        new = np.zeros(len(group))
        laws = laws.assign(
            gamma_life=gamma_life,
            **doubt.of_time("mean_life", lambda law, _, age: law.mean(), group, new),
            **doubt.of_time("gamma_life", lambda law, sets, age: law.gamma_residual(age, percent[sets]), group, new),
        )
        tables = {
            "laws_in_use": laws.reset_index(names="group"),
            "law_weights": weighing.families,
            "weighted_laws": weighing.members,
        }
        return Output(
            {name: batch.named(table.sort_values("group", kind="stable")) for name, table in tables.items()},
            [WearLawUsed(batch.parts[each].part_type) for each in group[laws["law_source"] == "wear"]],
        )


def _laws(batch: Batch) -> pd.DataFrame:
    """By group. The selected law; but with too few failures and no law in the settings to use, the wear law."""
    laws = fits_of(batch).table.query("selected").set_index("group")
    is_pinned = np.array([batch.parts[group].law is not None for group in laws.index], bool)
    laws["law_source"] = np.select([laws["status"] == "given", is_pinned], ["given", "pinned"], "fitted")

    worn = batch["wear_fits"].query("trend != 'accelerating'").set_index("group")
    worn = worn[_has_too_few(batch)[worn.index] & ~worn.index.isin(laws.index[is_pinned])]
    worn = worn.assign(law=Gamma.name, law_source="wear", scale=1 / worn["rate"])

    columns = ["law", "law_source", *PARAMETERS, "mean_life"]
    pieces = [laws.drop(index=worn.index, errors="ignore")[columns], worn.reindex(columns=columns)]
    return pd.concat([piece for piece in pieces if len(piece)] or pieces[:1]).sort_index()


def _weighing(batch: Batch, laws: pd.DataFrame) -> Weighing:
    """A pinned law keeps its doubt about parameters, and a given one has none."""
    each, fitted = laws.reindex(range(len(batch))), fits_of(batch).free
    source = each["law_source"].to_numpy()
    only = each["law"].where(source == "pinned").to_numpy(object)
    only[(source != "pinned") & _has_too_few(batch)] = Exponential.name
    families, members = weigh(fitted.sample, fitted.maxima, only, (source == "pinned") | (source == "fitted"))
    others = laws[laws["law_source"].isin(["given", "wear"])].reset_index(names="group").assign(weight=1.0)
    if others.empty:
        return Weighing(families, members)
    wear_fits = batch["wear_fits"][source[batch["wear_fits"]["group"]] == "wear"]
    given = others.loc[others["law_source"] == "given", ["group", "law", "weight", *PARAMETERS]]
    pieces = [members, given, weigh_wear(wear_fits, batch["wear"])]
    return Weighing(
        pd.concat([piece for piece in (families, others[families.columns]) if len(piece)]),
        pd.concat([piece.dropna(axis="columns", how="all") for piece in pieces if len(piece)]),
    )


def _has_bounds(batch: Batch, laws: pd.DataFrame) -> Mask:
    """Not where the exponential stands in for want of any other fit: the records then say nothing of ageing."""
    shaped = fits_of(batch).table.query("status == 'ok' and law != 'exponential'")["group"]
    return np.isin(np.arange(len(batch)), [*shaped, *laws.index[laws["law_source"] != "fitted"]])


def _has_too_few(batch: Batch) -> Mask:
    return np.array([part.failures < part.min_failures for part in batch.parts], bool)
