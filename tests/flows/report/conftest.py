"""Headless Chromium, and the demo in Ukrainian."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from support import needs


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    needs(path, "needs Chromium on the PATH, or its path in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


@pytest.fixture
def visit(browser):
    """Opens a report, and afterwards holds it to no errors and no requests."""
    page, trouble = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:", "about:")) or trouble.append(request.url)
    )

    def visit(fleet, address=""):
        page.goto("about:blank")  # or a change of address alone would not load the file again
        page.goto(f"{fleet.workspace.report.as_uri()}#{address}")
        page.wait_for_selector("#sheet article" if address else "footer:not(:empty)")
        return page

    yield visit
    page.close()
    assert trouble == []


@pytest.fixture(scope="session")
def ukrainian(demo_fleet, tmp_path_factory):
    fleet = demo_fleet.copy(tmp_path_factory.mktemp("ukrainian") / "fleet")
    settings = fleet.workspace.settings
    settings.write_text(f'language = "uk"\n{settings.read_text("utf-8")}', "utf-8")
    fleet.run()
    return fleet
