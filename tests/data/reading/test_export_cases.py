"""The workspaces under tests/cases/exports/, with their right answers, and other tables of their kinds."""

import itertools
import json

import pandas as pd
import pytest
from saving import values
from simulated_operator.exports import grouped_failures, work_orders
from simulated_operator.records import lives
from simulated_operator.simulation import simulate
from simulated_operator.truth import Asset, Operator, Part

from fleetlife.data.errors import UnreadableError
from support import ROOT, case, cli, csv_table

pytestmark = pytest.mark.usefixtures("no_report")
CASES = ROOT / "tests" / "cases" / "exports"


def read_case(read, name, more_settings=""):
    [path] = (CASES / name / "records").iterdir()
    [table] = read(path.read_bytes(), (CASES / name / "fleetlife.toml").read_text() + more_settings, path.name)
    return table


def built(name, root):
    fleet = case(f"exports/{name}", root)
    return fleet.settings(fleet.workspace.settings.read_text().replace("[reading]\nsettle_seconds = 0\n", ""))


def weibull(path, *options):
    fits = csv_table(cli("fit", path, "--format", "csv", *options).stdout)
    return fits.loc[fits["law"] == "weibull", ["shape", "scale"]].iloc[0].tolist()


@pytest.mark.slow
def test_repairs_without_install(tmp_path):
    fleet = built("repairs_without_install", tmp_path)
    assert "24 rows read, 0 rejected" in cli("inspect", fleet.workspace.records / "orders.csv").stdout
    fleet.run("--strict")
    [fit] = fleet.rows("SELECT shape, scale FROM fits WHERE law = 'weibull'")
    assert fit == pytest.approx([1.695, 69.59], rel=3e-4)


@pytest.mark.slow
def test_nff_later(tmp_path):
    fleet = built("nff_later", tmp_path).edit_settings('"removal"', '"no_fault"').build()
    assert fleet.rows("SELECT age, failed FROM lifetimes WHERE serial = 'A1'") == [(27, False)]


@pytest.mark.slow
def test_failure_inside_a_stay(tmp_path):
    fleet = built("failure_inside_a_stay", tmp_path).build()
    assert fleet.rows("SELECT age / 24 FROM lifetimes WHERE serial = 'G5' AND failed") == [(456,)]
    assert not fleet.rows("FROM rejected_rows")


@pytest.mark.slow
def test_stays_closed_at_export(tmp_path):
    fleet = built("stays_closed_at_export", tmp_path).build()
    assert "Leave their removal_date empty" in fleet.findings("closed_at_export")[0]


@pytest.mark.slow
def test_lives_taken_for_wide_wear(tmp_path):
    path = CASES / "lives_taken_for_wide_wear" / "records" / "seal.csv"
    shown = cli("inspect", path).stdout
    (tmp_path / "settings.toml").write_text(shown[shown.index("# Check these settings") :])
    assert weibull(path, "--settings", tmp_path / "settings.toml") == pytest.approx([3.886, 3.985], rel=3e-4)


@pytest.mark.slow
def test_grouped_ranges():
    assert weibull(CASES / "grouped_ranges" / "records" / "реле.csv") == pytest.approx([1.345, 154.4], rel=3e-4)


def test_semicolons_with_commas_in_header(read):
    table = read_case(read, "semicolons_with_commas_in_header")
    assert len(table.header.cells) == 4
    assert table.rows["count"].tolist() == [14, 11, 6, 2]


def test_date_in_three_columns(read):
    assert read_case(read, "date_in_three_columns").rows["date"].diff().dt.days[1:].tolist() == [63, 104, 42, 134]


def test_headers_differ_by_punctuation(read):
    table = read_case(read, "headers_differ_by_punctuation")
    assert {name: table.header.cells[at] for name, at in table.header.factors.items()} == {"v": "v", "volts": "v_"}


def test_level_na(read):
    assert read_case(read, "level_na").factors.blank_words == {"region": ["NA", "None"]}
    kept = read_case(read, "level_na", '[values.region]\nNA = "NA"\nNone = "Elsewhere"').factors
    assert set(kept.rows["level"]) == {"NA", "EU", "Elsewhere"}
    assert kept.blank_words == {}


def test_ranges_as_people_write_them(read):
    rows = ["до 50;1", "50 – 100,5;2", "от 100,5 до 1 200;3", "1200...1300;0", "свыше 1300;4"]
    [table] = read("\n".join(["Наработка, ч;Число отказов", *rows]))
    assert table.rows[["age", "age_upper", "failed", "count"]].fillna(-1).to_numpy().tolist() == [
        [0, 50, True, 1],
        [50, 100.5, True, 2],
        [100.5, 1200, True, 3],
        [1300, -1, False, 4],
    ]


def test_counts_of_survivors_beside_ranges_get_rows_of_their_own(read):
    table = "interval,failures,suspended\n0-100,2,1\n100-200,3,0"
    with pytest.raises(UnreadableError) as refusal:
        read(table)
    settings = f'[reading.files."*"]\nselect = {json.dumps(refusal.value.remedy.options["select"])}'
    assert sorted(values(read(table, settings), "age", "failed", "count")) == [
        [0, False, 1],
        [0, True, 2],
        [100, True, 3],
    ]


def test_confirmed_work_orders_are_no_findings_of_a_shop(read):
    with pytest.raises(UnreadableError):
        read("date,asset,part_type,serial,status\n2025-01-01,A,pump,P1,not confirmed")


