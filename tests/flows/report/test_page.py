"""The report in headless Chromium."""

import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright
from scipy import stats

from support import Fleet, needs, simulated_lives

pytestmark = pytest.mark.processes

NAMES = ["</script><b>x", "Насос НП-89", "<img src=x onerror=alert(1)> & 100% +#"]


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
    page.on("request", lambda request: request.is_navigation_request() or trouble.append(request.url))

    def visit(fleet):
        page.goto(fleet.workspace.report.as_uri())
        return page

    yield visit
    page.close()
    assert trouble == []


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    random = np.random.default_rng(0)
    lives = [
        simulated_lives(stats.weibull_min(2, scale=900), 90, random, late=1, found=0.5, part_type=name)
        for name in NAMES
    ]
    fleet = Fleet(tmp_path_factory.mktemp("awkward")).write("<b>lives.csv", pd.concat(lives).assign(serial="<b>1"))
    fleet.write("more.csv", "part_type,age,failed\nunused,0,0\none,5,1\n<b>bad,<b>,1")
    fleet.write("parts.csv", "part_type,law,scale,check_time\ngiven,exponential,50,0\nlisted,,,")
    fleet.write("wear.csv", "part_type,serial,age,value\nworn,<b>s,1,1\nworn,<b>s,2,3")
    fleet.settings(
        'title = "<b>fleet"\n[defaults]\nunit = "<b>h"\ndesignated_resource = 500\ncheck_time = 1\nrepair_time = 9'
    ).run()
    return fleet


def names(page):
    return page.locator("#part-table tbody td:first-child").all_text_contents()


def open_part(page, name):
    page.locator("#part-table").get_by_role("link", name=name, exact=True).click()
    expect(page.locator("#sheet h2")).to_have_text(name)


def traces(page, title):
    plot = page.locator("figure", has=page.get_by_role("heading", name=title, exact=True)).locator(".plot")
    expect(plot.locator(".scatterlayer .trace").first).to_be_attached()
    return {each["name"]: each for each in plot.evaluate("plot => plot.data")}


def test_it_opens_on_what_needs_attention_and_can_be_searched_and_sorted(visit, demo_fleet):
    page = visit(demo_fleet)
    assert page.locator("h2").first.text_content() == "Needs attention"
    expect(page.locator("#attention")).to_contain_text(demo_fleet.findings("extension_proposed", "hydraulic_pump")[0])
    expect(page.locator("#systems tbody tr")).to_have_count(4)
    page.fill("#search", "PUMP")
    assert names(page) == ["hydraulic_pump"]
    page.fill("#search", "")
    page.get_by_role("button", name="Failures").click()
    assert names(page) == demo_fleet.table("FROM parts ORDER BY failures DESC, part_type")["part_type"].tolist()


def test_the_charts_show_the_published_numbers(visit, demo_fleet):
    page = visit(demo_fleet)
    open_part(page, "hydraulic_pump")
    of_pump = "WHERE part_type = 'hydraulic_pump'"
    fit, proposal = (
        demo_fleet.one(f"FROM fits {of_pump} AND law = 'weibull'"),
        demo_fleet.one(f"FROM extension_proposals {of_pump}"),
    )
    law = stats.weibull_min(fit["shape"], scale=fit["scale"])
    curve = traces(page, "Survival")["Weibull"]
    assert curve["y"] == pytest.approx(100 * law.sf(curve["x"]), rel=1e-5)
    hazard = traces(page, "Hazard")["Weibull"]
    assert hazard["y"] == pytest.approx(1000 * law.pdf(hazard["x"]) / law.sf(hazard["x"]), rel=1e-5)
    residual = traces(page, "Mean residual life")
    assert (residual["resource"]["x"][0], residual["proposal"]["x"][0]) == (2000, proposal["proposed_resource"])
    assert max(residual["estimate"]["x"]) <= residual["oldest unit"]["x"][0] < residual["extrapolated"]["x"][1]
    published = demo_fleet.table(f"FROM residual_life {of_pump} ORDER BY age")
    band = traces(page, "90% residual life")["90% bounds, lower"]
    assert band["y"] == pytest.approx(published["gamma_residual_lower"].tolist(), rel=1e-6)
    observed = demo_fleet.table(f"FROM observed_survival {of_pump} ORDER BY age")
    survival = traces(page, "Survival")
    assert survival["its band"]["y"][:-1] == pytest.approx((100 * observed["survival_upper"]).tolist(), rel=1e-6)
    upper = survival["90% bounds, lower"]
    assert upper["y"][5] == pytest.approx(
        100 * np.interp(upper["x"][5], published["age"], published["survival_upper"]), abs=0.2
    )
    expect(page.locator("#sheet .facts").first).to_contain_text(re.compile(r"Mean life[\d,]+ to [\d,]+ hours"))
    optima = demo_fleet.table(f"FROM optimal_intervals {of_pump} AND model = 'storage' ORDER BY check_renews")
    assert traces(page, "Kти against the check interval")["optimum"]["x"] == pytest.approx(
        optima["check_interval"].tolist()
    )
    assert len(traces(page, "Probability plot")["observed"]["x"]) == demo_fleet.value(
        f"SELECT count(DISTINCT age) FROM lifetimes {of_pump} AND failed"
    )
    assert set(traces(page, "Sensitivity of the best Kти")) == {"detection", "repair time", "scale", "shape"}
    page.go_back()
    open_part(page, "brake_disc")
    assert traces(page, "Wear")["wear limit"]["y"] == [26, 26]


