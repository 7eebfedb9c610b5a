"""Tables in the two forms that the page reads; basics.js unpacks both."""

import base64
import json

import numpy as np
import pandas as pd


def listed(table: pd.DataFrame) -> dict[str, object]:
    """A small table, row by row."""
    return {
        "columns": list(table.columns),
        "rows": json.loads(table.to_json(orient="values", date_format="iso", double_precision=15)),
    }


def packed(table: pd.DataFrame, owners: pd.Index) -> dict[str, object]:
    """A large table, as 32-bit columns in order of the column that `owners` is named for.

    Text becomes an index into its `words`.
    """
    owner = owners.get_indexer(table[owners.name])
    order = np.argsort(owner, kind="stable")
    columns, words = {}, {}
    for name, column in table.drop(columns=owners.name).items():
        if column.dtype.kind in "fiub":
            values = column.to_numpy(float, na_value=np.nan)
        else:
            values, distinct = pd.factorize(column)
            words[name] = distinct.tolist()
        with np.errstate(over="ignore"):
            columns[name] = base64.b64encode(values[order].astype("<f4").tobytes()).decode()
    starts = np.searchsorted(owner[order], np.arange(len(owners) + 1))
    return {"starts": starts.tolist(), "columns": columns, "words": words}
