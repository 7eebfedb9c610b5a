"""Files that stay, change, move, overlap and vanish."""

import threading

import psutil
import pytest

from fleetlife.data.errors import UserError
from fleetlife.data.reading.loading import forget_file
from fleetlife.data.settings.file import parse_settings
from shared_fleets import GONE, READING, USUAL
from support import cli, needs, shared

pytestmark = pytest.mark.usefixtures("no_report")

FIRST, SECOND = "part_type,age,failed\npump,10,1\npump,20,0", "part_type,age,failed\npump,30,1"


def ages(fleet, part_type="pump"):
    return [age for (age,) in fleet.rows(f"SELECT age FROM lifetimes WHERE part_type = '{part_type}' ORDER BY age")]


def statuses(fleet):
    return dict(fleet.rows("SELECT path, status FROM files"))


@pytest.mark.slow
def test_unchanged_is_skipped_and_changed_replaces(fleet, monkeypatch):
    fleet.write("a.csv", FIRST).build()
    with monkeypatch.context() as patch:
        patch.delattr("fleetlife.data.reading.loading.read_file")
        assert ages(fleet.build()) == [10, 20]
    assert ages(fleet.write("a.csv", SECOND).build()) == [30]
    assert len(list(fleet.workspace.originals.iterdir())) == 1


@pytest.mark.slow
def test_gone_stays_until_forgotten(fleet):
    fleet.write("old/a.csv", FIRST).write("b.csv", SECOND).build()
    (fleet.workspace.records / "old/a.csv").unlink()
    assert (ages(fleet.build()), statuses(fleet)["old/a.csv"]) == ([10, 20, 30], "gone")
    assert cli("forget", fleet.root, "old/a.csv").exit_code == 0
    assert fleet.one("SELECT units, failures FROM parts") == {"units": 1, "failures": 1}
    assert ages(fleet.build()) == [30]


@pytest.mark.slow
def test_a_forgotten_file_stays_forgotten_until_it_changes(fleet):
    fleet.write("a.csv", FIRST).build()
    assert cli("forget", fleet.root, fleet.workspace.records / "a.csv").exit_code == 0
    assert (ages(fleet.build()), statuses(fleet)) == ([], {"a.csv": "forgotten"})
    assert cli("forget", fleet.root, "typo.csv").exit_code == 1
    assert ages(fleet.write("a.csv", SECOND).build()) == [30]


@pytest.mark.slow
def test_a_renamed_file_counts_once_and_can_then_change(fleet):
    fleet.write("a.csv", FIRST).build()
    (fleet.workspace.records / "a.csv").rename(fleet.workspace.records / "b.csv")
    assert (ages(fleet.build()), statuses(fleet)) == ([10, 20], {"a.csv": "renamed", "b.csv": "loaded"})
    assert ages(fleet.write("b.csv", SECOND).build()) == [30]


@USUAL.given(
    {"copy/a.csv": FIRST.replace("pump", "copied"), "copy/b.csv": FIRST.replace("pump", "copied")},
    {"copy/a.csv": SECOND.replace("pump", "copied")},
)
def test_a_copy_counts_once_and_takes_over(after_each_night):
    alike, changed = after_each_night
    assert alike.rows(
        "SELECT status, rows_loaded, rows_duplicate FROM files WHERE path LIKE 'copy/%' ORDER BY path"
    ) == [
        ("loaded", 2, 0),
        ("copy", 0, 2),
    ]
    assert ages(changed, "copied") == [10, 20, 30]


@pytest.mark.slow
def test_the_file_loaded_last_speaks_then_the_last_by_name(fleet):
    def write(name, number):
        fleet.write(f"{name} lives.csv", f"part_type,serial,age,failed\npump,s,{number},0")
        fleet.write(f"{name} parts.csv", f"part_type,check_time\npump,{number}")
        fleet.write(f"{name} wear.csv", f"part_type,serial,age,value\npump,s,1,{number}")
        fleet.write(f"{name} usage.csv", f"date,asset,hours\n2024-01-02,A,{number}")

    def spoken():
        return fleet.build().rows(
            "SELECT DISTINCT age, check_time, value FROM lifetimes, (FROM wear SELECT value), "
            "(FROM parts SELECT check_time)"
        )

    fleet.write("log.csv", "date,asset,part_type,event\n2024-01-01,A,pump,install")
    write("m", 1)
    write("z", 2)
    assert spoken() == [(2, 2, 2)]
    write("a", 3)
    assert spoken() == [(3, 3, 3)]


