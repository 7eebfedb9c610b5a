"""How long the report of 20,000 part types and a million units takes to open, against a hundredth of that.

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

PART_TYPES, LIVES, COPIES = 200, 50, 100
#: How many times as long the large report may take.
LIMITS = {
    "front page": 2.5,
    "whole file": 5,
    "serial search": 3,
    "unit page": 3,
    "search": 5,
    "sort": 5,
    "last sheet": 2,
}


def multiply(root: Path) -> None:
    """Each copy has part types and serials of its own."""
    with duckdb.connect(Workspace(root).warehouse) as database:
        database.execute("SET enable_progress_bar = false")
        tables = database.execute(
            """SELECT table_name, list(column_name)
               FROM duckdb_tables() JOIN duckdb_columns() USING (schema_name, table_name)
               WHERE schema_name = 'main' AND column_name IN ('part_type', 'serial') GROUP BY ALL
               HAVING bool_or(column_name = 'part_type')"""
        ).fetchall()
        for table, columns in tables:
            renamed = ", ".join(f"printf('set %03d ', copy) || {column} AS {column}" for column in columns)
            database.execute(
                f"""INSERT INTO {table} SELECT t.* REPLACE ({renamed})
                    FROM {table} t, range(1, {COPIES}) copies(copy) WHERE part_type IS NOT NULL"""
            )


def visit(browser: Browser, report: Path, last_part_type: str, serial: str) -> dict[str, float]:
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
        ("serial search", lambda: page.fill("#search", serial), "#found tbody a"),
        ("unit page", lambda: page.locator("#found tbody a").first.dispatch_event("click"), "#sheet td"),
        (
            "search",
            lambda: page.fill("#search", last_part_type),
            "#fleet:not([hidden]) #part-table tbody tr:only-child",
        ),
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
    lifetimes["serial"] = [f"SN-{number:05}" for number in range(len(lifetimes))]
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
        serial, copy = lifetimes["serial"].iloc[-1], f"set {COPIES // 2:03} "
        visits = [
            (visit(browser, small, last, serial), visit(browser, large, copy + last, copy + serial)) for _ in range(3)
        ]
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
