"""The commands by which a person records a decision: `approve`, `programme --start`, `revoke` and `accept`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from fleetlife.data.decisions.approving import Approval, record_approval
from fleetlife.data.decisions.case import case_for, holders_in, part_type_named
from fleetlife.data.decisions.in_force import apply_ledger
from fleetlife.data.decisions.ledger import Entry, record_entry, repeated_entry, rows_of_entry
from fleetlife.data.decisions.revoking import record_revocation
from fleetlife.data.errors import UserError
from fleetlife.data.history.findings import date_findings
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.data.watch.acceptance import record_acceptance
from fleetlife.flows import steps, terminal
from fleetlife.flows.extension.approval import judge
from fleetlife.flows.nightly import results
from fleetlife.flows.orchestration.workers import local_cores
from fleetlife.flows.programme.offer import Offer, Wish, offer_for, rows_to_start
from fleetlife.flows.results.computing import refresh

from . import receipts
from .programme import show_offer


def approve_resource(directory: Path, approval: Approval) -> None:
    """Record the approval, and bring what depends on the resource up to date. The evidence stays as it was."""

    def record(database: Connection) -> int:
        part_type = part_type_named(database, approval.part_type)
        apply_ledger(database, part_type)  # an approval may have lapsed since the run
        case = case_for(database, part_type)
        entry_id = record_approval(database, judge(case, approval, holders_in(database, case, approval.serials)))
        refresh(database, results(), part_type)
        return entry_id

    with _decided(directory, "approve", approval.as_entry(), record, approval.serials) as (database, entry_id):
        receipts.of_approval(database, entry_id)


def show_programme(directory: Path, wish: Wish, style: str) -> None:
    """It changes nothing."""
    workspace = Workspace.at(directory)
    with workspace.locked(terminal.say), workspace.reading_as_current() as database:
        show_offer(offer_for(database, wish), style)


def start_programme(directory: Path, wish: Wish, style: str, by: str, reason: str, force: bool) -> None:
    offers: list[Offer] = []

    def record(database: Connection) -> int:
        part_type = part_type_named(database, wish.part_type)
        apply_ledger(database, part_type)
        offers.append(offer_for(database, wish))
        entry_id = record_entry(database, rows_to_start(database, offers[0], by, reason, force))
        apply_ledger(database, part_type)
        refresh(database, results(), part_type)
        return entry_id

    wanted = Entry(
        "programme", by, reason, part_type=wish.part_type, target=wish.target, allowed_failures=wish.allowed_failures
    )
    with _decided(directory, "start it", wanted, record) as (database, entry_id):
        show_offer(offers[0] if offers else offer_for(database, wish), style, entry_id)
        receipts.of_programme(database, entry_id, terminal.show if style == "table" else terminal.say)


def revoke_entry(directory: Path, revoked: int, by: str, reason: str) -> None:
    def record(database: Connection) -> int:
        entry_id = record_revocation(database, revoked, by, reason)
        named = rows_of_entry(database, entry_id)[0].part_type
        for part_type in store.spellings(database, [named] if named else []).values():
            refresh(database, results(), part_type)
        return entry_id

    with _decided(directory, "revoke", Entry("revocation", by, reason, revokes=revoked), record) as (
        database,
        entry_id,
    ):
        receipts.of_revocation(database, entry_id)


def accept_changes(directory: Path, by: str, reason: str) -> None:
    """The results stay as they are until the next run."""
    wanted = Entry("acceptance", by, reason)
    with _decided(directory, "accept", wanted, lambda draft: record_acceptance(draft, by, reason)) as (
        database,
        entry_id,
    ):
        receipts.of_acceptance(database, entry_id)


@contextmanager
def _decided(
    directory: Path, verb: str, wanted: Entry, record: Callable[[Connection], int], serials: Sequence[str] = ()
) -> Iterator[tuple[Connection, int]]:
    """Record a decision in a draft, and publish it. Gives the warehouse to read, and the decision's `entry_id`.

    A decision may rest only on results that its maker could see. An attempt that was killed may have stored the
    `wanted` one already, for these `serials`.
    """
    workspace, job = Workspace.at(directory), steps.Job(directory)
    with workspace.locked(terminal.say), local_cores():
        was_unseen = workspace.published.exists() and not workspace.is_published()
        entry_id = None
        if steps.finish_killed_job(job):
            with workspace.reading() as database:
                entry_id = repeated_entry(database, wanted, serials)
        if entry_id is not None:
            terminal.say("An earlier attempt had stored this decision. It is published now.")
        elif was_unseen:
            raise UserError(
                f"the published results were not the latest. They are now; look at them, then {verb} again."
            )
        else:
            workspace.begin()
            with workspace.editing() as database:
                entry_id = record(database)
                date_findings(database, ends_a_run=False)
            workspace.commit()
            steps.report(job)
        with workspace.reading() as database:
            yield database, entry_id