@USUAL.given({"2024/overlapping.csv": "age,failed\n10,1\n20,0", "2025/overlapping.csv": "age,failed\n10,1\n20,0\n30,1"})
def test_overlapping_lives_without_serials_are_questioned(built):
    assert "2024/overlapping.csv, line 2" in built.findings("possible_double_count", "overlapping")[0]


@USUAL.given(
    {"gone.csv": "age,failed,began\n10,1,4\n20,broke,0"},
    {"gone.csv": GONE, READING: "[reading.files.'gone.csv']\ncolumns.began = 'entry_age'\nvalues.broke = 'failed'"},
)
def test_a_new_setting_reaches_files_already_loaded_and_gone(after_each_night):
    before, after = after_each_night
    lives = "SELECT part_type, entry_age, age FROM lifetimes WHERE path = 'gone.csv' ORDER BY age"
    assert before.rows(lives) == [("gone", 0, 10)]
    assert "'began'" in before.findings_naming("columns_ignored", "gone.csv")[0]
    assert after.rows(lives) == [("gone", 4, 10), ("gone", 0, 20)]


@pytest.mark.slow
def test_a_file_that_breaks_keeps_its_earlier_rows(fleet):
    fleet.write("a.csv", FIRST).build()
    fleet.write("a.csv", b"PK\x03\x04")
    for _ in range(2):
        assert (ages(fleet.build()), statuses(fleet)) == ([10, 20], {"a.csv": "set_aside"})
    assert statuses(fleet.write("a.csv", FIRST).build()) == {"a.csv": "loaded"}


NO_RECORDS = ("~$a.xlsx", ".~lock.a.csv#", ".git/b.csv", "a.csv.part", "Thumbs.db", "notes.pdf", "README.txt")


@USUAL.given(
    {f"littered/{name}": b"not records" for name in NO_RECORDS} | {"littered/A.CSV": FIRST.replace("pump", "littered")}
)
def test_lock_files_and_hidden_files_are_ignored(built):
    assert built.statuses("littered") == {"A.CSV": "loaded", "notes.pdf": "ignored", "README.txt": "ignored"}


def test_a_file_held_open_for_writing_is_not_loaded_by_half(fleet, load_again):
    needs(psutil.LINUX, "only Linux tells which files are open for writing")
    with (fleet.workspace.records / "a.csv").open("w") as file:
        print(FIRST, file=file, flush=True)
        draft = load_again()
        assert draft.sql("SELECT status FROM raw.files").fetchall() == [("set_aside",)]
        assert not draft.sql("FROM raw.lifetimes").fetchall()
    assert load_again().sql("SELECT age FROM raw.lifetimes ORDER BY age").fetchall() == [(10,), (20,)]


def test_a_file_that_keeps_growing_is_not_loaded_by_half(fleet):
    def grow():
        while not done.wait(0.05):
            with (fleet.workspace.records / "a.csv").open("a") as file:
                file.write("pump,5,0\n")

    fleet.write("a.csv", FIRST).workspace.settings.write_text("")
    done, writer = threading.Event(), threading.Thread(target=grow)
    writer.start()
    try:
        fleet.build()
    finally:
        done.set()
        writer.join()
    assert "still being written" in fleet.findings("file_set_aside")[0]


@USUAL.given(
    {
        "alike/lives.csv": "part_type,age,failed\nНасос НП-89,1,1\nнасос  нп-89,2,1\nHacoc HП–89,3,1\nНасос НП-88,4,1",
        "alike/parts.csv": "part_type,check_time\nНАСОС НП-89,2",
    }
)
def test_look_alike_names_are_merged_and_reported(built):
    assert built.rows("SELECT part_type, failures, check_time FROM parts WHERE part_type ILIKE '%п_8_' ORDER BY 2") == [
        ("Насос НП-88", 1, None),
        ("НАСОС НП-89", 3, 2),
    ]
    assert built.findings("names_merged", "НАСОС НП-89")


