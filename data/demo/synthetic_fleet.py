"""The demo: a seeded synthetic aircraft fleet, written as a log with usage, wear, downtime and a catalogue."""

from collections.abc import Iterator
from importlib import resources
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.errors import UserError
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.models.laws import DN, Gamma, Law, TruncatedNormal, Weibull
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.numerics.tables import stacked

from .mixed_parts import IGNITER_RESOURCE, mixed_stays, repair_log
from .programmes import Programmes, stays_in_log, stays_in_table
from .store_and_downtime import downtime_log, firing_tests, store_log

_DAYS = pd.date_range("2018-01-01", "2025-12-31")
_AIRCRAFT = 30
#: The first few aircraft lead the fleet: their units stay on for this share of the resource.
_LEADERS, _LEAD = 10, 1.3


class Fitting(NamedTuple):
    law: Law
    positions: tuple[str, ...]
    resource: float = np.inf


#: The true laws, which the fits should come close to.
FITTINGS = {
    "hydraulic_pump": Fitting(Weibull(2.6, 5200), ("pump 1", "pump 2"), 2000),
    "flap_actuator": Fitting(Weibull(5, 16000), ("flap left", "flap right", "flap centre"), 3000),
    "starter_generator": Fitting(TruncatedNormal(2600, 650), ("engine 1", "engine 2"), 1800),
    "magnetron": Fitting(DN(1000, 0.4), ("radar transmitter",)),
    "receiver": Fitting(DN(2500, 0.7), ("radar receiver",)),
    "cooling_fan": Fitting(Gamma(4, 900), ("fan 1", "fan 2", "fan 3")),
}
STORED = DN(5000, 0.6)
#: A brake disc starts at 32 mm, is spent at 26, and is changed at the first check that finds it under 27.
_NEW_DISC, _CHANGED_AT, _WEAR_SPEED, _WEAR_STEP = 32.0, 27.0, 0.002, 0.04

_CATALOGUE = """\
part_type,unit,clock,designated_resource,check_time,service_time,repair_time,detection,current_interval,wear_limit,planned_cost,failure_cost,replacement_time,repair,max_repairs,stock,turnaround_days,scrap_share,lead_time_days,price,group
hydraulic_pump,,,2000,2,1,24,0.95,300,,400,3000,3,,,40,60,0.1,120,4200,hydraulics
flap_actuator,,,3000,,,,,,,,,,,,,,,,,hydraulics
starter_generator,,,1800,1.5,,16,,150,,600,2500,4,,,,,,,,engine
magnetron,,,,0.5,,8,,100,,60,500,1,,,12,,,45,900,radar
receiver,,,,1,,12,0.9,100,,150,900,2,,,,,,,,radar
cooling_fan,,,,0.5,,4,,300,,90,400,1,,,,,,,,radar
brake_disc,,,,1,,6,,250,26,200,1500,2,,,,,,,,
fuel_valve,,,,1,,10,,200,,120,1100,2,,,,,,,,engine
igniter,,,1200,,,,,,,40,600,1,,,,,,,,engine
rescue_beacon,days,calendar,,0.25,0.5,20,0.9,365,,,,,,,,,,,,
fire_cartridge,years,calendar,14,0.0005,,0.03,0.8,1,,,,0.003,,,60,,,180,150,
air_conditioner,,,,,,,,,,1500,400,,fit,8,,,,,,
"""


def make_demo(directory: Path) -> None:
    """Write the demo into a new or empty folder. One that holds the demo already stays as it is."""
    settings = resources.files(__package__).joinpath("demo.toml").read_bytes()
    workspace = Workspace(directory.resolve())
    if workspace.settings.is_file() and workspace.settings.read_bytes().splitlines()[:1] == settings.splitlines()[:1]:
        return
    if directory.exists() and any(directory.iterdir()):
        raise UserError(
            f"{directory} is not empty, and synthetic records must not mix with real ones. Name a new folder."
        )
    Workspace.create(directory)
    records, programmes = _records(np.random.default_rng(2018))
    for name, table in records.items():
        table.to_csv(workspace.records / f"synthetic_{name}.csv", index=False)
    (workspace.records / "synthetic_parts.csv").write_text(_CATALOGUE)
    programmes.start(workspace)
    workspace.settings.write_bytes(settings)


