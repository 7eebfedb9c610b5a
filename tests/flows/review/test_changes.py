"""`fleetlife changes`, and since when a finding has stood, over the nights of one workspace."""

import datetime
import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fleetlife.data.settings.parts import Part
from fleetlife.flows.review.figures import FIGURES
from support import cli, simulated_lives

NAMES = ("grown", "mended", "priced", "extended", "same")
CATALOGUE = "part_type,designated_resource,planned_cost,failure_cost,stock,usage_per_day\n" + "\n".join(
    f"{name},800,100,900,5,2" for name in NAMES
)


@pytest.fixture(scope="module")
def nights(empty_fleet, tmp_path_factory):
    """Run 2 has one change for each part type, and run 3 has only a new overdue unit."""
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("nights") / "fleet")
    lives = simulated_lives(stats.weibull_min(3, scale=1500), 300, np.random.default_rng(0)).round()
    lives = pd.concat([lives.assign(part_type=name, in_service=False) for name in NAMES], ignore_index=True)
    fleet.write("lives.csv", lives).write("parts.csv", CATALOGUE)
    fleet.write("old.csv", "part_type,serial,age,failed\nsame,OLD,850,0\npriced,P,700,0").run()
    assert fleet.approve("extended", 850).exit_code == 0
    lives.loc[lives.query("part_type == 'mended' and failed == 1").index[0], "age"] += 300
    fleet.write("lives.csv", lives).write("more.csv", "part_type,age,failed\ngrown,200,1")
    fleet.edit("parts.csv", "priced,800,100,900,5", "priced,800,100,3000,0").run()
    fleet.write("late.csv", "part_type,serial,age,failed\ngrown,LATE,900,0").run()
    return fleet


def moved(fleet, *options):
    result = cli("changes", fleet.root, "--format", "json", *options)
    assert result.exit_code == 0, result.output
    return {(row["part_type"], row["figure"]): row for row in json.loads(result.stdout)}


@pytest.mark.slow
def test_each_figure_that_moved_has_its_own_cause(nights):
    changes = moved(nights, "--since", 1)
    causes = {(part_type, row["causes"]) for (part_type, _), row in changes.items()}
    assert causes == {
        ("grown", "new_records"),
        ("mended", "corrected_records"),
        ("priced", "setting"),
        ("extended", "approval"),
    }
    resource = changes["extended", "designated_resource"]
    assert (resource["before"], resource["now"], resource["entries"]) == (800, 850, "1")
    failures = changes["grown", "failures_recorded"]
    assert failures["now"] - failures["before"] == 1
    assert changes["priced", "advised_age"]["settings"] == "failure_cost"
    assert ("priced", "gamma_life") not in changes


@pytest.mark.slow
def test_by_default_it_compares_with_the_run_before_and_a_date_names_the_last_run_by_then(nights):
    assert {part_type for part_type, _ in moved(nights)} == {"grown"}
    assert moved(nights, "--since", f"{datetime.date.today() + datetime.timedelta(2):%d.%m.%Y}") == {}
    assert "no run by 2001-01-01" in cli("changes", nights.root, "--since", "2001-01-01").stderr
    assert "numbered from 1 to 3" in cli("changes", nights.root, "--since", 9).stderr
    assert cli("changes", nights.root, "--since", "last week").exit_code == 2


@pytest.mark.slow
def test_a_finding_keeps_the_run_since_which_it_has_stood(nights):
    past = nights.rows("SELECT part_type, first_run FROM findings WHERE code = 'past_resource' ORDER BY ALL")
    assert past == [("grown", 3), ("same", 1)]
    printed = cli("changes", nights.root).stdout
    assert "grown: 1 unit in service past the resource of 800 hours. The oldest, LATE," in printed
    assert "OLD" not in printed


@pytest.mark.slow
def test_a_measured_time_is_no_changed_setting_but_the_time_of_a_renewal_is(fleet):
    catalogue = "part_type,law,shape,scale,check_time,repair_time,designated_resource,replacement_time\n"
    fleet.write("parts.csv", catalogue + "logged,weibull,2,1000,2,24,500,5\nslower,weibull,2,1000,2,24,500,5").run()
    fleet.write("down.csv", "asset,start,end,reason,part_type\nX,2025-01-01 08:00,2025-01-01 12:00,service,logged")
    fleet.edit("parts.csv", "slower,weibull,2,1000,2,24,500,5", "slower,weibull,2,1000,2,24,500,50").run()
    changes = moved(fleet)
    assert changes["logged", "kti"]["causes"] == "new_records"
    assert changes["slower", "kti"]["settings"] == "replacement_time"


def test_every_setting_that_bears_on_a_figure_is_listed_with_one():
    listed = {setting for figure in FIGURES.values() for setting in figure.settings if not setting.startswith("[")}
    assert set(Part.model_fields) ^ listed == {"lead_time_days", "price", "group"}


def test_an_approval_shows_before_the_next_run(approved_fleet):
    changes = moved(approved_fleet)
    resource = changes["pump", "designated_resource"]
    assert (resource["before"], resource["now"], resource["causes"], resource["entries"]) == (800, 700, "approval", "1")
    assert {part_type for part_type, _ in changes} == {"pump"}
    assert "the same run, with the decisions that were recorded since" in cli("changes", approved_fleet.root).stdout
    assert "no run by 2001-01-01" in cli("changes", approved_fleet.root, "--since", "2001-01-01").stderr
