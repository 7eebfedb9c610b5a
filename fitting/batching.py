"""A caller's table, fitted a batch of part types at a time on all cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pandas as pd

from .lifetimes import Lifetimes

_BATCH_ROWS = 500_000


def by_batch(records: Lifetimes, part_types: pd.Index, work: Callable[[Lifetimes, int], pd.DataFrame]) -> pd.DataFrame:
    """`work` takes lives and their number of groups. In its tables, `group` gives way to `part_type`."""
    if np.any(np.diff(records.group) < 0):
        records = records.take(np.argsort(records.group.astype(np.min_scalar_type(len(part_types))), kind="stable"))
    starts = np.searchsorted(records.group, np.arange(len(part_types) + 1))

    def of_batch(span: tuple[int, int]) -> pd.DataFrame:
        first, last = span
        some = records.take(slice(starts[first], starts[last]))
        table = work(some._replace(group=some.group - first), last - first)
        return table.assign(group=table["group"] + first)

    cuts = np.flatnonzero(np.diff(starts[:-1] // _BATCH_ROWS)) + 1
    with ThreadPoolExecutor(os.cpu_count()) as cores:
        return named(pd.concat(cores.map(of_batch, pairwise([0, *cuts, len(part_types)]))), part_types)


def named(table: pd.DataFrame, part_types: pd.Index) -> pd.DataFrame:
    table = table.reset_index(drop=True)
    table.insert(0, "part_type", part_types.take(table.pop("group").to_numpy(np.int64)))
    return table
