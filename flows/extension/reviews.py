"""Each approved extension that is in force, held against today's records."""

import datetime
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fleetlife.data.findings.extension import ExtensionUnsupported
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.store import records_in
from fleetlife.flows.results.result import Output, PerPartType

from . import rule
from .evidence import READS, Weighed, weakest_of, weigh_levels


class _Approved(NamedTuple):
    """A row of the view `standing_approvals`."""

    made_by: str
    made_at: datetime.datetime
    forced: bool
    rests_on: float
    resource: float
    in_force_to: float
    serials: Sequence[str]


class Reviews(PerPartType):
    reads = (*READS, "standing_approvals")
    finds = ("extension_unsupported",)
    needs = "standing_approvals"
    follows_resource = True
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        approved = batch["standing_approvals"]
        weighed = map(weakest_of, weigh_levels(batch, approved[["group"]].assign(age=approved["rests_on"])))
        pairs = zip(weighed, records_in(approved, _Approved), strict=True)
        return Output({}, [finding for case, extension in pairs for finding in _unsupported(case, extension)])


def _unsupported(case: Weighed, extension: _Approved) -> Iterator[Finding]:
    supported, leaders = rule.supported_age(case.part, case.evidence), case.evidence.leaders
    if supported < extension.in_force_to:
        yield ExtensionUnsupported(
            case.part.part_type,
            unit=case.part.unit,
            approved_by=extension.made_by,
            approved_at=extension.made_at,
            forced=extension.forced,
            serials=list(extension.serials),
            resource=extension.rests_on,
            approved=extension.resource,
            supported=supported,
            method=case.evidence.method,
            leaders_reached=leaders.reached(extension.in_force_to),
            leaders_failed=leaders.failed_by(extension.in_force_to),
            past=case.seen_beyond,
            level=case.level,
        )
