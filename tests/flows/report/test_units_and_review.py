"""The report in headless Chromium: decisions, the search, the pages of units and the review, on screen and on paper."""

import re
import shutil
import subprocess

import pandas as pd
import pytest
from playwright.sync_api import expect

from support import needs

pytestmark = pytest.mark.processes

PUMP = "Насос паливний підкачувальний ЕЦН-91Б лівого крила, варіант для холодного клімату, серія 2"


@pytest.fixture(scope="module")
def hangar(empty_fleet, tmp_path_factory):
    """On UR-1, pump P-n is 10 n hours past its resource, and a valve has 1,996 left. Run 2 brings an alert on fans."""
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("hangar") / "fleet")
    days = pd.date_range("2024-01-01", "2025-12-31")
    fleet.write("usage.csv", pd.DataFrame({"date": days, "asset": "UR-1", "hours": 10}))
    events = [(days[-101 - n], PUMP, n, f"P-{n:03}", "install") for n in range(1, 11)]
    events += [(days[-1 - n], PUMP, 20 + n, f"Y-{n:03}", "install") for n in range(1, 13)]
    events += [(days[-101], "valve", "v", "14", "install"), (days[0], "fan", "f", "F1", "install")]
    events += [(day, "fan", "f", "F1", "repair") for day in days[10:-31:12]]
    for day in (100, 300, 500):
        events += [
            (days[day - 50], "radio", "r", "R1", "install"),
            (days[day], "radio", "r", "R1", "unscheduled_removal"),
        ]
        events += [(days[day + 5], "radio", "r", "R1", "no_fault")]

    def write_log():
        table = pd.DataFrame(events, columns=["date", "part_type", "position", "serial", "event"])
        fleet.write("log.csv", table.assign(asset="UR-1"))
        fleet.write("seals.csv", "date,asset,part_type,position,serial,event\n2025-12-25,Y-012,seal,s,S1,install")

    catalogue = {"part_type": [PUMP, "valve", "fan"], "designated_resource": [1000, 2996, None]}
    fleet.write("parts.csv", pd.DataFrame(catalogue).assign(gamma_percent=[95, 90, 90], group="21 air"))
    write_log()
    with pytest.MonkeyPatch.context() as patch:
        for module in ("units", "contents"):
            patch.setattr(f"fleetlife.flows.report.{module}.SERIALS_IN_CHUNK", 4)
            patch.setattr(f"fleetlife.flows.report.{module}.UNITS_IN_CHUNK", 5)
        fleet.run()
        assert fleet.approve(PUMP, 1500, "--serial", "Y-012", "--force").exit_code == 0
        events += [(day, "fan", "f", "F1", "repair") for day in days[-28::2]]
        write_log()
        fleet.run()
    return fleet


def found(page, text):
    page.fill("#search", text)
    expect(page.locator("#found")).not_to_contain_text("Searching")
    if (more := page.locator("#found .more button")).count():
        more.click()
    return page.locator("#found tbody td:first-child").all_text_contents()


def printed(page, tmp_path):
    needs(shutil.which("pdftotext"), "needs pdftotext, from poppler-utils")
    page.pdf(path=tmp_path / "page.pdf", prefer_css_page_size=True)
    return subprocess.check_output(["pdftotext", "-layout", tmp_path / "page.pdf", "-"], text=True)


def open_pump(visit, hangar):
    page = visit(hangar)
    page.locator("#part-table").get_by_role("link", name=PUMP).click()
    expect(page.locator("#sheet h2")).to_have_text(PUMP)
    return page


def test_the_front_page_leads_with_decisions_that_are_new_or_standing(visit, hangar):
    page = visit(hangar)
    assert page.locator("#fleet h2:visible").first.text_content() == "Decisions"
    overdue = page.locator("#decisions tr", has_text="past their resource")
    expect(overdue.locator("td")).to_have_text(
        ["Remove the units that are past their resourcesince run 1", f"{PUMP}: P-010 and 9 more", "overdue", "Open"]
    )
    expect(page.locator("#decisions tr", has_text="come off more often").locator(".new")).to_have_count(2)
    expect(page.locator("#news tr", has_text="Failures recorded")).to_contain_text("new records")
    expect(page.locator("#attention")).not_to_contain_text("Too few failures")
    expect(page.locator("#remarks")).to_contain_text("Too few failures")
    overdue.get_by_role("link", name="P-010").click()
    expect(page.locator("#sheet h2")).to_have_text("P-010")


