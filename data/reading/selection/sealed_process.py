"""The process in which a `select` runs. It sees one table, and is killed at its limit of time or memory.

Usage: python sealed_process.py FOLDER. It imports nothing of ours, so that it starts quickly.
"""

import json
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import duckdb

#: The files in FOLDER: what to run, the table `file`, the selected rows, and the cause if there are none.
TASK, CELLS, RESULT, FAULT = "task.json", "cells.parquet", "result.parquet", "fault.txt"
#: The result's last column: the row of `file` that each row came from, counted from 0. NULL where that is not known.
ROW = "fleetlife_row"
_WORD = re.compile(rb"\w+|.", re.DOTALL)


class _RefusedError(Exception):
    pass


def _run(folder: Path) -> None:
    task = json.loads((folder / TASK).read_text("utf-8"))
    offline = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    # One thread gives the rows in the same order on every machine.
    database = duckdb.connect(config={**offline, "python_enable_replacements": False, "threads": 1})
    database.execute("CREATE TABLE file AS FROM read_parquet(?, hive_partitioning = false)", [task["cells"]])
    database.execute("SET TimeZone = ?", [task["timezone"]])
    database.execute("SET allowed_paths = ?", [[str(folder / RESULT)]])
    database.execute(
        """SET temp_directory = ''; SET enable_progress_bar = false;
           SET enable_external_access = false; SET lock_configuration = true"""
    )
    statements = database.extract_statements(task["query"])
    if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
        raise _RefusedError
    database.sql(task["query"]).create("selected")
    _with_rows(database, task["query"]).write_parquet(str(folder / RESULT))


def _with_rows(database: duckdb.DuckDBPyConnection, query: str) -> duckdb.DuckDBPyRelation:
    """The query is tried again with `rowid` added to its columns. That counts only if all else stays the same."""
    selected = database.table("selected")
    for traced_query in _traced(query):
        with suppress(duckdb.Error):  # as where rows are grouped
            traced = database.sql(traced_query)
            own = [f"#{at}" for at, name in enumerate(traced.columns, 1) if not re.fullmatch(r"rowid([_:]\d+)*", name)]
            database.execute("DROP TABLE IF EXISTS traced")
            traced.project(", ".join([*own, f"#1 AS {ROW}"])).create("traced")
            rest = f"(SELECT * EXCLUDE ({ROW}) FROM traced)"
            is_same = f"""SELECT NOT EXISTS (FROM selected EXCEPT ALL FROM {rest})
                                 AND NOT EXISTS (FROM {rest} EXCEPT ALL FROM selected)"""
            if database.execute(is_same).fetchall() == [(True,)]:
                return database.table("traced").order(ROW)
    return selected.project(f"*, NULL::BIGINT AS {ROW}")


def _traced(query: str) -> Iterator[str]:
    """With `rowid` as the first column of the outer SELECT, of every SELECT, and of one that was left unsaid."""
    text, depth = query.encode(), 0
    depths: dict[int, int] = {}
    for start, kind in duckdb.tokenize(query):
        word = _WORD.match(text, start)
        if word and kind in (duckdb.token_type.keyword, duckdb.token_type.operator):
            depth += (word[0] == b"(") - (word[0] == b")")
            if word[0].lower() == b"select":
                depths[word.end()] = depth
    for ends in ([end for end, depth in depths.items() if depth == 0], list(depths)):
        if ends:
            pieces = (text[start:end] for start, end in zip([0, *ends], [*ends, len(text)], strict=True))
            yield b" rowid, ".join(pieces).decode()
    yield f"SELECT rowid, * {query}"


def main(folder: Path) -> None:
    """An empty cause says that the query is not one SELECT."""
    try:
        _run(folder)
    except (duckdb.Error, _RefusedError) as error:
        (folder / FAULT).write_text(str(error), "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
