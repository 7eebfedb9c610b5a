"""Removals on suspicion, what a shop found, and breakdowns with no installs. Ages are days up to 31 December 2024."""

import zipfile

import pytest

from shared_fleets import AS_OF_DECEMBER_31
from support import cli

ON_AND_OFF = ["01-01 install", "01-21 unscheduled_removal"]
#: One serial's events, and its lives as (age, failed), in order of age.
HISTORIES = {
    "awaits its finding": (ON_AND_OFF, [(20, True)]),
    "cleared": ([*ON_AND_OFF, "02-10 NFF", "12-21 install"], [(30, False)]),
    "cleared on the day": ([*ON_AND_OFF, "01-21 не підтверджено", "12-21 install"], [(30, False)]),
    "cleared after its return": ([*ON_AND_OFF, "12-21 install", "12-25 дефект не подтвержден"], [(30, False)]),
    "cleared twice": (
        ["01-01 install", "01-06 failure", "01-11 install", "01-21 failure", "02-01 NFF", "02-02 NFF"],
        [(5, True), (10, False)],
    ),
    "confirmed": ([*ON_AND_OFF, "02-10 confirmed", "12-21 install"], [(10, False), (20, True)]),
    "confirmed as a failure": ([*ON_AND_OFF, "02-10 failure"], [(20, True)]),
    "repaired in the shop": ([*ON_AND_OFF, "02-10 repair"], [(20, True)]),
    "shops disagree": ([*ON_AND_OFF, "02-10 NFF", "02-20 confirmed"], [(20, True)]),
    "its removal is missing": ([*ON_AND_OFF, "02-01 install", "12-01 NFF"], [(20, True), (334, False)]),
    "came off sound since": ([*ON_AND_OFF, "02-01 install", "02-11 removal", "02-20 NFF"], [(30, False)]),
    "confirmed late": ([*ON_AND_OFF, "02-01 install", "02-11 removal", "02-20 confirmed"], [(10, False), (20, True)]),
    "suspected twice": (
        [*ON_AND_OFF, "02-01 install", "02-11 unscheduled_removal", "02-20 NFF", "02-25 NFF"],
        [(10, False), (20, True)],
    ),
    "each has its finding": (
        [*ON_AND_OFF, "01-25 NFF", "02-01 install", "02-11 unscheduled_removal", "02-20 NFF"],
        [(30, False)],
    ),
    "found in a sound unit": (["01-01 install", "01-21 removal", "02-10 fault found"], [(0, True)]),
    "repaired for nothing": (["01-01 install", "01-21 repair", "02-10 NFF"], [(365, False)]),
}


def log_of(part_type, events):
    rows = (f"2024-{event[:5]},rig for {part_type},{part_type},U1,{event[6:]}" for event in events)
    return "\n".join(["date,asset,part_type,serial,event", *rows])


def lives(built, part_type, columns="age, failed"):
    return built.rows(f"SELECT {columns} FROM lifetimes WHERE part_type = '{part_type}' ORDER BY ALL")


@AS_OF_DECEMBER_31.given({f"shop/{name}.csv": log_of(name, events) for name, (events, _) in HISTORIES.items()})
@pytest.mark.parametrize("name", HISTORIES)
def test_a_removal_is_a_failure_until_a_shop_finds_no_fault(built, name):
    assert lives(built, name) == HISTORIES[name][1]
    assert not built.rows(f"FROM rejected_rows WHERE part_type = '{name}'")
    assert bool(built.findings("no_fault_not_applied", name)) == (name in ("shops disagree", "its removal is missing"))
    is_unclear = name in ("came off sound since", "confirmed late", "suspected twice")
    assert bool(built.findings("shop_finding_unclear", name)) == is_unclear
    if name == "found in a sound unit":
        assert lives(built, name, "age_upper") == [(20,)]


@AS_OF_DECEMBER_31.given(
    {
        "late/log.csv": log_of("late probe", ["01-01 install", "01-21 failure", "12-21 install"]),
        "late/parts.csv": "part_type,designated_resource\nlate probe,100\nunheard probe,100",
        "late/unheard.csv": log_of("unheard probe", [*ON_AND_OFF, "12-21 install"]),
    },
    {"late/shop.csv": "Дата;Тип;Заводський №;Висновок\n10.02.2024;late probe;U1;відмову не підтверджено"},
)
def test_a_finding_in_a_later_file_withdraws_no_failure(after_each_night):
    before, after = after_each_night
    assert lives(before, "late probe") == [(10, False), (20, True)]
    assert lives(after, "late probe", "age, failed, no_fault_removals") == [(30, False, 1)]
    assert not after.findings("failures_withdrawn", "late probe")
    assert "nearer its resource" in after.findings("shop_finding_missing", "unheard probe")[0]


REPLACED = """date,asset,part_type,serial,event
    2024-01-01,swap rig,swapped,W1,install
    2024-02-01,swap rig,swapped,W1,failure
    2024-02-20,swap rig,swapped,W1,install
    2024-04-10,swap rig,swapped,W2,replacement
    2024-04-20,,,W1,NFF
    2024-05-10,swap rig,swapped,W3,replacement
    2024-05-20,,,W2,fault confirmed"""


