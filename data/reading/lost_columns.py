"""Columns that a file had and no longer has. Each stays lost until it comes back, or a person accepts that."""

from fleetlife.data.warehouse.database import Connection

from .tables.read import Contents


def columns_lost(database: Connection, path: str, new: Contents) -> list[str]:
    """Against the version that the raw tables hold. A table follows its sheet's name, or else its kind."""
    query = (
        "SELECT sheet, kind, columns_used FROM raw.sources WHERE path = ? AND earlier_export IS NULL ORDER BY source"
    )
    former_tables = database.execute(query, [path]).fetchall()
    lost = []
    for table in new.tables:
        on_its_sheet = [columns for sheet, _, columns in former_tables if sheet == table.sheet]
        of_its_kind = [columns for _, kind, columns in former_tables if kind == table.header.kind]
        former = on_its_sheet or (of_its_kind if len(new.tables) <= len(former_tables) else [])
        if former and table.rows_read:
            lost += [_named(name, table.sheet) for name in former[0] or () if name not in table.columns_used]
    return lost


def still_lost(columns: list[str], new: Contents) -> list[str]:
    present = {_named(name, table.sheet) for table in new.tables for name in table.columns_used}
    return sorted(set(columns) - present)


def _named(column: str, sheet: str | None) -> str:
    return f"{column} ({sheet})" if sheet else column
