"""Run a `select` in a process of its own. Within one process, DuckDB's limits of time and memory are not strict."""

import glob
import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil

from fleetlife.data.errors import UnreadableError
from fleetlife.data.language import say
from fleetlife.data.warehouse.database import connect

from . import sealed_process

MOST_SECONDS = 60
MOST_GIGABYTES = 2
_WATCH_SECONDS = 0.02


class SelectError(Exception):
    """DuckDB's own message, which may quote a cell."""


def run_select(query: str, cells: pd.DataFrame, timezone: str, folder: Path) -> Path:
    """The result as a Parquet file in `folder`, whose last column is `sealed_process.ROW`."""
    with connect() as database:
        database.from_df(cells).project("COLUMNS(*)::VARCHAR").write_parquet(str(folder / sealed_process.CELLS))
    task = {"query": query, "timezone": timezone, "cells": glob.escape(str(folder / sealed_process.CELLS))}
    (folder / sealed_process.TASK).write_text(json.dumps(task), "utf-8")
    command = [sys.executable, "-P", sealed_process.__file__, str(folder)]
    with psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            _watch(process)
        finally:
            with suppress(psutil.Error):
                for each in (*process.children(), process):
                    each.kill()
    if (folder / sealed_process.FAULT).exists():
        message = (folder / sealed_process.FAULT).read_text("utf-8")
        raise SelectError(message or say("it must be one SELECT statement"))
    if process.returncode:
        raise SelectError(say("its process ended with status {status}", status=process.returncode))
    return folder / sealed_process.RESULT


def _watch(process: psutil.Popen) -> None:
    deadline = time.monotonic() + MOST_SECONDS
    while process.poll() is None:
        if time.monotonic() > deadline:
            raise UnreadableError(say("its select took longer than the limit of {limit} seconds", limit=MOST_SECONDS))
        with suppress(psutil.Error):
            # On Windows, the Python of a virtual environment only starts the real one.
            family = (process, *process.children()) if psutil.WINDOWS else (process,)
            if sum(each.memory_info().rss for each in family) > MOST_GIGABYTES * 1e9:
                raise UnreadableError(say("its select needs more than the limit of {limit} GB", limit=MOST_GIGABYTES))
        time.sleep(_WATCH_SECONDS)
