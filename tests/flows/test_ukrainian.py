"""A whole run with `language = "uk"`."""

import re

import numpy as np
import pandas as pd
import pytest

from fleetlife.flows.report.summary import summarise
from fleetlife.flows.results import computing
from support import SCIPY, simulated_lives

SETTINGS = """[defaults]
designated_resource = 500
extension_step = 50
[systems.panel]
horizon = 1e9
check_time = 1
check_cost = 1
elements = [{ part_type = "lamp" }]"""
#: It fails so often that the panel is out of the simulator's reach.
LAMP = "part_type,law,scale,planned_cost,failure_cost,repair_time,replacement_time\nlamp,exponential,1,1,5,0,0"
ENGLISH = re.compile(r"\b(the|of|is|are|and|no|units|hours|failures|weibull|line)\b", re.IGNORECASE)


@pytest.fixture(scope="module")
def english(empty_fleet, tmp_path_factory):
    random, law = np.random.default_rng(1), SCIPY["weibull"](3, 2000)
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("english") / "fleet").settings(SETTINGS)
    fleet.write("lives.csv", pd.concat(simulated_lives(law, 300, random, part_type=name) for name in ("pump", "valve")))
    fleet.write("parts.csv", LAMP)
    fleet.write("more.csv", "part_type,age,failed,colour\nseal,10,1,red\nseal,700,0,red\nseal,-5,0,red").run()
    return fleet


@pytest.fixture(scope="module")
def ukrainian(english, tmp_path_factory):
    """The same workspace, run again with a batch for each part type, so that worker processes word the findings."""
    fleet = english.copy(tmp_path_factory.mktemp("ukrainian") / "fleet").settings(f'language = "uk"\n{SETTINGS}')
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(computing, "BATCH_PARTS", 1)
        fleet.run()
    return fleet


@pytest.mark.slow
def test_every_finding_is_in_ukrainian(ukrainian):
    messages = dict(ukrainian.rows("SELECT code, string_agg(message, ' ') FROM findings GROUP BY code"))
    assert {"extension_proposed", "rows_rejected", "columns_ignored", "too_few_failures"} <= set(messages)
    assert "Дані обґрунтовують продовження ресурсу з 500 до" in messages["extension_proposed"]
    assert [message for message in messages.values() if ENGLISH.search(message)] == []


@pytest.mark.slow
def test_the_language_changes_no_code_and_no_number(english, ukrainian):
    for query in (
        "SELECT part_type, code, severity FROM findings ORDER BY ALL",
        "SELECT part_type, proposed_resource, method, limited_by FROM extension_proposals ORDER BY ALL",
        "SELECT part_type, law, round(mean_life) FROM laws_in_use ORDER BY ALL",
    ):
        assert ukrainian.rows(query) == english.rows(query)


@pytest.mark.slow
def test_the_summary_is_in_ukrainian(ukrainian, capsys):
    summary = summarise(ukrainian.workspace)._replace(results=[])
    summary.show()
    for text in (capsys.readouterr().out, summary.markdown()):
        assert all(
            words in " ".join(text.split()) for words in ("4 типи виробів", "середній", "Потребує уваги", "pump")
        )
        assert not ENGLISH.search(text)


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_an_approval_keeps_the_language(ukrainian, tmp_path):
    fleet = ukrainian.copy(tmp_path / "fleet")
    assert fleet.approve("pump", 550).exit_code == 0
    [message] = fleet.findings("past_resource", "pump")
    assert "призначений ресурс 550 год." in message


@pytest.mark.slow
def test_a_system_out_of_the_simulators_reach_says_why(ukrainian):
    [message] = ukrainian.findings("system_skipped")
    assert message.startswith("Систему panel не змодельовано: кількість відмов на горизонті перевищує")
