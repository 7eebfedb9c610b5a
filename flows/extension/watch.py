"""The watch on the ledger: approvals that lapse, or that the catalogue or the records have left behind."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from fleetlife.data.findings.decisions import ApprovalLapses
from fleetlife.data.findings.extension import (
    ApprovalOverruled,
    ApprovalUnused,
    CatalogueResourceChanged,
    CatalogueUnitChanged,
)
from fleetlife.data.findings.finding import Finding
from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.store import records_in
from fleetlife.flows.results.result import Fleet, FleetWide, Output


class _Change(NamedTuple):
    """Of a row of `resource_changes`."""

    part_type: str
    new_resource: float
    unit: str
    catalogue_resource: float | None


class LedgerWatch(FleetWide):
    reads = ("approvals", "orphaned_approvals", "lapsing_approvals", "work.entries")
    finds = ("catalogue_changed", "approval_unused", "approval_lapses")
    follows_resource = True

    def compute(self, fleet: Fleet) -> Output:
        latest = fleet.tables["approvals"].drop_duplicates("part_type", keep="last")
        findings: list[Finding] = [ApprovalLapses(*row) for row in fleet.tables["lapsing_approvals"].to_numpy(object)]
        standing = fleet.tables["work.entries"].query("status in ('holds', 'other_unit')")["entry_id"]
        for change in _latest(latest[~latest["is_overruled"] & latest["entry_id"].isin(standing)]):
            findings += _changed_catalogue(change, fleet.parts[change.part_type])
        for change in _latest(latest[latest["is_overruled"] & ~latest["is_accepted"]]):
            part = fleet.parts[change.part_type]
            findings.append(
                ApprovalOverruled(part.part_type, change.new_resource, change.unit, part.catalogue_resource)
            )
        for change in _latest(fleet.tables["orphaned_approvals"]):
            findings.append(ApprovalUnused(change.part_type, change.new_resource, change.unit))
        return Output({}, findings)


def _latest(approvals: pd.DataFrame) -> list[_Change]:
    last = approvals.drop_duplicates("part_type", keep="last")
    return records_in(last.astype(object).where(last.notna(), None), _Change)


def _changed_catalogue(change: _Change, part: PartType) -> Iterator[Finding]:
    if change.unit != part.unit:
        yield CatalogueUnitChanged(part.part_type, part.unit, change.new_resource, change.unit)
    elif part.catalogue_resource not in (change.catalogue_resource, change.new_resource):
        yield CatalogueResourceChanged(
            part.part_type, change.catalogue_resource, part.catalogue_resource, change.new_resource, change.unit
        )