def dates_read(read, written, settings=""):
    [table] = read("\n".join(["date;asset;hours", *(f"{each};A;1" for each in written)]), settings)
    return table, [str(date) for date in table.rows["date"]]


def test_zones_and_early_dates(read):
    written = ["1889/07/01 00:00:00+00", "2025-03-01 10:00:00+02", "01.03.2025 10:00 -0330", "1900-01-01"]
    assert dates_read(read, written)[1] == [
        *("1889-07-01 00:00:00", "2025-03-01 08:00:00", "2025-03-01 13:30:00", "1900-01-01 00:00:00")
    ]
    assert dates_read(read, ["2025-03-01", "1900-01-01", "1899-12-30", "10500"])[1] == ["2025-03-01 00:00:00"]
    assert dates_read(read, ["01.03.2025 14:00-16:00", "2025-03-01 08:00-12:00"])[1] == []


def test_midnights_of_another_zone_are_noticed_and_a_setting_keeps_their_day(read):
    written = ["2025-01-10 00:00:00+02", "2025-02-10 22:00:00Z", "2025-07-10 00:00:00+03"]
    assert dates_read(read, written)[0].shifted_dates == ["date"]
    table, dates = dates_read(read, written, '[reading]\ntimezone = "Europe/Kyiv"')
    assert dates == ["2025-01-10 00:00:00", "2025-02-11 00:00:00", "2025-07-10 00:00:00"]
    assert table.shifted_dates == []


def test_stays_with_an_unknown_column_of_removals_are_no_register(read):
    assert values(read("serial,install_date\nS1,2020-01-01"), "serial", "in_service") == [["S1", True]]
    with pytest.raises(UnreadableError):
        read("serial,install_date,gone\nS1,2020-01-01,2021-01-01")


ROWS = range(12)
#: Columns that have been offered as the age or the status, beside a column that is one.
MISLEADING = {
    "longitude": {"X": [-80.4 - row / 97 for row in ROWS], "failed": ["yes", "no"] * 6},
    "latitude": {"north": [43.4 + row / 97 for row in ROWS], "failed": ["yes", "no"] * 6},
    "row numbers": {"item nr": [row + 1 for row in ROWS], "failed": ["yes", "no"] * 6},
    "identifiers": {"ticket": [400317 + row**3 for row in ROWS], "failed": ["yes", "no"] * 6},
    "counts": {"qty affected": [14 + row**2 for row in ROWS], "failed": ["yes", "no"] * 6},
    "two candidates": {"a": [9.5 * row**2 + 1 for row in ROWS], "b": [77 * row + 3 for row in ROWS], "failed": "no"},
    "time to repair": {"Time to repair": [2.5 * row + 1 for row in ROWS], "failed": ["yes", "no"] * 6},
    "yes for working": {"age": [100 + 37 * row for row in ROWS], "Still there": ["yes", "no"] * 6},
    "a month": {"age": [100 + 37 * row for row in ROWS], "month": [1, 2] * 6, "site": "North"},
}


@pytest.mark.parametrize("name", MISLEADING)
def test_no_guess_is_made_at_a_column_that_is_something_else(read, name):
    with pytest.raises(UnreadableError) as refusal:
        read(pd.DataFrame(MISLEADING[name]).to_csv(index=False))
    assert not (refusal.value.remedy and refusal.value.remedy.columns)
    assert name == "a month" or "I cannot tell" in str(refusal.value)


@pytest.mark.slow
def test_inspect_rejects_what_a_run_rejects(fleet):
    log = ["2025-01-01,A,pump,P1,install", "2025-01-05,A,pump,P1,failure", "2025-01-06,A,pump,P2,failure"]
    path = fleet.write("log.csv", "\n".join(["date,asset,part_type,serial,event", *log])).workspace.records / "log.csv"
    assert "1 rows read, 2 rejected" in cli("inspect", path).stdout
    fleet.write("usage.csv", "date,asset,hours\n2025-01-03,A,5")
    assert "Line 4 is rejected: a failure with no install" in (shown := cli("inspect", path).stdout)
    assert "2 rows read, 1 rejected" in shown
    assert not fleet.workspace.published.exists()
    assert fleet.build().rows("SELECT line FROM rejected_rows") == [(4,)]


@pytest.mark.slow
def test_the_simulated_operators_work_orders_and_grouped_failures(fleet):
    part = Part("digger", shape=2, scale=60, designated_resource=1e6, clock="calendar")
    history = simulate(Operator(part, (Asset("pit", 5),), turnaround_days=0), days=400, seed=0)
    fleet.settings('[defaults]\nclock = "calendar"\nunit = "days"')
    fleet.write("orders.csv", work_orders(history, 400)["orders"])
    fleet.write("grouped.csv", grouped_failures(history, 400, width=25)["digger"]).build()

    failures = sorted((event.position, event.day) for event in history.events if event.kind == "failure")
    runs = [day - before for (place, before), (same, day) in itertools.pairwise(failures) if same == place]
    assert fleet.rows("SELECT list_sort(list(age)) FROM lifetimes WHERE part_type = 'digger' AND failed") == [
        (sorted(runs),)
    ]
    ages = [life.age for life in lives(history, 400) if life.failed]
    for lower, upper, count in fleet.rows("SELECT age, age_upper, count FROM lifetimes WHERE part_type = 'grouped'"):
        assert count == sum(lower <= age < upper for age in ages)
    assert fleet.value("SELECT failures FROM parts WHERE part_type = 'grouped'") == len(ages)
