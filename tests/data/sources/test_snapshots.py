"""One pull, from the rows of an answer to a snapshot or a cause. No workspace and no server take part."""

import datetime
import sqlite3
from decimal import Decimal

import duckdb
import pytest

from fleetlife.data.errors import UnreadableError
from fleetlife.data.settings.sources import SourceSettings
from fleetlife.data.sources import connecting
from fleetlife.data.sources.connecting import Answer
from fleetlife.data.sources.pulling import Pull, SourceDownError
from fleetlife.data.sources.snapshot import write_snapshot
from support import cli


def pull(folder, url, query="SELECT 1 AS age", **more):
    return Pull("lives", SourceSettings(url=url, query=query, **more), folder, folder)


@pytest.mark.parametrize(
    ("cells", "stored"),
    [
        ([Decimal("12345678901234567890123.00"), 7], ["12345678901234567890123", "7"]),
        ([1, 2.5, None], [1, 2.5, None]),
        ([datetime.timedelta(days=1, minutes=90)], [25.5]),
        (['a "b"\n5%:c', "x\x1fy"], ['a "b"\n5%:c', "x\x1fy"]),
        ([b"\x00\xff", "007"], ["00ff", "007"]),
    ],
    ids=["long serial", "fractions", "duration", "quotes and breaks", "bytes"],
)
def test_a_column_keeps_its_values_across_chunks(tmp_path, cells, stored):
    chunks = ([(number, cell)] for number, cell in enumerate(cells))
    write_snapshot(Answer(["row", "cell"], set(), chunks), tmp_path / "rows.parquet")
    assert [cell for _, cell in duckdb.read_parquet(str(tmp_path / "rows.parquet")).fetchall()] == stored


def test_a_missing_database_may_come_back_and_is_not_created(tmp_path):
    with pytest.raises(SourceDownError, match="there is no file"):
        pull(tmp_path, "sqlite:///mro.db").attempt()
    assert not (tmp_path / "mro.db").exists()


def test_an_endless_query_is_stopped(tmp_path):
    sqlite3.connect(tmp_path / "mro.db").close()
    endless = "WITH RECURSIVE n(age) AS (SELECT 1 UNION ALL SELECT age + 1 FROM n) SELECT max(age) FROM n"
    with pytest.raises(UnreadableError, match=r"timeout_seconds, which is 0\.05"):
        pull(tmp_path, "sqlite:///mro.db", endless, timeout_seconds=0.05).outcome()


@pytest.mark.parametrize(
    ("url", "more", "cause"),
    [
        ("postgresql://keeper@127.0.0.1/mro", {"password_env": "NO_SUCH_VARIABLE"}, "password_env names is not set"),
        ("nosuch://keeper@127.0.0.1/mro", {}, "no driver for nosuch"),
    ],
)
def test_a_fault_of_the_settings_is_not_worth_another_attempt(tmp_path, url, more, cause):
    attempted = pull(tmp_path, url, **more)
    attempted.attempt()
    with pytest.raises(UnreadableError, match=cause):
        attempted.outcome()


def test_no_spelling_of_a_password_reaches_the_cause(tmp_path, monkeypatch):
    def refuse(url, **_options):
        raise OSError(f"{url.render_as_string(hide_password=False)} refused 'p@ss word'\nmore detail")

    monkeypatch.setenv("DATABASE_PASSWORD", "p@ss/word")
    monkeypatch.setattr(connecting.sqlalchemy, "create_engine", refuse)
    url = "postgresql://keeper@127.0.0.1/mro?sslpassword=p%40ss+word"
    with pytest.raises(SourceDownError) as caught:
        pull(tmp_path, url, password_env="DATABASE_PASSWORD").attempt()
    assert str(caught.value) == (
        "it could not be pulled "
        "(postgresql+psycopg://keeper:***@127.0.0.1/mro?connect_timeout=30&sslpassword=*** refused '***')"
    )


def test_inspect_pulls_a_source_and_keeps_nothing_of_it(tmp_path):
    sqlite3.connect(tmp_path / "mro.db").close()
    settings = tmp_path / "other.toml"
    settings.write_text('[sources.lives]\nurl = "sqlite:///mro.db"\nquery = "SELECT 5 AS age, 1 AS failed"')
    assert "lifetimes; 1 rows read" in cli("inspect", "sources/lives", "--settings", settings).stdout
    assert "names no source 'live'" in cli("inspect", "sources/live", "--settings", settings).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mro.db", "other.toml"]
