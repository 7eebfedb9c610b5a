"""The fleet, day by day. A day's usage comes first, and its events are logged with the ages at its end."""

import math
from dataclasses import dataclass, replace
from random import Random
from typing import Literal, NamedTuple

from .truth import Asset, Operator, Part

EventKind = Literal["install", "check", "failure", "found_failed", "removal"]


class Event(NamedTuple):
    day: int
    kind: EventKind
    asset: str
    position: int
    serial: str
    maker: str | None
    #: The repairs that the unit has had before this event.
    repairs: int
    #: Service since new or since the last repair.
    run: float
    #: Service since new.
    total_age: float


class Measurement(NamedTuple):
    day: int
    serial: str
    total_age: float
    value: float


class History(NamedTuple):
    """All that happens. What lies after the day chosen as today is the known future."""

    operator: Operator
    events: list[Event]
    measurements: list[Measurement]
    #: For each asset, the part's clock at the end of each day. It reads 0 on day 0.
    clocks: dict[str, list[float]]


@dataclass
class Unit:
    serial: str
    maker: str | None
    scale: float
    is_leader: bool
    wear_rate: float
    first_day: int
    run: float
    total_age: float
    #: The run at which it fails. The operator does not know it.
    run_to_failure: float
    #: The age at which its law was read when this run began.
    virtual_age: float = 0.0
    repairs: int = 0
    ready_day: int = 0
    #: Since its designated resource last began: the day on which it did, and its assets' usage.
    resource_day: int | None = None
    hours: float = 0.0
    cycles: float = 0.0


def simulate(operator: Operator, days: int, seed: int) -> History:
    """The same seed gives the same history, and more days only add to its end."""
    simulation = _Simulation(operator, Random(seed))
    for day in range(1, days + 1):
        for asset in operator.assets:
            simulation.pass_day(day, asset)
    return simulation.history


def residual_life(shape: float, scale: float, age: float, random: Random) -> float:
    """A draw of the Weibull life left at an age, by inversion: H(age + life) - H(age) is a unit exponential."""
    hazard_at_failure = (age / scale) ** shape + random.expovariate(1)
    return scale * hazard_at_failure ** (1 / shape) - age


def virtual_age_after_repair(part: Part, virtual_age: float, run: float) -> float:
    match part.repair:
        case "minimal":
            return virtual_age + run
        case "kijima_1":
            return virtual_age + part.repair_q * run
        case "kijima_2":
            return part.repair_q * (virtual_age + run)
    return 0.0


