"""The rows of a source's query, streamed over a connection that only reads."""

import math
import os
import re
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast
from urllib.parse import quote, quote_plus

import sqlalchemy

from fleetlife.data.errors import UnreadableError
from fleetlife.data.language import say
from fleetlife.data.settings.sources import SourceSettings, parsed_url

if TYPE_CHECKING:
    import psycopg

#: PostgreSQL's types that may hold a fraction, with their numbers in pg_type.
_FRACTIONS = {"float4": 700, "float8": 701, "numeric": 1700}
_CHUNK = 20_000
_LONGEST_CONNECT_SECONDS = 30
#: The names of parameters whose values are secret. A string for ODBC holds parameters of its own.
_SECRET = re.compile("pass|pwd|secret|token|key|credential|odbc_connect", re.IGNORECASE)


class Answer(NamedTuple):
    columns: list[str]
    #: The positions of the columns whose numbers come as text.
    numeric_columns: set[int]
    chunks: Iterator[Sequence[Sequence[object]]]


@contextmanager
def answer_of(source: SourceSettings, folder: Path) -> Iterator[Answer]:
    """`folder` is where a relative path starts. The transaction is never committed."""
    engine = _engine(source, folder)
    try:
        with engine.connect() as connection:
            if engine.dialect.name == "postgresql":
                _prepare_postgresql(connection, source)
            # Streaming makes the query a cursor's, which PostgreSQL refuses for anything but one reading statement.
            # With no parameters, a colon and a percent sign in the query are left as they are.
            options = {"stream_results": True, "no_parameters": True}
            with connection.exec_driver_sql(source.query, execution_options=options) as result:
                yield Answer(list(result.keys()), _numeric_columns(result), result.partitions(_CHUNK))
    finally:
        engine.dispose()


def secrets_of(source: SourceSettings) -> list[str]:
    """Each password in each spelling that a driver's message could have, the longest first."""
    url = parsed_url(source.url)
    parameters = [value for name, values in url.normalized_query.items() if _SECRET.search(name) for value in values]
    inner = [piece.partition("=") for value in parameters for piece in value.split(";")]
    secrets = [url.password, os.environ.get(source.password_env or ""), *parameters]
    secrets += [value.strip("{}") for name, _, value in inner if _SECRET.search(name)]
    spelled = {spell(secret) for secret in secrets if secret for spell in (str, quote, quote_plus)}
    return sorted(spelled, key=len, reverse=True)


def _engine(source: SourceSettings, folder: Path) -> sqlalchemy.Engine:
    url = parsed_url(source.url)
    if url.get_backend_name() == "sqlite":
        path = folder / (url.database or "").removeprefix("file:")
        return sqlalchemy.create_engine("sqlite://", creator=lambda: _open_sqlite(path, source.timeout_seconds))
    if url.drivername in ("postgresql", "postgres"):  # the default driver differs among versions of SQLAlchemy
        url = url.set(drivername="postgresql+psycopg")
    if url.drivername.startswith("postgresql+psycopg") and "connect_timeout" not in url.query:
        seconds = math.ceil(min(source.timeout_seconds, _LONGEST_CONNECT_SECONDS))
        url = url.update_query_dict({"connect_timeout": str(seconds)})
    if source.password_env:
        if source.password_env not in os.environ:  # it is not named, as it may be the password itself
            raise UnreadableError(say("the environment variable that password_env names is not set"))
        url = url.set(password=os.environ[source.password_env])
    try:
        return sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
    except (ImportError, sqlalchemy.exc.NoSuchModuleError):
        if url.drivername == "postgresql+psycopg":
            raise UnreadableError(say("its driver is missing: install fleetlife with the extra [postgresql]")) from None
        raise UnreadableError(say("no driver for {dialect} is installed", dialect=url.drivername)) from None


def _open_sqlite(path: Path, seconds: float) -> sqlite3.Connection:
    """In any other mode, a mistyped path would create an empty database."""
    if not path.is_file():
        raise FileNotFoundError(say("there is no file {path}", path=str(path)))
    connection = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)
    deadline = time.monotonic() + seconds
    connection.set_progress_handler(lambda: time.monotonic() > deadline, 100_000)
    return connection


def _prepare_postgresql(connection: sqlalchemy.Connection, source: SourceSettings) -> None:
    connection.execution_options(postgresql_readonly=True)
    connection.exec_driver_sql(f"SET LOCAL statement_timeout = {math.ceil(1000 * source.timeout_seconds)}")
    connection.exec_driver_sql("SET LOCAL DateStyle = ISO")
    if connection.dialect.driver == "psycopg":
        from psycopg.types.string import TextLoader

        # Python has no date for `infinity`, so dates come as text, with their zones. For numbers, text is faster.
        driver = cast("psycopg.Connection[tuple[object, ...]]", connection.connection.driver_connection)
        for kind in ("date", "timestamp", "timestamptz", "int2", "int4", "int8", *_FRACTIONS):
            driver.adapters.register_loader(kind, TextLoader)


def _numeric_columns(result: sqlalchemy.CursorResult[tuple[object, ...]]) -> set[int]:
    described = (result.cursor.description or []) if result.dialect.driver == "psycopg" else []
    return {at for at, column in enumerate(described) if column[1] in _FRACTIONS.values()}
