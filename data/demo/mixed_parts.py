"""The demo's part types that no single law describes: with two modes, with two makers, and repairable."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.models.laws import Weibull
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.repairs.virtual_age import Repair

VALVE_MODES = {"seal leak": Weibull(0.7, 12000), "worn seat": Weibull(6, 2800)}
IGNITER_MAKERS = {"A": Weibull(3, 3000), "B": Weibull(3, 1300)}
AIR_CONDITIONER, ITS_REPAIR = Weibull(2.5, 2200), Repair("kijima_1", 0.4)
#: Most igniters leave at their resource. Those of the first maker on the first few aircraft are leaders.
IGNITER_RESOURCE, _LEADERS, _LEAD = 1200, 10, 2.0


def mixed_stays(
    clocks: dict[str, Floats], days: pd.DatetimeIndex, serials: Iterator[str], random: np.random.Generator
) -> pd.DataFrame:
    """A table of installations. `clocks` has each aircraft's hours by day."""
    rows = []
    for number, (asset, clock) in enumerate(clocks.items()):
        for part_type, position in (("fuel_valve", "tank 1"), ("fuel_valve", "tank 2"), ("igniter", "igniter 1")):
            day = 0
            while day < len(days):
                mode, maker, limit = None, None, np.inf
                if part_type == "fuel_valve":
                    life, mode = min((float(law.sample(random, ())), name) for name, law in VALVE_MODES.items())
                else:
                    maker = "B" if day > len(days) / 2 and random.random() < 0.7 else "A"
                    life = float(IGNITER_MAKERS[maker].sample(random, ()))
                    limit = IGNITER_RESOURCE * (_LEAD if maker == "A" and number < _LEADERS else 1)
                start, day = day, int(np.searchsorted(clock, clock[day] + min(life, limit - 6)))
                removal, failed = (days[day], life < limit - 6) if day < len(days) else (None, False)
                rows.append(
                    (
                        part_type,
                        asset,
                        position,
                        next(serials),
                        maker,
                        days[start],
                        removal,
                        int(failed),
                        mode if failed else None,
                    )
                )
    columns = [
        "part_type",
        "asset",
        "position",
        "serial",
        "maker",
        "install_date",
        "removal_date",
        "failed",
        "failure_mode",
    ]
    return pd.DataFrame(rows, columns=columns)


def repair_log(
    clocks: dict[str, Floats], days: pd.DatetimeIndex, serials: Iterator[str], random: np.random.Generator
) -> pd.DataFrame:
    """One air conditioner on each aircraft, which is mended in place."""
    rows = []
    for asset, clock in clocks.items():
        ages = np.cumsum(list(ITS_REPAIR.runs(AIR_CONDITIONER, 0.0, 0.0, random.standard_exponential(40))))
        serial, failures = next(serials), np.unique(np.searchsorted(clock, clock[0] + ages))
        rows += [
            (days[day], asset, "air_conditioner", serial, "repair" if day else "install")
            for day in (0, *failures[failures < len(days)])
        ]
    return pd.DataFrame(rows, columns=["date", "asset", "part_type", "serial", "event"])
