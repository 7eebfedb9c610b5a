"""The command line. Each command imports what it needs when called, so that --help is instant."""

import atexit
import gc
import io
import os
import sys
from pathlib import Path

import click

from fleetlife.data.errors import UserError
from fleetlife.flows.orchestration.moments import FORMS, moment

from . import ledger_commands
from .changes import changes
from .checks import checked, cron_expression, time_zone
from .options import FILE, format_option, workspace_argument
from .whatif import whatif

_FOLDER = click.Path(file_okay=False, path_type=Path)
_strict = click.option(
    "--strict", is_flag=True, help="Fail, changing nothing, if a row is rejected, a file set aside, or records/ empty."
)
_direct = click.option("--direct", is_flag=True, help="Run the same steps without Prefect, which starts faster.")
_dask = click.option("--dask", metavar="ADDRESS", help="Send the batches to the Dask scheduler at this address.")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    # Before anything can import Prefect, which otherwise reports on its use.
    os.environ.update(
        DO_NOT_TRACK="1",
        PREFECT_SERVER_ANALYTICS_ENABLED="false",
        PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
    )
    # Our threads each take a batch; threads inside BLAS would only fight them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make a million lasting objects, and looking for garbage among them is wasted time, at the exit too.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    fleetlife()


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has had enough
        except (UserError, OSError) as error:
            from fleetlife.flows import terminal

            terminal.fail(str(error))
            ctx.exit(1)


@click.group(
    cls=_Commands,
    commands=[*ledger_commands.COMMANDS, changes, whatif],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="fleetlife")
def fleetlife() -> None:
    """Life laws, check intervals and resource extensions for fleets of ageing equipment.

    \b
    Exit status: 0 done; 1 failed, and nothing changed; 2 wrong call;
    3 published, but a whole file was set aside.
    """


@fleetlife.command()
@click.argument("directory", metavar="[DIR]", type=_FOLDER, default="demo")
@_direct
def demo(directory: Path, direct: bool) -> None:
    """Make a workspace with a synthetic aircraft fleet, and run it."""
    from fleetlife.data.demo.synthetic_fleet import make_demo

    make_demo(directory)
    _run(directory, direct)


@fleetlife.command()
@click.argument("directory", metavar="DIR", type=_FOLDER)
def init(directory: Path) -> None:
    """Make an empty workspace, with commented settings and an example of each kind of table."""
    from fleetlife.data.demo.example_tables import write_examples
    from fleetlife.data.warehouse.workspace import Workspace
    from fleetlife.flows import terminal

    workspace = Workspace.create(directory)
    examples = write_examples(workspace)
    terminal.show(f"Put your record files into {workspace.records}, then: fleetlife run {directory}")
    terminal.show(f"{examples} has an example of each kind of table.")


@fleetlife.command()
@workspace_argument
@click.option(
    "--as-of",
    metavar="DATE",
    callback=checked(moment, FORMS),
    help="Ignore later records. By default, the latest date in them.",
)
@_strict
@_direct
@_dask
def run(directory: Path, as_of: str | None, strict: bool, direct: bool, dask: str | None) -> None:
    """Load the records, fit the laws, run the models and publish."""
    _run(directory, direct, as_of, strict, dask)


@fleetlife.command()
@click.argument("file", type=FILE)
@format_option
@click.option("--settings", type=FILE, help="A fleetlife.toml, for its [columns], [values], [reading] and [defaults].")
def fit(file: Path, style: str, settings: Path | None) -> None:
    """Print the fits of one lifetimes file, with no workspace."""
    from fleetlife.flows import terminal

    from .fit import fit_file

    fits = fit_file(file, settings)
    terminal.print_rows(list(fits.columns), fits.itertuples(index=False), style)


@fleetlife.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--settings", type=FILE, help="A fleetlife.toml. By default, that of the workspace which holds FILE.")
def inspect(file: Path, settings: Path | None) -> None:
    """Show how a file would be read, or the settings that it needs. For a source, give DIR/sources/NAME."""
    from fleetlife.data.settings.file import FILE_NAME
    from fleetlife.data.settings.sources import PREFIX

    from .inspect import show_inspection, show_source_inspection

    if f"{file.parent.name}/" == PREFIX and not file.exists():
        show_source_inspection(file.name, settings or _existing(file.parent.parent / FILE_NAME))
    else:
        show_inspection(_existing(file), settings)


