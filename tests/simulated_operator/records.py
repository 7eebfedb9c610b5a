"""The operator's records as they stand on any day, in each of the layouts in which people keep them."""

import datetime
from collections.abc import Callable, Iterable
from typing import NamedTuple

import pandas as pd

from .simulation import Event, History
from .truth import Part

#: Each table by the stem of its file's name. An empty cell is None or NaN.
Tables = dict[str, pd.DataFrame]

DAY_0 = datetime.date(2021, 1, 1)
FAILURES = ("failure", "found_failed")


class Life(NamedTuple):
    """One run of a unit, from new or from a repair, as the operator knows it. Ages count from the run's start."""

    serial: str
    maker: str | None
    #: The unit's service before this run.
    earlier_service: float
    entry_age: float
    #: Its age at its last check, or `entry_age` if it has had none. Where failures are evident, this is `age`.
    last_seen_age: float
    age: float
    failed: bool
    in_service: bool


def date_of(day: int) -> str:
    return (DAY_0 + datetime.timedelta(days=day)).isoformat()


def events_until(history: History, today: int) -> list[Event]:
    return [event for event in history.events if event.day <= today]


def lives(history: History, today: int) -> list[Life]:
    """In the order in which they began."""
    events_of_run: dict[tuple[str, int], list[Event]] = {}
    for event in events_until(history, today):
        events_of_run.setdefault((event.serial, event.repairs), []).append(event)
    return [_life(history, today, events) for events in events_of_run.values()]


def _life(history: History, today: int, events: list[Event]) -> Life:
    first, last = events[0], events[-1]
    in_service = last.kind in ("install", "check")
    clock = history.clocks[last.asset]
    age = last.run + (clock[today] - clock[last.day] if in_service else 0)
    last_check = max((event.run for event in events if event.kind == "check"), default=first.run)
    return Life(
        serial=first.serial,
        maker=first.maker,
        earlier_service=first.total_age - first.run,
        entry_age=first.run,
        last_seen_age=last_check if history.operator.part.checks else age,
        age=age,
        failed=last.kind in FAILURES,
        in_service=in_service,
    )


def lifetimes(history: History, today: int) -> Tables:
    """A row for each life, with its serial."""
    part = history.operator.part
    rows = [
        {
            "part_type": part.name,
            "serial": life.serial,
            "maker": life.maker,
            "entry_age": life.entry_age,
            "last_seen_age": life.last_seen_age if part.checks else None,
            "age": life.age,
            "failed": _yes_or_no(life.failed),
            "in_service": _yes_or_no(life.in_service),
        }
        for life in lives(history, today)
        if life.age > life.entry_age
    ]
    return {"lifetimes": _table(rows)}


def counted_lifetimes(history: History, today: int) -> Tables:
    """No serials, and one row for equal lives. A failure found at a check lies between `age` and `age_upper`."""
    part = history.operator.part
    rows = [
        {
            "part_type": part.name,
            "maker": life.maker,
            "entry_age": life.entry_age,
            "age": life.last_seen_age,
            "age_upper": life.age if life.failed and part.checks else None,
            "failed": _yes_or_no(life.failed),
            "in_service": _yes_or_no(life.in_service),
        }
        for life in lives(history, today)
        if life.failed or life.last_seen_age > life.entry_age
    ]
    table = _table(rows)
    counts = table.groupby(list(table), dropna=False, sort=False).size()
    return {"lifetimes": counts.reset_index(name="count")}


def histories(history: History, today: int) -> Tables:
    """Each serial's failures by age since new, and then the end of its record."""
    part = history.operator.part
    rows = [
        {
            "part_type": part.name,
            "serial": life.serial,
            "maker": life.maker,
            "entry_age": life.entry_age or None,
            "age": life.earlier_service + life.last_seen_age,
            "age_upper": life.earlier_service + life.age if life.failed and part.checks else None,
            "failed": _yes_or_no(life.failed),
            "in_service": _yes_or_no(life.in_service),
        }
        for life in sorted(lives(history, today), key=lambda life: life.serial)
        if life.failed or life.last_seen_age > life.entry_age
    ]
    return {"histories": _table(rows)}


def installations_by_date(history: History, today: int) -> Tables:
    """A row for each stay on an asset."""
    stays = _stays(history, today).drop(columns=["install_meter", "removal_meter"], errors="ignore")
    return {"installations": stays} | _daily_hours(history, today) | _assets(history)


def installations_by_meter(history: History, today: int) -> Tables:
    return {"installations": _stays(history, today)} | _meters(history, today) | _assets(history)


def events_with_hours(history: History, today: int) -> Tables:
    return {"events": _log(history, today)} | _daily_hours(history, today) | _assets(history)


def events_with_meters(history: History, today: int) -> Tables:
    return {"events": _log(history, today)} | _meters(history, today) | _assets(history)


Layout = Callable[[History, int], Tables]
LAYOUTS: tuple[Layout, ...] = (
    lifetimes,
    counted_lifetimes,
    histories,
    installations_by_date,
    installations_by_meter,
    events_with_hours,
    events_with_meters,
)


