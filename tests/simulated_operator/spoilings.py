"""Ways to spoil one fleet's records. Each damages one table, or returns None if the fleet has none that it suits."""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

import pandas as pd

from .records import Tables

AGES_AND_METERS = ("age", "entry_age", "last_seen_age", "age_upper", "meter", "install_meter", "removal_meter")
#: Headers that a person might write. The product knows some of them, and some mean something else to it.
OTHER_HEADERS = {
    "part_type": ("Part number", "Equipment"),
    "serial": ("S/N", "Unit", "Tag", "ID"),
    "asset": ("Tail number", "Fitted to"),
    "position": ("Slot", "Station"),
    "maker": ("Maker", "Manufacturer"),
    "date": ("Event date", "When"),
    "event": ("Action", "Work done"),
    "age": ("TSN", "Hours", "Days", "Stop"),
    "entry_age": ("Initial age", "Start", "Hours when received"),
    "last_seen_age": ("Last seen", "Last good check"),
    "age_upper": ("Upper", "Found at"),
    "failed": ("Status", "Defect"),
    "in_service": ("Installed", "Active"),
    "count": ("Qty", "Pieces"),
    "install_date": ("Date installed", "On"),
    "removal_date": ("Date removed", "Off"),
    "hours": ("Flight hours", "Flown"),
    "meter": ("Hour meter", "Hours", "Hobbs"),
    "value": ("Measurement", "Depth"),
    "designated_resource": ("Life limit", "TBO"),
    "total_resource": ("Total life", "Retirement life"),
    "wear_limit": ("Max wear", "Reject at"),
    "detection": ("POD", "Check coverage"),
}


class Damage(NamedTuple):
    table: str
    #: None where whole rows are concerned.
    column: str | None
    detail: str
    spoiled: pd.DataFrame

    def done_to(self, tables: Tables) -> Tables:
        return tables | {self.table: self.spoiled}


def cut(tables: Tables, random: Random) -> Damage:
    name = _any_table(tables, random)
    table = tables[name]
    kept = int(len(table) * random.choice((0.98, 0.92, 0.85, 0.7, 0.5, 0.2, 0)))
    return Damage(name, None, f"the first {kept} of {len(table)} rows are left", table.head(kept))


def round_ages(tables: Tables, random: Random) -> Damage | None:
    name = _table_with(AGES_AND_METERS, tables, random)
    if name is None:
        return None
    step = random.choice((10, 50, 100))
    table = tables[name].copy()
    columns = [column for column in table if column in AGES_AND_METERS]
    table[columns] = (table[columns] / step).round() * step
    return Damage(name, None, f"to the nearest {step}", table)


def delay(tables: Tables, random: Random) -> Damage | None:
    """The last weeks of the log, the installations or the usage have not been entered yet."""
    name = _table_with(("date", "install_date"), tables, random)
    if name is None:
        return None
    weeks = random.choice((1, 2, 4, 8, 13))
    table = tables[name].copy()
    dates = table["date" if "date" in table else "install_date"]
    last_entered = _weeks_before(dates.max(), weeks)
    if "removal_date" in table:
        is_removed_later = table["removal_date"] > last_entered
        table.loc[is_removed_later, table.columns.intersection(["removal_date", "removal_meter", "failed"])] = None
    return Damage(name, None, f"by {weeks} weeks", table[dates <= last_entered])


def repeat(tables: Tables, random: Random) -> Damage:
    name = _any_table(tables, random)
    table = tables[name]
    start = random.randrange(len(table))
    repeats = {
        "some rows": table.iloc[random.sample(range(len(table)), 1 + len(table) // 10)],
        "a block": table.iloc[start : start + 1 + len(table) // 3],
        "the whole table": table,
    }
    detail = random.choice(list(repeats))
    return Damage(name, None, detail, pd.concat([table, repeats[detail]], ignore_index=True))


def reorder(tables: Tables, random: Random) -> Damage:
    name = random.choice([name for name, table in tables.items() if len(table) > 1])
    table = tables[name]
    column = random.choice(list(table))
    orders = {
        "shuffled": table.iloc[random.sample(range(len(table)), len(table))],
        "reversed": table.iloc[::-1],
        f"sorted by {column}": table.sort_values(column, kind="stable"),
    }
    detail = random.choice(list(orders))
    return Damage(name, None, detail, orders[detail])


def blank_cell(tables: Tables, random: Random) -> Damage:
    name, column = _any_column(tables, random)
    table = tables[name].astype({column: object})
    row = random.choice(table.index[table[column].notna()].tolist())
    detail = f"{table.loc[row, column]} on line {row + 2}"
    table.loc[row, column] = None
    return Damage(name, column, detail, table)


def drop_column(tables: Tables, random: Random) -> Damage:
    name, column = _any_column(tables, random)
    return Damage(name, column, "", tables[name].drop(columns=column))


def rename_column(tables: Tables, random: Random) -> Damage:
    name, column = _any_column(tables, random)
    in_words = column.replace("_", " ").capitalize()
    header = random.choice(OTHER_HEADERS.get(column, (in_words, f"{in_words} as recorded")))
    return Damage(name, column, f"to {header}", tables[name].rename(columns={column: header}))


def stale_checks(tables: Tables, random: Random) -> Damage | None:
    """The last checks or measurements are missing, while the units go on ageing."""
    share = random.choice((0.1, 0.3, 0.6, 1))
    detail = f"the last {share:.0%} are missing"
    if "events" in tables and (tables["events"]["event"] == "check").any():
        log = tables["events"]
        checks = log[log["event"] == "check"]
        return Damage("events", None, detail, log.drop(checks.tail(round(share * len(checks))).index))
    if "last_seen_age" in tables.get("lifetimes", ()):
        table = tables["lifetimes"].copy()
        checked_service = table["last_seen_age"] - table["entry_age"]
        table.loc[table["in_service"] == "yes", "last_seen_age"] -= (share * checked_service) // 1
        return Damage("lifetimes", "last_seen_age", detail, table)
    if "wear" in tables:
        wear = tables["wear"]
        return Damage("wear", None, detail, wear.head(round((1 - share) * len(wear))))
    return None


Spoiling = Callable[[Tables, Random], Damage | None]
#: Results are grouped by the function's name.
SPOILINGS: tuple[Spoiling, ...] = (
    cut,
    round_ages,
    delay,
    repeat,
    reorder,
    blank_cell,
    drop_column,
    rename_column,
    stale_checks,
)


def _any_table(tables: Tables, random: Random) -> str:
    """The first table holds the failures, so it is chosen three times in four."""
    first, *others = tables
    return first if random.random() < 0.75 else random.choice(others)


def _any_column(tables: Tables, random: Random) -> tuple[str, str]:
    return random.choice([(name, column) for name, table in tables.items() for column in table])


def _table_with(columns: tuple[str, ...], tables: Tables, random: Random) -> str | None:
    names = [name for name, table in tables.items() if any(column in table for column in columns)]
    return random.choice(names) if names else None


def _weeks_before(date: str, weeks: int) -> str:
    return (pd.Timestamp(date) - pd.Timedelta(weeks=weeks)).date().isoformat()
