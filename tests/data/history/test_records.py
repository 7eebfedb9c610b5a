"""Which changes of a file count as new records, and which as corrected ones."""

import pytest

LIVES = "part_type,serial,age,failed\n"
LOG = "date,asset,part_type,serial,event\n"
STAYS = "part_type,asset,serial,install_date,removal_date,failed\n"
NEW, CORRECTED, BOTH = (True, False), (False, True), (True, True)
#: For each part type: its file's header, the rows on two nights, and what has happened.
CASES = {
    "aged": (LIVES, ["A,100,0"], ["A,150,0"], NEW),
    "has_failed": (LIVES, ["A,100,0"], ["A,120,1"], NEW),
    "added": (LIVES, ["A,100,1"], ["A,100,1", "B,5,0"], NEW),
    "one_more_alike": (LIVES, [",100,1"], [",100,1", ",100,1"], NEW),
    "reordered": (LIVES, ["A,100,1", "B,5,0"], ["B,5,0", "A,100,1"], None),
    "younger": (LIVES, ["A,100,0", "B,7,0"], ["A,10,0", "B,7,0"], CORRECTED),
    "failure_moved": (LIVES, ["A,100,1"], ["A,130,1"], CORRECTED),
    "survivor_gone": (LIVES, ["A,100,1", "B,5,0"], ["A,100,1"], CORRECTED),
    "mended_and_aged": (LIVES, ["A,100,1", "B,5,0"], ["A,90,1", "B,50,0"], BOTH),
    "logged": (LOG, ["2025-01-01,A,install"], ["2025-01-01,A,install", "2025-02-01,A,failure"], NEW),
    "redated": (LOG, ["2025-01-01,A,install"], ["2025-01-05,A,install"], CORRECTED),
    "log_both": (LOG, ["2025-01-01,A,install"], ["2025-01-05,A,install", "2025-02-01,A,failure"], BOTH),
    "stay_closed": (STAYS, ["A,2025-01-01,,"], ["A,2025-01-01,2025-02-01,1"], NEW),
    "stay_redated": (STAYS, ["A,2025-01-01,,"], ["A,2025-01-05,,"], CORRECTED),
    "flown_on": (LOG, ["2025-01-01,A,install"], ["2025-01-01,A,install"], NEW),
    "hours_mended": (LOG, ["2025-01-01,A,install"], ["2025-01-01,A,install"], CORRECTED),
}
USAGE = (
    "2025-01-02,flown_on,5\n2025-01-02,hours_mended,5",
    "2025-01-02,flown_on,5\n2025-03-03,flown_on,5\n2025-01-02,hours_mended,8",
)


def line(header, name, row):
    if header == LOG:
        date, rest = row.split(",", 1)
        return f"{date},{name},{name},{rest}"
    return f"{name},{name},{row}" if header == STAYS else f"{name},{row}"


@pytest.fixture(scope="module")
def changes(empty_fleet, tmp_path_factory):
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("nights") / "fleet")
    for night in (0, 1):
        for number, header in enumerate((LIVES, LOG, STAYS)):
            cases = {name: case[1 + night] for name, case in CASES.items() if case[0] == header}
            fleet.write(
                f"{number}.csv", header + "\n".join(line(header, name, row) for name in cases for row in cases[name])
            )
        fleet.write("usage.csv", f"date,asset,hours\n{USAGE[night]}").build()
    with fleet.workspace.reading() as database:
        rows = database.execute("SELECT lower(part_type), has_new, has_corrected FROM raw.record_changes").fetchall()
    return {name: tuple(kinds) for name, *kinds in rows}


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_a_change_is_new_or_corrected(changes, name):
    assert changes.get(name) == CASES[name][-1]


@pytest.mark.slow
def test_a_shops_finding_and_an_engines_removal_reach_the_part_types_that_they_concern(fleet):
    rows = ["2025-01-01,A,engine,E1,install", "2025-01-01,E1,pump,P1,install", "2025-01-01,A,radio,R1,install"]
    rows += ["2025-01-01,A,lamp,L1,install", "2025-02-01,A,radio,R1,unscheduled_removal"]
    fleet.write("log.csv", LOG + "\n".join(rows)).write("usage.csv", "date,asset,hours\n2025-01-20,A,5").build()
    fleet.write("more.csv", f"{LOG}2025-03-01,A,engine,E1,removal")
    fleet.write("shop.csv", "date,serial,finding\n2025-02-10,R1,no_fault").build()
    with fleet.workspace.reading() as database:
        changed = database.execute("SELECT lower(part_type), has_new, has_corrected FROM raw.record_changes").fetchall()
    assert changed == [(name, *NEW) for name in ("engine", "pump", "radio")]


@pytest.mark.slow
def test_a_corrected_factor_counts_as_corrected_and_a_factor_that_is_newly_named_does_not(fleet):
    def night(factors, maker, base, age):
        fleet.write("makers.csv", f"part_type,age,failed,maker\nmade,100,1,{maker}\nmade,90,1,A\nolder,{age},0,A")
        fleet.write("bases.csv", "part_type,asset,age,failed,colour\nbased,X,100,1,red\nelsewhere,Y,100,1,blue")
        fleet.write("assets.csv", f"asset,base\nX,{base}\nY,North")
        fleet.settings("[factors]\n" + "".join(f'{name} = "category"\n' for name in factors)).build()

    night(["maker", "base"], "A", "North", 50)
    night(["maker", "base", "colour"], "B", "South", 60)
    with fleet.workspace.reading() as database:
        rows = database.execute("SELECT lower(part_type), has_new, has_corrected FROM raw.record_changes").fetchall()
    assert sorted(rows) == [("based", *CORRECTED), ("made", *CORRECTED), ("older", *NEW)]
