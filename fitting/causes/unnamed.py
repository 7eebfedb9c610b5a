"""The `two_cause_fits` table: two Weibulls on lives whose failures name no cause."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.fitting.batching import by_batch
from fleetlife.fitting.estimates.fits import Fitted, fit_every_law
from fleetlife.fitting.lifetimes import Lifetimes, checked
from fleetlife.fitting.solver.likelihood import LikelihoodTerms
from fleetlife.fitting.solver.newton import VALUE
from fleetlife.models.laws.causes import Mixture, SeveralCauses
from fleetlife.models.numerics.arrays import Floats

from .likelihood import law_at
from .search import MODELS, Peaks, best_peaks, fine_sketch

FAILURES_NEEDED = 10
#: The lead in AIC over every single law that counts as clear. The search for a mixture has more ways to be lucky.
CLEAR_LEAD = {"competing": 6.0, "mixture": 9.0}
_PARAMETERS = {"competing": 4, "mixture": 5}


class TwoCauses(NamedTuple):
    #: A row for each group and model, with the `lead` in AIC beyond what is needed.
    table: pd.DataFrame
    peaks: dict[str, Peaks]
    sketch: LikelihoodTerms


def fit_two_causes(frame: pd.DataFrame) -> pd.DataFrame:
    """Fit two competing Weibulls, and a mixture of two, to each part type of a lifetimes table as `fit` takes it.

    `in_use` marks the better of the two, where it clearly beats every single law.
    """

    def table(lives: Lifetimes, groups: int) -> pd.DataFrame:
        return two_causes(fit_every_law(lives, np.full(groups, 3))).table.drop(columns="lead")

    return by_batch(*checked(frame), table)


def two_causes(fitted: Fitted, min_failures: Floats | float = 0) -> TwoCauses:
    sample = fitted.sample
    is_enough = sample.failures >= np.maximum(FAILURES_NEEDED, min_failures)
    sketch, best_single = fine_sketch(sample.lives), fitted.table.groupby("group")["aic"].min().to_numpy()
    peaks = {model: best_peaks(model, sample, sketch, np.flatnonzero(is_enough)) for model in MODELS}
    tables = []
    for model, found in peaks.items():
        log_likelihood = found.jet[VALUE] + sample.lives.constant[found.groups]
        aic = 2 * _PARAMETERS[model] - 2 * log_likelihood
        law = law_at(found.pivots, found.point).rescaled(sample.lives.unit[found.groups])
        rows = pd.DataFrame(early_first(law), found.groups).reindex(columns=Mixture.parameter_names())
        rows.loc[found.late_is_unseen, ["late_shape", "late_scale"]] = np.nan
        rows = rows.assign(
            log_likelihood=log_likelihood, aic=aic, lead=best_single[found.groups] - aic - CLEAR_LEAD[model]
        )
        rows = rows.reindex(range(len(is_enough)))
        # Competing causes of one shape are one Weibull, however the failures are shared between them.
        is_one = (model == "competing") & np.isclose(rows["early_shape"], rows["late_shape"], rtol=0.01)
        rows.loc[is_one, list(Mixture.parameter_names())] = np.nan
        outcomes = {"one_cause": is_one, "ok": rows["aic"].notna(), "no_maximum": is_enough}
        rows.insert(0, "status", np.select(list(outcomes.values()), list(outcomes), "too_few_failures"))
        rows.insert(0, "model", model)
        tables.append(rows.reset_index(names="group"))
    table = pd.concat(tables).sort_values("group", kind="stable", ignore_index=True)
    is_best = table["lead"].fillna(-np.inf).groupby(table["group"]).rank(method="first", ascending=False) == 1
    return TwoCauses(table.assign(in_use=is_best & (table["lead"] > 0)), peaks, sketch)


@np.errstate(all="ignore")
def early_first(law: SeveralCauses) -> dict[str, Floats]:
    """Its parameters, with the two causes swapped where the first has the longer 10% life."""
    first, second = law.causes
    swap = first.quantile(0.1) > second.quantile(0.1)
    parameters = {
        f"{stage}_{name}": np.where(swap, getattr(other, name), getattr(own, name))
        for stage, own, other in (("early", first, second), ("late", second, first))
        for name in ("shape", "scale")
    }
    if isinstance(law, Mixture):
        parameters["early_share"] = np.where(swap, 1 - law.early_share, law.early_share)
    return parameters
