"""Every table tells the same of each unit, and the simulated operator's future bears it out.

There is a part type for each combination of limit, repair, makers, wear and hidden failures. Half of them age by the
calendar, and half by operating hours. Usage is steady, so that the day on which a unit reaches a limit is known.
"""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from simulated_operator.records import date_of, events_with_hours, records, settings_for
from simulated_operator.simulation import simulate
from simulated_operator.truth import Asset, Checks, Maker, Operator, Part, Wear

from support import Fleet

pytestmark = pytest.mark.slow

TODAY, RESOURCE_DAYS = 530, 300
HOURS_A_DAY, CYCLES_A_DAY = 4, 2
#: Each of the other limits comes a little before the resource, if no repair or stay on the shelf comes between.
DAYS_OF_LIMIT = {
    "designated_resource": RESOURCE_DAYS,
    "total_resource": 280,
    "calendar_limit_days": 260,
    "hour_limit": 275,
    "cycle_limit": 270,
    "calendar_resource_days": 285,
}
TRAITS = ("imperfect", "makers", "wear", "hidden")
REPAIRS = ("minimal", "kijima_1", "kijima_2")


def part_types():
    for number, limit in enumerate(DAYS_OF_LIMIT):
        for chosen in product([False, True], repeat=len(TRAITS)):
            traits = [trait for trait, is_chosen in zip(TRAITS, chosen, strict=True) if is_chosen]
            clock, a_day = ("operating", HOURS_A_DAY) if (number + len(traits)) % 2 else ("calendar", 1)
            limit_a_day = {"hour_limit": HOURS_A_DAY, "cycle_limit": CYCLES_A_DAY}.get(limit, a_day)
            yield Part(
                name=" ".join([limit, clock, *traits]),
                shape=2,
                scale=400 * a_day,
                designated_resource=RESOURCE_DAYS * a_day,
                clock=clock,
                repair=REPAIRS[number % len(REPAIRS)] if "imperfect" in traits else "full",
                repair_q=0.8 if "imperfect" in traits and REPAIRS[number % len(REPAIRS)] != "minimal" else None,
                makers=(Maker("Alpha", 1.4), Maker("Beta", 0.8)) if "makers" in traits else (),
                wear=Wear(limit=3, median_life=900 * a_day, sigma=0.1, interval_days=100) if "wear" in traits else None,
                checks=Checks(interval_days=90) if "hidden" in traits else None,
            )._replace(**{limit: DAYS_OF_LIMIT[limit] * (1 if limit.endswith("days") else limit_a_day)})


@pytest.fixture(scope="module")
def histories():
    def assets(part):
        steady = {"hours_per_day": HOURS_A_DAY, "cycles_per_day": CYCLES_A_DAY, "is_steady": True}
        return tuple(Asset(f"{part.name} {number}", 40, **steady) for number in (1, 2))

    operators = (Operator(part, assets(part), turnaround_days=10) for part in part_types())
    return [simulate(operator, TODAY + RESOURCE_DAYS, seed) for seed, operator in enumerate(operators)]


@pytest.fixture(scope="module")
def ran(histories, tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("account"))
    fleets = [records(history, TODAY, events_with_hours) for history in histories]
    fleet.workspace.settings.write_text(settings_for(fleets))
    for name in ("events", "wear", "parts"):
        fleet.write(f"{name}.csv", pd.concat(tables[name] for tables in fleets if name in tables))
    assets = [asset.name for history in histories for asset in history.operator.assets]
    usage = pd.DataFrame(product(map(date_of, range(1, TODAY + 1)), assets), columns=["date", "asset"])
    fleet.write("usage.csv", usage.assign(hours=HOURS_A_DAY, cycles=CYCLES_A_DAY))
    fleet.run("--as-of", date_of(TODAY))
    return fleet


