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
#: does.
TEMPTING_FLEETS = {
    243: "plain, events_with_meters: cut",
    532: "no leaders, events_with_hours: round_ages",
    56: "no leaders, events_with_hours: delay",
    194: "total resource, histories: blank_cell",
    492: "detection, lifetimes: drop_column",
    916: "wear, lifetimes: rename_column",
    1016: "stale checks, events_with_hours: stale_checks",
    116: "wear, installations_by_date: stale_checks",
}


@pytest.fixture
def study(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return importlib.import_module("benchmarks.spoiled_records")


@pytest.mark.slow
def test_spoiled_records_earn_no_longer_resource(study):
    outcomes = study.try_fleets(seed=0, numbers=[*range(len(SPOILINGS)), *TEMPTING_FLEETS])
    violations = [each for each in outcomes if each.is_violation and not each.is_excused]
    assert not violations, "\n".join(" | ".join(study.described(each).values()) for each in violations)


@pytest.mark.slow
def test_the_tempting_fleets_are_still_those_that_were_chosen(study):
    """A change to the simulator or to the study's draws gives other fleets. Then choose them anew."""
    trials = [study.draw_trial(0, number) for number in TEMPTING_FLEETS]
    assert {trial.number: f"{trial.design}: {trial.spoiling}" for trial in trials} == TEMPTING_FLEETS


def test_the_signers_page_names_every_spoiling_that_the_study_excuses(study):
    page = (ROOT / "docs" / "extensions.md").read_text()
    assert [each.named_as for each in study.NO_PRODUCT_COULD_TELL if f"- **{each.named_as}" not in page] == []


@pytest.mark.slow
def test_a_fleet_fares_the_same_alone_as_beside_the_faults_of_others(study):
    together = study.try_fleets(seed=0, numbers=[*range(4 * len(SPOILINGS)), *TEMPTING_FLEETS])
    for number in list(TEMPTING_FLEETS)[:4]:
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
