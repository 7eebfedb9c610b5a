"""A population of many lots, each of which needs leaders of its own."""

import pandas as pd
import pytest

from decided import plan, programme
from fleetlife.flows.programme import search
from support import Fleet


def with_lots(root, ages_by_lot):
    rows = [(f"{lot}-{number}", lot, age) for lot, ages in ages_by_lot.items() for number, age in enumerate(ages)]
    lives = pd.DataFrame(rows, columns=["serial", "lot", "age"]).assign(part_type="pump", failed=0)
    fleet = Fleet(root).settings('[defaults]\ndesignated_resource = 1000\n[factors]\nlot = "population"')
    return fleet.write("lives.csv", lives)


@pytest.fixture
def rounds(monkeypatch):
    """How many trials each round of the search has."""
    counts, put_to_the_rule = [], search.put_to_the_rule

    def counted(batch, trials):
        counts.append(len(trials))
        return put_to_the_rule(batch, trials)

    monkeypatch.setattr(search, "put_to_the_rule", counted)
    return counts


@pytest.mark.slow
def test_a_run_counts_the_leaders_of_forty_lots_in_one_round(tmp_path, rounds):
    # With no law, 22 survivors prove 90% at 90% confidence. Lot n has n of them already.
    fleet = with_lots(tmp_path, {f"L{lot}": [900] + [1250] * lot for lot in range(40)})
    fleet.weigh()
    [message] = fleet.findings("no_extension")
    assert f"{sum(range(1, 23))} more units must reach 1010 hours" in message.replace(",", "")
    assert all(f"lot = L{lot}: {22 - lot}" in message for lot in range(22))
    assert len(rounds) == 1


@pytest.mark.slow
def test_allowed_failures_take_no_round_for_each_lot(tmp_path, rounds):
    fleet = with_lots(tmp_path, {f"L{lot}": [900, 950] for lot in range(8)})
    fleet.run()
    rounds.clear()
    found = plan(fleet, "pump", 1250, "--failures", 1)
    assert [each["leaders"] for each in found["options"]] == [8 * 22, 8 * 38, 8 * 52]
    assert len(rounds) <= 3


@pytest.mark.slow
def test_too_many_lots_get_no_count_and_no_programme(tmp_path, rounds):
    fleet = with_lots(tmp_path, {f"L{lot}": [900] for lot in range(101)})
    fleet.run()
    assert "more units must reach" not in fleet.findings("no_extension")[0]
    refused = programme(fleet, "pump", 1250)
    assert refused.exit_code == 1
    assert "101 levels each lack leaders of their own, and a programme can serve 100" in refused.stderr
    assert not rounds
