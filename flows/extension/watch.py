"""The watch on the ledger: approvals that the catalogue or the records have left behind."""

from collections.abc import Iterator

import pandas as pd

from fleetlife.data.findings.extension import (
    ApprovalOverruled,
    ApprovalUnused,
    CatalogueResourceChanged,
    CatalogueUnitChanged,
)
from fleetlife.data.findings.finding import Finding
from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.ledger import Change
from fleetlife.data.warehouse.store import records_in
from fleetlife.flows.results.result import Fleet, FleetWide, Output


class LedgerWatch(FleetWide):
    reads = ("approvals", "orphaned_approvals")
    finds = ("catalogue_changed", "approval_unused")

    def compute(self, fleet: Fleet) -> Output:
        latest = fleet.tables["approvals"].drop_duplicates("part_type", keep="last")
        findings: list[Finding] = []
        for change in _latest(latest[~latest["is_overruled"]]):
            findings += _changed_catalogue(change, fleet.parts[change.part_type])
        for change in _latest(latest[latest["is_overruled"] & ~latest["is_accepted"]]):
            part = fleet.parts[change.part_type]
            findings.append(
                ApprovalOverruled(part.part_type, change.new_resource, change.unit, part.catalogue_resource)
            )
        for change in _latest(fleet.tables["orphaned_approvals"]):
            findings.append(ApprovalUnused(change.part_type, change.new_resource, change.unit))
        return Output({}, findings)


def _latest(approvals: pd.DataFrame) -> list[Change]:
    last = approvals.drop_duplicates("part_type", keep="last")
    return records_in(last.astype(object).where(last.notna(), None), Change)


def _changed_catalogue(change: Change, part: PartType) -> Iterator[Finding]:
    if change.unit != part.unit:
        yield CatalogueUnitChanged(part.part_type, part.unit, change.new_resource, change.unit)
    elif part.catalogue_resource not in (change.catalogue_resource, change.new_resource):
        yield CatalogueResourceChanged(
            part.part_type, change.catalogue_resource, part.catalogue_resource, change.new_resource, change.unit
        )
