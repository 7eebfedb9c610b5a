"""A shortcut through DuckDB for large delimited files in which every line is one whole row."""

import glob
from pathlib import Path

import duckdb
import numpy as np

from fleetlife.data.reading.column import Column
from fleetlife.data.reading.sheet import Body
from fleetlife.data.warehouse.database import Connection, connect, integer, literal

#: Under so many bytes, starting DuckDB takes longer than it saves.
WORTHWHILE = 2**20


def plain_columns(path: Path, delimiter: str, body: Body) -> list[Column] | None:
    """Of a UTF-8 file. None if anything in it needs the general reader."""
    lines = _count_lines(path)
    if lines is None:
        return None
    names = [f"c{position}" for position in range(body.width)]
    types = ", ".join(f"{name}: 'VARCHAR'" for name in names)
    with connect() as database:
        try:
            database.execute(
                f"""CREATE TEMP TABLE cells AS FROM read_csv({literal(glob.escape(str(path)))}, columns = {{{types}}},
                    delim = {literal(delimiter)}, quote = '"', escape = '"', skip = {body.first_line - 1},
                    header = false, auto_detect = false, strict_mode = true, compression = 'none',
                    hive_partitioning = false)"""
            )
        except duckdb.Error:
            return None
        rows = integer(database, "SELECT count(*) FROM cells")
        if rows != lines - body.first_line + 1:
            return None
        return [
            (position in body.numeric and _numbers(database, name, body.numeric[position]))
            or text_column(database, name, rows)
            for position, name in enumerate(names)
        ]


def _count_lines(path: Path) -> int | None:
    """Up to the last that is filled. None where the two readers would take quotation marks differently."""
    lines, last, trailing = 1, b"\n", 0
    with path.open("rb") as file:
        while block := file.read(2**22):
            text = last + block
            if b'"' in text and (b' "' in text or b'" ' in text):
                return None
            filled = len(block.rstrip(b"\r\n"))
            lines, last = lines + block.count(b"\n"), block[-1:]
            trailing = block.count(b"\n", filled) + (0 if filled else trailing)
    return lines - trailing


def _numbers(database: Connection, name: str, decimal: str | None) -> Column | None:
    """Only plain digits, with at most one decimal mark, which the settings or some value leave in no doubt."""
    for mark in decimal or ".,":
        [(is_plain, example, has_mark)] = database.execute(
            rf"""SELECT bool_and(regexp_full_match({name}, '\d{{1,300}}([{mark}]\d+)?')),
                        any_value({name}) FILTER (instr({name}, '{mark}') > 4
                                                  OR instr({name}, '{mark}') NOT IN (0, strlen({name}) - 3)),
                        bool_or(contains({name}, '{mark}')) FROM cells"""
        ).fetchall()
        if is_plain and (example or decimal or not has_mark):
            query = f"SELECT coalesce(replace({name}, ',', '.')::DOUBLE, 'NaN') AS number FROM cells"
            numbers = np.asarray(database.execute(query).fetchnumpy()["number"])
            return Column((~np.isnan(numbers)).astype(np.int32), ["", example or "0"], numbers)
    return None


def text_column(database: Connection, name: str, rows: int) -> Column:
    """Of the table `cells`. Where values repeat, DuckDB numbers them faster than pandas does."""
    text = f"coalesce({name}, '')"
    if integer(database, f"SELECT approx_count_distinct({name}) FROM cells") > rows / 4:
        values = database.execute(f"SELECT {text} AS cell FROM cells").fetchnumpy()["cell"]
        return Column.of([(np.arange(rows, dtype=np.int32), np.asarray(values, object))])
    database.execute(f"CREATE TEMP TYPE {name}_values AS ENUM (SELECT DISTINCT {text} FROM cells ORDER BY 1)")
    cells = database.execute(f"SELECT {text}::{name}_values AS cell FROM cells").df()["cell"].cat
    return Column.of([(cells.codes.to_numpy(np.int32), cells.categories.to_numpy(object))])
