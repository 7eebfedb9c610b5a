"""What a file used to say and no longer does: a column, the values in one, a kind of event, or a level of a factor.

Without any of these its units may look better than they are. Each stays lost until it comes back, or is accepted.
"""

import json
from collections import Counter

from fleetlife.data.warehouse.database import Connection

from .tables.read import Contents, Table

#: Columns that a table may do without, each with the value that an empty cell is read as.
_OPTIONAL = {
    **dict.fromkeys(("serial", "asset", "position", "age_upper", "last_seen_age")),
    **dict.fromkeys(("removal_date", "removal_meter", "cycles", "lot", "made_date")),
    "entry_age": 0,
    "count": 1,
}
#: Events without which a unit goes on ageing or counts as working. Lost failures have a watch of their own.
_EVENTS = ("removal", "overhaul", "replacement", "check")
#: The settings in a catalogue that change how ages are counted. Limits and safeguards have a watch of their own.
_SETTINGS = ("unit", "clock", "records_from")
#: A count may fall by this share, or by fewer than so many, and be no loss.
_MOST_LOST, _FEW = 0.1, 3


def filled_rows(table: Table) -> dict[str, int]:
    """For each thing that can be lost, how many rows have it. An event or a level is named as `column = value`."""
    rows, kind = table.rows, table.header.kind
    counts = Counter(table.factors.rows["factor"].value_counts().to_dict())
    for name in rows.columns.intersection(list(_OPTIONAL)):
        counts[name] = int((rows[name].notna() & (rows[name] != _OPTIONAL[name])).sum())
    if kind == "events":
        counts["age"] = int(rows["age"].notna().sum())
        counts.update({f"event = {event}": int((rows["event"] == event).sum()) for event in _EVENTS})
    if kind == "parts":
        counts.update(name for cells in rows["settings"] for name in json.loads(cells) if name in _SETTINGS)
    if "level" in table.factors.rows:
        of_populations = table.factors.rows[table.factors.rows["factor"].isin(table.populations)]
        levels = of_populations.value_counts(["factor", "level"])
        counts.update({f"{factor} = {level}": int(count) for (factor, level), count in levels.items()})
    return {name: int(count) for name, count in counts.items() if count}


def note_lost_columns(database: Connection, path: str, new: Contents, is_window: bool) -> bool:
    """Hold a new version against the one in the raw tables, and return whether it has lost anything.

    A table is followed by the name of its sheet, or else by its kind.
    """
    query = "SELECT sheet, kind, rows_read, filled_rows FROM raw.sources WHERE path = ? AND earlier_export IS NULL"
    former_tables = database.execute(f"{query} ORDER BY source", [path]).fetchall()
    lost = []
    for table in (table for table in new.tables if len(table.rows)):
        on_its_sheet = [each for each in former_tables if each[0] == table.sheet]
        of_its_kind = [each for each in former_tables if each[1] == table.header.kind]
        for _, _, rows_before, filled in (on_its_sheet or of_its_kind * (len(new.tables) <= len(former_tables)))[:1]:
            now = filled_rows(table)
            for name, before in json.loads(filled or "{}").items():
                if _is_lost(name, before, rows_before, now.get(name, 0), table, is_window):
                    lost.append([path, table.sheet, name, before])
    for row in lost:
        database.execute("INSERT INTO raw.lost_columns VALUES (?, ?, ?, ?)", row)
    return bool(lost)


def _is_lost(name: str, before: int, rows_before: int, now: int, table: Table, is_window: bool) -> bool:
    """A window shows other rows each night, so only its header tells. Elsewhere the count must fall, and the share."""
    is_column = " = " not in name
    if is_window:
        return is_column and name not in table.columns_used
    has_fallen = now < (1 - _MOST_LOST) * before * min(1, table.rows_read / rows_before)
    return has_fallen and (before - now >= _FEW or (is_column and name not in table.columns_used))


def clear_returned_columns(database: Connection, path: str, contents: Contents) -> None:
    lost = database.execute("SELECT rowid, sheet, name, rows FROM raw.lost_columns WHERE path = ?", [path]).fetchall()
    for row, sheet, name, rows_before in lost:
        tables = [table for table in contents.tables if sheet in (table.sheet, None) or len(contents.tables) == 1]
        if sum(filled_rows(table).get(name, 0) for table in tables) >= (1 - _MOST_LOST) * rows_before:
            database.execute("DELETE FROM raw.lost_columns WHERE rowid = ?", [row])
