"""Exports that cover only a recent stretch of time. Night after night they must add up to the whole record."""

import pandas as pd
import pytest

from shared_fleets import READING, USUAL
from support import Fleet, cli

pytestmark = pytest.mark.usefixtures("no_report")

DAYS = pd.date_range("2024-01-01", periods=100)
#: A pump fails every tenth day, and a new one goes on.
STAYS = pd.DataFrame(
    {
        "part_type": "pump",
        "asset": "A",
        "serial": [f"P{number}" for number in range(10)],
        "install_date": DAYS[::10],
        "removal_date": [*DAYS[10::10], pd.NaT],
        "failed": ["yes"] * 9 + [""],
    }
)
LOG = pd.concat(
    [
        STAYS.assign(date=STAYS["install_date"], event="install"),
        STAYS.assign(date=STAYS["removal_date"], event="failure").dropna(),
    ]
).sort_values(["date", "event"])[["date", "asset", "part_type", "serial", "event"]]
USAGE = pd.DataFrame({"date": DAYS, "asset": "A", "Total cycles": 500 + 3 * pd.RangeIndex(100)})
WINDOWS = [(0, 45), (25, 65), (45, 85), (65, 100)]


@pytest.fixture
def windowed(fleet):
    return fleet.settings("[defaults]\nunit = 'cycles'", "[reading.files.'*']\nwindow = true")


def between(table, first, last):
    return table[table["date"].between(DAYS[first], DAYS[last - 1])]


def stays_between(first, last):
    """Those that ended in the window, and the one that was fitted at its end."""
    begun = STAYS[STAYS["install_date"] <= DAYS[last - 1]]
    is_fitted = ~(begun["removal_date"] <= DAYS[last - 1])
    known = begun.assign(removal_date=begun["removal_date"].mask(is_fitted), failed=begun["failed"].mask(is_fitted))
    return known[~(known["removal_date"] < DAYS[first])]


def lives(fleet):
    assert not fleet.rows("FROM rejected_rows") + fleet.rows("FROM withdrawn_failures")
    return fleet.rows("SELECT serial, age, failed FROM lifetimes ORDER BY serial")


WHOLE = [*((f"P{number}", 30, True) for number in range(9)), ("P9", 27, False)]


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("nights"))
    fleet.settings("[defaults]\nunit = 'cycles'", "[reading.files.'*']\nwindow = true")
    for window in WINDOWS:
        fleet.write("log.csv", between(LOG, *window)).write("usage.csv", between(USAGE, *window)).build()
    return fleet


@pytest.fixture
def logged(nights, tmp_path):
    return nights.copy(tmp_path / "fleet")


@pytest.mark.slow
def test_windows_of_a_log_and_of_running_totals_add_up(nights):
    assert lives(nights) == WHOLE
    assert nights.rows("SELECT path, rows_loaded, rows_duplicate FROM files") == [
        ("log.csv", 19, 0),
        ("usage.csv", 100, 0),
    ]
    [(copy, line)] = nights.rows("SELECT earlier_export, line FROM lifetimes WHERE serial = 'P2'")
    assert (nights.workspace.originals / copy).read_text().splitlines()[line - 1] == "2024-01-31,A,pump,P2,failure"


def test_overlapping_windows_give_each_event_once_under_any_name_and_an_old_one_is_set_aside(windowed, load_again):
    def events():
        return load_again().sql("SELECT date, serial, event::VARCHAR FROM raw.events ORDER BY ALL").fetchall()

    whole = sorted(LOG[["date", "serial", "event"]].itertuples(index=False, name=None))
    for window in WINDOWS:
        windowed.write("log.csv", between(LOG, *window))
        load_again()
    assert events() == whole
    (windowed.workspace.records / "log.csv").rename(windowed.workspace.records / "events.csv")
    assert events() == whole
    windowed.write("events.csv", between(LOG, *WINDOWS[0]))
    assert events() == whole
    files = load_again().sql("SELECT path, status FROM raw.files ORDER BY path").fetchall()
    assert files == [("events.csv", "set_aside"), ("log.csv", "renamed")]