@AS_OF_DECEMBER_31.given({"replaced.csv": REPLACED})
def test_a_finding_concerns_a_replacement_too(built):
    expected = [("W1", 31, True), ("W1", 50, False), ("W2", 30, True), ("W3", 235, False)]
    assert lives(built, "swapped", "serial, age, failed") == expected


BREAKDOWNS = """date,asset,part_type,serial,event
    2024-11-01,old crane,winder,K1,overhaul
    2024-11-11,old crane,winder,K1,repair
    2024-12-01,old crane,winder,,repair"""


@AS_OF_DECEMBER_31.given({"crane.csv": BREAKDOWNS})
def test_breakdowns_may_begin_with_an_overhaul_and_lack_a_serial(built):
    assert lives(built, "winder", "serial, age, failed") == [("K1", 10, True), ("K1", 20, True), ("K1", 30, False)]


NO_SERIALS = [
    "date,asset,part_type,event",
    *(f"2024-01-01,mast {name},lamp of masts,install" for name in "ABCD"),
    *(f"2024-02-01,mast {name},lamp of masts,failure" for name in "ACDB"),
]


@AS_OF_DECEMBER_31.given(
    {"masts.csv": "\n".join(NO_SERIALS)},
    {"masts.csv": "\n".join([*NO_SERIALS[:-1], "2024-02-20,mast A,lamp of masts,NFF"])},
)
def test_a_cleared_failure_does_not_excuse_the_loss_of_another(built):
    assert built.rows("SELECT asset FROM withdrawn_failures WHERE part_type = 'lamp of masts'") == [("mast B",)]


@AS_OF_DECEMBER_31.given(
    {
        "twins/left.csv": log_of("left twin", ON_AND_OFF).replace("U1", "TW"),
        "twins/right.csv": log_of("right twin", ON_AND_OFF).replace("U1", "TW"),
        "twins/shop.csv": "date,serial,result\n2024-02-01,TW,NFF\n2024-02-01,nobody,confirmed",
    }
)
def test_a_finding_that_names_no_one_unit_clears_nothing(built):
    assert lives(built, "left twin") == lives(built, "right twin") == [(20, True)]
    assert built.rows("SELECT line, code FROM questioned_rows WHERE path = 'twins/shop.csv'") == [
        (2, "no_fault_not_applied")
    ]
    assert built.rows("SELECT line FROM rejected_rows WHERE path = 'twins/shop.csv'") == [(3,)]


@pytest.mark.slow
def test_the_signer_sees_a_leader_in_which_no_fault_was_found(fleet, tmp_path):
    stays = [f"L{number},2021-01-01,2024-06-01,{'NFF' if number == 7 else 'planned'}" for number in range(40)]
    fleet.settings('[defaults]\nclock = "calendar"\nunit = "days"\ndesignated_resource = 1000')
    fleet.write("pump.csv", "\n".join(["serial,install_date,removal_date,failed", *stays])).run()
    assert fleet.rows("SELECT serial, no_fault_removals FROM leaders WHERE no_fault_removals > 0") == [("L7", 1)]
    assert "Among them: L7." in fleet.findings("leaders_suspected")[0]
    assert fleet.approve("pump", 1200).exit_code == 0
    assert cli("dossier", fleet.root, 1, tmp_path / "pump.zip").exit_code == 0
    assert "Removals with no fault found" in zipfile.Path(tmp_path / "pump.zip", "dossier.html").read_text("utf-8")
    assert cli("verify", tmp_path / "pump.zip").exit_code == 0


def orders_of(part_type):
    days = {"A": ("01-01", "01-11", "01-31"), "B": ("12-01",)}
    rows = (f"2024-{day},{part_type} {asset},{part_type},repair" for asset in days for day in days[asset])
    return "\n".join(["date,asset,part_type,event", *rows])


@AS_OF_DECEMBER_31.given(
    {
        **{f"orders/{name}.csv": orders_of(name) for name in ("digger", "main", "hoist")},
        "orders/register.csv": "asset,part_type,install_date\nmain A,main,2023-12-02\nhoist A,hoist,2023-12-02",
        "orders/parts.csv": "part_type,repair\nmain,minimal",
    }
)
def test_breakdowns_with_and_without_a_register(built):
    assert lives(built, "digger") == [(10, True), (20, True), (30, False), (335, False)]
    assert built.findings("first_run_left_out", "digger")
    assert built.value("SELECT units FROM parts WHERE part_type = 'digger'") == 2

    assert lives(built, "hoist") == [(10, True), (20, True), (30, False), (30, True), (335, False)]
    assert built.findings("install_missing", "hoist")

    assert lives(built, "main") == [(10, True), (20, True), (30, True), (335, False)]
    assert built.rows("SELECT asset FROM rejected_rows WHERE part_type = 'main'") == [("main B",)]
    assert built.value("SELECT units FROM parts WHERE part_type = 'main'") == 1
