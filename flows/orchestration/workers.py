"""Where batches are computed: on this machine's cores, or on a Dask cluster."""

import gc
import importlib
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib.metadata import version
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeVar

import loky
import psutil

from fleetlife.data.errors import UserError

if TYPE_CHECKING:
    import distributed

Item = TypeVar("Item")
Result = TypeVar("Result")
Pending = TypeVar("Pending")
#: How long a cluster may be without workers before the run gives up on it.
_PATIENCE_SECONDS = 60
#: Each process holds a batch, so this bounds the memory.
_MOST_PROCESSES = 8
#: In bytes.
_LARGE_RECORDS = 2_000_000
_WORKER_ENVIRONMENT = {
    # loky takes a worker that has grown by 300 MB to leak, and starts it again. One batch can need that much.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e9",
    # glibc hands each large array back to the system, which must then clear fresh pages for the next one.
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(128 * 2**20),
}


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


def start_early_for(records: Path) -> None:
    """If these records will fill several batches, have the workers make their slow imports beside the caller's own."""
    if _cores() > 1 and sum(path.stat().st_size for path in records.rglob("*") if path.is_file()) > _LARGE_RECORDS:
        for _ in range(_cores()):
            _local_pool().submit(_import_the_steps)


def _import_the_steps() -> None:
    importlib.import_module("fleetlife.flows.nightly")
    importlib.import_module("scipy.stats")  # the steps leave it until they need it
    gc.freeze()  # a search for garbage then skips the modules


def spread_over(dask_address: str | None) -> Map:
    """A `map` that keeps its order and holds only a few items at a time."""
    return _on_local_cores if dask_address is None else partial(_on_cluster, dask_address)


def _on_cluster(address: str, function: Callable[[Item], Result], items: Iterable[Item], /) -> Iterator[Result]:
    remaining = iter(items)
    if first := list(islice(remaining, 1)):
        with _cluster(address) as client:
            submit, ahead = partial(client.submit, function, pure=False), 2 * sum(client.nthreads().values())
            yield from _in_order(submit, partial(_result_from, client), ahead, chain(first, remaining))


def _on_local_cores(function: Callable[[Item], Result], items: Iterable[Item], /) -> Iterator[Result]:
    """Processes, because threads would spend their time waiting for the interpreter."""
    remaining = iter(items)
    first = list(islice(remaining, 2))
    if len(first) < 2 or _cores() < 2:
        yield from map(function, chain(first, remaining))
        return
    try:
        submit = partial(_local_pool().submit, _after_collecting_garbage, function)
        yield from _in_order(submit, Future.result, _cores() + 1, chain(first, remaining))
    except BrokenExecutor as error:
        _local_pool.cache_clear()
        raise ChildProcessError("a worker process was killed, perhaps for want of memory") from error


def _after_collecting_garbage(function: Callable[[Item], Result], item: Item) -> Result:
    """A batch leaves large arrays in cycles. Python counts objects and not bytes, so it would let them pile up."""
    gc.collect()
    return function(item)


def _cores() -> int:
    return min(loky.cpu_count(), _MOST_PROCESSES)


@cache
def _local_pool() -> loky.ProcessPoolExecutor:
    return loky.ProcessPoolExecutor(
        _cores(), initializer=_prepare_process, initargs=(os.getpid(),), env=_WORKER_ENVIRONMENT
    )


def _prepare_process(parent: int) -> None:
    gc.set_threshold(100_000)
    if hasattr(os, "nice"):
        os.nice(5)  # all wait for the parent, which reads and writes for them
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl+C
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """`os.getppid` would not do: on Windows it goes on naming a dead parent."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


def _in_order(
    submit: Callable[[Item], Pending], result_of: Callable[[Pending], Result], ahead: int, items: Iterable[Item]
) -> Iterator[Result]:
    running: deque[Pending] = deque()
    for item in items:
        running.append(submit(item))
        if len(running) >= ahead:
            yield result_of(running.popleft())
    while running:
        yield result_of(running.popleft())


@contextmanager
def _cluster(address: str) -> Iterator["distributed.Client"]:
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


def _result_from(client: "distributed.Client", future: "distributed.Future[Result]") -> Result:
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
