import operator
import os
import subprocess
import sys

import psutil
import pytest

from fleetlife.flows.orchestration.workers import local_cores, spread_over

#: A worker on a system where, as on Windows, the parent's number stays the same after its death.
WORKER = """
import os, sys, time
from fleetlife.flows.orchestration.workers import _prepare_process
os.getppid = lambda: int(sys.argv[1])
_prepare_process(os.getppid())
print(flush=True)
time.sleep(60)
"""


@pytest.mark.processes
@pytest.mark.skipif(os.name != "posix", reason="imitates Windows")
def test_a_worker_lives_as_long_as_its_parent():
    with (
        psutil.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as parent,
        subprocess.Popen([sys.executable, "-c", WORKER, str(parent.pid)], stdout=subprocess.PIPE) as worker,
    ):
        worker.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            worker.wait(1)
        parent.kill()
        assert worker.wait(20) == 1


@pytest.fixture
def on_two_cores(monkeypatch):
    monkeypatch.setattr("fleetlife.flows.orchestration.workers._cores", lambda: 2)
    with local_cores():
        yield spread_over(None)


def test_workers_keep_the_order_and_hold_only_a_few_items(on_two_cores):
    numbers = iter(range(-20, 0))
    results = on_two_cores(abs, numbers)
    assert next(results) == 20
    assert operator.length_hint(numbers) > 15
    assert list(results) == list(range(19, 0, -1))


def test_a_killed_worker_is_a_fault_that_may_pass_and_the_next_attempt_gets_new_workers(on_two_cores):
    with pytest.raises(ChildProcessError, match="want of memory"):
        list(on_two_cores(os._exit, [1, 1]))
    assert list(on_two_cores(abs, [-1, -2])) == [1, 2]
