import os
import subprocess
import sys

import psutil
import pytest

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
