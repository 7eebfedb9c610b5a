"""A small sample of the study in benchmarks/spoiled_records.py, and the spoilings that it uses."""

import importlib
from random import Random

import pytest
from simulated_operator.records import events_with_meters, records
from simulated_operator.simulation import simulate
from simulated_operator.spoilings import SPOILINGS
from simulated_operator.truth import Asset, Checks, Operator, Part

from support import ROOT

#: Fleets of seed 0 whose spoiled records, taken as they stand, support too long a resource. Only about one in twenty
#: does. A change to the simulator or to the study's draws gives other fleets: then choose them anew.
TEMPTING_FLEETS = (243, 532, 56, 194, 492, 916, 1016, 116)


@pytest.fixture
def study(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return importlib.import_module("benchmarks.spoiled_records")


def test_spoiled_records_earn_no_longer_resource(study):
    outcomes = study.try_fleets(seed=0, numbers=[*range(len(SPOILINGS)), *TEMPTING_FLEETS])
    violations = [each for each in outcomes if each.is_violation and not each.is_excused]
    assert not violations, "\n".join(" | ".join(study.described(each).values()) for each in violations)


@pytest.mark.slow
def test_a_fleet_fares_the_same_alone_as_beside_the_faults_of_others(study):
    together = study.try_fleets(seed=0, numbers=[*range(4 * len(SPOILINGS)), *TEMPTING_FLEETS])
    for number in TEMPTING_FLEETS[:4]:
        assert study.try_fleets(seed=0, numbers=[number]) == [each for each in together if each.fleet == number]


@pytest.mark.parametrize("spoiling", SPOILINGS)
def test_a_spoiling_changes_one_table_and_leaves_the_clean_records_as_they_were(spoiling):
    part = Part("pump", shape=2, scale=900, designated_resource=800, checks=Checks(interval_days=30))
    operator = Operator(part, (Asset("rig", positions=6, hours_per_day=4),), used_share=1)
    clean = records(simulate(operator, days=300, seed=0), 300, events_with_meters)
    before = {name: table.to_csv(index=False) for name, table in clean.items()}

    damage = spoiling(clean, Random(0))

    spoiled = damage.done_to(clean)
    assert [name for name in clean if spoiled[name].to_csv(index=False) != before[name]] == [damage.table]
    assert {name: table.to_csv(index=False) for name, table in clean.items()} == before