@pytest.fixture(scope="module")
def units(ran, histories):
    """`unit_outlook`, with how and when each unit did come off."""
    future = pd.DataFrame(
        (event.serial, event.kind, pd.Timestamp(date_of(event.day)))
        for history in histories
        for event in history.events
        if event.day > TODAY and event.kind in ("failure", "found_failed", "removal")
    ).set_axis(["serial", "ending", "ended_on"], axis=1)
    units = ran.table("FROM unit_outlook").merge(future.drop_duplicates("serial"), validate="one_to_one")
    assert len(units) == 80 * len(histories)
    return units.assign(failed=units["ending"] != "removal")


def test_a_unit_that_does_not_fail_comes_off_on_its_due_date(units):
    sound = units[~units["failed"] & ~units["part_type"].str.contains("wear")]
    assert set(sound["due_by"]) == set(DAYS_OF_LIMIT)
    assert (sound["ended_on"] == sound["due_date"]).all()
    assert (units["ended_on"] <= units["due_date"]).all()


def test_an_asset_is_due_with_its_first_unit(ran, units):
    assets = ran.table("FROM asset_outlook").set_index("asset")
    assert assets["due_date"].to_dict() == units.groupby("asset")["due_date"].min().to_dict()
    assert len(assets.merge(units, left_on=["due_serial", "due_date"], right_on=["serial", "due_date"])) == len(assets)


def test_the_first_period_expects_the_expiries_of_the_units_that_are_due_in_it(ran, units):
    first = ran.table("FROM forecasts WHERE period = 1").set_index("part_type")
    is_due = units["due_date"] <= first["period_end"].iloc[0]
    due = is_due.groupby(units["part_type"]).sum()
    assert due.sum() > 100
    assert (first["expiries"] <= due[first.index] + 0.01).all()
    # A few fail first, and are repaired or replaced.
    is_hidden = first.index.str.contains("hidden") & ~first.index.str.contains("imperfect")
    assert (first["expiries"] >= 0.75 * due[first.index])[~is_hidden].all()
    # A check may come first, and find all the failures since the last one. Only a full repair spares the expiry.
    checked = units[is_due & units["part_type"].isin(first.index[is_hidden])]
    expired = np.count_nonzero(checked["ended_on"] == checked["due_date"])
    assert first["expiries"][is_hidden].sum() == pytest.approx(expired, abs=3 * np.sqrt(2 * (len(checked) - expired)))


def test_the_findings_name_the_part_types_whose_units_are_near_the_resource(ran, units):
    found = {name for (name,) in ran.rows("SELECT part_type FROM findings WHERE code = 'near_resource'")}
    tenth = RESOURCE_DAYS / 10
    is_near = (
        (units["resource_left"] <= tenth * np.where(units["part_type"].str.contains("operating"), HOURS_A_DAY, 1))
        | (units["hours_left"] <= DAYS_OF_LIMIT["hour_limit"] * HOURS_A_DAY / 10)
        | (units["cycles_left"] <= DAYS_OF_LIMIT["cycle_limit"] * CYCLES_A_DAY / 10)
        | (units["calendar_resource_days_left"] <= DAYS_OF_LIMIT["calendar_resource_days"] / 10)
    )
    assert found == set(units.loc[is_near, "part_type"])


@pytest.mark.parametrize("trait", [*TRAITS, "operating"])
def test_the_failure_probabilities_come_true(units, trait):
    """The error of a fitted law adds about as much variance as chance does, and three standard errors are allowed."""
    watched = units[(units["due_by"] == "designated_resource") & units["part_type"].str.contains(trait)]
    chance = watched["failure_probability"]
    assert chance.sum() > 100
    assert abs(watched["failed"].sum() - chance.sum()) < 3 * np.sqrt(2 * (chance * (1 - chance)).sum())


def test_failures_quicken_only_where_repairs_are_imperfect(ran):
    found = ran.rows("SELECT part_type LIKE '%imperfect%' FROM findings WHERE code = 'failures_quicken' GROUP BY ALL")
    assert found == [(True,)]
