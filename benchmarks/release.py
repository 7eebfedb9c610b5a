"""The whole run against that of an earlier release, on the same records and in turns.

Usage: python -m benchmarks.release [COMMIT [SMALL_PART_TYPES [ROUNDS]]]
"""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from .harness import EVERY_MODEL, ROOT, finish, print_table, run, weibull_fleet, workspace

FOLDERS = ("models", "fitting", "data", "flows")


def unpack(commit: str, folder: Path) -> None:
    """On the module path, this folder then goes before the installed package."""
    (folder / "fleetlife").mkdir()
    archive = subprocess.check_output(["git", "archive", commit, *FOLDERS], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder / "fleetlife"], input=archive, check=True)


def race(part_types: int, lives: int, release: Path, rounds: int, limit: float) -> dict[str, str]:
    lifetimes, catalogue = weibull_fleet(part_types, lives)

    def seconds(source: Path | None) -> float:
        with workspace(EVERY_MODEL, lifetimes=lifetimes, parts=catalogue) as root:
            return run(root, "--direct", source=source).seconds

    turns = [(seconds(None), seconds(release)) for _ in range(rounds)]
    ours, theirs = map(statistics.median, zip(*turns, strict=True))
    return {
        "records": f"{part_types:,} part types of {lives} lives",
        "ours": f"{ours:.0f} s",
        "the release": f"{theirs:.0f} s",
        "ratio": f"{ours / theirs:.2f}",
        "limit": f"{limit}",
        "met": "yes" if ours <= limit * theirs else "no",
    }


def main(commit: str = "cffbf44", small_part_types: str = "20000", rounds: str = "3") -> None:
    with tempfile.TemporaryDirectory() as folder:
        unpack(commit, Path(folder))
        rows = [
            race(2000, 500, Path(folder), int(rounds), limit=1),
            race(int(small_part_types), 10, Path(folder), rounds=1, limit=0.5),
        ]
    print_table(f"run --direct against {commit}", rows)
    finish(rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