@USUAL.given({"outlier.csv": "age,failed\n" + "".join(f"{age},0\n" for age in [*range(100, 110), 10_500])})
def test_an_age_far_beyond_the_rest_is_questioned(built):
    assert built.rows("SELECT line, code FROM questioned_rows WHERE path = 'outlier.csv'") == [(12, "outlying_age")]


@USUAL.given(
    {
        "parts in years.csv": "part_type,check_time (h),Ресурс (років)\nheaded in years,1,5",
        "headed in days.csv": "Age (days),failed\n5,1",
    }
)
def test_times_headed_with_another_unit_are_questioned(built):
    [of_catalogue] = built.findings("unit_mismatch", "headed in years")
    assert "gives times in years" in of_catalogue
    assert "gives times in days" in built.findings("unit_mismatch", "headed in days")[0]


#: The cells law, shape, gamma_percent and detection of a row, and why it is rejected.
SENSELESS = {
    "a share as a percentage": (",,0.9,", "gamma_percent is 0.9"),
    "half a law": ("weibull,2,,", "takes shape and scale"),
    "an unknown law": ("pareto,,,", "not one of"),
    "a percentage as a share": (",,,90", "detection"),
}


@USUAL.given(
    {
        f"{name}.csv": f"part_type,law,shape,gamma_percent,detection\n{name},{cells}\nbeside {name},Вейбулл,,95%,80%"
        for name, (cells, _) in SENSELESS.items()
    }
)
@pytest.mark.parametrize("name", SENSELESS)
def test_a_senseless_catalogue_row_is_rejected(built, name):
    _, reason = SENSELESS[name]
    assert reason in built.value(f"SELECT reason FROM rejected_rows WHERE line = 2 AND part_type = '{name}'")
    settings = "SELECT law, gamma_percent, detection FROM parts WHERE part_type = '{}'"
    assert built.rows(settings.format(name)) == [(None, 90, 1)]
    assert built.rows(settings.format(f"beside {name}")) == [("weibull", 95, 0.8)]


@pytest.mark.slow
def test_raw_backblaze_loads_with_a_mapping_alone(fleet):
    fleet.settings(
        '[columns]\nmodel = "part_type"\nserial_number = "serial"\nstart_time = "entry_age"\nend_time = "age"'
    )
    fleet.write("units.csv", shared("records/raw/backblaze_units.csv").read_bytes()).build()
    reasons = dict(fleet.rows("SELECT reason[:12], count(*) FROM rejected_rows GROUP BY ALL"))
    unobserved = fleet.value("SELECT count(*) FROM lifetimes WHERE age = entry_age")
    assert (
        reasons.pop("entry_age is"),
        reasons.pop("failed is '2"),
        reasons.pop("a failure at") + unobserved,
        reasons,
    ) == (6, 12, 29, {})
    assert fleet.value("SELECT rows_loaded + rows_rejected FROM files") == 75_428


@pytest.mark.slow
def test_reading_a_copy_again_does_not_take_it_for_the_file_that_has_gone(fleet):
    fleet.write("a.csv", FIRST).write("b.csv", FIRST).build()
    (fleet.workspace.records / "a.csv").unlink()
    before = statuses(fleet.build())
    assert statuses(fleet.settings("", 'decimal = "."').build()) == before
    assert ages(fleet.write("b.csv", SECOND).build()) == [10, 20, 30]


def test_a_forgotten_file_gives_no_rows_and_stays_forgotten(fleet, load_again):
    fleet.write("a.csv", FIRST).write("b.csv", SECOND)
    draft, settings = load_again(), parse_settings(fleet.workspace.settings.read_text("utf-8"))
    assert forget_file(draft, fleet.workspace, settings, "records/a.csv").paths == ["a.csv"]
    assert load_again().sql("SELECT age FROM raw.lifetimes").fetchall() == [(30,)]
    for name, complaint in (("a.csv", "forgotten already"), ("c.csv", "no run has met")):
        with pytest.raises(UserError, match=complaint):
            forget_file(draft, fleet.workspace, settings, name)
