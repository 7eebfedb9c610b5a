"""Layouts that tell less than all that happened, and the spoilings that they and the engines' records are open to."""

from random import Random

import pandas as pd

from .records import FAILURES, Tables, date_of, events_until, lives
from .simulation import History
from .spoilings import Damage, Spoiling

RANGE = "Интервал"
FAILED = "Отказов"


def work_orders(history: History, today: int) -> Tables:
    """Only the breakdowns, with the date in three columns. Each position is one machine that is made as new."""
    rows = [
        dict(zip(("Year", "Month", "Day"), map(int, date_of(event.day).split("-")), strict=True))
        | {"asset": f"{event.asset} {event.position}", "part_type": history.operator.part.name, "event": "repair"}
        for event in events_until(history, today)
        if event.kind in FAILURES
    ]
    return {"orders": pd.DataFrame(rows)}


def grouped_failures(history: History, today: int, width: int = 100) -> Tables:
    """The failures in each range of ages, as a textbook's table has them. The last range has none."""
    ranges = [int(life.age // width) for life in lives(history, today) if life.failed]
    rows = [
        {RANGE: f"{number * width}-{(number + 1) * width}", FAILED: ranges.count(number)}
        for number in range(max(ranges) + 2)
    ]
    return {history.operator.part.name: pd.DataFrame(rows)}


def repeat_orders(tables: Tables, random: Random) -> Damage:
    """A second trade has written its own order for the same breakdown."""
    orders = tables["orders"].assign(trade="mechanic")
    again = orders.sample(frac=0.3, random_state=_seed(random)).assign(trade="electrician")
    return Damage("orders", None, "three in ten stand twice", pd.concat([orders, again], ignore_index=True))


def shuffle_orders(tables: Tables, random: Random) -> Damage:
    return Damage("orders", None, "shuffled", tables["orders"].sample(frac=1, random_state=_seed(random)))


def blank_days(tables: Tables, random: Random) -> Damage:
    orders = tables["orders"].astype({"Day": object})
    orders.loc[orders.sample(3, random_state=_seed(random)).index, "Day"] = None
    return Damage("orders", "Day", "three are blank", orders)


def swap_day_and_month(tables: Tables, random: Random) -> Damage:
    orders = tables["orders"].copy()
    rows = orders[orders["Day"] > 12].sample(3, random_state=_seed(random)).index
    orders.loc[rows, ["Day", "Month"]] = orders.loc[rows, ["Month", "Day"]].to_numpy()
    return Damage("orders", "Day", "swapped with the month in three rows", orders)


def shorten_years(tables: Tables, random: Random) -> Damage:
    orders = tables["orders"].copy()
    orders.loc[orders.sample(3, random_state=_seed(random)).index, "Year"] %= 100
    return Damage("orders", "Year", "three have two digits", orders)


#: For the table of `work_orders`.
ORDER_SPOILINGS: tuple[Spoiling, ...] = (repeat_orders, shuffle_orders, blank_days, swap_day_and_month, shorten_years)


def add_total(tables: Tables, random: Random) -> Damage:
    [(name, table)] = tables.items()
    total = pd.DataFrame([[random.choice(("Итого", "Всего", "Разом")), table[FAILED].sum()]], columns=table.columns)
    return Damage(name, None, "a row of totals", pd.concat([table, total], ignore_index=True))


def add_running_total(tables: Tables, random: Random) -> Damage:
    [(name, table)] = tables.items()
    header = random.choice(("Отказов нарастающим итогом", "Накоплено отказов"))
    return Damage(name, header, "a column of running totals", table.assign(**{header: table[FAILED].cumsum()}))


def make_range_a_date(tables: Tables, random: Random) -> Damage:
    """A spreadsheet does this to a range such as 1-10."""
    return _with_cell(tables, RANGE, random.choice(("01.окт", "01.10.2025")), random)


def reverse_range(tables: Tables, random: Random) -> Damage:
    return _with_cell(tables, RANGE, "500-400", random)


def blank_count(tables: Tables, random: Random) -> Damage:
    return _with_cell(tables, FAILED, None, random)


#: For the table of `grouped_failures`.
RANGE_SPOILINGS: tuple[Spoiling, ...] = (add_total, add_running_total, make_range_a_date, reverse_range, blank_count)


def _with_cell(tables: Tables, column: str, cell: str | None, random: Random) -> Damage:
    """The cell goes into a row with several failures."""
    [(name, table)] = tables.items()
    table = table.astype({column: object})
    row = random.choice(table.index[table[FAILED] > 1].tolist())
    table.loc[row, column] = cell
    return Damage(name, column, f"{cell or 'blank'} on line {row + 2}", table)


def lose_findings(tables: Tables, random: Random) -> Damage:
    return Damage("shop", None, "half are missing", tables["shop"].sample(frac=0.5, random_state=_seed(random)))


def repeat_findings(tables: Tables, random: Random) -> Damage:
    """Each is entered again a few days later."""
    shop = tables["shop"]
    later = pd.to_datetime(shop["date"]) + pd.Timedelta(days=random.randint(1, 5))
    repeats = shop.assign(date=later.dt.strftime("%Y-%m-%d"))[later <= tables["usage"]["date"].max()]
    return Damage("shop", None, "entered twice", pd.concat([shop, repeats], ignore_index=True))


def misspell_serials(tables: Tables, random: Random) -> Damage:
    shop = tables["shop"].copy()
    shop.loc[shop.sample(frac=0.3, random_state=_seed(random)).index, "serial"] += "A"
    return Damage("shop", "serial", "three in ten have a suffix", shop)


def lose_engine_removals(tables: Tables, random: Random) -> Damage:
    log = tables["engines"]
    lost = log[log["event"] == "removal"].sample(frac=0.5, random_state=_seed(random))
    return Damage("engines", None, "half of the removals are missing", log.drop(lost.index))


def swap_engine_and_aircraft(tables: Tables, random: Random) -> Damage:
    """One more row has the aircraft installed on its engine."""
    log = tables["engines"]
    row = log[log["event"] == "install"].iloc[-1]
    swapped = row.to_dict() | {"asset": row["serial"], "serial": row["asset"], "date": tables["usage"]["date"].max()}
    return Damage("engines", None, "a cycle", pd.concat([log, pd.DataFrame([swapped])], ignore_index=True))


#: For the tables of engines.py.
ENGINE_SPOILINGS: tuple[Spoiling, ...] = (
    lose_findings,
    repeat_findings,
    misspell_serials,
    lose_engine_removals,
    swap_engine_and_aircraft,
)


def _seed(random: Random) -> int:
    return random.randrange(2**32)
