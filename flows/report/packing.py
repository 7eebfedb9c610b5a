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


def packed(table: pd.DataFrame, part_types: pd.Index) -> dict[str, object]:
    """A large table, as 32-bit columns in order of part type. Text becomes an index into its `words`."""
    part = part_types.get_indexer(table["part_type"])
    order = np.argsort(part, kind="stable")
    columns, words = {}, {}
    for name, column in table.drop(columns="part_type").items():
        values = column.to_numpy()
        if column.dtype.kind not in "fiub":
            values, distinct = pd.factorize(column)
            words[name] = distinct.tolist()
        with np.errstate(over="ignore"):
            columns[name] = base64.b64encode(values[order].astype("<f4").tobytes()).decode()
    starts = np.searchsorted(part[order], np.arange(len(part_types) + 1))
    return {"starts": starts.tolist(), "columns": columns, "words": words}
