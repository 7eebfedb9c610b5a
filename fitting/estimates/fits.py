"""The `fits` table: every law on every part type, with its status and the choice among them."""

import os
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.solver.maxima import Maxima, Sample
from fleetlife.models.impossible_lives import impossible_lives
from fleetlife.models.laws import LAWS, PARAMETERS, SingleLaw
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, Values

from .goodness_of_fit import fit_p_values

_BATCH_ROWS = 500_000


def fit(frame: pd.DataFrame, laws: Iterable[str] | None = None, *, min_failures: int = 3) -> pd.DataFrame:
    """Fit laws (all seven by default) by maximum likelihood to each part type of a lifetimes table.

    `frame` has the columns `age` and `failed`, and may have `part_type`, `entry_age`, `age_upper`
    and `count`. The result has one row per part type and law. An impossible row is a `ValueError`.
    """
    families = _families(laws)
    records, part_types = _checked(frame)
    if np.any(np.diff(records.group) < 0):
        records = records.take(np.argsort(records.group.astype(np.min_scalar_type(len(part_types))), kind="stable"))
    starts = np.searchsorted(records.group, np.arange(len(part_types) + 1))

    def fit_batch(span: tuple[int, int]) -> pd.DataFrame:
        first, last = span
        some = records.take(slice(starts[first], starts[last]))
        sample = Sample(some._replace(group=some.group - first), last - first)
        table = fits_table(sample, [find_maxima(sample, family, min_failures) for family in families], min_failures)
        return table.assign(group=table["group"] + first)

    cuts = np.flatnonzero(np.diff(starts[:-1] // _BATCH_ROWS)) + 1
    with ThreadPoolExecutor(os.cpu_count()) as cores:
        table = pd.concat(cores.map(fit_batch, pairwise([0, *cuts, len(part_types)])), ignore_index=True)
    table.insert(0, "part_type", part_types.take(table.pop("group")))
    return table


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


def _families(laws: Iterable[str] | None) -> list[type[SingleLaw]]:
    names = list(dict.fromkeys(LAWS if laws is None else [laws] if isinstance(laws, str) else laws))
    if not names or not set(names) <= set(LAWS):
        raise ValueError(f"laws must name some of {', '.join(LAWS)}; got {names}")
    return [LAWS[name] for name in names]


def _checked(frame: pd.DataFrame) -> tuple[Lifetimes, pd.Index]:
    for name in ("age", "failed"):
        if name not in frame:
            raise ValueError(f"the lifetimes have no column '{name}'; they have {list(frame.columns)}")
    if frame["failed"].dtype != bool:
        known = frame["failed"].eq(0) | frame["failed"].eq(1)
        _refuse(frame.index, ~known.to_numpy(bool, na_value=False), "failed is neither 0 nor 1")
    for name in frame.columns.intersection(["age", "entry_age", "age_upper", "count"]):
        if frame[name].dtype.kind not in "fiu":
            wrong = pd.to_numeric(frame[name].astype(str), errors="coerce").isna() & frame[name].notna()
            _refuse(frame.index, wrong.to_numpy(), f"{name} is not a number")
    if "part_type" in frame:
        group, part_types = _numbered(frame["part_type"])
    else:
        group, part_types = np.zeros(len(frame), np.int64), pd.Index(["part"] if len(frame) else [])
    records = Lifetimes.of(frame, group)
    for wrong, reason in [(group < 0, "part_type is missing"), *impossible_lives(*records[1:])]:
        _refuse(frame.index, wrong, reason)
    return records, part_types


def _numbered(part_types: pd.Series) -> tuple[Ints, pd.Index]:
    """`pd.factorize`, but hashing a run of equal names only once: that is a fifth of a Weibull fit."""
    names = part_types.to_numpy() if part_types.dtype == object else None
    with suppress(TypeError):  # pd.NA refuses to be compared
        if names is not None and len(names):
            starts = np.flatnonzero(np.r_[True, names[1:] != names[:-1]])
            group, distinct = pd.factorize(part_types.iloc[starts], sort=True)
            return np.repeat(group, np.diff(starts, append=len(names))), distinct
    return pd.factorize(part_types, sort=True)


def _refuse(labels: pd.Index, wrong: Mask, reason: str) -> None:
    if wrong.any():
        raise ValueError(f"row {labels[wrong.argmax()]}: {reason} (rows with this fault: {wrong.sum()})")
