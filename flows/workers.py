"""Where batches are computed: on this machine's cores, or on a Dask cluster."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from typing import Any, Protocol, TypeVar

import pandas as pd

from ..data.errors import UserError
from ..data.findings import Finding, findings_table
from ..data.store import Batch, Tables

Item, Result = TypeVar("Item"), TypeVar("Result")
#: How long a cluster may be without workers before the run gives up on it.
_PATIENCE_SECONDS = 60


class Map(Protocol):
    def __call__(self, function: Callable[[Item], Result], items: Iterable[Item], /) -> Iterator[Result]: ...


@contextmanager
def workers(dask_address: str | None) -> Iterator[Map]:
    """A `map` that keeps its order and holds only a few items at a time."""
    if dask_address is None:
        # NumPy and SciPy release the interpreter's lock, so threads serve and nothing is copied.
        cores = min(
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8
        )
        pool = ThreadPoolExecutor(cores)
        try:
            yield partial(_in_order, pool.submit, lambda future: future.result(), cores + 1)
        finally:
            pool.shutdown(cancel_futures=True)
    else:
        with _cluster(dask_address) as client:
            threads = sum(client.nthreads().values())
            yield partial(
                _in_order, partial(client.submit, pure=False), partial(_result_from, client), 2 * threads
            )


def _in_order(
    submit: Any, result_of: Any, ahead: int, function: Callable[[Item], Result], items: Iterable[Item]
) -> Iterator[Result]:
    running: deque[Any] = deque()
    for item in items:
        running.append(submit(function, item))
        if len(running) >= ahead:
            yield result_of(running.popleft())
    while running:
        yield result_of(running.popleft())


def guarded(compute: Callable[[Batch], Tables], batch: Batch) -> Tables:
    """Should a batch fail, halve it until the part type at fault stands alone, and report that one."""
    try:
        return compute(batch)
    except (ArithmeticError, LookupError, ValueError) as error:
        if len(batch) == 1:
            what = compute.__name__.replace("_", " ")
            message = f"Its {what} could not be computed and are missing: {type(error).__name__}: {error}"
            return {
                "findings": findings_table([Finding(batch.parts["part_type"][0], "step_failed", message)])
            }
    middle = len(batch) // 2
    halves = guarded(compute, batch.between(0, middle)), guarded(compute, batch.between(middle, len(batch)))
    filled = {
        name: [half[name] for half in halves if len(half.get(name, ()))] for name in halves[0] | halves[1]
    }
    return {name: pd.concat(pieces) for name, pieces in filled.items() if pieces}


@contextmanager
def _cluster(address: str) -> Iterator[Any]:
    """Batches travel as plain Dask tasks, so workers need neither our disk nor the Prefect server."""
    try:
        from prefect_dask.client import PrefectDaskClient
    except ImportError:
        raise UserError(
            "--dask needs the dask extra: install fleetlife with `pip install '.[dask]'`."
        ) from None
    try:
        client = PrefectDaskClient(address, timeout=10, set_as_default=False)
    except ValueError as error:
        raise UserError(f"{address!r} is no Dask address: {error}") from None
    except OSError:
        raise ConnectionError(f"no Dask scheduler answers at {address}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            raise ConnectionError(f"the Dask cluster at {address} has no workers") from None
        ours = version("fleetlife")
        for worker, theirs in client.run(version, "fleetlife", on_error="return").items():
            if theirs != ours and not isinstance(theirs, OSError):
                raise UserError(
                    f"the Dask worker {worker} must have fleetlife {ours} installed, as this machine has."
                )
        yield client


def _result_from(client: Any, future: Any) -> Any:
    """Dask hands a dead worker's batch to another. With none left, it would wait for ever."""
    from distributed import KilledWorker
    from distributed.client import FutureCancelledError

    last_seen = time.monotonic()
    while True:
        try:
            return future.result(timeout=5)
        except (KilledWorker, FutureCancelledError) as error:
            raise ConnectionError(f"the Dask cluster lost a batch: {error}") from None
        except TimeoutError:
            last_seen = time.monotonic() if client.nthreads() else last_seen
            if time.monotonic() - last_seen > _PATIENCE_SECONDS:
                raise ConnectionError("the Dask cluster has no workers left") from None
