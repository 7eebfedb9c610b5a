"""Which columns of a Parquet file are durations, and in what unit.

Parquet has no type for a duration. pyarrow and polars write plain integers, and name the unit in the file's metadata.
fastparquet writes them under the type for a time of day, TIME_MICROS. Such a file is set aside: DuckDB refuses a time
beyond 24 hours, and some releases store seconds and milliseconds as they are, and still call them microseconds.
"""

import json
import re
from typing import NamedTuple

from fleetlife.data.errors import UnreadableError
from fleetlife.data.language import say
from fleetlife.data.warehouse.database import Connection

from .arrow_schema import arrow_fields

_TICKS_AN_HOUR = {"s": 3600, "ms": 3600 * 10**3, "us": 3600 * 10**6, "ns": 3600 * 10**9}
_PANDAS_DURATION = re.compile(r"(?:timedelta|duration)(?:64)?(?:\[(\w+)\])?")


class _StoredColumn(NamedTuple):
    name: str
    physical_type: str | None
    converted_type: str | None
    logical_type: str | None
    children: int | None

    @property
    def may_hold_ticks(self) -> bool:
        return self.physical_type == "INT64" and self.converted_type in (None, "INT_64")

    @property
    def is_typed_as_time(self) -> bool:
        """Writers of true times of day give a logical type as well."""
        return self.converted_type == "TIME_MICROS" and self.logical_type is None


def duration_ticks(database: Connection, pattern: str) -> dict[int, int]:
    """The ticks in an hour, by the position of the column from 0. A unit in doubt is an `UnreadableError`."""
    columns = _top_level_columns(database, pattern)
    metadata = dict(database.execute("SELECT key, value FROM parquet_kv_metadata(?)", [pattern]).fetchall())
    arrow_units = _arrow_units(metadata.get(b"ARROW:schema"), columns)
    pandas_units = _pandas_units(metadata.get(b"pandas"))
    durations = {}
    for position, column in enumerate(columns):
        if arrow_units is None:
            unit = _unit_without_arrow(column, pandas_units)
        else:
            unit = _unit_with_arrow(column, arrow_units[position], pandas_units)
        if unit:
            durations[position] = _TICKS_AN_HOUR[unit]
    return durations


def _unit_with_arrow(column: _StoredColumn, arrow_unit: str | None, pandas_units: dict[str, str] | None) -> str | None:
    """Arrow's schema is written with the data. pandas' note is older, and outlives a cast of the column."""
    if arrow_unit and not column.may_hold_ticks:
        raise _unknown_unit(column.name)
    was_duration = pandas_units is not None and column.name in pandas_units
    if was_duration and not arrow_unit and column.physical_type != "BYTE_ARRAY":
        raise _unknown_unit(column.name)
    return arrow_unit


def _unit_without_arrow(column: _StoredColumn, pandas_units: dict[str, str] | None) -> str | None:
    if column.is_typed_as_time:
        raise _unknown_unit(column.name)
    if pandas_units is None:
        if column.may_hold_ticks:
            raise _unknown_unit(column.name)
        return None
    unit = pandas_units.get(column.name)
    if unit is None or column.physical_type == "BYTE_ARRAY":
        return None
    if unit not in _TICKS_AN_HOUR or not column.may_hold_ticks:
        raise _unknown_unit(column.name)
    return unit


def _top_level_columns(database: Connection, pattern: str) -> list[_StoredColumn]:
    """The schema lists its root, and then each column with the members of a nested one straight after it."""
    query = "SELECT name, type, converted_type, logical_type, num_children FROM parquet_schema(?)"
    columns = []
    members_to_skip = 0
    for element in map(_StoredColumn._make, database.execute(query, [pattern]).fetchall()[1:]):
        if members_to_skip:
            members_to_skip -= 1
        else:
            columns.append(element)
        members_to_skip += element.children or 0
    return columns


def _arrow_units(encoded: bytes | None, columns: list[_StoredColumn]) -> list[str | None] | None:
    """A unit or None for each column. None in all if the file has no Arrow schema that describes these columns."""
    if encoded is None:
        return None
    fields = arrow_fields(encoded)
    if fields is not None and [each.name for each in fields] == [each.name for each in columns]:
        return [each.duration_unit for each in fields]
    may_have_durations = fields is None or any(each.duration_unit for each in fields)
    for column in columns:
        if may_have_durations and column.may_hold_ticks:
            raise _unknown_unit(column.name)
    return None


def _pandas_units(note: bytes | None) -> dict[str, str] | None:
    """The columns that pandas held as durations, each with its unit or "". None if the note is damaged."""
    if note is None:
        return {}
    units = {}
    try:
        for column in json.loads(note)["columns"]:
            types = (str(column.get(key)) for key in ("numpy_type", "pandas_type"))
            if duration := next(filter(None, map(_PANDAS_DURATION.match, types)), None):
                units[str(column.get("field_name") or column["name"])] = duration[1] or ""
    except (ValueError, KeyError, TypeError, AttributeError):
        return None
    return units


def _unknown_unit(name: str) -> UnreadableError:
    return UnreadableError(
        say(
            "{header!r} may hold durations, but the file does not show their unit for certain. "
            "Save durations as numbers of hours",
            header=name,
        )
    )
