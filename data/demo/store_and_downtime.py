"""The demo's store of fire cartridges, and the downtime of its aircraft."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import pandas as pd

from fleetlife.models.laws import Weibull

CARTRIDGE, DETECTION = Weibull(4, 22), 0.8
_YEAR = timedelta(days=365.25)
#: A lot is made each year. Each March, every cartridge in store is checked.
_LOTS, _IN_A_LOT = range(2012, 2024), 25
#: Each September, so many are fired from each of the oldest lots, which are kept back for that.
_TEST_LOTS, _FIRED = range(2008, 2012), 10
#: The true mean hours of a repair. The catalogue is too hopeful about the magnetron, and has no time for the igniter.
_REPAIR_HOURS = {"magnetron": 20, "receiver": 12, "cooling_fan": 4, "starter_generator": 16, "igniter": 5}


def store_log(days: pd.DatetimeIndex, serials: Iterator[str], random: np.random.Generator) -> pd.DataFrame:
    """A cartridge that is found failed is not replaced."""
    campaigns, rows = days[(days.month == 3) & (days.day == 15)], []
    for year in _LOTS:
        made = pd.Timestamp(year, 6, 1)
        arrival = max(made, days[0])
        lives = CARTRIDGE.failure_age((arrival - made) / _YEAR, random.standard_exponential(_IN_A_LOT))
        for life in lives:
            serial = next(serials)
            rows.append((arrival, serial, "install", f"L{year}", made))
            for day in campaigns[campaigns > arrival]:
                is_found = (day - made) / _YEAR > life and random.random() < DETECTION
                rows.append((day, serial, "found_failed" if is_found else "check", f"L{year}", made))
                if is_found:
                    break
    log = pd.DataFrame(rows, columns=["date", "serial", "event", "lot", "made_date"]).sort_values("date", kind="stable")
    return log.assign(asset="SYN-DEPOT", part_type="fire_cartridge", position="box " + log["serial"])


def firing_tests(days: pd.DatetimeIndex, random: np.random.Generator) -> pd.DataFrame:
    rows = []
    for year in _TEST_LOTS:
        made = pd.Timestamp(year, 6, 1)
        for day in days[(days.month == 9) & (days.day == 1)]:
            failures = random.binomial(_FIRED, DETECTION * CARTRIDGE.cdf((day - made) / _YEAR))
            rows.append(("fire_cartridge", f"L{year}", made, day, _FIRED, failures))
    return pd.DataFrame(rows, columns=["part_type", "lot", "made_date", "date", "tested", "failures"])


def downtime_log(failures: pd.DataFrame, days: pd.DatetimeIndex, random: np.random.Generator) -> pd.DataFrame:
    """Of the last two years. `failures` has a `date`, an `asset` and a `part_type`."""
    days, rows = days[-730:-10], []

    def add(asset: str, part_type: str | None, reason: str, start: pd.Timestamp, mean_hours: float) -> pd.Timestamp:
        end = (start + timedelta(hours=random.gamma(4, mean_hours / 4))).ceil("min")
        rows.append((asset, start, end, reason, part_type))
        return end

    recent = failures[failures["date"].isin(days) & failures["part_type"].isin(list(_REPAIR_HOURS))]
    for day, asset, part_type in recent[["date", "asset", "part_type"]].itertuples(index=False):
        start = day + timedelta(hours=16)
        if random.random() < 0.3:
            start = add(asset, part_type, "waiting", start, mean_hours=60)
        add(asset, part_type, "repair", start, _REPAIR_HOURS[part_type])
    for asset in sorted(set(failures["asset"])):
        for day in days[random.integers(90) :: 90]:
            start = add(asset, "igniter", "check", day + timedelta(hours=8), mean_hours=1)
            add(asset, None, "service", start, mean_hours=30)
    rows.append((rows[0][0], days[-1], None, "waiting", None))
    log = pd.DataFrame(rows, columns=["asset", "start", "end", "reason", "part_type"])
    return log.sort_values("start", kind="stable")
