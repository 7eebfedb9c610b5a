"""The report in headless Chromium."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy import stats

from decided import revoke, start, table_of
from fleetlife.flows.report.packing import SHEETS_IN_CHUNK
from support import Fleet, simulated_lives

pytestmark = pytest.mark.processes

NAMES = ["</script><b>x", "Насос НП-89", "<img src=x onerror=alert(1)> & 100% +#"]
MANY = 2 * SHEETS_IN_CHUNK + 7


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    random = np.random.default_rng(0)
    lives = [
        simulated_lives(stats.weibull_min(2, scale=900), 90, random, late=1, found=0.5, part_type=name)
        for name in NAMES
    ]
    fleet = Fleet(tmp_path_factory.mktemp("awkward")).write("<b>lives.csv", pd.concat(lives).assign(serial="<b>1"))
    fleet.write("more.csv", "part_type,age,failed\nunused,0,0\none,5,1\n<b>bad,<b>,1\n,7,1")
    fleet.write("parts.csv", "part_type,law,scale,check_time\ngiven,exponential,50,0\nlisted,,,")
    fleet.write("wear.csv", "part_type,serial,age,value\nworn,<b>s,1,1\nworn,<b>s,2,3")
    fleet.settings(
        'title = "<b>fleet"\n[defaults]\nunit = "<b>h"\ndesignated_resource = 500\ncheck_time = 1\nrepair_time = 9'
    ).run()
    return fleet


@pytest.fixture(scope="module")
def many(empty_fleet, tmp_path_factory):
    """Part type number n has n + 1 units, on asset number n, that are n + 10 hours past the resource."""
    rows = [f"p{n},a{n},{n + 110},0,{n + 1}" for n in range(MANY)]
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("many") / "fleet")
    fleet.write("lives.csv", "\n".join(["part_type,asset,age,failed,count", *rows]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fleetlife.flows.report.sheets.CHUNKS_IN_BATCH", 2)
        fleet.settings("[defaults]\ndesignated_resource = 100").run()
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


def test_the_part_types_can_be_searched_and_sorted(visit, demo_fleet):
    page = visit(demo_fleet)
    expect(page.locator("#systems tbody tr")).to_have_count(4)
    page.fill("#search", "PUMP")
    assert names(page) == ["hydraulic_pump"]
    page.fill("#search", "")
    page.locator("#part-table").get_by_role("button", name="Failures").click()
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
    residual = traces(page, "90% residual life")
    assert (residual["resource"]["x"][0], residual["proposal"]["x"][0]) == (2000, proposal["proposed_resource"])
    assert (
        max(residual["estimate"]["x"]) <= residual["greatest age observed"]["x"][0] < residual["extrapolated"]["x"][1]
    )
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
    expect(page.locator("#sheet .facts").first).to_contain_text("Mean lifenot known")
    expect(page.get_by_role("heading", name="Mean residual life")).to_have_count(0)
    optima = demo_fleet.table(f"FROM optimal_intervals {of_pump} AND model = 'storage' ORDER BY check_renews")
    advised = traces(page, "Kти against the check interval")["advised"]
    assert advised["x"] == pytest.approx(optima["advised_interval"].tolist())
    assert advised["y"] == pytest.approx(optima["advised_kti"].tolist())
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


@pytest.mark.parametrize("fleet_name", ["demo_fleet", "ukrainian"])
def test_no_printed_table_is_wider_than_the_paper(visit, request, fleet_name):
    page = visit(request.getfixturevalue(fleet_name))
    open_part(page, "hydraulic_pump")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": (paper := round(190 / 25.4 * 96)), "height": 1000})
    assert (
        max(page.locator("#sheet table").evaluate_all("all => all.map(table => table.getBoundingClientRect().width)"))
        < paper + 1
    )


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


def test_a_sheet_has_its_own_findings_and_the_rows_that_the_run_lost(visit, awkward):
    page = visit(awkward)
    open_part(page, "one")
    lost = awkward.value("SELECT message FROM findings WHERE code = 'rows_rejected' AND part_type IS NULL")
    expect(page.locator("#sheet li.action")).to_have_text([lost])
    own = awkward.rows("SELECT message FROM findings WHERE part_type = 'one' AND severity = 'warning'")
    assert sorted(page.locator("#sheet li.warning").all_text_contents()) == sorted(message for (message,) in own) != []


def test_a_workspace_with_no_records_has_a_report(visit, fleet):
    fleet.run()
    page = visit(fleet)
    expect(page.locator("#decisions")).to_contain_text("Restore the records: the run found none")
    expect(page.locator("footer")).to_contain_text("run 1")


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
    page.fill("#search", "radar")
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


def test_the_achieved_kti_is_plotted_and_the_storekeeper_has_an_answer(visit, demo_fleet):
    page = visit(demo_fleet)
    achieved = demo_fleet.table("FROM achieved_kti WHERE asset IS NULL ORDER BY period_start")
    assert traces(page, "Achieved Kти and availability")["Kти"]["y"] == pytest.approx(achieved["kti"].tolist())
    open_part(page, "fire_cartridge")
    store = demo_fleet.one("FROM working_units WHERE part_type = 'fire_cartridge'")
    expect(page.locator("#sheet .advice")).to_contain_text(f"Of the {store['units']} in service, about ")
    expect(page.locator("#sheet .advice")).to_contain_text(f"(at least {store['working_lower']:.0f}) work today")


def test_a_units_lower_bound_is_rounded_down(visit, demo_fleet):
    page = visit(demo_fleet)
    open_part(page, "hydraulic_pump")
    rows = page.locator("section", has_text="Units nearest their limits").locator("tbody tr")
    bounds = dict(
        demo_fleet.rows("SELECT serial, gamma_residual_lower FROM unit_outlook WHERE part_type = 'hydraulic_pump'")
    )
    cells = [text.split("\t") for text in rows.all_inner_texts()]
    assert {0.9 < float(row[-3]) / bounds[row[0]] <= 1 for row in cells} == {True}


def test_the_ukrainian_report_has_no_english_beyond_names(visit, ukrainian):
    page = visit(ukrainian)
    expect(page.locator("html")).to_have_attribute("lang", "uk")
    shown = """() => {
        const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), texts = [];
        while (walker.nextNode()) {
            const node = walker.currentNode;
            if (!node.parentElement.closest("script, style, noscript, h1")) texts.push(node.data);
        }
        for (const input of document.querySelectorAll("input")) texts.push(input.placeholder, input.ariaLabel);
        const traces = [...document.querySelectorAll(".plot")].flatMap((plot) => plot.data);
        texts.push(...traces.flatMap((trace) => trace.text ?? []));
        return texts.join(" ");
    }"""
    texts = []
    pages = {f"part={name}": name for name in names(page)} | {"asset=SYN-01": "SYN-01", "review": "Огляд"}
    pages |= {"unit=000625&part=starter_generator": "000625", "units=igniter": "Усі", "nowhere": "немає"}
    for address, heading in pages.items():
        page.evaluate("hash => location.hash = hash", address)
        expect(page.locator("#sheet h2")).to_contain_text(heading)
        texts.append(page.evaluate(shown))
    # Names of settings, tables and files have an underscore or a dot in them, as most of the demo's part types do.
    text = re.sub(r'\w+_\w+ = (true|false)|lot = "population"|\[factors\]|`fleetlife \w+`', "", " ".join(texts))
    words = {word for word in re.findall(r"[A-Za-z][\w.]*\w", text) if not re.search(r"[_.]", word)}
    users = ukrainian.rows(
        """SELECT part_type FROM parts UNION SELECT failure_mode FROM lifetimes UNION SELECT asset FROM lifetimes
           UNION SELECT position FROM unit_outlook UNION SELECT serial FROM wear UNION SELECT lot FROM lifetimes
           UNION SELECT system FROM strategy_results UNION SELECT factor FROM factor_tests
           UNION SELECT "group" FROM parts UNION SELECT 'nowhere'
           UNION SELECT made_by FROM ledger UNION SELECT reason FROM ledger"""
    )
    assert words - set(re.findall(r"\w+", str(users))) - {"fleetlife", "UTC", "AIC", "DN", "DM", "II"} == set()
    assert "Kти" not in " ".join(texts)


def test_ukrainian_numbers_dates_and_plurals(visit, ukrainian):
    page = visit(ukrainian)
    end = ukrainian.value("SELECT min(period_end) FROM forecasts")
    expect(page.locator("#coming tbody td").first).to_have_text(f"{end:%d.%m.%Y}")
    numbers = page.evaluate(
        "[exactly(1234.5), nearOne(0.9871), about(1.5e-7), withError(1.234, 0.02), percent(0.9999)]"
    )
    assert numbers == ["1\xa0234,5", "0,987", "1,5e-7", "1,23 ± 0,02", "понад 99,9%"]
    leaders = page.evaluate("[1, 3, 5, 11, 21, 22].map(count => tn('Age that {count} unit has reached', '', count))")
    assert [text.split()[-1] for text in leaders] == ["виріб", "вироби", "виробів", "виробів", "виріб", "вироби"]
    open_part(page, "hydraulic_pump")
    expect(page.locator("#sheet .facts").nth(1)).to_contain_text("Призначений ресурс на час розрахунку2 000 год")
    kti = page.locator("figure", has_text="Ктв залежно від періодичності контролю")
    expect(kti.locator(".ytick", has_text=re.compile(r"^0,9\d+$")).first).to_be_attached()
    expect(page.locator(".xtick", has_text=re.compile(r"^1\s500$")).first).to_be_attached()
    expect(page.locator(".xtick", has_text=re.compile(r"^\d\d\.20\d\d$")).first).to_be_attached()


def test_a_long_table_says_what_it_holds_back_and_searches_and_sorts_all_of_it(visit, many):
    page = visit(many)
    assert names(page) == [f"p{n}" for n in range(100)]
    expect(page.locator("#part-table")).to_contain_text(f"Showing 100 of {MANY}.")
    page.fill("#search", f"p{MANY - 1}")
    assert names(page) == [f"p{MANY - 1}"]
    page.fill("#search", "")
    page.locator("#part-table").get_by_role("button", name="Units").click()
    assert names(page)[0] == f"p{MANY - 1}"
    page.locator("#part-table").get_by_role("button", name=f"Show {MANY - 100} more").click()
    assert names(page) == [f"p{n}" for n in reversed(range(MANY))]
    expect(page.locator("#part-table .more")).to_have_count(0)
    page.locator("#decisions").get_by_role("link", name=f"and {MANY - 4} more").click()
    past = page.locator("#sheet")
    expect(past.locator("li")).to_have_count(MANY)
    expect(past.locator("li", has_text="p99:")).to_have_text(f"p99: {many.findings('past_resource', 'p99')[0]}")


def test_each_sheet_gets_its_own_rows_at_the_edges_of_chunks(visit, many):
    page, ordered = visit(many), sorted(range(MANY), key=str)
    for n in (ordered[chunk * SHEETS_IN_CHUNK + side] for chunk in range(3) for side in (-1, 0)):
        for kind, name, other in (("part", f"p{n}", f"a{n}"), ("asset", f"a{n}", f"p{n}")):
            page.evaluate("hash => location.hash = hash", f"{kind}={name}")
            expect(page.locator("#sheet h2")).to_have_text(name)
            cells = page.locator("#sheet table").last.locator("td").all_text_contents()
            assert {other, f"{n + 110}", f"-{n + 10}"} <= set(cells)


def test_a_link_opens_a_sheet_and_a_cut_file_says_that_it_is_cut(visit, many, tmp_path):
    page, whole = visit(many), many.workspace.report.read_bytes()
    (cut := tmp_path / "cut.html").write_bytes(whole[: whole.index(b'id="part-chunk-2"') + 200])
    page.goto(f"{cut.as_uri()}#part=p0")
    expect(page.locator("#sheet h2")).to_have_text("p0")
    page.evaluate("location.hash = 'part=p99'")
    expect(page.locator("#sheet")).to_contain_text("This sheet cannot be read.")
    expect(page.locator("#sheet h2")).to_have_count(0)


def test_the_sheet_keeps_the_failures_past_the_resource_and_shows_each_decision(visit, fleet):
    ages = {f"L{number}": 1300 for number in range(60)} | {"K7": 1120} | {f"Y{number}": 900 for number in range(30)}
    fleet.settings("[defaults]\ndesignated_resource = 1000").write("pumps.csv", table_of(ages, failed=["K7"])).run()
    fleet.approve("pump", 1250, "--until", "2199-01-01")
    for _ in range(2):
        page = visit(fleet)
        page.locator("a", has_text="pump").first.click()
        expect(page.locator("#sheet")).to_contain_text("K7 at 1,120")
        fleet.run()
    start(fleet, "pump", 1400)
    revoke(fleet, 1)
    page = visit(fleet)
    expect(page.locator("#news")).to_contain_text("chief engineer revoked entry 1.")
    page.locator("a", has_text="pump").first.click()
    expect(page.locator("#sheet")).to_contain_text("Lead programmes")
    expect(page.locator("#sheet")).to_contain_text("1,250 → 1,400 hours (no longer holds)")


def test_the_orders_and_every_task_of_an_asset_are_shown(visit, demo_fleet):
    page = visit(demo_fleet)
    [(part_type, quantity)] = demo_fleet.rows("SELECT part_type, order_quantity FROM spares_plan WHERE priority = 1")
    expect(page.locator("#orders tbody tr").first).to_contain_text(f"{part_type}{quantity}")
    link = page.locator("#work tbody a").first
    asset = link.inner_text()
    link.click()
    plan = page.locator("#sheet table", has_text="At the earliest")
    tasks = demo_fleet.value(f"SELECT count(*) FROM work_plan WHERE asset = '{asset}'")
    expect(plan.locator("tbody tr")).to_have_count(tasks)
