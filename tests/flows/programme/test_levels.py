"""Programmes for lots and makers. With γ = 70 and no law, a level needs 7, 12 or 16 leaders for 0, 1 or 2 failures."""

import pandas as pd
import pytest

from decided import plan, programme, start
from support import Fleet

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_report")]

SETTINGS = """[defaults]
designated_resource = 1000
gamma_percent = 70
usage_per_day = 5
[factors]
lot = "population"
"""


def units(lot, count, oldest, maker=""):
    """Their serials count from 1, the oldest."""
    serials = [f"{lot}{maker}{number + 1}" for number in range(count)]
    ages = [oldest - 7 * number for number in range(count)]
    return pd.DataFrame({"serial": serials, "age": ages, "failed": 0, "lot": lot, "maker": maker}).set_index("serial")


def ran(fleet, lives, more_factors=""):
    fleet.settings(SETTINGS + more_factors).write("lives.csv", lives.reset_index().assign(part_type="pump")).run()
    return fleet


def ended(lives, **failed_at):
    lives = lives.copy()
    for serial, age in failed_at.items():
        lives.loc[serial, ["age", "failed"]] = age, 1
    return lives


def test_new_units_are_not_like_a_failure_whose_lot_is_blank(tmp_path):
    lives = pd.concat([*(units(lot, 10, 990) for lot in "ABC"), units("", 1, 300).assign(failed=1)])
    fleet = ran(Fleet(tmp_path), lives)
    assert plan(fleet, "pump", 1100)["levels"] == {"lot = A": 7, "lot = B": 7, "lot = C": 7}
    assert "21 more units must reach" in fleet.findings("no_extension")[0]


def test_an_allowed_failure_may_fall_on_the_rare_maker_among_the_leaders_of_the_lots(tmp_path):
    rare = {lot: units(lot, 3, 990, "Y") for lot in "ABC"}
    common = {lot: units(lot, 20, 950, "X") for lot in "ABC"}
    # Lot A's last row is of maker Y, so its new units would be too.
    lives = pd.concat([common["A"], rare["A"], rare["B"], common["B"], rare["C"], common["C"]])
    found = plan(ran(Fleet(tmp_path), lives, 'maker = "population"'), "pump", 1100, "--failures", 1)
    # The lots' leaders take all nine units of maker Y, which needs twelve if one of them fails.
    assert sum("Y" in serial for serial in found["serials"]) == 9
    assert found["levels"]["maker = Y"] == 3


@pytest.fixture
def started(tmp_path):
    """The first twelve units of each lot lead."""
    lives = pd.concat(units(lot, 20, 990) for lot in "ABC")
    fleet = ran(Fleet(tmp_path), lives)
    assert start(fleet, "pump", 1100, "--failures", 1)["leaders"] == 36
    return fleet, lives


def test_leaders_on_their_way_in_any_lot_count_before_a_substitute(started):
    fleet, lives = started
    [message] = ran(fleet, ended(lives, B1=1050, C1=995)).findings("leaders_missing")
    assert "Further leaders needed: 1." in message  # for C1, which failed before it set out


def test_failures_of_other_units_that_rule_the_target_out_are_told_at_once(started):
    fleet, lives = started
    [message] = ran(fleet, ended(lives, C19=1030, C20=1020)).findings("leaders_missing")
    assert "More leaders would not help" in message
    assert "of the leaders of lot = C, 2 failed before 1100 hours" in programme(fleet, "pump", 1100).stderr


def test_a_lot_whose_units_all_came_from_another_gets_new_leaders(tmp_path):
    fleet = Fleet(tmp_path).settings(SETTINGS)
    fleet.write(
        "log.csv",
        """date,asset,position,part_type,serial,event,lot
        2026-01-01,M,left,pump,P1,install,A
        2026-01-01,M,right,pump,P2,install,A
        2026-02-01,M,right,pump,P2,removal,A
        2026-02-02,M,right,pump,P2,install,C""",
    )
    days = pd.date_range("2026-01-01", "2026-03-31").strftime("%Y-%m-%d")
    fleet.write("usage.csv", pd.DataFrame({"date": days, "asset": "M", "hours": 5})).run()
    found = plan(fleet, "pump", 1100)
    assert (found["levels"], found["serials"]) == ({"lot = A": 7, "lot = C": 7}, ["P1"])
