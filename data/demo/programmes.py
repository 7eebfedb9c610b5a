"""The demo's lead programmes: the units on the lead aircraft may serve a quarter longer than the resource."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.decisions.ledger import Entry, record_entry
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.models.numerics.arrays import Floats

_RUN_TO, _ALLOWED_FAILURES = 1.25, 1


class Stay(NamedTuple):
    """One unit's time on a lead aircraft. Days count from the first."""

    part_type: str
    asset: str
    position: str
    serial: str
    installed: int
    #: None for a unit that is still there.
    removed: int | None


class Programmes:
    def __init__(self, stays: list[Stay], resources: dict[str, float], clocks: dict[str, Floats]) -> None:
        """`clocks` has each aircraft's hours by day."""
        self.resources, self.clocks = resources, clocks
        self.stays = [stay for stay in stays if stay.part_type in resources]

    def exchanges(self) -> list[tuple[Stay, int, str]]:
        """Each present unit that has passed its programme's age, the day before it did, and its successor's serial."""
        exchanges = []
        for stay in self.stays:
            if stay.removed is None and self._age(stay) > self._run_to(stay.part_type):
                clock = self.clocks[stay.asset]
                day = int(np.searchsorted(clock, clock[stay.installed] + self._run_to(stay.part_type), "right")) - 1
                exchanges.append((stay, day, f"9{stay.serial[1:]}"))
        return exchanges

    def start(self, workspace: Workspace) -> None:
        """A programme's leaders are the present units, and the earlier ones that passed the resource."""
        with workspace.locked():
            workspace.begin()
            with workspace.editing() as database:
                for part_type in self.resources:
                    record_entry(database, self._rows(part_type))
            workspace.store_draft()

    def _rows(self, part_type: str) -> list[Entry]:
        resource, run_to = self.resources[part_type], self._run_to(part_type)
        serials = [
            stay.serial
            for stay in self.stays
            if stay.part_type == part_type
            and (self._age(stay) <= run_to if stay.removed is None else self._age(stay) > resource)
        ]
        entry = Entry("programme", "Chief engineer", "The lead aircraft", part_type=part_type, unit="hours")._replace(
            resource=run_to,
            old_resource=resource,
            rests_on=resource,
            lives=1,
            target=run_to,
            leaders=len(serials),
            allowed_failures=_ALLOWED_FAILURES,
        )
        return [entry._replace(serial=serial) for serial in serials]

    def _run_to(self, part_type: str) -> float:
        return _RUN_TO * self.resources[part_type]

    def _age(self, stay: Stay) -> float:
        clock = self.clocks[stay.asset]
        return float(clock[-1 if stay.removed is None else stay.removed] - clock[stay.installed])


def stays_in_log(log: pd.DataFrame) -> list[Stay]:
    """Each serial of the log is installed once. Its `date` is a number of days."""
    ends = log[log["event"].isin(["failure", "removal"])].set_index("serial")
    removed = ends["date"].to_dict()
    return [
        Stay(row.part_type, row.asset, row.position, row.serial, row.date, removed.get(row.serial))
        for row in log[log["event"] == "install"].itertuples()
    ]


def stays_in_table(installations: pd.DataFrame, days: pd.DatetimeIndex) -> list[Stay]:
    return [
        Stay(
            part_type=row.part_type,
            asset=row.asset,
            position=row.position,
            serial=row.serial,
            installed=days.get_loc(row.install_date),
            removed=None if pd.isna(row.removal_date) else days.get_loc(row.removal_date),
        )
        for row in installations.itertuples()
    ]
