"""The commands that plan, record and prove decisions. Each imports what it needs when called."""

import datetime
import sys
from pathlib import Path

import click

from fleetlife.flows.orchestration.moments import moment

from .checks import checked, positive
from .options import FILE, format_option, workspace_argument

_names_someone = checked(str.strip, "it must name someone")
_is_not_empty = checked(str.strip, "it must not be empty")
_is_positive = checked(positive, "it must be a positive number")
_by = click.option("--by", metavar="NAME", required=True, callback=_names_someone, help="Who decides.")
_reason = click.option("--reason", required=True, callback=_is_not_empty, help="Why.")
_entry = click.argument("entry", type=click.IntRange(1, 2**31 - 1))


def _day(given: str) -> datetime.date:
    return datetime.date.fromisoformat(moment(given))


@click.command()
@workspace_argument
@click.argument("part_type")
@click.option(
    "--target", type=float, metavar="N", required=True, callback=_is_positive, help="The resource to be earned."
)
@click.option(
    "--failures", type=click.IntRange(0, 100), metavar="K", help="How many leaders may fail. By default, none."
)
@format_option
@click.option("--start", is_flag=True, help="Authorise its serials to serve past the resource.")
@click.option("--by", metavar="NAME", callback=_names_someone, help="Who starts it.")
@click.option("--reason", callback=_is_not_empty, help="Why.")
@click.option("--force", is_flag=True, help="Start it on incomplete records. This is recorded.")
def programme(
    directory: Path,
    part_type: str,
    target: float,
    failures: int | None,
    style: str,
    start: bool,
    by: str | None,
    reason: str | None,
    force: bool,
) -> None:
    """Plan the lead programme that would earn a longer resource, or start it."""
    if start and not (by and reason):
        raise click.UsageError("--start needs --by and --reason.")
    if not start and (by or reason or force):
        raise click.UsageError("--by, --reason and --force go with --start. Without it, nothing is recorded.")
    from fleetlife.flows.programme.offer import Wish

    from .decisions import show_programme, start_programme

    wish = Wish(part_type, target, failures)
    if by and reason:
        start_programme(directory, wish, style, by, reason, force)
    else:
        show_programme(directory, wish, style)


@click.command()
@workspace_argument
@click.argument("part_type")
@click.option(
    "--resource",
    type=float,
    metavar="N",
    required=True,
    callback=_is_positive,
    help="The new designated resource, in the part's unit.",
)
@click.option("--serial", "serials", metavar="S", multiple=True, help="For this unit only. It may be repeated.")
@click.option(
    "--until",
    metavar="DATE",
    callback=checked(_day, "write a day as 2030-12-31 or 31.12.2030"),
    help="The approval lapses when this day begins.",
)
@_by
@_reason
@click.option("--force", is_flag=True, help="Go beyond the proposal, or rest on incomplete records. This is recorded.")
def approve(
    directory: Path,
    part_type: str,
    resource: float,
    serials: tuple[str, ...],
    until: datetime.date | None,
    by: str,
    reason: str,
    force: bool,
) -> None:
    """Record a new designated resource, longer or shorter."""
    from fleetlife.data.decisions.approving import Approval

    from .decisions import approve_resource

    approve_resource(directory, Approval(part_type, resource, by, reason, force, serials, until))


@click.command()
@workspace_argument
@_entry
@_by
@_reason
def revoke(directory: Path, entry: int, by: str, reason: str) -> None:
    """Withdraw an entry of the ledger, and list the units that are then overdue."""
    from .decisions import revoke_entry

    revoke_entry(directory, entry, by, reason)


@click.command()
@workspace_argument
@_by
@_reason
def accept(directory: Path, by: str, reason: str) -> None:
    """Confirm the shrunken files, withdrawn failures and raised limits that the latest run shows."""
    from .decisions import accept_changes

    accept_changes(directory, by, reason)


@click.command()
@workspace_argument
@_entry
@click.argument("target", type=click.Path(path_type=Path))
def dossier(directory: Path, entry: int, target: Path) -> None:
    """Write one zip file with all that stood behind an approval."""
    from fleetlife.flows.dossier.writing import write_dossier

    write_dossier(directory, entry, target)


@click.command()
@click.argument("file", metavar="DOSSIER", type=FILE)
def verify(file: Path) -> None:
    """Work a dossier's proposal out again, from that file alone."""
    from fleetlife.flows.dossier.verifying import verify_dossier

    sys.exit(0 if verify_dossier(file) else 1)


COMMANDS = [programme, approve, revoke, accept, dossier, verify]
