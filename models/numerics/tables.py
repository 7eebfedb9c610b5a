"""Tables end to end."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from .arrays import Floats


def stacked(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """With the columns of all, whose types no empty table or column gets to decide."""
    pieces = list(tables)
    filled = [piece.dropna(axis="columns", how="all") for piece in pieces if len(piece)]
    columns = list(dict.fromkeys(name for piece in pieces for name in piece.columns))
    return pd.concat(filled or pieces[:1], ignore_index=True).reindex(columns=columns)


def numbers_in(column: pd.Series) -> Floats:
    """NaN for an empty cell."""
    return np.asarray(column.to_numpy(float, na_value=np.nan))
