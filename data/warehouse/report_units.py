"""The units that have a serial, for their pages in the report and for its search."""

from typing import NamedTuple

import pandas as pd

from .database import Connection, frame, integer
from .relations import relation

#: A serial's letters and digits, with no zero before a number. serials.js makes the same of what is typed.
_KEY = r"regexp_replace(regexp_replace(fold(serial), '[^\pL\pN]', '', 'g'), '(^|\D)0+(\d)', '\1\2', 'g')"
_NUMBER_UNITS = f"""
    CREATE OR REPLACE TEMP TABLE numbered_units AS
    SELECT *, row_number() OVER (ORDER BY part_type, serial) - 1 AS number,
           row_number() OVER (ORDER BY key, part_type, serial) - 1 AS rank
    FROM (SELECT part_type, serial, {_KEY} AS key, max(asset) AS asset
          FROM (SELECT part_type, serial, NULL::VARCHAR AS asset FROM lifetimes
                UNION ALL SELECT part_type, serial, NULL FROM work.unit_events
                UNION ALL SELECT part_type, serial, NULL FROM wear
                UNION ALL SELECT part_type, serial, asset FROM unit_outlook)
          WHERE serial IS NOT NULL GROUP BY part_type, serial)
    ORDER BY number"""
_OF_UNITS = {
    "outlook": f"SELECT * FROM {relation('shown_units')}",
    "lives": """SELECT part_type, serial, life AS place, asset, entry_age, age, age_upper, failed, in_service,
                       failure_mode, lot, no_fault_removals, ended_at::DATE::VARCHAR AS ended_at, path, sheet, line
                FROM lifetimes""",
    "events": """SELECT part_type, serial, e.rowid AS place, date::DATE::VARCHAR AS date, event, asset, position, age,
                        failure_mode, path, sheet, line
                 FROM work.unit_events e JOIN raw.sources USING (source)""",
    "carried": """SELECT u.part_type, u.serial, life AS place, l.part_type AS carried_type, l.serial AS carried_serial,
                         position
                  FROM lifetimes l JOIN numbered_units u ON u.serial = fitted_to WHERE in_service""",
}


class UnitRows(NamedTuple):
    """Each table has the `number` of a unit."""

    units: pd.DataFrame
    tables: dict[str, pd.DataFrame]


def number_units(database: Connection) -> int:
    """By part type and serial, from 0. It comes before the other functions here, and returns how many there are."""
    database.execute(_NUMBER_UNITS)
    return integer(database, "SELECT count(*) FROM numbered_units")


def units_of_parts(database: Connection) -> pd.DataFrame:
    query = "SELECT part_type, min(number) AS first_unit, count(*) AS serials FROM numbered_units GROUP BY part_type"
    return frame(database, query)


def unit_rows(database: Connection, first: int, count: int) -> UnitRows:
    last = first + count - 1
    some = f"(SELECT number, part_type, serial FROM numbered_units WHERE number BETWEEN {first:d} AND {last:d})"
    tables = {
        name: frame(
            database,
            f"""SELECT * EXCLUDE (part_type, serial, place) FROM ({query}) JOIN {some} USING (part_type, serial)
                ORDER BY number, place""",
        )
        for name, query in _OF_UNITS.items()
    }
    return UnitRows(frame(database, f"FROM {some} ORDER BY number"), tables)


def index_rows(database: Connection, first: int, count: int) -> pd.DataFrame:
    """So many units in the order of their keys."""
    query = "SELECT serial, part_type, asset, number FROM numbered_units WHERE rank BETWEEN ? AND ? ORDER BY rank"
    return frame(database, query, [first, first + count - 1])


def first_keys(database: Connection, step: int) -> list[str]:
    """The key of every `step`th row of the index."""
    rows = database.execute("SELECT key FROM numbered_units WHERE rank % ? = 0 ORDER BY rank", [step]).fetchall()
    return [key for (key,) in rows]
