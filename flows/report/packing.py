"""Tables in the forms that the page reads; data.js unpacks them."""

import base64
import json
import zlib
from collections.abc import Iterator, Mapping

import numpy as np
import numpy.typing as npt
import pandas as pd

#: Opening a sheet inflates those of this many neighbours too.
SHEETS_IN_CHUNK = 50


def listed(table: pd.DataFrame) -> dict[str, object]:
    """A table row by row, in full precision."""
    return {
        "columns": list(table.columns),
        "rows": json.loads(table.to_json(orient="values", date_format="iso", double_precision=15)),
    }


def chunks(
    owners: pd.DataFrame, key: str, tables: Mapping[str, pd.DataFrame], size: int = SHEETS_IN_CHUNK
) -> Iterator[str]:
    """The sheets of `owners` in their order, as base64 of zlib's stream.

    A chunk is JSON with the owners' own rows and the layout, a zero byte, and every column of every table as 32-bit
    floats. The floats' first bytes come first, then their second bytes and so on, which compresses far better.
    """
    owned = {name: _OwnedRows(table, pd.Index(owners[key])) for name, table in tables.items()}
    for first in range(0, len(owners), size):
        last = min(first + size, len(owners))
        pieces = {name: rows.between(first, last) for name, rows in owned.items()}
        layouts = {name: layout for name, (layout, _) in pieces.items()}
        head = json.dumps({"owners": listed(owners.iloc[first:last]), "tables": layouts}, allow_nan=False)
        floats = np.concatenate([values for _, values in pieces.values()]).astype("<f4")
        yield _deflated(head.encode() + b"\0" + floats.view(np.uint8).reshape(-1, 4).T.tobytes())


def listed_chunk(table: pd.DataFrame) -> str:
    """A listed table that the page inflates only on request."""
    return _deflated(json.dumps(listed(table), ensure_ascii=False).encode())


def _deflated(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, 3)).decode()


class _OwnedRows:
    """A table in order of its owners. Text becomes an index into its column's words."""

    def __init__(self, table: pd.DataFrame, owners: pd.Index) -> None:
        owner = owners.get_indexer(table[owners.name])
        order = np.argsort(owner, kind="stable")
        self.starts = np.searchsorted(owner[order], np.arange(len(owners) + 1))
        self.columns: dict[str, npt.NDArray[np.generic]] = {}
        for name, column in table.drop(columns=owners.name).items():
            if column.dtype.kind in "fiub":
                with np.errstate(over="ignore"):
                    self.columns[str(name)] = column.to_numpy(float, na_value=np.nan).astype(np.float32)[order]
            else:
                self.columns[str(name)] = column.to_numpy(object)[order]

    def between(self, first: int, last: int) -> tuple[dict[str, object], npt.NDArray[np.float32]]:
        """The layout and the numbers of those owners' rows."""
        starts = self.starts[first : last + 1]
        values, words = np.empty((len(self.columns), starts[-1] - starts[0]), np.float32), {}
        for index, (name, column) in enumerate(self.columns.items()):
            if column.dtype == object:
                values[index], distinct = pd.factorize(column[starts[0] : starts[-1]])
                words[name] = distinct.tolist()
            else:
                values[index] = column[starts[0] : starts[-1]]
        return {"starts": (starts - starts[0]).tolist(), "columns": list(self.columns), "words": words}, values.ravel()
