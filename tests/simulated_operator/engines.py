"""Pumps on engines that change aircraft, with a shop whose findings come weeks after each removal on suspicion."""

import math
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

import pandas as pd

from .records import Tables, date_of
from .simulation import residual_life


class Airline(NamedTuple):
    aircraft: int = 4
    #: One is on each aircraft, and the others are spares.
    engines: int = 6
    pumps_per_engine: int = 3
    shape: float = 2
    scale: float = 900
    #: The daily chances that an aircraft's engine is changed, and that a sound pump comes off on suspicion.
    change_chance: float = 0.02
    false_alarm_chance: float = 0.003
    #: The shop reports within so many days, and the pump is then ready.
    longest_shop_days: int = 40


class TrueLife(NamedTuple):
    serial: str
    age: float
    failed: bool
    #: For a pump in service: its aircraft, or its engine while that is a spare.
    asset: str | None


@dataclass
class _Pump:
    serial: str
    life: float
    age: float = 0.0
    #: While it is in the shop: the day of the finding.
    report_day: int | None = None


@dataclass
class Operations:
    """All that has happened up to one day."""

    pump_log: list[dict[str, str]] = field(default_factory=list)
    engine_log: list[dict[str, str]] = field(default_factory=list)
    findings: list[dict[str, str]] = field(default_factory=list)
    usage: list[dict[str, object]] = field(default_factory=list)
    #: As the operator can know them: a pump that awaits its finding counts as failed.
    lives: list[TrueLife] = field(default_factory=list)

    def tables(self) -> Tables:
        """The shop knows a pump by its serial alone."""
        rows = {"pumps": self.pump_log, "engines": self.engine_log, "shop": self.findings, "usage": self.usage}
        return {name: pd.DataFrame(its_rows) for name, its_rows in rows.items()}


def operate(airline: Airline, days: int, seed: int) -> Operations:
    simulation = _Simulation(airline, Random(seed))
    for day in range(1, days + 1):
        simulation.pass_day(day)
    return simulation.finish()


class _Simulation:
    def __init__(self, airline: Airline, random: Random) -> None:
        self.airline = airline
        self.random = random
        self.operations = Operations()
        self.pumps_bought = 0
        self.in_shop: list[_Pump] = []
        self.shelf: list[_Pump] = []
        self.spare_engines = [f"ENG-{number}" for number in range(airline.engines)]
        self.fitted: dict[tuple[str, int], _Pump] = {}
        for engine in self.spare_engines:
            for position in range(airline.pumps_per_engine):
                self.fit_pump(0, engine, position)
        self.engine_of: dict[str, str] = {}
        for number in range(airline.aircraft):
            self.mount_engine(0, f"UR-{number}")

    def pass_day(self, day: int) -> None:
        """A day's usage comes before its events."""
        for aircraft, engine in self.engine_of.items():
            hours = math.floor(self.random.uniform(1, 40)) / 4  # quarters of an hour add up exactly
            self.operations.usage.append({"date": date_of(day), "asset": aircraft, "hours": hours})
            for position in range(self.airline.pumps_per_engine):
                pump = self.fitted[engine, position]
                pump.age += hours
                if pump.age >= pump.life or self.random.random() < self.airline.false_alarm_chance:
                    self.log_pump(day, engine, position, "unscheduled removal")
                    pump.report_day = day + self.random.randint(7, self.airline.longest_shop_days)
                    self.in_shop.append(pump)
                    self.fit_pump(day, engine, position)
        for pump in [pump for pump in self.in_shop if pump.report_day == day]:
            self.report(day, pump)
        # The engine that comes off goes to the end of the queue, so it may be on another aircraft the same day.
        for aircraft in list(self.engine_of):
            if self.random.random() < self.airline.change_chance:
                self.log_engine(day, aircraft, "removal")
                self.spare_engines.append(self.engine_of[aircraft])
                self.mount_engine(day, aircraft)

    def report(self, day: int, pump: _Pump) -> None:
        has_failed = pump.age >= pump.life
        finding = "fault confirmed" if has_failed else "NFF"
        self.operations.findings.append({"date": date_of(day), "serial": pump.serial, "finding": finding})
        self.in_shop.remove(pump)
        if has_failed:
            self.operations.lives.append(TrueLife(pump.serial, pump.age, True, None))
            pump = _Pump(pump.serial, self.new_life())
        self.shelf.append(pump)

    def finish(self) -> Operations:
        aircraft_of = {engine: aircraft for aircraft, engine in self.engine_of.items()}
        lives = self.operations.lives
        lives += [TrueLife(pump.serial, pump.age, True, None) for pump in self.in_shop]
        lives += [TrueLife(pump.serial, pump.age, False, None) for pump in self.shelf if pump.age]
        for (engine, _), pump in self.fitted.items():
            lives.append(TrueLife(pump.serial, pump.age, False, aircraft_of.get(engine, engine)))
        return self.operations

    def new_life(self) -> float:
        return residual_life(self.airline.shape, self.airline.scale, 0, self.random)

    def fit_pump(self, day: int, engine: str, position: int) -> None:
        if not self.shelf:
            self.pumps_bought += 1
            self.shelf.append(_Pump(f"{self.pumps_bought:04}", self.new_life()))
        self.fitted[engine, position] = self.shelf.pop(0)
        self.log_pump(day, engine, position, "install")

    def mount_engine(self, day: int, aircraft: str) -> None:
        self.engine_of[aircraft] = self.spare_engines.pop(0)
        self.log_engine(day, aircraft, "install")

    def log_pump(self, day: int, engine: str, position: int, event: str) -> None:
        place = {"asset": engine, "position": f"P{position + 1}"}
        unit = {"part_type": "pump", "serial": self.fitted[engine, position].serial}
        self.operations.pump_log.append({"date": date_of(day), **place, **unit, "event": event})

    def log_engine(self, day: int, aircraft: str, event: str) -> None:
        unit = {"part_type": "engine", "serial": self.engine_of[aircraft]}
        self.operations.engine_log.append({"date": date_of(day), "asset": aircraft, **unit, "event": event})