def test_one_part_type_prints_alone(visit, demo_fleet):
    page = visit(demo_fleet)
    open_part(page, "hydraulic_pump")
    page.emulate_media(media="print")
    expect(page.locator(".signature")).to_be_visible()
    expect(page.locator("#fleet, .toolbar").locator("visible=true")).to_have_count(0)
    assert 1 <= page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") <= 2


def test_users_text_stays_text_and_odd_part_types_open(visit, awkward):
    page = visit(awkward)
    assert set(NAMES) < set(names(page))
    for name in names(page):
        open_part(page, name)
        assert page.locator("b, img, tspan[style*='bold']").count() == 0
        assert not {"NaN", "nan", "undefined", "null", "None"} & set(page.locator("#sheet").inner_text().split())
        page.get_by_role("link", name="The whole fleet").click()
    page.fill("#search", "hacoc")
    assert names(page) == ["Насос НП-89"]


def test_modes_and_makers_each_have_their_plot(visit, demo_fleet):
    page = visit(demo_fleet)
    open_part(page, "fuel_valve")
    fit = demo_fleet.one("FROM mode_fits WHERE failure_mode = 'worn seat' AND law = 'weibull'")
    curve, law = (
        traces(page, "Hazard by failure mode")["worn seat"],
        stats.weibull_min(fit["shape"], scale=fit["scale"]),
    )
    assert curve["y"] == pytest.approx(1000 * law.pdf(curve["x"]) / law.sf(curve["x"]), rel=1e-5)
    assert "two competing Weibulls" in traces(page, "Survival")
    page.go_back()
    open_part(page, "igniter")
    effect = demo_fleet.one("FROM factor_effects WHERE in_use AND level = 'B'")
    assert traces(page, "Life by factor")["bounds"]["x"] == pytest.approx(
        [effect["lower_bound"], effect["upper_bound"]]
    )


def test_assets_can_be_sorted_and_each_has_a_sheet(visit, demo_fleet):
    page = visit(demo_fleet)
    page.fill("#asset-search", "radar")
    page.locator("#asset-table").get_by_role("button", name="Mean residual life").click()
    best = demo_fleet.one("FROM asset_outlook WHERE system = 'radar' ORDER BY mean_residual DESC LIMIT 1")
    page.locator("#asset-table tbody a").first.click()
    expect(page.locator("#sheet h2")).to_have_text(best["asset"])
    expect(page.locator("#sheet .advice")).to_contain_text("too hopeful: they take flap_actuator never to fail")
    page.locator("#sheet").get_by_role("link", name="air_conditioner").first.click()
    counted = demo_fleet.table("FROM mean_failures WHERE part_type = 'air_conditioner' ORDER BY age")
    assert traces(page, "Mean failures of a unit")["observed"]["y"] == pytest.approx(counted["mean_failures"].tolist())


def test_the_forecast_opens_the_report_and_is_plotted_after_the_past(visit, demo_fleet):
    page = visit(demo_fleet)
    failures = demo_fleet.value("SELECT sum(failures) FROM forecasts WHERE period = 1")
    assert float(page.locator("#coming tbody td").nth(1).text_content()) == pytest.approx(failures, abs=0.5)
    assert page.locator("#coming").bounding_box()["y"] == page.locator("#attention").bounding_box()["y"]
    open_part(page, "magnetron")
    drawn, own = traces(page, "Failures by period"), "WHERE part_type = 'magnetron' ORDER BY period"
    assert drawn["past"]["y"] == demo_fleet.table(f"FROM past_failures {own}")["failures"].tolist()
    assert drawn["90% bounds"]["y"] == demo_fleet.table(f"FROM forecasts {own}")["failures_upper"].tolist()
