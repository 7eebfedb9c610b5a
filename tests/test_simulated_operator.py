"""The simulated operator follows its stated truth, and the product reads its clean records rightly."""

import ast
import math
import sys

import numpy as np
import pytest
from scipy import stats
from simulated_operator.records import LAYOUTS, layouts_for, lives, records, settings_for
from simulated_operator.simulation import simulate
from simulated_operator.truth import Asset, Checks, Maker, Operator, Part, Wear

from support import ROOT

TODAY = 420
PUMP = Part("pump", shape=2, scale=1200, designated_resource=1000, leader_share=0.5, leader_age=1400)
STORED = PUMP._replace(clock="calendar", scale=300, designated_resource=250, leader_age=350)
PARTS = (
    PUMP._replace(name="repaired", makers=(Maker("Alpha", 1), Maker("Beta", 0.7)), total_resource=1500),
    PUMP._replace(name="worn", repair=None, wear=Wear(limit=3, median_life=1200, sigma=0.2, interval_days=30)),
    PUMP._replace(name="minimal", repair="minimal"),
    PUMP._replace(name="kijima", repair="kijima_1", repair_q=0.5),
    PUMP._replace(name="hidden", checks=Checks(interval_days=35, detection=0.8)),
    STORED._replace(name="stored", checks=Checks(interval_days=60)),
)


def operator_of(part, positions=8):
    assets = tuple(
        Asset(f"{part.name} {base}", positions, hours if part.clock == "operating" else 0, base)
        for base, hours in (("North", 3), ("South", 5))
    )
    return Operator(part, assets, used_share=0.5, removal_chance=0.002)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.slow
def test_the_product_reads_the_simulated_lives(fleet, layout):
    histories = [simulate(operator_of(part), TODAY + 100, seed=1) for part in PARTS if layout in layouts_for(part)]
    fleets = {history.operator.part.name: records(history, TODAY, layout) for history in histories}
    fleet.workspace.settings.write_text(settings_for(fleets.values()))
    for part_type, tables in fleets.items():
        for name, table in tables.items():
            fleet.write(f"{part_type}/{name}.csv", table)
    fleet.build()

    assert fleet.rows("SELECT path, remark FROM files WHERE status <> 'loaded'") == []
    assert fleet.rows("FROM rejected_rows") == []
    for history in histories:
        part = history.operator.part
        expected = lives(history, TODAY)
        read = fleet.table(f"FROM lifetimes WHERE part_type = '{part.name}'")
        read = read.loc[read.index.repeat(read["count"])]
        failures = read[read["failed"]]
        survivors = read[~read["failed"]]
        # A later run of a unit that is not renewed may be given by its age since new, so service is compared.
        service_to_failure = failures["age_upper"].fillna(failures["age"]) - failures["entry_age"]
        service_survived = survivors["age"] - survivors["entry_age"]
        assert len(failures) >= 5
        assert sorted(service_to_failure) == sorted(life.age - life.entry_age for life in expected if life.failed)
        if part.repair in ("full", None):
            assert sorted(failures["age"]) == sorted(life.last_seen_age for life in expected if life.failed), part.name
        if part.checks is None:
            assert service_survived.sum() == sum(life.age - life.entry_age for life in expected if not life.failed)


@pytest.mark.slow
def test_first_lives_follow_the_weibull_of_their_maker():
    part = Part("pump", 2.5, 1000, designated_resource=1e6, repair=None, makers=(Maker("A", 1), Maker("B", 0.5)))
    history = simulate(Operator(part, (Asset("rig", 600, hours_per_day=4),)), days=700, seed=0)
    first_lives = lives(history, 700)[:600]
    assert all(life.failed for life in first_lives)
    for maker, scale in (("A", 1000), ("B", 500)):
        ages = [life.age for life in first_lives if life.maker == maker]
        assert stats.kstest(ages, stats.weibull_min(2.5, scale=scale).cdf).pvalue > 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    ("repair", "q", "after_repair"),
    [
        ("full", None, lambda virtual_age, run: 0),
        ("minimal", None, lambda virtual_age, run: virtual_age + run),
        ("kijima_1", 0.4, lambda virtual_age, run: virtual_age + 0.4 * run),
        ("kijima_2", 0.4, lambda virtual_age, run: 0.4 * (virtual_age + run)),
    ],
)
def test_failures_are_as_many_as_the_hazard_run(repair, q, after_repair):
    """Their difference is a martingale whose variance is the hazard run, under any censoring and late entry."""
    part = Part("pump", 2.5, 800, designated_resource=3000, repair=repair, repair_q=q)
    operator = Operator(part, (Asset("rig", 150, hours_per_day=3),), used_share=0.1, removal_chance=0.002)
    observed = lives(simulate(operator, days=1000, seed=0), 1000)
    virtual_ages = {}
    hazard = 0
    for life in observed:
        virtual_age = virtual_ages.get(life.serial, 0)
        hazard += ((virtual_age + life.age) / 800) ** 2.5 - ((virtual_age + life.entry_age) / 800) ** 2.5
        virtual_ages[life.serial] = after_repair(virtual_age, life.age)
    assert hazard > 400
    assert sum(life.failed for life in observed) == pytest.approx(hazard, abs=3 * math.sqrt(hazard))


def test_a_check_finds_a_failure_with_the_stated_chance():
    fails_at_once = STORED._replace(scale=1, repair=None, checks=Checks(interval_days=30, detection=0.7))
    history = simulate(Operator(fails_at_once, (Asset("depot", 2000),)), days=30, seed=0)
    found = [event.kind == "found_failed" for event in history.events if event.kind != "install"]
    assert len(found) == 2000
    assert np.mean(found) == pytest.approx(0.7, abs=0.03)


def test_only_leaders_pass_the_limits():
    part = PUMP._replace(total_resource=1300, calendar_limit_days=400)
    with_leaders = simulate(operator_of(part, positions=30), days=900, seed=0).events
    assert 1390 < max(event.run for event in with_leaders) <= 1400

    events = simulate(operator_of(part._replace(leader_share=0), positions=30), days=900, seed=0).events
    first_day = {event.serial: event.day for event in reversed(events)}
    assert 990 < max(event.run for event in events) <= 1000
    assert 1290 < max(event.total_age for event in events) <= 1300
    assert max(event.day - first_day[event.serial] for event in events) == 400


def test_a_unit_measured_at_the_wear_limit_leaves_service():
    history = simulate(operator_of(PARTS[1]), TODAY, seed=0)
    last_events = {event.serial: (event.day, event.kind) for event in history.events}
    worn = [each for each in history.measurements if each.value >= 3]
    assert worn
    assert [last_events[each.serial] for each in worn] == [(each.day, "removal") for each in worn]


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_records_depend_on_the_seed_and_not_on_the_future(layout):
    def text(days, seed):
        tables = records(simulate(operator_of(PARTS[1]), days, seed), TODAY, layout)
        return {name: table.to_csv() for name, table in tables.items()}

    assert text(TODAY, seed=1) == text(TODAY + 200, seed=1)
    assert text(TODAY, seed=1) != text(TODAY, seed=2)


def test_the_simulator_imports_nothing_of_the_product():
    imported = set()
    for path in (ROOT / "tests" / "simulated_operator").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level != 1:
                imported.add(str(node.module).partition(".")[0])
    assert imported - sys.stdlib_module_names == {"numpy", "pandas"}
