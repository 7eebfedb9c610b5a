"""The one law of each part type that gives the estimates, and the weighted set that gives bounds and advice."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.laws import Extrapolation, WearLawUsed
from fleetlife.data.warehouse.batches import Batch, once_a_batch
from fleetlife.fitting.doubt.wear import weigh_wear
from fleetlife.fitting.doubt.weighing import Weighing, weigh
from fleetlife.models.laws import EVERY_PARAMETER, PARAMETERS, Exponential, Gamma, laws_in
from fleetlife.models.numerics.arrays import Mask, sums
from fleetlife.models.numerics.tables import stacked

from .doubt import doubt_about, oldest_ages
from .fits import fits_of
from .refinement import READS, refined_in, repair_columns
from .result import Output, PerPartType

#: A mean life this many times the oldest age is mostly the law's guess.
_FAR = 5
#: A member with less weight is left out.
_SLIGHT = 1e-5


class LawsInUse(PerPartType):
    reads = (*READS, "wear_fits", "wear")
    writes = ("laws_in_use", "law_weights", "weighted_laws")
    finds = ("wear_law_used", "extrapolation")
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        laws = laws_of(batch).join(repair_columns(batch))
        weighing, group = _weighing(batch, laws), laws.index.to_numpy(np.int64)
        gamma_life, percent = np.empty(len(laws)), batch.each(lambda part: part.gamma_percent)
        for rows, law in laws_in(laws):
            gamma_life[rows] = law.gamma_residual(0, percent[group[rows]])
        doubt = doubt_about(batch, weighing.members, _has_bounds(batch, laws), laws)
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
        return Output(batch.all_named(tables), list(_findings(batch, laws)))


@once_a_batch
def failure_laws(batch: Batch) -> pd.DataFrame:
    """By group: the law that the failures or the settings give. Of a batch that has `READS`."""
    laws, refined = fits_of(batch).table.query("selected"), refined_in(batch).laws
    is_pinned = batch.part_rows["law"].notna().to_numpy()[laws["group"]]
    laws = laws.assign(law_source=np.select([laws["status"] == "given", is_pinned], ["given", "pinned"], "fitted"))
    laws = stacked([laws[~laws["group"].isin(refined["group"])], refined]).set_index("group").sort_index()
    return laws.reindex(columns=["law", "law_source", *EVERY_PARAMETER, "mean_life"])


@once_a_batch
def laws_of(batch: Batch) -> pd.DataFrame:
    """By group. With too few failures, and no law in the settings to use, the wear law stands in."""
    laws, worn = failure_laws(batch), batch["wear_fits"].query("trend != 'accelerating'")
    worn = worn[_has_too_few(batch)[worn["group"]] & ~worn["group"].isin(laws.index[laws["law_source"] != "fitted"])]
    worn = worn.assign(law=Gamma.name, law_source="wear", scale=1 / worn["rate"]).reindex(
        columns=["group", *laws.columns]
    )
    return (
        stacked([laws.drop(index=worn["group"], errors="ignore").reset_index(), worn]).set_index("group").sort_index()
    )


def _findings(batch: Batch, laws: pd.DataFrame) -> Iterator[Finding]:
    yield from (WearLawUsed(batch.parts[group].part_type) for group in laws.index[laws["law_source"] == "wear"])
    oldest = np.nan_to_num(oldest_ages(batch, laws))
    for group, mean_life in failure_laws(batch).query("law_source != 'given'")["mean_life"].items():
        if not mean_life < _FAR * oldest[group]:
            yield Extrapolation(batch.parts[group].part_type, mean_life, oldest[group], batch.parts[group].unit)


def _weighing(batch: Batch, laws: pd.DataFrame) -> Weighing:
    """A pinned law keeps its doubt about parameters, and a given one has none."""
    each, fitted = laws.reindex(range(len(batch))), fits_of(batch).free
    source = each["law_source"].to_numpy()
    only = each["law"].where(source == "pinned").to_numpy(object)
    only[(source != "pinned") & _has_too_few(batch)] = Exponential.name
    refined = refined_in(batch).weighing
    left = 1 - sums(
        refined.families["group"].to_numpy(np.int64), refined.families["weight"].to_numpy(float), len(batch)
    )
    singles = weigh(fitted.sample, fitted.maxima, only, np.isin(source, ["pinned", "fitted", "causes"]))
    families, members = (table.assign(weight=table["weight"] * left[table["group"]]) for table in singles)
    others = laws[laws["law_source"].isin(["given", "wear"])].reset_index(names="group").assign(weight=1.0)
    pieces = [
        members,
        refined.members,
        others.loc[others["law_source"] == "given", ["group", "law", "weight", *PARAMETERS]],
    ]
    if len(wear_fits := batch["wear_fits"][source[batch["wear_fits"]["group"]] == "wear"]):
        pieces.append(weigh_wear(wear_fits, batch["wear"]))
    members = stacked(pieces)
    members = members[(members["weight"] > _SLIGHT) | (source[members["group"]] != "causes")]
    members = members.assign(weight=members["weight"] / members.groupby("group")["weight"].transform("sum"))
    return Weighing(stacked([families, refined.families, others[families.columns]]), members)


def _has_bounds(batch: Batch, laws: pd.DataFrame) -> Mask:
    """Not where the exponential stands in for want of any other fit: the records then say nothing of ageing."""
    shaped = fits_of(batch).table.query("status == 'ok' and law != 'exponential'")["group"]
    return np.isin(np.arange(len(batch)), [*shaped, *laws.index[laws["law_source"] != "fitted"]])


def _has_too_few(batch: Batch) -> Mask:
    return np.array([part.failures < part.min_failures for part in batch.parts], bool)