def _records(random: np.random.Generator) -> tuple[dict[str, pd.DataFrame], Programmes]:
    serials = (f"{number:06}" for number in count(1))
    usage, events, wear, clocks = [], [], [], {}
    for number in range(_AIRCRAFT):
        asset = f"SYN-{number + 1:02}"
        hours = np.round(random.uniform(1, 6, len(_DAYS)) * (random.random(len(_DAYS)) < random.uniform(0.4, 0.7)), 1)
        usage.append(pd.DataFrame({"date": _DAYS, "asset": asset, "hours": hours})[hours > 0])
        clock = clocks[asset] = np.cumsum(hours)
        for part_type, fitting in FITTINGS.items():
            limit = fitting.resource * (_LEAD if number < _LEADERS else 1)
            for position in fitting.positions:
                happenings = _in_position(fitting.law, limit, clock, serials, random)
                events += [(day, asset, part_type, position, serial, event) for day, serial, event in happenings]
        for day, serial, event, age, thickness in _brake(clock, serials, random):
            events.append((day, asset, "brake_disc", "brake", serial, event))
            wear.append(("brake_disc", serial, round(age, 1), round(thickness, 2)))
    for shelf in range(1, 151):
        serial = next(serials)
        events += [
            (day, "SYN-DEPOT", "rescue_beacon", f"shelf {shelf}", serial, event) for day, event in _in_store(random)
        ]
    log = pd.DataFrame(events, columns=["date", "asset", "part_type", "position", "serial", "event"])
    stays = mixed_stays(clocks, _DAYS, serials, random)
    programmes = _programmes(log, stays, clocks)
    log, stays = _with_exchanges(log, stays, programmes)
    log = log.assign(date=_DAYS[log["date"]]).sort_values("date", kind="stable")
    failures = log[log["event"] == "failure"], stays[stays["failed"] == 1].rename(columns={"removal_date": "date"})
    records = {
        "events": log,
        "installations": stays,
        "repairs": repair_log(clocks, _DAYS, serials, random),
        "usage": pd.concat(usage),
        "wear": pd.DataFrame(wear, columns=["part_type", "serial", "age", "value"]),
        "store": store_log(_DAYS, serials, random),
        "firing_tests": firing_tests(_DAYS, random),
        "downtime": downtime_log(pd.concat(failures), _DAYS, random),
    }
    return records, programmes


def _programmes(log: pd.DataFrame, installations: pd.DataFrame, clocks: dict[str, Floats]) -> Programmes:
    resources = {name: fitting.resource for name, fitting in FITTINGS.items() if fitting.resource < np.inf}
    stays = [*stays_in_log(log), *stays_in_table(installations[installations["maker"] == "A"], _DAYS)]
    lead_aircraft = list(clocks)[:_LEADERS]
    leading = [stay for stay in stays if stay.asset in lead_aircraft]
    return Programmes(leading, {**resources, "igniter": IGNITER_RESOURCE}, clocks)


def _with_exchanges(
    log: pd.DataFrame, installations: pd.DataFrame, programmes: Programmes
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """No present unit is past its programme's age."""
    for stay, day, successor in programmes.exchanges():
        place = (day, stay.asset, stay.part_type, stay.position)
        if stay.part_type in FITTINGS:
            exchange = [(*place, stay.serial, "removal"), (*place, successor, "install")]
            log = pd.concat([log, pd.DataFrame(exchange, columns=log.columns)], ignore_index=True)
        else:
            is_own = installations["serial"] == stay.serial
            following = installations[is_own].assign(serial=successor, install_date=_DAYS[day])
            installations.loc[is_own, "removal_date"] = _DAYS[day]
            installations = stacked([installations, following])
    return log, installations


def _in_position(
    law: Law, limit: float, clock: Floats, serials: Iterator[str], random: np.random.Generator
) -> Iterator[tuple[int, str, str]]:
    day = 0
    while day < len(_DAYS):
        serial, life = next(serials), law.sample(random, ())
        yield day, serial, "install"
        fails = int(np.searchsorted(clock, clock[day] + life))
        expires = (
            int(np.searchsorted(clock, clock[day] + limit, "right")) - 1
            if clock[day] + limit < clock[-1]
            else len(_DAYS)
        )
        if (day := min(fails, expires)) < len(_DAYS):
            yield day, serial, "failure" if fails <= expires else "removal"


def _brake(
    clock: Floats, serials: Iterator[str], random: np.random.Generator
) -> Iterator[tuple[int, str, str, float, float]]:
    day = 0
    while True:
        serial, start, thickness = next(serials), clock[day], _NEW_DISC
        yield day, serial, "install", 0.0, thickness
        while thickness >= _CHANGED_AT:
            before, day = day, int(np.searchsorted(clock, clock[day] + 250))
            if day == len(_DAYS):
                return
            thickness -= random.gamma(_WEAR_SPEED * (clock[day] - clock[before]) / _WEAR_STEP, _WEAR_STEP)
            yield (
                day,
                serial,
                "check" if thickness >= _CHANGED_AT else "removal",
                clock[day] - start,
                thickness,
            )


def _in_store(random: np.random.Generator) -> Iterator[tuple[int, str]]:
    arrival, life = int(random.integers(0, 1000)), STORED.sample(random, ())
    yield arrival, "install"
    for day in range(arrival + 365, len(_DAYS), 365):
        if day - arrival > life:
            yield day, "found_failed"
            return
        yield day, "check"
