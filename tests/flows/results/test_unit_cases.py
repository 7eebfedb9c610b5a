"""The workspaces under cases/units/, on which a release gave two accounts of one unit, or a wrong one."""

import pytest

from support import case

pytestmark = pytest.mark.usefixtures("no_report")


@pytest.fixture
def ran(tmp_path):
    def ran(name, *options):
        fleet = case(f"units/{name}", tmp_path)
        fleet.run(*options)
        return fleet

    return ran


def test_a_unit_with_too_many_repairs_is_due_now_everywhere(ran):
    fleet = ran("two_answers")
    today, expiries = fleet.rows(
        "SELECT period_start::DATE, expiries FROM forecasts WHERE part_type = 'comp' AND period = 1"
    )[0]
    assert fleet.rows("SELECT due_date, due_by FROM unit_outlook WHERE serial = 'K7'") == [(today, "max_repairs")]
    assert expiries == pytest.approx(1)
    assert "K7" in fleet.findings("past_max_repairs")[0]