def _existing(file: Path) -> Path:
    return Path(str(FILE.convert(file, None, click.get_current_context())))


@fleetlife.command(context_settings={"ignore_unknown_options": True})  # a query may begin with a -- comment
@workspace_argument
@click.argument("query")
@format_option
def sql(directory: Path, query: str, style: str) -> None:
    """Query the published results, read-only."""
    from fleetlife.data.warehouse.user_queries import answer
    from fleetlife.flows import terminal

    with answer(directory, query, terminal.say) as (columns, rows):
        terminal.print_rows(columns, rows, style)


@fleetlife.command()
@workspace_argument
@click.argument("target", type=click.Path(path_type=Path))
@click.option("--format", "kind", type=click.Choice(["xlsx", "csv", "parquet"]), help="What to write.")
def export(directory: Path, target: Path, kind: str | None) -> None:
    """Write the results as one workbook, or as a folder of files."""
    from fleetlife.flows import terminal
    from fleetlife.flows.export.targets import export

    terminal.show(export(directory, target, kind))


@fleetlife.command()
@workspace_argument
@click.option(
    "--periods",
    type=click.IntRange(1, 600),
    metavar="N",
    help="How many past periods. By default, as many as the forecast has.",
)
@format_option
def backtest(directory: Path, periods: int | None, style: str) -> None:
    """Forecast past periods from what was known then, and show what came. It changes nothing."""
    from .backtest import show_backtest

    show_backtest(directory, periods, style)


@fleetlife.command()
@workspace_argument
@click.argument("file", callback=checked(str, "it must name a file"))
def forget(directory: Path, file: str) -> None:
    """Withdraw what a file contributed, and publish the results without it."""
    _run(directory, direct=True, forget=file)


@fleetlife.command()
@workspace_argument
@click.option(
    "--cron",
    metavar="EXPR",
    required=True,
    callback=checked(
        cron_expression, "Prefect cannot schedule that. Write five fields, such as '30 2 * * *' for 02:30 every night"
    ),
    help="When to run, in cron's five fields.",
)
@click.option(
    "--timezone",
    metavar="TZ",
    default="UTC",
    show_default=True,
    callback=checked(time_zone, "name a time zone, such as Europe/Kyiv"),
    help="The zone of that schedule.",
)
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    help="Of the local Prefect server. By default 4200, or any free one.",
)
@_strict
@_dask
def serve(directory: Path, cron: str, timezone: str, port: int | None, strict: bool, dask: str | None) -> None:
    """Run on a Prefect schedule until stopped."""
    from fleetlife.flows.orchestration.prefect_server import prefect_server

    with prefect_server(directory, lasting=True, port=port) as wait_until_ready:
        from fleetlife.flows.orchestration.serving import serve_nightly

        serve_nightly(directory, cron, timezone, wait_until_ready, strict, dask)


def _run(
    directory: Path,
    direct: bool,
    as_of: str | None = None,
    strict: bool = False,
    dask: str | None = None,
    forget: str | None = None,
) -> None:
    if direct:
        from fleetlife.flows.orchestration.workers import local_cores, start_early_for

        with local_cores():
            if not dask:
                start_early_for(directory / "records")
            from fleetlife.data.settings.file import refuse_wrong_settings

            refuse_wrong_settings(directory)  # before the slow imports
            from fleetlife.flows.nightly import nightly
            from fleetlife.flows.steps import Job

            summary = nightly(Job(directory, as_of, strict, dask, forget))
    else:
        from fleetlife.flows.orchestration.prefect_server import prefect_server

        with prefect_server(directory) as wait_until_ready:
            from fleetlife.flows.orchestration.prefect_flow import (
                nightly_flow,  # the slow imports overlap with the server's start
            )

            wait_until_ready()
            summary = nightly_flow(str(directory.resolve()), as_of, strict, dask)
    summary.show()
    sys.exit(3 if summary.files_set_aside else 0)
