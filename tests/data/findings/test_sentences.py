"""Findings are ready for gettext: whole literal sentences, whose fields are the finding's facts."""

import ast
import dataclasses
import importlib
from gettext import NullTranslations
from string import Formatter

import pytest

from fleetlife.data.findings.codes import CODES
from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.treatments import TREATMENTS
from fleetlife.data.findings.units import Eldest, PastResource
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


@pytest.mark.parametrize("path", [*WORDING, ROOT / "flows" / "report" / "advice.py"], ids=lambda path: path.name)
def test_no_sentence_is_put_together_before_it_is_translated(path):
    calls = [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Call)]
    said = [call.args[0] for call in calls if ast.unparse(call.func) in ("it.say", "it.say_counted", "N_")]
    assert [ast.unparse(text) for text in said if isinstance(text, ast.JoinedStr | ast.BinOp | ast.Call)] == []


def test_a_translation_may_reorder_fields_and_choose_its_plural():
    class Ukrainian(NullTranslations):
        def ngettext(self, one, many, count):
            return "Ресурс {limit:exactly} вичерпали {count} " + ("вироби." if 2 <= count <= 4 else "виробів.")

        def gettext(self, sentence):
            return "Найстаріший: {serial}."

    finding = PastResource("pump", 3, 1500, "hours", Eldest("{K7}", None, 1600))
    assert finding.message(Ukrainian()) == "Ресурс 1,500 вичерпали 3 вироби. Найстаріший: {K7}."
