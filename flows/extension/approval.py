"""When an approval is refused. Shortening a resource never is."""

from collections.abc import Iterator

from fleetlife.data.errors import UserError
from fleetlife.data.warehouse.case import Case
from fleetlife.data.warehouse.ledger import Approval


def judge(case: Case, approval: Approval) -> str | None:
    """Refuse the approval, or return the objections that --force has overruled."""
    if approval.resource == case.resource:
        raise UserError(f"the designated resource of {case.part_type} is {case.resource:.12g} {case.unit} already.")
    if _is_shortening(case, approval.resource):
        return None
    objections = "; ".join(_objections(case, approval.resource))
    if objections and not approval.force:
        raise UserError(
            f"{approval.resource:.12g} {case.unit} for {case.part_type} is refused: {objections}. "
            "--force overrules this, and is recorded."
        )
    return objections or None


def _is_shortening(case: Case, resource: float) -> bool:
    """A raise that nobody has accepted must not be the ground for a resource that would otherwise need evidence."""
    if case.resource_before_raise is not None:
        return resource <= case.resource_before_raise
    return case.resource is not None and resource < case.resource


def _objections(case: Case, resource: float) -> Iterator[str]:
    run = f"run {case.run_id}"
    # The proposal stays that of the run, so a second approval cannot stack on the first.
    if case.proposed_resource is None:
        yield f"{run} made no proposal for it"
    elif resource > case.proposed_resource * (1 + 1e-12):
        yield f"{run} proposes no more than {case.proposed_resource:.12g} {case.unit}"
    if case.is_from_earlier_release:
        yield f"{run} was weighed by an earlier release, under a laxer rule, so run again"
    if case.files_set_aside:
        yield f"{run} set aside {', '.join(case.files_set_aside)}"
    if case.files_with_lost_columns:
        yield f"{', '.join(case.files_with_lost_columns)} lost columns, which nobody has accepted (column_lost)"
    if "limit_raised" in case.finding_codes:
        yield f"{run} found a limit raised or removed, which nobody has accepted (limit_raised)"
    if "no_records" in case.finding_codes:
        yield f"{run} found no records that it could use (no_records)"
    if "factor_not_read" in case.finding_codes:
        yield f"{run} could not read a factor, whose weakest level may be hidden (factor_not_read)"
    if case.rows_rejected:
        yield f"{run} rejected rows that bear on it ({case.rows_rejected:,}, in rejected_rows)"
    if "later_records_hidden" in case.finding_codes:
        yield f"{run} left out later records, by --as-of or for a date far in the future"
    if "possible_double_count" in case.finding_codes:
        yield f"{run} found lives that may be counted twice (possible_double_count, in questioned_rows)"
