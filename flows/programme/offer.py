"""What the command `programme` offers for a target, and the ledger's rows that would start it."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from fleetlife.data.decisions.case import case_for, holders_in, part_type_named
from fleetlife.data.decisions.ledger import Entry
from fleetlife.data.errors import UserError
from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.batches import Batch, batch_of
from fleetlife.data.warehouse.database import Connection
from fleetlife.flows.extension import rule
from fleetlife.flows.extension.approval import doubts_about_records, refuse_unless_forced
from fleetlife.flows.extension.evidence import Weighed, weigh_levels

from .candidates import Course
from .plan import READS, Plan, Request, plans_for
from .progress import Programme, Terms
from .refusals import reasons_against
from .search import MOST_LEADERS, MOST_LEVELS_WITH_LEADERS

#: The numbers of allowed failures that every offer compares.
_COMPARED = (0, 1, 2)
#: The group of a batch's only part type.
_ONLY = 0


class Wish(NamedTuple):
    part_type: str
    target: float
    #: None for none, or for as many as the running programme with this target allows.
    allowed_failures: int | None


class Offer(NamedTuple):
    target: float
    plan: Plan
    #: By allowed failures, with `plan` among them. It is alone if it carries on a running programme.
    compared: list[Plan]
    #: The part type's running programme, if it has one, and whether the plan is the rest of it.
    running: Terms | None
    is_rest_of_it: bool


def offer_for(database: Connection, wish: Wish) -> Offer:
    return offer_in(batch_of(database, READS, part_type_named(database, wish.part_type)), wish)


def offer_in(batch: Batch, wish: Wish) -> Offer:
    """`batch` holds that one part type. A target that no programme can earn is refused."""
    [part] = batch.parts
    resource = part.designated_resource
    if resource is None:
        raise UserError(f"{part.part_type} has no designated resource to extend. Set one in the catalogue.")
    if wish.target <= resource:
        raise UserError(f"the designated resource of {part.part_type} is {resource:.12g} {part.unit} already.")
    unapproved = (each for each in Programme.all_in(batch) if not each.terms.is_approved)
    running = next((each for each in unapproved if each.status == "running"), None)

    if running and _is_wished_for(running.terms, wish):
        if reasons := reasons_against(batch, _ONLY, running.levels, running.terms.run_to):
            raise _refusal(part, wish, reasons)
        if (rest := running.rest_of_it(batch)) is None:
            raise _refusal(part, wish, [_too_many(running.levels)])
        return Offer(wish.target, rest, [rest], running.terms, is_rest_of_it=True)

    run_to, allowed = rule.in_whole_steps(part, resource, wish.target), wish.allowed_failures or 0
    [levels] = weigh_levels(batch, pd.DataFrame({"group": [_ONLY], "age": [resource]}))
    if reasons := reasons_against(batch, _ONLY, levels, run_to):
        raise _refusal(part, wish, reasons)
    counts = sorted({*_COMPARED, allowed})
    plans = plans_for(batch, [Request(_ONLY, levels, Course(part, resource, run_to, count)) for count in counts])
    if (plan := plans[counts.index(allowed)]) is None:
        raise _refusal(part, wish, [_too_many(levels)])
    compared = [each for each in plans if each]
    return Offer(wish.target, plan, compared, running.terms if running else None, is_rest_of_it=False)


def _is_wished_for(terms: Terms, wish: Wish) -> bool:
    return terms.target == wish.target and wish.allowed_failures in (None, terms.allowed_failures)


def _too_many(levels: Sequence[Weighed]) -> str:
    """Why the search found no plan. Levels that pass today can fall short in one of its trials."""
    reason = f"even {MOST_LEADERS:,} more leaders would not outweigh the records"
    if len(levels) > MOST_LEVELS_WITH_LEADERS:
        return f"{reason}, or more than {MOST_LEVELS_WITH_LEADERS} levels would need their own"
    return reason


def _refusal(part: PartType, wish: Wish, reasons: list[str]) -> UserError:
    goal = f"{wish.target:.12g} {part.unit} for {part.part_type}"
    return UserError(f"no programme can earn {goal}: {'; '.join(reasons)}.")


def rows_to_start(database: Connection, offer: Offer, by: str, reason: str, force: bool) -> list[Entry]:
    """One for each serial that the programme would authorise. Refuses a start that should not be made."""
    plan, course = offer.plan, offer.plan.course
    name, unit = course.part.part_type, course.part.unit
    if offer.running and not offer.is_rest_of_it:
        raise UserError(
            f"programme {offer.running.entry_id} is running for {name}, on other terms. Revoke it to start another."
        )
    if not plan.leaders:
        raise UserError(f"the records support {offer.target:.12g} {unit} for {name} already, so it needs no programme.")
    serials = [each.serial for each in plan.units if each.serial and not (each.is_sent and offer.is_rest_of_it)]
    if not serials and offer.running and not plan.not_in_service:
        raise UserError(f"programme {offer.running.entry_id} is running, and has all the leaders that it can have.")
    if not serials:
        raise UserError(
            f"a programme authorises units by their serials, and no further unit of {name} that has one can get "
            f"to {course.run_to:.12g} {unit}. Results from a rig or from tests count without a programme."
        )
    case = case_for(database, name)
    entry = Entry(
        kind="programme",
        made_by=by,
        reason=reason,
        note=refuse_unless_forced(list(doubts_about_records(case)), force, f"a programme for {name}"),
        part_type=name,
        resource=course.run_to,
        forced=force,
        unit=unit,
        rests_on=course.resource,
        target=offer.target,
        leaders=offer.running.leaders if offer.running else plan.leaders,
        allowed_failures=offer.running.allowed_failures if offer.running else course.allowed_failures,
        continues=offer.running.entry_id if offer.running else None,
    )
    holders = holders_in(database, case, serials)
    return [entry._replace(serial=each.serial, old_resource=each.resource, lives=each.lives) for each in holders]
