"""A workspace from Python. Heavy modules are imported on use, as the command line starts through this package."""

import datetime
import os
import subprocess
import sys
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from fleetlife.data.errors import UserError

from .orchestration.moments import moment

if TYPE_CHECKING:
    import pandas as pd

    from .report.summary import Summary

#: The command's exit codes for a run that was stored.
_STORED = (0, 3)


def run(directory: str | os.PathLike[str], as_of: str | datetime.date | None = None, direct: bool = True) -> int:
    """Do what `fleetlife run` does, and return the run's `run_id`. Warns if a file was set aside or a row rejected."""
    perform = _run_directly if direct else _run_through_prefect
    summary = perform(Path(directory), None if as_of is None else moment(as_of))
    for warning in summary.warnings():
        warnings.warn(warning, stacklevel=2)
    return summary.run_id


def query(directory: str | os.PathLike[str], sql: str) -> "pd.DataFrame":
    """Answer a read-only query from the latest run. Nothing is left open, so the next call sees the next run."""
    from fleetlife.data.warehouse.user_queries import answer_frame

    from . import terminal

    return answer_frame(Path(directory), sql, terminal.say)


def whatif(
    directory: str | os.PathLike[str], usage: float = 1, settings: Mapping[str, object] | None = None
) -> "pd.DataFrame":
    """What `fleetlife whatif` prints as CSV. `settings` are by "PART_TYPE.SETTING", and None takes one away."""
    from .scenario import compare

    table, remarks = compare(Path(directory), usage, settings or {})
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return table


def _run_directly(directory: Path, as_of: str | None) -> "Summary":
    from .nightly import nightly
    from .steps import Job

    return nightly(Job(directory, as_of))


def _run_through_prefect(directory: Path, as_of: str | None) -> "Summary":
    """In a process of its own, so that Prefect's analytics are off and the caller's own Prefect is left alone."""
    from fleetlife.data.warehouse.workspace import Workspace

    from .report.summary import summarise

    command = [sys.executable, "-P", "-c", "from fleetlife.flows.cli import main; main()", "run"]
    options = [*(["--as-of", as_of] if as_of else []), str(directory.resolve())]
    done = subprocess.run([*command, *options], capture_output=True, encoding="utf-8", errors="replace", check=False)
    if done.returncode not in _STORED:
        raise UserError(done.stderr.split("error: ", 1)[-1].strip())
    workspace = Workspace.at(directory)
    with workspace.locked():
        return summarise(workspace)
