"""`make test` against that of an earlier release: the CPU time that it takes, and the statements that it runs.

Usage: python -m benchmarks.suite [cpu | statements]
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from .harness import ROOT, finish, print_table
from .release import FOLDERS

RELEASE = "cffbf44"
#: What `make test` calls, in both versions.
QUICK_TESTS = ["-m", "pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
QUICK_TESTS += ["-m", "not processes and not slow"]


def check_out(commit: str, folder: Path) -> Path:
    """The whole project, with ../shared beside it, and with its packages under their installed name."""
    project, package = folder / "project", folder / "packages" / "fleetlife"
    project.mkdir(parents=True)
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", project], input=archive, check=True)
    (folder / "shared").symlink_to(ROOT.parent / "shared")
    package.mkdir(parents=True)
    for name in FOLDERS:
        (package / name).symlink_to(project / name)
    run_tests(project, "--collect-only")  # so that no measured run has to compile the source
    return project


def run_tests(project: Path, *options: str) -> None:
    environment = os.environ | {"PYTHONPATH": str(project.parent / "packages"), "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, *QUICK_TESTS, *options]
    done = subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)


def cpu_seconds(project: Path) -> float:
    before = os.times()
    run_tests(project)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def share_of_statements(project: Path) -> float:
    """Those that run only in a process that a test starts are not counted as run."""
    run_tests(project, *(f"--cov={name}" for name in FOLDERS), "--cov-report=json")
    totals = json.loads((project / "coverage.json").read_text())["totals"]
    return totals["covered_lines"] / totals["num_statements"]


def row(figure: str, ours: str, theirs: str, limit: str, is_met: bool) -> dict[str, str]:
    return {"figure": figure, "ours": ours, "the release": theirs, "limit": limit, "met": "yes" if is_met else "no"}


def main(*only: str) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        projects = [check_out(commit, Path(folder, commit)) for commit in ("HEAD", RELEASE)]
        if not only or "cpu" in only:
            ours, theirs = map(cpu_seconds, projects)
            rows.append(row("CPU time", f"{ours:.0f} s", f"{theirs:.0f} s", "half", ours <= theirs / 2))
        if not only or "statements" in only:
            ours, theirs = map(share_of_statements, projects)
            rows.append(row("statements run", f"{ours:.1%}", f"{theirs:.1%}", "no fewer", ours >= theirs))
    print_table(f"make test, as committed, against {RELEASE}", rows)
    finish(rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
