"""Files that stay, change, move, overlap and vanish."""

import threading

import psutil
import pytest

from support import cli, needs, shared

pytestmark = pytest.mark.usefixtures("no_report")

FIRST, SECOND = "part_type,age,failed\npump,10,1\npump,20,0", "part_type,age,failed\npump,30,1"


def ages(fleet):
    return [age for (age,) in fleet.rows("SELECT age FROM lifetimes ORDER BY age")]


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


def test_a_copy_counts_once_and_takes_over(fleet):
    fleet.write("a.csv", FIRST).write("b.csv", FIRST).build()
    assert fleet.rows("SELECT status, rows_loaded, rows_duplicate FROM files ORDER BY path") == [
        ("loaded", 2, 0),
        ("copy", 0, 2),
    ]
    assert ages(fleet.write("a.csv", SECOND).build()) == [10, 20, 30]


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


def test_overlapping_lives_without_serials_are_questioned(fleet):
    fleet.write("2024.csv", FIRST).write("2025.csv", FIRST + "\npump,30,1").build()
    assert "2024.csv, line 2" in fleet.findings("possible_double_count", "pump")[0]


def test_a_new_setting_reaches_files_already_loaded_and_gone(fleet):
    fleet.write("a.csv", "age,failed,began\n10,1,4\n20,broke,0").build()
    assert fleet.rows("SELECT part_type, entry_age, age FROM lifetimes") == [("a", 0, 10)]
    assert "'began'" in fleet.findings("columns_ignored")[0]
    (fleet.workspace.records / "a.csv").unlink()
    fleet.settings('[columns]\nbegan = "entry_age"\n[values]\nbroke = "failed"').build()
    assert fleet.rows("SELECT entry_age, age FROM lifetimes ORDER BY age") == [(4, 10), (0, 20)]


@pytest.mark.slow
def test_a_file_that_breaks_keeps_its_earlier_rows(fleet):
    fleet.write("a.csv", FIRST).build()
    fleet.write("a.csv", b"PK\x03\x04")
    for _ in range(2):
        assert (ages(fleet.build()), statuses(fleet)) == ([10, 20], {"a.csv": "set_aside"})
    assert statuses(fleet.write("a.csv", FIRST).build()) == {"a.csv": "loaded"}


def test_lock_files_and_hidden_files_are_ignored(fleet):
    for name in ("~$a.xlsx", ".~lock.a.csv#", ".git/b.csv", "a.csv.part", "Thumbs.db", "notes.pdf", "README.txt"):
        fleet.write(name, b"not records")
    assert statuses(fleet.write("A.CSV", FIRST).build()) == {
        "A.CSV": "loaded",
        "notes.pdf": "ignored",
        "README.txt": "ignored",
    }


def test_a_file_held_open_for_writing_is_not_loaded_by_half(fleet):
    needs(psutil.LINUX, "only Linux tells which files are open for writing")
    with (fleet.workspace.records / "a.csv").open("w") as file:
        print(FIRST, file=file, flush=True)
        assert (ages(fleet.build()), statuses(fleet)) == ([], {"a.csv": "set_aside"})
    assert ages(fleet.build()) == [10, 20]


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


def test_look_alike_names_are_merged_and_reported(fleet):
    fleet.write("a.csv", "part_type,age,failed\nНасос НП-89,1,1\nнасос  нп-89,2,1\nHacoc HП–89,3,1\nНасос НП-88,4,1")
    fleet.write("parts.csv", "part_type,check_time\nНАСОС НП-89,2").build()
    assert fleet.rows("SELECT part_type, failures, check_time FROM parts ORDER BY 2") == [
        ("Насос НП-88", 1, None),
        ("НАСОС НП-89", 3, 2),
    ]
    assert fleet.findings("names_merged", "НАСОС НП-89")


def test_an_age_far_beyond_the_rest_is_questioned(fleet):
    fleet.write("a.csv", "age,failed\n" + "".join(f"{age},0\n" for age in [*range(100, 110), 10_500])).build()
    assert fleet.rows("SELECT line, code FROM questioned_rows") == [(12, "outlying_age")]


def test_times_headed_with_another_unit_are_questioned(fleet):
    fleet.write("parts.csv", "part_type,check_time (h),Ресурс (років)\nb,1,5").build()
    assert ["gives times in years" in message for message in fleet.findings("unit_mismatch", "b")] == [True]
    assert (
        "gives times in days"
        in fleet.write("a.csv", "Age (days),failed\n5,1").build().findings("unit_mismatch", "a")[0]
    )


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("pump,,,0.9,", "gamma_percent is 0.9"),
        ("pump,weibull,2,,", "takes shape and scale"),
        ("pump,pareto,,,", "not one of"),
        ("pump,,,,90", "detection"),
    ],
)
def test_a_senseless_catalogue_row_is_rejected(fleet, row, reason):
    fleet.write("parts.csv", f"part_type,law,shape,gamma_percent,detection\n{row}\nvalve,Вейбулл,,95%,80%").build()
    assert reason in fleet.value("SELECT reason FROM rejected_rows WHERE line = 2 AND part_type = 'pump'")
    assert fleet.rows("SELECT law, gamma_percent, detection FROM parts ORDER BY part_type") == [
        (None, 90, 1),
        ("weibull", 95, 0.8),
    ]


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
