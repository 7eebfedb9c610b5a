"""Layouts that tell less than all that happened, and the spoilings that they and the engines' records are open to."""

from collections.abc import Callable
from random import Random

import pandas as pd

from .records import FAILURES, Tables, date_of, events_until, lives
from .simulation import History
from .spoilings import Damage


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
    """The failures in each range of ages, as a textbook's table has them."""
    ranges = [int(life.age // width) for life in lives(history, today) if life.failed]
    rows = [
        {"Интервал": f"{number * width}-{(number + 1) * width}", "Отказов": ranges.count(number)}
        for number in range(max(ranges) + 1)
    ]
    return {history.operator.part.name: pd.DataFrame(rows)}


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
ENGINE_SPOILINGS: tuple[Callable[[Tables, Random], Damage], ...] = (
    lose_findings,
    repeat_findings,
    misspell_serials,
    lose_engine_removals,
    swap_engine_and_aircraft,
)


def _seed(random: Random) -> int:
    return random.randrange(2**32)
