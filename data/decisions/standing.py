"""Which entries of the ledger hold on a day, and the resources that they give.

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
    #: The age at which an extension begins: 0 for a part type's first resource, and None for a shortening.
    rests_on: float | None
    until: datetime.date | None
    #: `revoked`, `overruled` or `other_unit`, if it is one of those.
    withdrawn_as: str | None
    serial_has_new_life: bool


class Effect(NamedTuple):
    """Of one grant."""

    #: `holds`; its `withdrawn_as`; `lapsed`; `unfounded`, where the resource that it extended no longer holds; or
    #: `superseded`, by a shortening or by its serial's new life.
    status: str
    #: As much of its resource as later shortenings have left.
    resource: float


class Standing(NamedTuple):
    #: None with no resource at all.
    resource: float | None
    #: By `entry_id`.
    effects: dict[int, Effect]


def standing_on(day: datetime.date, catalogue: float | None, grants: Sequence[Grant]) -> Standing:
    """`grants` are those of one part type, and of at most one of its serials. The resource is that serial's."""
    part_type_resource = math.inf if catalogue is None else catalogue
    serial_limit = math.inf  # from a shortening for the serial alone
    effects: dict[int, Effect] = {}
    for number, grant in enumerate(grants):
        status = _status_when_made(grant, day, part_type_resource)
        effects[grant.entry_id] = Effect(status, grant.resource)
        if status != "holds":
            continue
        if grant.rests_on is None:
            effects |= _after_shortening(grant, grants[:number], effects)
            if grant.serial is None:
                part_type_resource = min(part_type_resource, grant.resource)
            else:
                serial_limit = grant.resource
        elif grant.serial is None:
            part_type_resource = grant.resource
        else:
            # A person's approval lifts the serial's shortening for good. A programme never does.
            if grant.kind == "unit_approval":
                serial_limit = math.inf
            if grant.serial_has_new_life:
                effects[grant.entry_id] = Effect("superseded", grant.resource)
    of_serial = (effects[each.entry_id] for each in grants if each.serial is not None and each.rests_on is not None)
    extended_to = max((effect.resource for effect in of_serial if effect.status == "holds"), default=0)
    resource = min(max(part_type_resource, extended_to), serial_limit)
    return Standing(resource if math.isfinite(resource) else None, effects)


def _status_when_made(grant: Grant, day: datetime.date, part_type_resource: float) -> str:
    """Before any later entry is applied."""
    if grant.withdrawn_as:
        return grant.withdrawn_as
    if grant.until is not None and grant.until <= day:
        return "lapsed"
    return "unfounded" if part_type_resource < (grant.rests_on or 0) else "holds"


def _after_shortening(shortening: Grant, earlier: Sequence[Grant], effects: dict[int, Effect]) -> dict[int, Effect]:
    """The earlier extensions that it cuts. A programme cannot do with less than its whole age, so it ends."""
    cut = {}
    for grant in earlier:
        status, resource = effects[grant.entry_id]
        is_concerned = shortening.serial in (None, grant.serial)
        if is_concerned and status == "holds" and grant.rests_on is not None and shortening.resource < resource:
            is_undone = shortening.resource <= grant.rests_on or grant.kind == "programme"
            cut[grant.entry_id] = Effect("superseded" if is_undone else "holds", shortening.resource)
    return cut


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


def lapse_of(entry_id: int, catalogue: float | None, grants: Sequence[Grant]) -> datetime.date | None:
    """The day on which the entry lapses, or on which an approval that it rests on does."""

    def holds_on(day: datetime.date) -> bool:
        return standing_on(day, catalogue, grants).effects[entry_id].status == "holds"

    if not holds_on(datetime.date.min):
        return None
    return next((day for day in lapse_days(grants) if not holds_on(day)), None)
