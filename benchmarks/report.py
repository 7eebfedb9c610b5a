"""How long the report of 20,000 part types takes to open, against that of 200.

The large warehouse is the small one's results a hundred times over, under new names. No chunk of sheets holds a part
type twice, so the copies do not help the compression. Needs Chromium on the PATH, or its path in CHROMIUM.
"""

import os
import shutil
import statistics
import sys
import time
from pathlib import Path

import duckdb
from playwright.sync_api import Browser, sync_playwright

from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows.report.page import write_report

from .harness import EVERY_MODEL, finish, print_table, run, weibull_fleet, workspace

PART_TYPES, LIVES, COPIES = 200, 200, 100
#: How many times as long the large report may take.
LIMITS = {"front page": 2.5, "whole file": 5, "search": 5, "sort": 5, "last sheet": 2}


def multiply(root: Path) -> None:
    """The lives are left as they are: the report does not read them."""
    with duckdb.connect(Workspace(root).warehouse) as database:
        database.execute("SET enable_progress_bar = false")
        tables = database.execute(
            """SELECT table_name FROM duckdb_tables() JOIN duckdb_columns() USING (schema_name, table_name)
               WHERE schema_name = 'main' AND column_name = 'part_type' AND table_name <> 'lifetimes'"""
        ).fetchall()
        for (table,) in tables:
            database.execute(
                f"""INSERT INTO {table} SELECT t.* REPLACE (printf('set %03d ', copy) || part_type AS part_type)
                    FROM {table} t, range(1, {COPIES}) copies(copy) WHERE part_type IS NOT NULL"""
            )


def visit(browser: Browser, report: Path, last_part_type: str) -> dict[str, float]:
    """Seconds to the drawn front page and to the end of the file, from the start; then those of each action."""
    page, seconds = browser.new_page(offline=True), {}

    def timed(name: str, start: float, selector: str) -> None:
        page.wait_for_function("selector => document.querySelector(selector)", arg=selector)
        page.evaluate("new Promise(drawn => requestAnimationFrame(() => setTimeout(drawn)))")
        seconds[name] = time.perf_counter() - start

    start = time.perf_counter()
    page.goto(report.as_uri(), wait_until="commit")
    timed("front page", start, "#part-table tbody tr")
    page.wait_for_load_state()
    seconds["whole file"] = time.perf_counter() - start
    for name, action, done in (
        ("sort", lambda: page.locator("#part-table th button").first.click(), "#part-table [aria-sort=descending]"),
        ("search", lambda: page.fill("#search", last_part_type), "#part-table tbody tr:only-child"),
        ("last sheet", lambda: page.click("#part-table tbody a"), "#sheet .scatterlayer .trace"),
    ):
        start = time.perf_counter()
        action()
        timed(name, start, done)
    page.close()
    return seconds


def main() -> None:
    chromium = os.environ.get("CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not chromium:
        sys.exit("This needs Chromium on the PATH, or its path in CHROMIUM.")
    lifetimes, parts = weibull_fleet(PART_TYPES, LIVES)
    with workspace(EVERY_MODEL, lifetimes=lifetimes, parts=parts) as root, sync_playwright() as playwright:
        run(root, "--direct")
        large, last = Workspace(root).report, parts["part_type"].iloc[-1]
        small = large.rename(root / "small.html")
        multiply(root)
        start = time.perf_counter()
        with Workspace(root).locked():
            write_report(Workspace(root))
        written, megabytes = time.perf_counter() - start, large.stat().st_size / 1e6
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        visits = [(visit(browser, small, last), visit(browser, large, f"set {COPIES - 1:03} {last}")) for _ in range(3)]
    rows = []
    for name, limit in LIMITS.items():
        few, many = (statistics.median(each[name] for each in side) for side in zip(*visits, strict=True))
        rows.append(
            {
                "time to": name,
                f"{PART_TYPES} part types, s": f"{few:.2f}",
                f"{PART_TYPES * COPIES:,}, s": f"{many:.2f}",
                "ratio": f"{many / few:.1f}",
                "limit": f"{limit}",
                "met": "yes" if many <= limit * few else "no",
            }
        )
    print_table(f"The large report is {megabytes:.0f} MB, and took {written:.0f} s to write.", rows)
    finish(rows)


if __name__ == "__main__":
    main()
