"""Whether the new version of a file is only what is left of the old one, as after an export that broke off."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fleetlife.data.language import say

from .tables.read import Contents, Table

#: A file that is the beginning of its former self may lose this share of its rows, and still be loaded.
_MOST_LOST = 0.1
_CHUNK_BYTES = 2**20


class Version(NamedTuple):
    #: Its bytes, in warehouse/originals.
    copy: Path
    contents: Contents


def has_shrunk(rows_before: int, rows: int) -> bool:
    return rows_before - rows > _MOST_LOST * rows_before


def why_shrunken(former: Version, new: Version) -> str | None:
    """The cause for setting the new version aside, or None. Both must have been read under the same settings."""
    rows_before, rows = former.contents.rows_read, new.contents.rows_read
    is_plan = all(table.header.kind == "usage_plan" for table in former.contents.tables)  # it is no evidence
    if is_plan or not has_shrunk(rows_before, rows):
        return None
    if not rows:
        return say("it has no rows left, where it had {rows_before:whole}", rows_before=rows_before)
    if _bytes_begin(former.copy, new.copy) or _rows_begin(former.contents, new.contents):
        return say(
            "it seems cut off, as it has only the first {rows:whole} of its former {rows_before:whole} rows",
            rows=rows,
            rows_before=rows_before,
        )
    return None


def why_shrunken_by_count(rows_before: int, rows: int) -> str | None:
    """Where the former version cannot be read, any great loss of rows may be a cut."""
    if not has_shrunk(rows_before, rows):
        return None
    return say("it has {rows:whole} rows, where it had {rows_before:whole}", rows=rows, rows_before=rows_before)


def _bytes_begin(former: Path, new: Path) -> bool:
    """This also sees a cut in the middle of a line."""
    with former.open("rb") as whole, new.open("rb") as part:
        while chunk := part.read(_CHUNK_BYTES):
            kept = chunk if part.peek(1) else chunk.rstrip(b"\r\n\0")
            if whole.read(len(kept)) != kept:
                return False
    return True


def _rows_begin(former: Contents, new: Contents) -> bool:
    """This also sees a workbook, or text that was saved in another way. A sheet may have been renamed."""
    filled = [table for table in new.tables if len(table.rows)]
    return bool(filled) and all(any(_table_begins(old, table) for old in former.tables) for table in filled)


def _table_begins(former: Table, new: Table) -> bool:
    if former.header.kind != new.header.kind or len(new.rows) > len(former.rows):
        return False
    columns = former.rows.columns.intersection(new.rows.columns).drop(["line", "source"], errors="ignore")

    def digests(rows: pd.DataFrame) -> list[int]:
        return list(pd.util.hash_pandas_object(rows[columns], index=False))

    return digests(former.rows[: len(new.rows)]) == digests(new.rows)
