"""Every catalogue holds exactly the messages of the source, each with the fields of its English."""

import ast
import re
from string import Formatter

import pytest

from fleetlife.data.language import catalogues, extraction, languages, page_catalogue, say, say_counted, speaking
from fleetlife.data.language.catalogues import forms_of, is_translated, read_catalogue
from fleetlife.data.language.terms import TERMS
from fleetlife.data.settings.parts import HOURS_IN
from fleetlife.models.factor_kinds import NOT_RECORDED, OTHERS
from fleetlife.models.laws import LAWS
from fleetlife.models.simulator.systems import STRATEGIES


@pytest.fixture(scope="module")
def template():
    return extraction.extracted()


@pytest.fixture(scope="module", params=languages()[1:])
def catalogue(request):
    return read_catalogue(request.param)


def messages(catalogue):
    return [message for message in catalogue if message.id]


def places(catalogue):
    return {(each.context, each.id): {path for path, _ in each.locations} for each in messages(catalogue)}


def fields(text):
    """With their writers: a bound that lost its `at_least` would be rounded up."""
    return {(name, spec, conversion) for _, name, spec, conversion in Formatter().parse(text) if name is not None}


def pairs(catalogue):
    """Each form of each translation, beside its English. A form for 1 may serve 21 too, so it follows the plural."""
    for message in filter(is_translated, messages(catalogue)):
        english = message.id[1] if message.pluralizable else message.id
        yield from ((english, form) for form in forms_of(message))


def test_no_message_is_missing_obsolete_or_misplaced(catalogue, template):
    assert places(catalogue) == places(template), "run `make messages`"
    assert not catalogue.obsolete


def test_no_message_is_empty_or_fuzzy(catalogue):
    assert [message.id for message in messages(catalogue) if not is_translated(message)] == []


def test_a_counted_message_has_each_plural_form(catalogue):
    """Counted in the file, as Babel would pad or cut the forms in reading it."""
    text = (catalogues.FOLDER / f"{catalogue.locale_identifier}.po").read_text("utf-8")
    counted = [entry for entry in text.split("\n\n") if "\nmsgid_plural " in entry]
    wanted = list(map(str, range(catalogue.num_plurals)))
    assert counted
    assert [entry for entry in counted if re.findall(r"^msgstr\[(\d+)\]", entry, re.M) != wanted] == []


def test_a_translation_has_the_fields_of_its_english(catalogue):
    assert [(english, form) for english, form in pairs(catalogue) if fields(english) != fields(form)] == []


def test_a_translation_keeps_what_the_user_must_type(catalogue):
    typed = re.compile(r"`[^`]+`|(?<!\w)--[a-z][a-z-]+|\[[a-z]+\]|\b[a-z]+(?:_[a-z]+)+\b")
    lost = [
        (word, form)
        for english, form in pairs(catalogue)
        for word in typed.findall(re.sub(r"\{[^}]*\}", "", english))
        if word not in form and not any(english in words for words in TERMS.values())
    ]
    assert lost == []


def test_no_sentence_is_put_together_before_it_is_translated():
    built = [
        f"{path.name}: {ast.unparse(text)}"
        for path in extraction.sources()
        if path.suffix == ".py"
        for arguments in extraction.message_arguments(path)
        for text in arguments
        if isinstance(text, ast.JoinedStr | ast.BinOp)
    ]
    assert built == []


def test_every_law_strategy_and_unit_of_time_is_a_term():
    assert {*LAWS, *STRATEGIES, *HOURS_IN, NOT_RECORDED, OTHERS} <= {word for words in TERMS.values() for word in words}


def test_another_language_is_one_file(tmp_path, monkeypatch, template):
    for module in (catalogues, extraction):
        monkeypatch.setattr(module, "FOLDER", tmp_path)
    assert extraction.update("de", template) == len(template)
    german = read_catalogue("de")
    german["{count} row"].string = ("{count} Zeile", "{count} Zeilen")
    german["Results"].string = "Ergebnisse"
    german["Results"].flags.add("fuzzy")
    german.add("Print", "Drucken", locations=[("flows/report/page.html", 0)])
    german.add(("{count} day", "{count} days"), ("{count} Tag", "{count} Tage"), locations=[("flows/report/a.js", 0)])
    extraction.write_catalogue(german, tmp_path / "de.po")
    with speaking("de"):
        assert say_counted("{count} row", "{count} rows", 1234) == "1.234 Zeilen"
        assert (say("Results"), say("Nothing.")) == ("Results", "Nothing.")
        assert page_catalogue() == {
            "language": "de",
            "messages": {"Print": "Drucken", "{count} day": ["{count} Tag", "{count} Tage"]},
        }