def layouts_for(part: Part) -> list[Layout]:
    """Installations have no place for checks, and lifetimes do not say which run of a unit came first."""
    unsuited: list[Layout] = []
    if part.checks:
        unsuited += [installations_by_date, installations_by_meter]
    if part.repair not in ("full", None):
        unsuited += [lifetimes, counted_lifetimes]
    return [layout for layout in LAYOUTS if layout not in unsuited]


def records(history: History, today: int, layout: Layout) -> Tables:
    """All of the operator's tables at the end of that day."""
    return layout(history, today) | _wear(history, today) | _catalogue(history.operator.part)


def settings_for(fleets: Iterable[Tables]) -> str:
    """The text of fleetlife.toml for a workspace that holds these fleets' tables, in any folders."""
    columns = {column for tables in fleets for table in tables.values() for column in table}
    factors = [
        f'{name} = "{kind}"' for name, kind in (("maker", "population"), ("base", "category")) if name in columns
    ]
    reading = ["[reading]", "settle_seconds = 0", '[reading.files."*histories.csv"]', 'layout = "history"']
    return "\n".join(["[factors]", *factors, *reading, ""])


def _stays(history: History, today: int) -> pd.DataFrame:
    part = history.operator.part
    rows = []
    open_stays = {}
    for event in events_until(history, today):
        meter = history.clocks[event.asset][event.day]
        if event.kind == "install":
            stay = _identity(part, event) | {
                "install_date": date_of(event.day),
                "install_meter": meter,
                "entry_age": _stated_age(part, event),
            }
            rows.append(stay)
            open_stays[event.serial] = stay
        elif event.kind != "check":
            stay = open_stays.pop(event.serial)
            stay.update(removal_date=date_of(event.day), removal_meter=meter, failed=_yes_or_no(event.kind in FAILURES))
    return _table(rows)


def _log(history: History, today: int) -> pd.DataFrame:
    part = history.operator.part
    rows = [
        {"date": date_of(event.day)} | _identity(part, event) | {"event": event.kind, "age": _stated_age(part, event)}
        for event in events_until(history, today)
    ]
    return _table(rows)


def _identity(part: Part, event: Event) -> dict[str, object]:
    return {
        "part_type": part.name,
        "asset": event.asset,
        "position": f"P{event.position + 1}",
        "serial": event.serial,
        "maker": event.maker,
    }


def _stated_age(part: Part, event: Event) -> float | None:
    """The age that counts against the resource is written down whenever a used unit is fitted."""
    age = event.run if part.repair == "full" else event.total_age
    return age if event.kind == "install" and age > 0 else None


def _daily_hours(history: History, today: int) -> Tables:
    if history.operator.part.clock == "calendar":
        return {}
    rows = [
        {"date": date_of(day), "asset": asset, "hours": clock[day] - clock[day - 1]}
        for day in range(1, today + 1)
        for asset, clock in history.clocks.items()
    ]
    return {"usage": _table(rows)}


def _meters(history: History, today: int) -> Tables:
    """A meter is read every week, today, and on each day with an event on its asset."""
    if history.operator.part.clock == "calendar":
        return {}
    readings = {(day, asset) for day in (*range(0, today, 7), today) for asset in history.clocks}
    readings |= {(event.day, event.asset) for event in events_until(history, today)}
    rows = [
        {"date": date_of(day), "asset": asset, "meter": history.clocks[asset][day]} for day, asset in sorted(readings)
    ]
    return {"usage": _table(rows)}


def _assets(history: History) -> Tables:
    rows = [{"asset": asset.name, "base": asset.base} for asset in history.operator.assets if asset.base]
    return {"assets": _table(rows)} if rows else {}


def _wear(history: History, today: int) -> Tables:
    rows = [
        {"part_type": history.operator.part.name, "serial": each.serial, "age": each.total_age, "value": each.value}
        for each in history.measurements
        if each.day <= today
    ]
    return {"wear": _table(rows)} if rows else {}


def _catalogue(part: Part) -> Tables:
    row = {
        "part_type": part.name,
        "unit": part.unit,
        "clock": part.clock,
        "designated_resource": part.designated_resource,
        "total_resource": part.total_resource,
        "calendar_limit_days": part.calendar_limit_days,
        "hour_limit": part.hour_limit,
        "cycle_limit": part.cycle_limit,
        "calendar_resource_days": part.calendar_resource_days,
        "repair": part.repair,
        "repair_q": part.repair_q,
        "hidden_failures": "yes" if part.checks else None,
        "detection": part.checks.detection if part.checks else None,
        "wear_limit": part.wear.limit if part.wear else None,
    }
    return {"parts": _table([row])}


def _table(rows: list[dict[str, object]]) -> pd.DataFrame:
    """Without the columns that this operator has no use for."""
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def _yes_or_no(answer: bool) -> str:
    return "yes" if answer else "no"
