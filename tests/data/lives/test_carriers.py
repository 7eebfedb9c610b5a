"""Parts on engines, and engines on aircraft. In January, UR-1 flies 2 hours and 1 cycle a day, and UR-2 5 and 3."""

from random import Random

import pytest
from simulated_operator.engines import Airline, operate
from simulated_operator.exports import ENGINE_SPOILINGS

from support import Fleet

pytestmark = pytest.mark.usefixtures("no_report")

USAGE = [f"2025-01-{day:02},{row}" for day in range(1, 32) for row in ("UR-1,2,1", "UR-2,5,3", "APU,1,1", "22,3,1")]
LOG = """date,asset,part_type,serial,event
2025-01-01,UR-1,engine,ENG,install
2025-01-11,UR-1,engine,ENG,removal
2025-01-21,UR-2,engine,ENG,install
2025-01-01,ENG,module,MOD,install
2025-01-01,MOD,blade,B1,install
2025-01-01,ENG,valve,V1,install
2025-01-06,ENG,valve,V1,check
2025-01-26,ENG,valve,V1,found_failed
2025-01-01,UR-1,engine 3,SPARE,install
2025-01-06,UR-1,engine 3,SPARE,removal
2025-01-01,SPARE,seal,S1,install
2025-01-01,UR-2,auxiliary engine,APU,install
2025-01-01,APU,starter,ST1,install
2025-01-01,RING-A,ring,RING-B,install
2025-01-02,RING-B,ring,RING-A,install
2025-01-01,1,fan,2,install
2025-01-01,2,fan,1,install
2025-01-15,UR-1,radio,ENG,install
2025-01-01,UR-1,radio,R2,install
2025-01-01,UR-1,winch,22,install
2025-01-01,22,radio,R3,install
2025-01-01,UR-1,engine 2,METERED,install
2025-01-11,UR-1,engine 2,METERED,removal
2025-01-21,UR-2,engine 2,METERED,install
2025-01-01,METERED,nozzle,N1,install"""


@pytest.fixture(scope="module")
def carried(empty_fleet, tmp_path_factory):
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("carried") / "fleet")
    fleet.write("log.csv", LOG).write("usage.csv", "\n".join(["date,asset,hours,cycles", *USAGE]))
    fleet.write("meter.csv", "date,asset,meter\n2025-01-01,METERED,0\n2025-01-31,METERED,70")
    fleet.write("probe.csv", "serial,asset,age,failed\nP1,MOD,100,no")
    return fleet.write("parts.csv", "part_type,designated_resource,cycle_limit\nblade,120,400").build()


def life_of(fleet, serial, columns="age, asset, fitted_to"):
    [life] = fleet.rows(f"SELECT {columns} FROM lifetimes WHERE serial = '{serial}'")
    return life


def test_a_part_ages_with_whatever_carries_it_and_belongs_to_that(carried):
    assert life_of(carried, "B1") == (10 * 2 + 10 * 5, "UR-2", "MOD")
    assert life_of(carried, "S1") == (5 * 2, "SPARE", None)
    assert life_of(carried, "P1") == (100, "UR-2", "MOD")
    assert not carried.rows("FROM questioned_rows WHERE code IN ('no_usage', 'usage_gap') AND part_type = 'seal'")


@pytest.mark.slow
def test_its_limits_fall_due_on_the_aircraft(carried, tmp_path):
    carried = carried.copy(tmp_path / "fleet")
    carried.run()
    blade = carried.one("SELECT due_date::VARCHAR AS due, cycles_left FROM unit_outlook WHERE serial = 'B1'")
    assert blade == {"due": "2025-02-10", "cycles_left": 400 - (10 * 1 + 10 * 3)}
    assert carried.rows("SELECT asset FROM asset_outlook WHERE due_serial = 'B1'") == [("UR-2",)]


def test_a_move_of_the_engine_is_no_check_of_its_parts(carried):
    assert life_of(carried, "V1", "age, age_upper") == (5 * 2, 10 * 2 + 5 * 5)


def test_a_rider_with_usage_of_its_own_keeps_it(carried):
    assert life_of(carried, "ST1") == (30, "UR-2", "APU")


def test_a_cycle_is_refused_and_equal_numbers_are_none(carried):
    [(asset, reason)] = carried.rows("SELECT asset, reason FROM rejected_rows")
    assert asset == "RING-B"
    assert "cycle" in reason
    assert life_of(carried, "1", "asset, fitted_to") == ("2", None)


def test_a_namesake_of_the_engine_or_of_an_aircraft_carries_nothing(carried):
    assert carried.findings("carrier_unclear", "engine")
    assert life_of(carried, "R3") == (30 * 3, "22", None)


def test_a_meter_that_is_seldom_read_adds_no_hours_in_the_shop(carried):
    assert life_of(carried, "N1", "age") == (70,)


def built_from(tables, root):
    fleet = Fleet(root)
    for name, table in tables.items():
        fleet.write(f"{name}.csv", table)
    return fleet.build()


@pytest.mark.slow
@pytest.mark.parametrize("spoiling", ENGINE_SPOILINGS)
def test_spoiled_records_of_engines_lose_no_failure_and_invent_no_service(tmp_path, spoiling):
    operations = operate(Airline(), days=500, seed=2)
    tables = operations.tables()
    fleet = built_from(spoiling(tables, Random(0)).done_to(tables), tmp_path)
    failures, service = fleet.rows("SELECT failures, exposure FROM parts WHERE part_type = 'pump'")[0]
    assert failures >= sum(life.failed for life in operations.lives) > 10
    assert service == sum(life.age for life in operations.lives)
    signs = {
        "misspell_serials": "no_fault_not_applied",
        "lose_engine_removals": "position_occupied",
        "swap_engine_and_aircraft": "rows_rejected",
    }
    assert spoiling.__name__ not in signs or fleet.findings(signs[spoiling.__name__])
