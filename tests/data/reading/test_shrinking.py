"""Files that are cut off, emptied or have lost columns, and a folder that has lost everything."""

import io
import re

import pandas as pd
import pytest

from shared_fleets import USUAL
from support import case, cli

pytestmark = pytest.mark.usefixtures("no_report")

LIVES = pd.DataFrame({"serial": [f"S{number}" for number in range(40)], "age": range(1001, 1041), "failed": "no"})


def statuses(fleet):
    return dict(fleet.rows("SELECT path, status FROM files"))


def saved(table, suffix):
    if suffix == ".xlsx":
        table.to_excel(content := io.BytesIO(), index=False)
        return content.getvalue()
    return table.to_csv(index=False).encode()


@pytest.mark.slow
def test_a_cut_log_is_set_aside_until_a_person_accepts_it(tmp_path):
    fleet = case("evidence/cut_log", tmp_path).weigh()
    whole = (fleet.workspace.records / "log.csv").read_bytes()
    fleet.keep_lines("log.csv", 31)
    assert "only the first 30 of its former 60 rows" in fleet.run("--strict", status=1).stderr
    fleet.run(status=3)
    assert (fleet.value("SELECT failures FROM parts"), fleet.approve("pump", 1250).exit_code) == (30, 1)
    [copy] = re.findall(r"warehouse/originals/\w+", fleet.findings("file_set_aside")[0])
    assert (fleet.root / copy).read_bytes() == whole

    assert "the shrunken file log.csv" in fleet.accept().stdout
    assert fleet.approve("pump", 1250).exit_code == 1
    fleet.weigh()
    assert (statuses(fleet)["log.csv"], fleet.rows("FROM withdrawn_failures")) == ("loaded", [])
    assert fleet.approve("pump", 1250).exit_code == 0
    assert fleet.rows("SELECT entry_id, kind, made_by, run_id, note FROM ledger") == [
        (1, "acceptance", "chief engineer", 2, "the shrunken file log.csv"),
        (2, "approval", "chief engineer", 3, None),
    ]
    assert (fleet.root / copy).exists()
    cli("forget", fleet.root, "log.csv")
    assert not (fleet.root / copy).exists()


@pytest.mark.slow
def test_a_cut_export_is_set_aside_and_so_is_its_header_alone(tmp_path):
    fleet = case("evidence/cut_export", tmp_path).weigh()
    for lines in (41, 1):
        fleet.keep_lines("lives.csv", lines).weigh()
        assert (statuses(fleet), fleet.proposals()) == ({"lives.csv": "set_aside"}, {"pump": 1050, "valve": 1000})
    assert "it has no rows left, where it had 80" in fleet.findings("file_set_aside")[0]


def lives_of(case):
    """With serials of their own, or the files of the cases would be copies of each other."""
    return LIVES.assign(serial=LIVES["serial"] + f" {case}")


#: The file's suffix, how its next version is made from all its rows, and its status then.
CUTS = {
    "a tenth": (".csv", lambda lives: saved(lives[:36], ".csv"), "loaded"),
    "over a tenth": (".csv", lambda lives: saved(lives[:35], ".csv"), "set_aside"),
    "in mid-line": (".csv", lambda lives: saved(lives[:20], ".csv")[:-6], "set_aside"),
    "saved otherwise": (
        ".csv",
        lambda lives: lives[:20].to_csv(index=False, sep=";", lineterminator="\r\n").encode("utf-16"),
        "set_aside",
    ),
    "a workbook": (".xlsx", lambda lives: saved(lives[:20], ".xlsx"), "set_aside"),
    "its end": (".csv", lambda lives: saved(lives[20:], ".csv"), "loaded"),
}


@USUAL.given(
    {f"cuts/{cut}{suffix}": saved(lives_of(cut), suffix) for cut, (suffix, _, _) in CUTS.items()},
    {f"cuts/{cut}{suffix}": shorten(lives_of(cut)) for cut, (suffix, shorten, _) in CUTS.items()},
)
@pytest.mark.parametrize("cut", CUTS)
def test_what_counts_as_cut_off(built, cut):
    suffix, _, status = CUTS[cut]
    assert built.statuses("cuts")[cut + suffix] == status


@pytest.mark.slow
def test_an_acceptance_covers_only_the_bytes_that_were_shown(fleet):
    assert "nothing to accept" in fleet.write("a.csv", LIVES).build().accept().stderr
    fleet.keep_lines("a.csv", 30).build().accept()
    assert statuses(fleet.keep_lines("a.csv", 10).build()) == {"a.csv": "set_aside"}
    assert statuses(fleet.write("a.csv", LIVES).build()) == {"a.csv": "loaded"}
    assert fleet.accept().exit_code == 1


