"""The objections in the ledger are told in the reader's language."""

import re
from string import Formatter

import pytest

from fleetlife.data.decisions.objections import Objection, objections_in_words
from fleetlife.data.language import speaking


@pytest.mark.parametrize("objection", Objection)
def test_each_objection_is_found_again_in_its_note(objection):
    facts = {name: "7" for _, name, _, _ in Formatter().parse(objection.recorded) if name}
    with speaking("uk"):
        assert not re.search("[a-z]", objections_in_words(objection.made(**facts)))


def test_a_note_of_the_first_release_is_translated_and_unknown_words_stay():
    note = "run 3 proposes no more than 1250.5 hours; something else"
    assert objections_in_words(note) == "the records supported no more than 1,250.5 hours; something else"
    with speaking("uk"):
        assert objections_in_words(note) == "дані обґрунтовували не більше 1\xa0250,5 год; something else"
