"""The layouts that maintenance systems export: tests/cases/shapes, and others of their kinds."""

import pytest

from fleetlife.fitting import fit
from support import case

pytestmark = pytest.mark.usefixtures("no_report")

SEVEN = (2.1564, 1037.9)
LIVES = [(310, True), (480, True), (620, False), (790, True), (905, True), (1150, True), (1300, False)]


def weibull(fleet):
    [found] = fit(fleet.table("FROM lifetimes"), "weibull").itertuples()
    return pytest.approx((found.shape, found.scale), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "as_of", "expected"),
    [
        ("install_removal_dates", "2024-01-01", (3.4898, 672.36)),
        ("airframe_hours_on_off", None, SEVEN),
        ("log_without_event_column", "2024-12-31", (3.1576, 170.48)),
        ("interval_bounds_no_status", None, (1.5283, 737.67)),
        ("last_inspected_end_time", None, (1.7225, 700.78)),
        ("aligned_tabs", None, SEVEN),
        ("space_delimited", None, SEVEN),
        ("count_column_ignored", None, (1.7987, 2254.1)),
    ],
)
def test_the_fit(tmp_path, name, as_of, expected):
    fleet = case(f"shapes/{name}", tmp_path).build(as_of)
    assert not fleet.rows("FROM rejected_rows")
    assert weibull(fleet) == expected


def test_a_file_that_cannot_be_read_stops_no_other(tmp_path):
    fleet = case("shapes/crash_cell_ends_in_comma", tmp_path)
    fleet.run(status=3)
    assert fleet.rows("SELECT path, status FROM files ORDER BY 1") == [
        ("good.csv", "loaded"),
        ("orders.csv", "set_aside"),
    ]
    assert weibull(fleet) == SEVEN
    assert "fleetlife inspect" in fleet.findings("file_set_aside")[0]


@pytest.mark.parametrize(("name", "rejected"), [("failure_times_only", 0), ("failure_times_ukrainian", 1)])
def test_a_list_of_failures_is_fitted_but_extends_nothing(tmp_path, name, rejected):
    fleet = case(f"shapes/{name}", tmp_path).settings("[defaults]\ndesignated_resource = 200")
    fleet.run()
    assert weibull(fleet) == (2.5094, 910.34)
    assert fleet.findings("no_survivors")
    assert fleet.rows("SELECT extension, limited_by FROM extension_proposals") == [(0, "no_survivors")]
    assert fleet.value("SELECT count(*) FROM rejected_rows") == rejected


def test_blanks_beside_failures_are_asked_about(tmp_path):
    fleet = case("shapes/blank_means_working", tmp_path)
    assert not fleet.build().rows("FROM lifetimes")
    assert '"" = "working"' in fleet.findings("file_set_aside")[0]
    fleet.settings('[values.event]\nE7 = "failed"\n"" = "working"').build()
    assert weibull(fleet) == SEVEN


@pytest.mark.parametrize(("name", "since_overhaul"), [("tsn_beside_tso", "TSO"), ("two_row_header", "ППР")])
@pytest.mark.slow
def test_several_clocks_are_asked_about(tmp_path, name, since_overhaul):
    fleet = case(f"shapes/{name}", tmp_path).build()
    assert "several clocks" in fleet.findings("file_set_aside")[0]
    fleet.settings(f'[columns]\n"{since_overhaul}" = "age"').build()
    assert weibull(fleet) == SEVEN


@pytest.mark.parametrize("name", ["wear_wide", "wear_without_part_type"])
def test_wear(tmp_path, name):
    fleet = case(f"shapes/{name}", tmp_path)
    fleet.run("--strict")
    assert fleet.rows("SELECT part_type, units, speed FROM wear_fits") == [("pads", 3, pytest.approx(0.01))]


def table(header, row, lives=LIVES):
    return "\n".join([header, *(row(number, age, failed) for number, (age, failed) in enumerate(lives, 1))])


