"""Tables end to end."""

from collections.abc import Iterable

import pandas as pd


def stacked(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """With the columns of all, whose types no empty table or column gets to decide."""
    pieces = list(tables)
    filled = [piece.dropna(axis="columns", how="all") for piece in pieces if len(piece)]
    columns = list(dict.fromkeys(name for piece in pieces for name in piece.columns))
    return pd.concat(filled or pieces[:1], ignore_index=True).reindex(columns=columns)
