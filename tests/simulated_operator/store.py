"""A store of units whose failures are hidden: its log of checks, its tests by age, and its downtime.

It works on arrays, and not day by day, as studies take hundreds of stores with years of records.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

TODAY = pd.Timestamp("2025-12-31")
YEAR = 365.25


class Store(NamedTuple):
    """Ages are in years, and a new unit survives to t with probability exp(-(t / scale)^shape)."""

    shape: float
    scale: float
    places: int
    #: The records reach so many years back. The places are first filled during the first `filling_years` of them.
    years: float
    filling_years: float = 3
    interval_years: int = 1
    detection: float = 1.0
    #: The days since the latest campaign. With None, each place is checked on the anniversary of its first unit.
    days_since_campaign: int | None = None

    def life(self, percent: float, age: float = 0) -> float:
        """How much longer so many percent of the units of this age go on working."""
        return self.scale * ((age / self.scale) ** self.shape - math.log(percent / 100)) ** (1 / self.shape) - age


def log_of_checks(store: Store, random: np.random.Generator) -> pd.DataFrame:
    """Up to a year past today. A unit that is found failed is replaced at once by a new one."""
    place = np.arange(store.places)
    installed = np.round(YEAR * (random.uniform(0, store.filling_years, store.places) - store.years))
    interval = store.interval_years * YEAR
    first_check = installed + interval
    if store.days_since_campaign is not None:
        first_check = installed + interval - (installed + store.days_since_campaign) % interval
    fails_on = installed + YEAR * store.scale * random.weibull(store.shape, store.places)
    unit = np.zeros(store.places, int)

    def rows(chosen, day, event):
        return pd.DataFrame({"day": day[chosen], "position": place[chosen], "unit": unit[chosen], "event": event})

    log = [rows(place, installed, "install")]
    for number in range(math.ceil((store.years + 1) / store.interval_years)):
        day = np.ceil(first_check + number * interval - 1e-6)
        is_found = (fails_on <= day) & (random.random(store.places) < store.detection)
        log += [rows(~is_found, day, "check"), rows(is_found, day, "found_failed")]
        unit = unit + is_found
        fails_on = np.where(is_found, day + YEAR * store.scale * random.weibull(store.shape, store.places), fails_on)
        log.append(rows(is_found, day, "install"))
    table = pd.concat(log).query("day <= 365")
    return table.assign(
        date=TODAY + pd.to_timedelta(table["day"], "D"),
        serial=table["position"].astype(str) + "-" + table["unit"].astype(str),
    )[["date", "position", "serial", "event"]]


def sample_tests(store: Store, ages: np.ndarray, each: int, random: np.random.Generator) -> pd.DataFrame:
    has_failed = store.scale * random.weibull(store.shape, (len(ages), each)) <= ages[:, None]
    is_found = has_failed & (random.random(has_failed.shape) < store.detection)
    return pd.DataFrame({"age": ages, "tested": each, "failures": is_found.sum(axis=1)})


class Upkeep(NamedTuple):
    """In days. A unit is checked after each `interval` of ageing, and is renewed at its `resource`."""

    shape: float
    scale: float
    resource: float
    interval: float
    detection: float
    check_time: float
    repair_time: float
    replacement_time: float


def downtime(upkeep: Upkeep, days: float, random: np.random.Generator) -> list[tuple[float, float, str]]:
    """The spells of one asset that carries one unit: start, end and reason. A unit does not age during work.

    The time from a failure to the work that ends it has the reason `hidden`, which no real log could give.
    """
    spells, now = [], 0.0

    def work(length, reason):
        spells.append((now, now + length, reason))
        return now + length

    while now < days:
        life, age, is_found = upkeep.scale * random.weibull(upkeep.shape), 0.0, False
        while age < upkeep.resource and not is_found:
            run = min(upkeep.interval, upkeep.resource - age)
            sound_time = min(max(life - age, 0), run)
            age, now = age + run, now + sound_time
            if sound_time < run:
                now = work(run - sound_time, "hidden")
            if age < upkeep.resource:
                now = work(upkeep.check_time, "check")
                is_found = life < age and random.random() < upkeep.detection
        now = work(upkeep.repair_time, "repair") if is_found else work(upkeep.replacement_time, "service")
    return spells