def test_one_box_finds_serials_assets_and_part_types_from_any_page(visit, hangar):
    page = visit(hangar, "review")
    assert found(page, "р 007") == ["P-007"]  # a Cyrillic letter, and no dash
    assert sorted(found(page, "01")) == ["P-001", "P-010", "Y-001", "Y-010", "Y-011", "Y-012"]
    assert found(page, "0014") == ["14"]
    assert found(page, "y-7") == ["Y-007"]
    assert found(page, "ur1") == []
    expect(page.locator("#asset-table").get_by_role("link", name="UR-1")).to_be_visible()
    assert found(page, "ецн") == []
    expect(page.locator("#part-table tbody tr")).to_have_count(1)
    expect(page.locator("#fleet")).not_to_contain_text("Nothing matches.")
    found(page, "no such thing")
    expect(page.locator("#found")).to_have_text("Nothing matches.")


def test_every_serial_has_its_own_page_and_is_listed(visit, hangar):
    page = open_pump(visit, hangar)
    page.get_by_role("link", name="All serials (22)").click()
    expect(page.locator("#sheet tbody tr")).to_have_count(22)
    ages = dict(hangar.rows("SELECT serial, age FROM unit_outlook"))
    for serial, address in page.locator("#sheet td:first-child a").evaluate_all(
        "all => all.map(a => [a.text, a.hash])"
    ):
        page.evaluate("address => location.hash = address", address)
        expect(page.locator("#sheet h2")).to_have_text(serial)
        expect(page.locator("#sheet .facts")).to_contain_text(f"Age{ages[serial]:,.0f} hours")


def test_a_units_page_has_its_place_limits_history_and_approvals(visit, hangar):
    page = open_pump(visit, hangar)
    page.locator("#sheet li", has_text="10 units in service past").get_by_role("link", name="P-010").click()
    expect(page.locator("#sheet .facts")).to_contain_text("Where it isUR-1, 10Dueoverdue by 100 hours")
    expect(page.locator("#sheet tr.chosen td")).to_have_text(["Designated resource", "hours", "1,000", "1,100", "-100"])
    expect(page.locator("#sheet")).to_contain_text("95% residual life")
    expect(page.locator("#sheet")).not_to_contain_text("Approvals")
    expect(page).to_have_title(re.compile("^P-010 · Насос"))

    found(page, "Y-012")
    page.locator("#found").get_by_role("link", name="Y-012").click()
    expect(page.locator("section", has_text="Approvals").last).to_contain_text("1,000 → 1,500 hours")
    expect(page.locator("#sheet")).to_contain_text("forced: the records supported no more than 1,000 hours")
    expect(page.locator("#sheet section", has_text="fitted to this one").locator("td")).to_have_text(
        ["seal", "S1", "s"]
    )

    page = visit(hangar, "unit=R1&part=radio")
    expect(page.locator("#sheet")).to_contain_text("The records do not show this unit in service.")
    history = page.locator("#sheet section", has_text="History").locator("tbody tr")
    expect(history).to_have_count(6)
    expect(history.first).to_contain_text("2025-05-15removed, and no fault was foundUR-1r1,500log.csv, line ")


def test_a_sheet_lists_every_overdue_unit_and_counts_the_rest_on_paper_too(visit, hangar, tmp_path):
    page = open_pump(visit, hangar)
    text = printed(page, tmp_path)
    assert re.findall(r"overdue by (\d+) hours", text) == [str(hours) for hours in range(100, 0, -10)]
    assert "Showing 18 of the 22 units in service." in text
    assert "a law that shows ageing takes 3 failures" in text
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 718, "height": 1000})
    assert min(page.locator(".signature span").evaluate_all("all => all.map(span => span.offsetWidth)")) > 150