@pytest.mark.slow
def test_a_lost_column_blocks_approval_until_it_returns_or_is_accepted(fleet):
    fleet.settings("[defaults]\ndesignated_resource = 900")
    fleet.write("pump.csv", LIVES.assign(last_seen_age=800)).write(
        "valve.csv", LIVES.assign(serial="V" + LIVES["serial"])
    )
    fleet.build().write("pump.csv", LIVES).weigh()
    assert "pump.csv has lost much or all of what it gave under: last_seen_age" in fleet.findings("column_lost")[0]
    assert "column_lost" in fleet.approve("pump", 990).stderr
    assert fleet.approve("valve", 990).exit_code == 0
    assert fleet.write("pump.csv", LIVES[::-1]).build().findings("column_lost")
    assert not fleet.write("pump.csv", LIVES.assign(last_seen_age=900)).build().findings("column_lost")
    fleet.write("pump.csv", LIVES).weigh().accept()
    assert fleet.approve("pump", 990).exit_code == 0


@pytest.mark.slow
def test_an_empty_folder_is_said_and_fails_strict(fleet):
    assert "holds no record files" in fleet.run("--strict", status=1).stderr
    fleet.settings("[defaults]\ndesignated_resource = 900").write("a.csv", LIVES).write("b.csv", LIVES[:1]).build()
    cli("forget", fleet.root, "b.csv")
    mounted = fleet.workspace.records.rename(fleet.root / "away")
    fleet.workspace.records.mkdir()
    assert "holds no record files" in fleet.run("--strict", status=1).stderr
    assert "rest on the rows of earlier runs" in fleet.run().stdout
    assert "no_records" in fleet.approve("a", 990).stderr
    mounted.replace(fleet.workspace.records)
    assert (statuses(fleet.build()), fleet.findings("no_records")) == ({"a.csv": "loaded", "b.csv": "forgotten"}, [])


@pytest.mark.slow
def test_a_run_that_rejected_every_row_says_so(fleet):
    fleet.write("a.csv", LIVES.assign(failed="gone wrong")).write("parts.csv", "part_type,check_time\na,1")
    assert "Every row of a.csv was rejected" in fleet.run("--strict", status=1).stderr
    assert "Every row of a.csv was rejected" in fleet.run().stdout


def book(**sheets):
    with pd.ExcelWriter(content := io.BytesIO()) as writer:
        for name, table in sheets.items():
            table.assign(part_type=f"{name} on a sheet").to_excel(writer, sheet_name=name, index=False)
    return content.getvalue()


LATE = LIVES.assign(entry_age=900)


@USUAL.given({"sheets.xlsx": book(pump=LATE, valve=LATE)}, {"sheets.xlsx": book(pump=LIVES, valve=LATE, fan=LIVES)})
def test_a_column_may_go_from_one_sheet_alone(built):
    [message] = built.findings_naming("column_lost", "sheets.xlsx")
    assert "sheets.xlsx, sheet 'pump' has lost much or all of what it gave under: entry_age." in message


def test_a_cut_is_noticed_even_if_the_copy_has_been_lost(fleet, load_only):
    load_only(fleet.write("a.csv", LIVES))
    for copy in fleet.workspace.originals.iterdir():
        copy.unlink()
    assert statuses(fleet.keep_lines("a.csv", 10).build()) == {"a.csv": "set_aside"}


@pytest.mark.slow
def test_what_counts_as_lost_from_a_file(fleet):
    lives = LIVES.assign(entry_age=500, maker=["A", "B"] * 20, failure_mode="")
    installs = LIVES[["serial"]].assign(date="2024-01-01", asset=LIVES["serial"], part_type="fan", event="install")
    log = pd.concat([installs, installs[:10].assign(date="2024-02-01", event="removal"), installs[:1]])
    nights = {
        "blanked": (lives, lives.assign(entry_age=None), ["entry_age"]),
        "half blanked": (lives, lives.assign(entry_age=[500, None] * 20), ["entry_age"]),
        "one maker's rows": (lives, lives[lives["maker"] == "A"], ["maker = B"]),
        "no removals": (log, log[log["event"] == "install"][::-1], ["event = removal"]),
        "one cell": (lives, lives.assign(entry_age=[None] + [500] * 39), []),
        "an empty column": (lives.assign(count=""), lives, []),
        "fewer rows": (lives, lives[20:], []),
    }
    fleet.settings("[factors]\nmaker = 'population'")
    for night in (0, 1):
        for name, tables in nights.items():
            fleet.write(f"{name}.csv", tables[night].assign(part_type=name))
        fleet.build()
    said = [re.match(r"(.*)\.csv .* under: (.*?)\. ", message).groups() for message in fleet.findings("column_lost")]
    assert dict(said) == {name: ", ".join(lost) for name, (_, _, lost) in nights.items() if lost}
