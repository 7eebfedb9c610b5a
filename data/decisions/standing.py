"""Which entries of the ledger hold on a day, and the resources that they give. Nothing else decides that.

Entries apply in their order, starting from the catalogue. A shortening only ever shortens. An extension is evidence
for one span of ages, so it holds only while the resource reaches the start of that span without it.
"""

import datetime
import math
from collections.abc import Sequence
from typing import NamedTuple


class Grant(NamedTuple):
    """A row of the ledger that sets a resource."""

    entry_id: int
    kind: str
    #: None for the whole part type.
    serial: str | None
    resource: float
    #: The age at which an extension begins. None for a shortening.
    rests_on: float | None
    until: datetime.date | None
    #: `revoked`, `overruled` or `other_unit`, if it is one of those.
    withdrawn_as: str | None
    #: The serial has begun another life since.
    is_outlived: bool


class Standing(NamedTuple):
    #: None with no resource at all.
    resource: float | None
    #: The entries that hold.
    entries: frozenset[int]


def standing_on(day: datetime.date, catalogue: float | None, grants: Sequence[Grant]) -> Standing:
    """`grants` are those of one part type, and of at most one of its serials. The resource is that serial's."""
    of_type = math.inf if catalogue is None else catalogue
    extended_to, shortened_to = 0.0, math.inf  # the serial's own
    holding = set()
    for grant in grants:
        if grant.withdrawn_as or (grant.until is not None and grant.until <= day):
            continue
        if grant.rests_on is not None and of_type < grant.rests_on:
            continue
        holding.add(grant.entry_id)
        if grant.rests_on is None:
            extended_to = min(extended_to, grant.resource)
            if grant.serial is None:
                of_type = min(of_type, grant.resource)
            else:
                shortened_to = grant.resource
        elif grant.serial is None:
            of_type = grant.resource
        elif not grant.is_outlived:
            extended_to = max(extended_to, grant.resource)
            if grant.kind == "unit_approval":
                shortened_to = math.inf
    resource = min(max(of_type, extended_to), shortened_to)
    return Standing(resource if math.isfinite(resource) else None, frozenset(holding))


def lapse_days(grants: Sequence[Grant]) -> list[datetime.date]:
    return sorted({grant.until for grant in grants if grant.until is not None and not grant.withdrawn_as})


def shortenings_ahead(
    today: datetime.date, catalogue: float | None, grants: Sequence[Grant]
) -> list[tuple[datetime.date, float]]:
    """Each coming day on which a lapse shortens the resource, with the resource that it leaves."""
    shortenings = []
    least = standing_on(today, catalogue, grants).resource or math.inf
    for day in lapse_days(grants):
        resource = standing_on(day, catalogue, grants).resource or math.inf
        if day > today and resource < least:
            shortenings.append((day, resource))
            least = resource
    return shortenings


def end_of(grant: Grant, catalogue: float | None, grants: Sequence[Grant]) -> datetime.date | None:
    """The day on which it lapses, or on which an approval that it rests on does. `grants` has it among them."""
    if grant.entry_id not in standing_on(datetime.date.min, catalogue, grants).entries:
        return None
    days = lapse_days(grants)
    return next((day for day in days if grant.entry_id not in standing_on(day, catalogue, grants).entries), None)
