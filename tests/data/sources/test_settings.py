"""What the settings of a source may say, and what a run keeps of them."""

import pytest

from fleetlife.data.errors import UserError
from fleetlife.data.settings.file import parse_settings
from fleetlife.data.settings.sources import without_passwords


def source(url="sqlite:///a.db", query="SELECT 1"):
    return f'[sources.a]\nurl = "{url}"\nquery = """{query}"""\n'


@pytest.mark.parametrize(
    "text",
    [
        source("postgresql://me:hunter2@127.0.0.1/db"),
        source("postgresql://me@127.0.0.1/db?password=hunter2"),
        source("mssql+pyodbc:///?odbc_connect=UID%3Dme%3BPWD%3Dhunter2"),
        source("postgresql://me:hunter\\u0032@127.0.0.1/db"),
        source() + "# the password is hunter2",
        '# url = "postgresql://me:hunter2@127.0.0.1/db"',
    ],
)
def test_a_run_keeps_no_password(text):
    kept = without_passwords(text)
    assert "hunter" not in kept + repr(parse_settings(text))
    assert parse_settings(kept).sources.keys() == parse_settings(text).sources.keys()


@pytest.mark.parametrize(
    "text",
    [
        source("postgresql://me:a@hunter2@127.0.0.1/db"),
        source("postgresql://127.0.0.1:5432/db?password=a@hunter2"),
        source("postgresql://me:hunter2"),
        source("hunter2"),
        source() + 'password = "hunter2"',
        source() + 'password_env = "hunter2!"',
        'sources = { a = "postgresql://me:hunter2@127.0.0.1/db" }',
    ],
)
def test_no_complaint_quotes_a_password(text):
    with pytest.raises(UserError) as complaint:
        parse_settings(text)
    assert "hunter" not in str(complaint.value)


@pytest.mark.parametrize("query", ["commit; delete from a", "SELECT 1; DELETE FROM a", "-- select\nDELETE FROM a"])
def test_a_query_that_plainly_writes_is_refused(query):
    with pytest.raises(UserError, match="one statement that only reads"):
        parse_settings(source(query=query))


def test_a_semicolon_may_stand_in_a_text_or_at_the_end():
    assert parse_settings(source(query="/* a; b */ SELECT ';' -- c; d\n;")).sources