WITHOUT_SETTINGS = {
    "hours on and off": table(
        "Aircraft hours at install,Aircraft hours at removal,Removal reason",
        lambda n, age, failed: f"{n * 100},{n * 100 + age},{'Unscheduled' if failed else 'Scheduled'}",
    ),
    "hours on and off, in Ukrainian": table(
        "Наліт при встановленні;Наліт при знятті;Причина зняття",
        lambda n, age, failed: f"{n},5;{n + age},5;{'відмова' if failed else 'планове'}",
    ),
    "hours on and off under two rows": table(
        "Зав. №;Установка;Снятие;Отказ\n;налет;налет;", lambda n, age, failed: f"{n};{n};{n + age};{int(failed)}"
    ),
    "units under the header": table("Наработка;Отказ\nч;", lambda n, age, failed: f"{age};{int(failed)}"),
    "one clock": table("S/N,TSO,Status", lambda n, age, failed: f"{n},{age},{'F' if failed else 'S'}"),
    "lined up with spaces": table(
        "Serial no   Operating time   Failed\n---------   --------------   ------",
        lambda n, age, failed: f"{f'A {n}':<12}{age:>14}   {int(failed)}",
    ),
    "equal bounds, and inf": table("lower,upper", lambda n, age, failed: f"{age},{age if failed else 'inf'}"),
    "equal bounds, and blanks": table("left,right", lambda n, age, failed: f"{age},{age if failed else ''}"),
    "start and stop": table("start,stop,event", lambda n, age, failed: f"0,{age},{int(failed)}"),
}


def test_usual_headers_need_no_setting(fleet):
    for form, content in WITHOUT_SETTINGS.items():
        fleet.write(f"{form}.txt", content.encode())
    lives = fleet.build().rows("SELECT part_type, list((age, failed) ORDER BY age) FROM lifetimes GROUP BY ALL")
    assert dict(lives) == dict.fromkeys(WITHOUT_SETTINGS, LIVES)


def test_no_pair_of_clocks_is_guessed_between(fleet):
    pairs = [
        "TSN,TSI",
        "Time since new,Time since overhaul",
        "СНЭ,ППР",
        "Hours,TSO",
        "CSN,CSO",
        "Напрацювання ЗПЕ,Напрацювання ППР",
    ]
    for pair in pairs:
        fleet.write(f"{pair}.csv", table(f"{pair},failed", lambda n, age, failed: f"{age + 3000},{age},{int(failed)}"))
    refused = fleet.build().rows("SELECT path, contains(remark, 'several clocks') FROM files")
    assert dict(refused) == {f"{pair}.csv": True for pair in pairs}


@pytest.mark.slow
def test_an_ignored_column_that_may_matter_gets_its_own_warning(fleet):
    columns = {"Censoring flag": (1, "failed"), "Hours at start": (100, "entry_age"), "Units in group": (12, "count")}
    for header, (cell, _) in columns.items():
        fleet.write(f"{header}.csv", f"age,failed,Cost,{header}\n310,1,7.5,{cell}\n480,0,7.5,{cell}")
    for message, (header, (_, ours)) in zip(
        sorted(fleet.build().findings("column_may_matter")), columns.items(), strict=True
    ):
        assert f"{header!r} looks like" in message and f'"{ours}"' in message
    assert not fleet.settings(f"[columns]\nignore = {list(columns)}").build().findings("column_may_matter")


@pytest.mark.parametrize(("lost", "verdict"), [(True, "too long"), (False, "too short")])
def test_rejections_that_bias_a_fit_are_named_and_stop_the_extension(fleet, lost, verdict):
    lives = [(1000 + 10 * number, number % 4 == 0) for number in range(200)]
    rows = table(
        "age,failed", lambda n, age, failed: f"{'?' if failed == lost and n > 40 else age},{int(failed)}", lives
    )
    fleet.write("pump.csv", rows).settings("[defaults]\ndesignated_resource = 500").run()
    assert verdict in fleet.findings("biased_fit")[0]
    assert fleet.rows("SELECT extension, limited_by FROM extension_proposals") == [(0, "biased_fit")]


def test_a_few_rejections_are_no_bias(fleet):
    fleet.write("pump.csv", table("age,failed", lambda n, age, failed: f"{age},{int(failed)}") + "\n?,1\n?,0")
    assert not fleet.build().findings("biased_fit")


def test_rows_with_an_ignored_word_are_skipped_and_counted(fleet):
    fleet.write("pump.csv", "age,status\n100,failed\n200,Stored\n300,running").settings('[values]\nstored = "ignore"')
    assert fleet.build().rows("SELECT rows_loaded, rows_rejected, rows_skipped FROM files") == [(2, 0, 1)]


def test_a_mapping_for_one_file_leaves_the_others_alone(fleet):
    fleet.write("a.csv", "x,y,failed\n1,2,1").write("b.csv", "x,y,failed\n3,4,1")
    fleet.settings('[columns]\nx = "age"', '[reading.files."b*"]\ncolumns = { y = "age" }').build()
    assert fleet.rows("SELECT part_type, age FROM lifetimes ORDER BY 1") == [("a", 1), ("b", 4)]


def test_survivors_in_a_column_of_their_own_are_not_dropped(fleet):
    fleet.write("pump.csv", "Time to failure,Suspension time\n310,700\n480,900\n620,").build()
    assert "Put all ages into one column" in fleet.findings("file_set_aside")[0]
