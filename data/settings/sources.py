"""The databases from which records are pulled, and how their passwords are kept out of all that is stored or shown."""

import re
import tomllib
from typing import TYPE_CHECKING, Annotated

import tomli_w
from pydantic import Field, field_validator

from .reading import SheetSettings

if TYPE_CHECKING:
    from sqlalchemy import URL

#: A source stands among the files under this prefix and its name.
PREFIX = "sources/"
#: A text, a quoted name or a comment in SQL. A semicolon within one of these ends no statement.
_QUOTED = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`|--[^\n]*|/\*.*?\*/|(\$\w*\$).*?\1""", re.DOTALL)
_READS = re.compile(r"[\s(]*(select|with|values|table|from)\b", re.IGNORECASE)
#: A password in a URL, or in a line that was commented out.
_MAY_HOLD_PASSWORD = re.compile(r"://\S*:\S*@|(password|pwd)\s*(=|%3d)", re.IGNORECASE)


class SourceSettings(SheetSettings):
    url: Annotated[str, Field(repr=False)]
    #: The environment variable that holds the password.
    password_env: Annotated[str, Field(pattern=r"^[A-Za-z_]\w*$")] | None = None
    query: str
    timeout_seconds: Annotated[float, Field(gt=0, le=86_400)] = 600
    window: bool | None = None

    @field_validator("url")
    @classmethod
    def _is_url(cls, url: str) -> str:
        parsed_url(url)
        return url

    @field_validator("query")
    @classmethod
    def _only_reads(cls, query: str) -> str:
        """A guard against slips. Only the rights of the account can stop a query that is meant to write."""
        bare = _QUOTED.sub(" ", query).rstrip("; \t\r\n")
        if ";" in bare or not _READS.match(bare):
            raise ValueError("it must be one statement that only reads, such as a SELECT")
        return query

    def file_settings(self) -> SheetSettings:
        """Those that say how its rows are read."""
        return SheetSettings.model_construct(**{name: getattr(self, name) for name in SheetSettings.model_fields})


def parsed_url(url: str) -> "URL":
    """No error quotes the URL."""
    from sqlalchemy import make_url  # slow to import, and most workspaces have no source
    from sqlalchemy.exc import ArgumentError

    # With a stray @, the rest of a password would be taken for the host, and sent to a name server.
    has_stray_at = url.count("@") > 1 or ("@" in url and "?" in url.partition("@")[0])
    if has_stray_at and not url.startswith("sqlite"):
        raise ValueError("write @ as %40 and ? as %3F in a name or a password, or use password_env")
    try:
        return make_url(url)
    except (ArgumentError, ValueError):
        raise ValueError('it is no URL such as "postgresql://reader@host/database" or "sqlite:///file.db"') from None


def without_passwords(text: str) -> str:
    """The text of valid settings, as a run may keep it. Where a password may stand in it, the comments go too."""
    given = tomllib.loads(text)
    if not given.get("sources") and not _MAY_HOLD_PASSWORD.search(text):
        return text
    for source in given.get("sources", {}).values():
        source.pop("password_env", None)  # someone may have written the password there
        # Each driver has its own names for secret parameters, so all parameters go.
        source["url"] = parsed_url(source["url"]).set(query={}).render_as_string(hide_password=True)
    return tomli_w.dumps(given)
