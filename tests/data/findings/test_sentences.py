"""Findings are ready for gettext: whole literal sentences, whose fields are the finding's facts."""

import dataclasses
import importlib
from string import Formatter

import pandas as pd
import pytest

from fleetlife.data.findings.codes import CODES
from fleetlife.data.findings.factors import WeakestLevels
from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.treatments import TREATMENTS
from fleetlife.data.findings.units import Eldest, PastResource
from fleetlife.data.findings.wear import WearNotFitted
from fleetlife.data.language import speaking
from fleetlife.fitting.wear.choice import fit_wear
from fleetlife.fitting.wear.record import NoWearLawError
from support import ROOT

WORDING = sorted((ROOT / "data" / "findings").glob("*.py"))
KINDS = {
    kind
    for path in WORDING
    for kind in vars(importlib.import_module(f"fleetlife.data.findings.{path.stem}")).values()
    if isinstance(kind, type) and issubclass(kind, Finding)
}


def test_every_code_has_its_wording():
    assert {kind.code for kind in KINDS if isinstance(kind.code, str)} | set(TREATMENTS) == set(CODES)


def test_a_plain_wording_names_only_its_facts():
    plain = [kind for kind in KINDS if hasattr(kind, "wording")]
    assert len(plain) > 20
    for kind in plain:
        fields = {name for _, name, _, _ in Formatter().parse(kind.wording) if name}
        assert fields <= {fact.name for fact in dataclasses.fields(kind)}, kind


def test_a_finding_is_told_in_the_spoken_language():
    finding = PastResource("pump", 3, 1500, "hours", Eldest("{K7}", None, 1600.4))
    assert finding.message().startswith("3 units in service past the resource of 1,500 hours. The oldest, {K7}, ")
    with speaking("uk"):
        assert finding.message() == (
            "3 вироби в експлуатації перевищили призначений ресурс 1\xa0500 год. "
            "Найбільше значення, 1\xa0600, має {K7}."
        )


def test_our_names_of_levels_are_translated_and_the_users_are_not():
    with speaking("uk"):
        message = WeakestLevels("pump", ["maker = (not recorded)", "duty = storage"]).message()
    assert "maker = (не вказано); duty = storage" in message


def test_the_reason_why_wear_gives_no_law_is_translated():
    with pytest.raises(NoWearLawError) as caught:
        fit_wear(pd.DataFrame({"serial": "a", "age": [0, 1, 2, 3], "value": [1.5, 2.5, 3.5, 4.5]}), 0.5)
    with speaking("uk"):
        message = WearNotFitted("pad", caught.value.sentence, caught.value.facts).message()
    assert message.endswith("приблизно з 1,5 і не наближаються до межі 0,5.")
