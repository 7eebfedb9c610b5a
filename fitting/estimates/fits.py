"""The `fits` table: every law on every part type, with its status and the choice among them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.fitting.batching import by_batch
from fleetlife.fitting.lifetimes import Lifetimes, checked
from fleetlife.fitting.solver.maxima import Maxima, Sample
from fleetlife.models.laws import LAWS, PARAMETERS, SingleLaw
from fleetlife.models.numerics.arrays import Floats, Values

from .goodness_of_fit import fit_p_values


def fit(frame: pd.DataFrame, laws: Iterable[str] | None = None, *, min_failures: int = 3) -> pd.DataFrame:
    """Fit laws (all seven by default) by maximum likelihood to each part type of a lifetimes table.

    `frame` has the columns `age` and `failed`, and may have `part_type`, `entry_age`, `age_upper`
    and `count`. The result has one row per part type and law. An impossible row is a `ValueError`.
    """
    families = families_named(laws)

    def table(lives: Lifetimes, groups: int) -> pd.DataFrame:
        sample = Sample(lives, groups)
        return fits_table(sample, [find_maxima(sample, family, min_failures) for family in families], min_failures)

    return by_batch(*checked(frame), table)


class Fitted(NamedTuple):
    """Every law on every group of some lives."""

    maxima: list[Maxima]
    table: pd.DataFrame
    each_part: list[Lifetimes]
    sample: Sample


def fit_every_law(records: Lifetimes, min_failures: Floats) -> Fitted:
    """`min_failures` has one entry for each group."""
    sample = Sample(records, len(min_failures))
    maxima = [find_maxima(sample, family, min_failures) for family in LAWS.values()]
    return Fitted(maxima, fits_table(sample, maxima, min_failures), records.by_group(len(min_failures)), sample)


def find_maxima(sample: Sample, family: type[SingleLaw], min_failures: Values) -> Maxima:
    return sample.maxima(family, sample.failures >= _failures_needed(family, min_failures))


def fits_table(sample: Sample, fitted: Sequence[Maxima], min_failures: Values) -> pd.DataFrame:
    """One row per group and law, in that order. The law with the lowest AIC is selected."""
    shape = (len(sample.lives), len(fitted))
    status = np.full(shape, "no_maximum", dtype=object)
    numbers = ("log_likelihood", "aic", *PARAMETERS, "mean_life", "fit_p_value")
    columns = {name: np.full(shape, np.nan) for name in numbers}
    is_local = np.zeros(shape, bool)
    for index, maxima in enumerate(fitted):
        family, law, groups = maxima.family, maxima.law, maxima.groups
        status[sample.failures < _failures_needed(family, min_failures), index] = "too_few_failures"
        status[groups, index], is_local[groups, index] = "ok", maxima.is_local
        values = {
            **law.parameters,
            "log_likelihood": maxima.log_likelihood,
            "aic": 2 * len(law.parameters) - 2 * maxima.log_likelihood,
            "mean_life": law.mean(),
            "fit_p_value": fit_p_values(family, maxima.point, maxima.lives, sample.edges[groups]),
        }
        for name, value in values.items():
            columns[name][groups, index] = np.where(np.isfinite(value), value, np.nan)
    best = np.where(status == "ok", columns["aic"], np.inf).argmin(axis=1)
    return pd.DataFrame(
        {
            "group": np.repeat(np.arange(shape[0]), shape[1]),
            "law": np.tile(np.array([maxima.family.name for maxima in fitted], dtype=object), shape[0]),
            "status": status.ravel(),
            "selected": ((np.arange(shape[1]) == best[:, None]) & (status == "ok")).ravel(),
            **{name: column.ravel() for name, column in columns.items()},
            "local_maximum": is_local.ravel(),
        }
    )


def _failures_needed(family: type[SingleLaw], min_failures: Values) -> Values:
    return 1 if family.form is None else np.maximum(min_failures, 1)


def families_named(laws: Iterable[str] | None) -> list[type[SingleLaw]]:
    names = list(dict.fromkeys(LAWS if laws is None else [laws] if isinstance(laws, str) else laws))
    if not names or not set(names) <= set(LAWS):
        raise ValueError(f"laws must name some of {', '.join(LAWS)}; got {names}")
    return [LAWS[name] for name in names]
