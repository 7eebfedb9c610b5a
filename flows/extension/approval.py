"""When an approval is refused. Shortening a resource never is."""

import math
from collections.abc import Iterator, Sequence

from fleetlife.data.decisions.approving import Approval
from fleetlife.data.decisions.case import Case, Holder
from fleetlife.data.decisions.ledger import Entry
from fleetlife.data.decisions.objections import SEPARATOR, Objection
from fleetlife.data.errors import UserError

_BY_FINDING = {
    "limit_raised": Objection.LIMIT_RAISED,
    "acceptance_revoked": Objection.ACCEPTANCE_REVOKED,
    "no_records": Objection.NO_RECORDS,
    "factor_not_read": Objection.FACTOR_NOT_READ,
    "later_records_hidden": Objection.LATER_RECORDS,
    "possible_double_count": Objection.DOUBLE_COUNT,
}


def judge(case: Case, approval: Approval, holders: Sequence[Holder]) -> list[Entry]:
    """Refuse the approval, or return its rows for the ledger. Their note has the objections that --force overruled."""
    if approval.until is not None and approval.until <= case.today:
        raise UserError(f"an approval until {approval.until} would have lapsed already: it is {case.today}.")
    objections: list[str] = []
    rows = []
    for holder in holders:
        if approval.resource == holder.resource == holder.approved and holder.resource_after_lapse is None:
            whose = " ".join(filter(None, [case.part_type, holder.serial]))
            raise UserError(f"the designated resource of {whose} is {approval.resource:.12g} {case.unit} already.")
        if _needs_evidence(case, holder, approval.resource):
            objections += [*_against_the_extension(case, holder, approval.resource), *doubts_about_records(case)]
        rests_on = _start_of_extension(case, holder, approval.resource)
        row = approval.as_entry()._replace(part_type=case.part_type, serial=holder.serial, unit=case.unit)
        old_resource = holder.resource if rests_on is None else holder.approved
        rows.append(row._replace(old_resource=old_resource, rests_on=rests_on, lives=holder.lives))
    what = f"{approval.resource:.12g} {case.unit} for {case.part_type}"
    note = refuse_unless_forced(objections, approval.force, what)
    return [row._replace(note=note) for row in rows]


def refuse_unless_forced(objections: Sequence[str], force: bool, what: str) -> str | None:
    """Returns the objections in words, if there are any."""
    told = SEPARATOR.join(dict.fromkeys(objections))
    if told and not force:
        raise UserError(f"{what} is refused: {told}. --force overrules this, and is recorded.")
    return told or None


def _shortens(holder: Holder, resource: float) -> bool:
    """A leader's programme is no approval, so an age between its approved resource and the programme's extends it."""
    if holder.resource is None or holder.approved is None:
        return holder.serial is not None
    return resource < holder.resource and resource <= holder.approved


def _needs_evidence(case: Case, holder: Holder, resource: float) -> bool:
    """A raise that nobody has accepted must not be the ground for a resource that would otherwise need evidence."""
    if case.resource_before_raise is not None and resource > case.resource_before_raise:
        return True
    if case.resource_before_raise is not None and holder.serial is None:
        return resource == holder.resource
    return not _shortens(holder, resource)


def _start_of_extension(case: Case, holder: Holder, resource: float) -> float | None:
    """The age from which the approval lets units serve on. None if it only sets a limit that is lower than another."""
    if _shortens(holder, resource):
        return None
    if holder.serial is not None and resource < (case.resource or math.inf):
        return None  # it eases the serial's own shortening, but leaves one
    if resource == holder.approved == case.resource:
        return holder.resource_after_lapse  # it renews all that would lapse
    return case.resource or 0.0


def _against_the_extension(case: Case, holder: Holder, resource: float) -> Iterator[str]:
    run = case.run_id
    # The proposal stays that of the run, so a second approval cannot stack on the first.
    if case.proposed_resource is None or case.weighed_resource is None:
        yield Objection.NO_PROPOSAL.made(run=run)
    elif resource > case.proposed_resource * (1 + 1e-12):
        yield Objection.PAST_PROPOSAL.made(run=run, most=f"{case.proposed_resource:.12g}", unit=case.unit)
    elif case.has_fallen_back and case.resource and case.resource < min(case.weighed_resource, resource):
        yield Objection.OUTDATED_PROPOSAL.made(
            run=run, start=f"{case.weighed_resource:.12g}", unit=case.unit, resource=f"{case.resource:.12g}"
        )
    if "extension_unsupported" in case.finding_codes and resource == holder.approved:
        yield Objection.UNSUPPORTED.made(run=run)
    for revoked in case.revoked:
        is_for_the_same_units = holder.serial is None or not revoked.serials or holder.serial in revoked.serials
        if is_for_the_same_units and resource > revoked.rests_on:
            yield Objection.REVOKED.made(entry=revoked.entry_id)


def doubts_about_records(case: Case) -> Iterator[str]:
    """These stand against any service past the resource, by an approval or in a programme."""
    run = case.run_id
    if case.is_from_earlier_release:
        yield Objection.EARLIER_RELEASE.made(run=run)
    if case.files_set_aside:
        yield Objection.FILES_SET_ASIDE.made(run=run, paths=", ".join(case.files_set_aside))
    if case.files_with_lost_columns:
        yield Objection.COLUMNS_LOST.made(paths=", ".join(case.files_with_lost_columns))
    if case.rows_rejected:
        yield Objection.ROWS_REJECTED.made(run=run, rows=f"{case.rows_rejected:,}")
    yield from (objection.made(run=run) for code, objection in _BY_FINDING.items() if code in case.finding_codes)
