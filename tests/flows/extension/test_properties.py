"""What must hold for any fleet. Each of many part types is one seeded, messy fleet."""

import numpy as np
import pandas as pd
import pytest

from support import Fleet

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_report")]

FLEETS, RESOURCE = 120, 1000


def messy_fleet(random, name):
    units = int(random.choice([8, 30, 120]))
    life = random.uniform(1200, 9000) * random.weibull(random.uniform(0.8, 6), units)
    end = random.choice([np.full(units, 1200.0), random.uniform(300, 1600, units)])
    grain = random.choice([0.1, 10, 100])
    age, failed = np.ceil(np.minimum(life, end) / grain) * grain, life < end
    is_found = failed & (random.random(units) < random.choice([0, 0.5]))
    lower = np.where(is_found, np.maximum(age - 300, 0), age)
    return pd.DataFrame(
        {
            "part_type": name,
            "serial": random.integers(0, 3 * units, units).astype(str) if name % 4 else None,
            "entry_age": np.where(random.random(units) < 0.1, (lower * random.random(units)).round(-1) * 0.8, 0),
            "age": lower.round(1),
            "age_upper": np.where(is_found, age, np.nan).round(1),
            "failed": failed,
        }
    )


def proposals(fleet):
    return fleet.table("SELECT * REPLACE (part_type::INTEGER AS part_type) FROM extension_proposals ORDER BY part_type")


@pytest.fixture(scope="module")
def fleets(tmp_path_factory):
    random = np.random.default_rng(10)
    lives = pd.concat([messy_fleet(random, name) for name in range(FLEETS)], ignore_index=True)
    fleet = Fleet(tmp_path_factory.mktemp("messy")).settings(f"[defaults]\ndesignated_resource = {RESOURCE}")
    fleet.write("lives.csv", lives).run()
    found = proposals(fleet)
    assert found.query("extension > 0")["method"].value_counts().min() > 5
    return fleet, lives, found


def test_no_proposal_reaches_an_age_that_no_unit_was_seen_to_survive(fleets):
    _, lives, found = fleets
    for proposal in found.query("extension > 0").itertuples():
        own = lives[lives["part_type"] == proposal.part_type]
        is_exact = own["failed"] & own["age_upper"].isna()
        survived = own[
            (own["age"] > proposal.proposed_resource) | ((own["age"] == proposal.proposed_resource) & ~is_exact)
        ]
        assert 3 <= proposal.leaders_reached <= survived["serial"].nunique() + survived["serial"].isna().sum()


@pytest.mark.parametrize("repeated", ["rows in their file", "rows in another file", "the whole file"])
def test_repeating_never_lengthens_a_proposal(fleets, tmp_path, repeated):
    fleet, lives, before = fleets[0].copy(tmp_path / "fleet"), *fleets[1:]
    some = lives.dropna(subset="serial").sample(frac=1.5, replace=True, random_state=0)
    if repeated == "rows in their file":
        fleet.write("lives.csv", pd.concat([lives, some]))
    else:
        fleet.write("again.csv", lives[::-1] if repeated == "the whole file" else some)
    fleet.run()
    assert proposals(fleet)[proposals(fleet)["extension"] > before["extension"]].to_dict("records") == []
    assert fleet.rows("SELECT failures FROM parts") == fleets[0].rows("SELECT failures FROM parts")
