"""Where batches are computed: on this machine's cores, or on a Dask cluster."""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from functools import cache, partial
from importlib.metadata import version
from itertools import chain, islice
from typing import Any, Protocol, TypeVar

import loky
import pandas as pd

from fleetlife.data.errors import UserError
from fleetlife.data.findings import Finding, findings_table
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.store import Tables

Item = TypeVar("Item")
Result = TypeVar("Result")
#: How long a cluster may be without workers before the run gives up on it.
_PATIENCE_SECONDS = 60
#: Each process holds a batch, so this bounds the memory.
_MOST_PROCESSES = 8


class Map(Protocol):
    def __call__(self, function: Callable[[Item], Result], items: Iterable[Item], /) -> Iterator[Result]: ...


@contextmanager
def local_cores() -> Iterator[None]:
    """Processes that are started within this stay for the next step, and end with it."""
    try:
        yield
    finally:
        if _local_pool.cache_info().currsize:
            _local_pool().shutdown(kill_workers=True)
            _local_pool.cache_clear()


@contextmanager
def workers(dask_address: str | None) -> Iterator[Map]:
    """A `map` that keeps its order and holds only a few items at a time."""
    if dask_address is None:
        yield _on_local_cores
    else:
        with _cluster(dask_address) as client:
            threads = sum(client.nthreads().values())
            yield partial(_in_order, partial(client.submit, pure=False), partial(_result_from, client), 2 * threads)


def _on_local_cores(function: Callable[[Item], Result], items: Iterable[Item], /) -> Iterator[Result]:
    """Processes, because threads would spend their time waiting for the interpreter."""
    remaining = iter(items)
    first = list(islice(remaining, 2))
    if len(first) < 2 or _cores() < 2:
        yield from map(function, chain(first, remaining))
        return
    try:
        yield from _in_order(_local_pool().submit, Future.result, _cores() + 1, function, chain(first, remaining))
    except BrokenExecutor as error:
        _local_pool.cache_clear()
        raise ChildProcessError("a worker process was killed, perhaps for want of memory") from error


def _cores() -> int:
    return min(loky.cpu_count(), _MOST_PROCESSES)


@cache
def _local_pool() -> Any:
    return loky.ProcessPoolExecutor(_cores(), initializer=_prepare_process, initargs=(os.getpid(),))


def _prepare_process(parent: int) -> None:
    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    gc.set_threshold(100_000)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl+C
    if os.name == "posix":
        threading.Thread(target=end_with_parent, daemon=True).start()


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
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        if len(batch) == 1:
            what = compute.__name__.replace("_", " ")
            message = f"Its {what} could not be computed and are missing: {type(error).__name__}: {error}"
            return {"findings": findings_table([Finding(batch.parts["part_type"][0], "step_failed", message)])}
    middle = len(batch) // 2
    halves = guarded(compute, batch.between(0, middle)), guarded(compute, batch.between(middle, len(batch)))
    filled = {name: [half[name] for half in halves if len(half.get(name, ()))] for name in halves[0] | halves[1]}
    return {name: pd.concat(pieces) for name, pieces in filled.items() if pieces}


@contextmanager
def _cluster(address: str) -> Iterator[Any]:
    """Batches travel as plain Dask tasks, so workers need neither our disk nor the Prefect server."""
    try:
        from prefect_dask.client import PrefectDaskClient
    except ImportError:
        raise UserError("--dask needs the dask extra: install fleetlife with `pip install '.[dask]'`.") from None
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
                raise UserError(f"the Dask worker {worker} must have fleetlife {ours} installed, as this machine has.")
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
