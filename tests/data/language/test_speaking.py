"""Numbers, plurals and terms in Ukrainian."""

import datetime
import subprocess
import sys

import pytest

from fleetlife.data.errors import UserError
from fleetlife.data.language import say, say_counted, speaking, spoken
from fleetlife.data.settings.file import parse_settings


@pytest.mark.parametrize(
    ("field", "value", "english", "ukrainian"),
    [
        ("{x:exactly}", 1234.5, "1,234.5", "1\xa0234,5"),
        ("{x:at_least}", 12.399, "12.3", "12,3"),
        ("{x:percent_at_least}", 0.9999, "99.9%", "99,9%"),
        ("{x:percent}", 0.973, "97.3%", "97,3%"),
        ("{x:percent}", 0.99999, "over 99.99%", "понад 99,99%"),
        ("{x:whole}", 1234567, "1,234,567", "1\xa0234\xa0567"),
        ("{x:.2f}", 0.5, "0.50", "0,50"),
        ("{x}", "1,234.5 hours", "1,234.5 hours", "1,234.5 hours"),
        ("{x}", "hours", "hours", "hours"),
        ("{x:term}", "hours", "hours", "год"),
        ("{x:term}", "Results", "Results", "Results"),
        ("5 {x:term}.", "days", "5 days.", "5 дн."),
        ("{x}.", "Ltd.", "Ltd..", "Ltd.."),
        ("{x:day}", datetime.date(2026, 3, 1), "2026-03-01", "01.03.2026"),
        ("{x:and}", ["a", "b"], "a and b", "a і b"),
    ],
)
def test_a_field_in_each_language(field, value, english, ukrainian):
    with speaking("uk"):
        assert say(field, x=value) == ukrainian
    assert say(field, x=value) == english


def test_ukrainian_has_three_plural_forms():
    with speaking("uk"):
        told = [say_counted("{count} failure", "{count} failures", count) for count in (0, 1, 2, 5, 11, 21, 24, 112)]
    assert ", ".join(told) == "0 відмов, 1 відмова, 2 відмови, 5 відмов, 11 відмов, 21 відмова, 24 відмови, 112 відмов"


def test_an_error_does_not_leave_the_language_changed():
    with pytest.raises(KeyError), speaking("uk"):
        say("{missing}")
    assert spoken() == "en"


def test_an_unknown_language_is_refused_with_the_choices():
    with pytest.raises(UserError, match=r"line 2: language: there is no translation into 'ua'; choose one of en, .*uk"):
        parse_settings('title = "An-26"\nlanguage = "ua"')


def test_english_does_not_load_babel():
    script = "import sys; from fleetlife.data.language import *; say('{x:whole}', x=1); page_catalogue()"
    subprocess.run([sys.executable, "-c", f"{script}; assert 'babel' not in sys.modules"], check=True)
