"""The command `changes`."""

import datetime
from pathlib import Path

import click

from fleetlife.flows.orchestration.moments import moment

from .checks import checked
from .options import format_option, workspace_argument


def _run_or_date(text: str) -> int | datetime.date:
    return int(text) if text.isdecimal() and len(text) < 8 else datetime.date.fromisoformat(moment(text)[:10])


@click.command()
@workspace_argument
@click.option(
    "--since",
    metavar="RUN_OR_DATE",
    callback=checked(_run_or_date, "write the number of a run, from 1, or a date such as 2025-12-31 or 31.12.2025"),
    help="The run to compare with, or the last run by this date. By default, the run before the latest.",
)
@format_option
def changes(directory: Path, since: int | datetime.date | None, style: str) -> None:
    """Show which figures have moved since an earlier run, and why."""
    from fleetlife.flows.review.printing import print_changes

    print_changes(directory, since, style)