def test_an_assets_sheet_starts_with_what_is_due_and_rounds_the_time_left_down(visit, hangar):
    page = visit(hangar, "asset=UR-1")
    assert page.locator("#sheet h3").first.text_content() == "Work plan up to 2026-12-31"
    dates = page.locator("#sheet table").first.locator("td:first-child").all_text_contents()
    assert sorted(dates[:10]) == sorted(f"overdue by {10 * n} hours" for n in range(1, 11))
    assert dates[10:] == sorted(dates[10:]) != []
    expect(page.locator("#sheet tr", has_text="valve").last).to_contain_text("1,990")
    expect(page.locator("#sheet table").last.locator("tbody tr")).to_have_count(25)


@pytest.mark.parametrize(("width", "heading"), [(1280, "Concerns"), (390, "Failures")])
def test_a_long_name_leaves_the_figures_in_view(visit, hangar, width, heading):
    page = visit(hangar)
    page.set_viewport_size({"width": width, "height": 720})
    box = page.locator("#part-table th", has_text=heading).bounding_box()
    assert box["x"] + box["width"] <= width
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("#decisions .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
    expect(page.locator("#part-table th", has_text="γ% life")).to_have_count(1)
    expect(page.locator("#part-table")).to_contain_text("(γ = 90)")


def test_the_review_has_the_published_rates_and_the_repeating_serial(visit, hangar):
    page = visit(hangar, "review")
    expect(page.locator("#sheet h2")).to_have_text("Review of 2025-12-01 to 2025-12-31")
    fan = hangar.one("FROM removal_rates WHERE part_type = 'fan' ORDER BY period_end DESC LIMIT 1")
    cells = (
        page.locator("#sheet section", has_text="Part types")
        .locator("tbody tr")
        .first.locator("td")
        .all_text_contents()
    )
    assert cells[:5] == ["fan21 air in alert", "310 hours", "14", "14", "45"]
    assert float(cells[6]) == pytest.approx(fan["alert_level"], rel=0.05)
    expect(page.locator("#sheet tr", has_text="valve")).to_contain_text("– · – · 0 · 0 · 0 · 0")
    expect(page.locator("#sheet section", has_text="Groups")).to_contain_text("21 air in alert")
    expect(page.locator("#sheet section", has_text="again and again").locator("td")).to_have_text(
        ["R1", "radio", "–", "3"]
    )


@pytest.mark.parametrize(("fleet_name", "heading"), [("demo_fleet", "Availability"), ("ukrainian", "Ктв")])
def test_the_demos_review_prints_on_one_page_with_the_achieved_kti(visit, request, tmp_path, fleet_name, heading):
    text = printed(visit(request.getfixturevalue(fleet_name), "review"), tmp_path)
    assert text.count("\f") == 1
    assert heading in text


@pytest.mark.parametrize("fleet_name", ["demo_fleet", "ukrainian"])
def test_the_printed_front_page_has_its_warnings_and_whole_headings(visit, request, tmp_path, fleet_name):
    page = visit(request.getfixturevalue(fleet_name))
    text = printed(page, tmp_path)
    assert "001371" in text  # only a closed warning names it
    words = {
        word for heading in page.locator("#part-table th").all_text_contents() for word in re.findall(r"\w+", heading)
    }
    assert words <= set(re.findall(r"\w+", text))
    expect(page.locator("#attention details[open]")).to_have_count(0)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 718, "height": 1000})
    widths = "all => all.map(table => table.getBoundingClientRect().width)"
    assert max(page.locator("#fleet table").evaluate_all(widths)) <= 718.5


@pytest.mark.parametrize("address", ["part=nothing", "unit=nothing&part=fan", "asset=nothing", "nothing"])
def test_an_unknown_link_says_so(visit, hangar, address):
    expect(visit(hangar, address).locator("#sheet")).to_contain_text("no such pageThe link asks for nothing")


def test_a_sheet_says_which_units_each_figure_counts(visit, demo_fleet):
    sheet = visit(demo_fleet, "part=igniter").locator("#sheet")
    expect(sheet).to_contain_text("The figures below count only the units with maker = B.")
    expect(sheet).to_contain_text("The figures that follow count all units of this part type.")
    assert not re.search(r"(?<!\d)\d\d-\d\d-\d\d", sheet.inner_text())
    oldest = demo_fleet.value("SELECT max(age) FROM unit_outlook WHERE part_type = 'rescue_beacon'")
    facts = visit(demo_fleet, "part=rescue_beacon").locator("#sheet .facts").first
    expect(facts).to_contain_text(f"Oldest unit in service{oldest:,.0f} days")
