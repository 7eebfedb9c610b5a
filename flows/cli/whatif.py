"""The command `whatif`."""

from contextlib import suppress
from pathlib import Path

import click

from .options import format_option, workspace_argument


def _assignments(_context: click.Context, _option: click.Parameter, given: tuple[str, ...]) -> dict[str, object]:
    settings: dict[str, object] = {}
    for assignment in given:
        key, sign, value = assignment.rpartition("=")
        if not sign or "." not in key:
            raise click.BadParameter(f"write {assignment!r} as PART_TYPE.SETTING=VALUE, such as pump.stock=4")
        settings[key] = value.strip()
        with suppress(ValueError):
            settings[key] = float(value)
    return settings


@click.command()
@workspace_argument
@click.option("--usage", type=float, default=1, metavar="RATIO", help="Of all usage to come: 1.3 is 30% more.")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="PART_TYPE.SETTING=VALUE",
    callback=_assignments,
    help="Another value for a part setting. An empty one, as in pump.stock=, takes it away. May be repeated.",
)
@format_option
def whatif(directory: Path, usage: float, settings: dict[str, object], style: str) -> None:
    """Show how the figures of the latest run would move. It changes nothing."""
    from fleetlife.flows import terminal
    from fleetlife.flows.scenario import COLUMNS, compare, moved

    table, remarks = compare(directory, usage, settings)
    for remark in remarks:
        terminal.warn(remark)
    if style == "table" and (table := moved(table)).empty:
        terminal.show("No figure moves.")
    else:
        terminal.print_rows(COLUMNS, table.itertuples(index=False), style)