@pytest.mark.slow
def test_windows_of_installations_add_up(windowed):
    windowed.write("usage.csv", USAGE)
    for window in WINDOWS:
        windowed.write("stays.csv", stays_between(*window)).build()
    assert lives(windowed) == WHOLE


@pytest.mark.slow
def test_earlier_exports_follow_a_new_setting_and_a_new_name(logged):
    logged.edit_settings("[defaults]", "[values.part_type]\npump = 'NP-89'\n[defaults]").build()
    assert (lives(logged), logged.rows("SELECT part_type FROM parts")) == (WHOLE, [("NP-89",)])
    (logged.workspace.records / "log.csv").rename(logged.workspace.records / "events.csv")
    assert lives(logged.build()) == WHOLE
    cli("forget", logged.root, "events.csv")
    assert len(list(logged.workspace.originals.iterdir())) == len(WINDOWS)


@pytest.mark.slow
def test_switching_the_window_off_loses_nothing_for_good(logged):
    assert logged.edit_settings("window = true", "window = false").build().findings("failures_withdrawn")
    assert lives(logged.edit_settings("window = false", "window = true").build()) == WHOLE


def after_all_windows(name, last_log):
    """A night for each window, and one more with this log. The folder, the asset and the part type have this name."""
    log = LOG.assign(asset=name, part_type=name)
    usage = USAGE.assign(asset=name)
    nights = [
        {f"{name}/log.csv": between(log, *window), f"{name}/usage.csv": between(usage, *window)} for window in WINDOWS
    ]
    nights[0][f"{name}/parts.csv"] = f"part_type,unit\n{name},cycles"
    nights[0][READING] = f"[reading.files.'{name}/*']\nwindow = true"
    return USUAL.given(*nights, {f"{name}/log.csv": last_log.assign(asset=name, part_type=name)})


def lives_of(fleet, name):
    assert not fleet.rows(f"FROM rejected_rows WHERE path LIKE '{name}/%'")
    assert not fleet.rows(f"FROM withdrawn_failures WHERE part_type = '{name}'")
    return fleet.rows(f"SELECT serial, age, failed FROM lifetimes WHERE part_type = '{name}' ORDER BY serial")


def with_failure_as_removal(log, serial):
    return log.assign(event=log["event"].mask((log["serial"] == serial) & (log["event"] == "failure"), "removal"))


@pytest.mark.slow
@after_all_windows("failure gone", with_failure_as_removal(between(LOG, *WINDOWS[-1]), "P7"))
def test_a_failure_that_goes_from_inside_the_window_is_withdrawn(built):
    assert built.rows("SELECT serial FROM withdrawn_failures WHERE part_type = 'failure gone'") == [("P7",)]


@pytest.mark.slow
def test_a_mistyped_year_wipes_nothing_and_can_be_corrected(logged):
    logged.edit("log.csv", "2024-03-31,A,pump,P8,failure", "2014-03-31,A,pump,P8,failure").build()
    assert logged.value("SELECT failures FROM parts") == 8
    assert lives(logged.edit("log.csv", "2014", "2024").build()) == WHOLE


@pytest.mark.slow
@after_all_windows("wider export", LOG.replace("P0", "P00"))
def test_a_wider_export_replaces_what_it_covers(built):
    assert lives_of(built, "wider export") == [("P00", 30, True), *WHOLE[1:]]


@pytest.mark.slow
def test_so_does_a_mistyped_month_within_the_previous_window(logged):
    logged.write("log.csv", between(LOG, 89, 100)).edit(
        "log.csv", "2024-03-31,A,pump,P9", "2024-03-08,A,pump,P9"
    ).build()
    assert logged.value("SELECT failures FROM parts") == 9
    assert lives(logged.write("log.csv", between(LOG, 89, 100)).build()) == WHOLE


@pytest.mark.slow
@after_all_windows("old export", between(LOG, *WINDOWS[1]))
def test_an_old_export_that_comes_again_is_set_aside(built):
    [message] = built.findings_naming("file_set_aside", "old export/log.csv")
    assert "it ends on 2024-03-01, and would withdraw 6 later rows" in message
    assert lives_of(built, "old export") == WHOLE