class _Simulation:
    def __init__(self, operator: Operator, random: Random) -> None:
        self.operator = operator
        self.part = operator.part
        self.random = random
        self.history = History(operator, [], [], {asset.name: [0.0] for asset in operator.assets})
        self.fitted: dict[tuple[str, int], Unit] = {}
        self.shelf: list[Unit] = []
        self.units_bought = 0
        for asset in operator.assets:
            for position in range(asset.positions):
                is_used = random.random() < operator.used_share
                age = random.randrange(int(self.part.designated_resource)) if is_used else 0
                self.install(0, asset, position, self.buy(0, age))

    def pass_day(self, day: int, asset: Asset) -> None:
        is_operating = self.part.clock == "operating"
        usage = longest_day = asset.hours_per_day if is_operating else 1.0
        if is_operating and not asset.is_steady:
            season = 1 + asset.seasonality * math.cos(2 * math.pi * (day - asset.busiest_day) / 365.25)
            longest_day = 2 * asset.hours_per_day * season
            # Usage is in quarters of an hour, whose sums are exact in floating point.
            usage = math.floor(4 * self.random.uniform(0, longest_day)) / 4
        clock = self.history.clocks[asset.name]
        clock.append(clock[-1] + usage)
        for position in range(asset.positions):
            unit = self.fitted[asset.name, position]
            unit.run += usage
            unit.total_age += usage
            unit.hours += asset.hours_per_day
            unit.cycles += asset.cycles_per_day
            if ending := self.ending(day, asset, position, longest_day):
                self.log(day, ending, asset, position)
                self.install(day, asset, position, self.spare(day))

    def ending(self, day: int, asset: Asset, position: int, longest_day: float) -> EventKind | None:
        """Inspect a unit. If it comes off today, send it to the shop, the shelf or the scrap, and say why."""
        unit = self.fitted[asset.name, position]
        checks = self.part.checks
        has_failed = unit.run >= unit.run_to_failure
        if has_failed and checks is None:
            self.repair(day, unit)
            return "failure"
        is_scrapped = self.is_measured_as_worn(day, unit) or self.is_expiring(day, unit, longest_day)
        is_removed = is_scrapped or self.random.random() < self.operator.removal_chance
        # A removal is logged as sound, so a unit with hidden failures is checked as it comes off.
        if checks and (is_removed or checks.are_due(day)):
            if has_failed and self.random.random() < checks.detection:
                self.repair(day, unit)
                return "found_failed"
            self.log(day, "check", asset, position)
        if is_removed and not is_scrapped:
            self.shelve(day, unit)
        return "removal" if is_removed else None

    def is_measured_as_worn(self, day: int, unit: Unit) -> bool:
        wear = self.part.wear
        if wear is None or day % wear.interval_days:
            return False
        value = round(unit.wear_rate * unit.total_age, 3)
        self.history.measurements.append(Measurement(day, unit.serial, unit.total_age, value))
        return value >= wear.limit

    def is_expiring(self, day: int, unit: Unit, longest_day: float) -> bool:
        """Whether one more day could take a unit past a limit. Only a full repair starts the resource again."""
        part = self.part
        age = unit.run if part.repair == "full" else unit.total_age
        if unit.is_leader:
            return age + longest_day > part.leader_age
        return (
            age + longest_day > part.designated_resource
            or unit.total_age + longest_day > (part.total_resource or math.inf)
            or day + 1 - unit.first_day > (part.calendar_limit_days or math.inf)
            or unit.hours >= (part.hour_limit or math.inf)
            or unit.cycles >= (part.cycle_limit or math.inf)
            or (unit.resource_day is not None and day - unit.resource_day >= (part.calendar_resource_days or math.inf))
        )

    def repair(self, day: int, unit: Unit) -> None:
        if self.part.repair is None:
            return
        virtual_age = virtual_age_after_repair(self.part, unit.virtual_age, unit.run)
        run_to_failure = residual_life(self.part.shape, unit.scale, virtual_age, self.random)
        repaired = replace(
            unit, run=0.0, run_to_failure=run_to_failure, virtual_age=virtual_age, repairs=unit.repairs + 1
        )
        if self.part.repair == "full":
            repaired = replace(repaired, resource_day=day, hours=0.0, cycles=0.0)
        self.shelve(day, repaired)

    def shelve(self, day: int, unit: Unit) -> None:
        unit.ready_day = day + self.operator.turnaround_days
        self.shelf.append(unit)

    def spare(self, day: int) -> Unit:
        """The unit that has waited longest and has some service left, or else one that is bought."""
        longest_day = max(max(2 * asset.hours_per_day, 1.0) for asset in self.operator.assets)
        while self.shelf and self.shelf[0].ready_day <= day:
            unit = self.shelf.pop(0)
            if not self.is_expiring(day, unit, longest_day):
                return unit
        share = self.operator.used_spares_share
        is_used = share > 0 and self.random.random() < share
        return self.buy(day, age=self.random.randrange(int(0.8 * self.part.designated_resource)) if is_used else 0)

    def buy(self, day: int, age: float) -> Unit:
        part = self.part
        maker = self.random.choice(part.makers) if part.makers else None
        scale = part.scale * (maker.life_ratio if maker else 1)
        wear_rate = 0.0
        if part.wear:
            wear_life = self.random.lognormvariate(math.log(part.wear.median_life), part.wear.sigma)
            wear_rate = part.wear.limit / wear_life
        self.units_bought += 1
        return Unit(
            serial=f"{part.name}-{self.units_bought:04}",
            maker=maker.name if maker else None,
            scale=scale,
            is_leader=self.random.random() < part.leader_share,
            wear_rate=wear_rate,
            first_day=day,
            run=float(age),
            total_age=float(age),
            run_to_failure=age + residual_life(part.shape, scale, age, self.random),
        )

    def install(self, day: int, asset: Asset, position: int, unit: Unit) -> None:
        self.fitted[asset.name, position] = unit
        if unit.resource_day is None:
            unit.resource_day = day
        self.log(day, "install", asset, position)

    def log(self, day: int, kind: EventKind, asset: Asset, position: int) -> None:
        unit = self.fitted[asset.name, position]
        event = Event(day, kind, asset.name, position, unit.serial, unit.maker, unit.repairs, unit.run, unit.total_age)
        self.history.events.append(event)
